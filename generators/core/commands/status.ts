import { isSuperseded } from '../actions/file-update.ts';
import { withInsertions } from '../actions/insertions.ts';
import { relocated } from '../actions/migration.ts';
import type { Author, Stage } from '../actions/run.ts';
import type { FileEffect } from '../ledger/format.ts';
import { decode } from '../ledger/format.ts';
import { titleOf } from '../ledger/ledger.ts';
import { sameButForFormat } from '../syntax/sameness.ts';
import { Refusal } from '../words/refusal.ts';
import { update } from './update.ts';

export interface FileStatus {
  path: string;
  state: 'untouched' | 'edited' | 'missing';
  outOfDate: boolean;
}

function statusOf(effect: FileEffect, stage: Stage): FileStatus {
  const { path, written } = relocated(effect, stage);
  const content = stage.tree.read(path);
  const state = content
    ? sameButForFormat(path, content, withInsertions(stage, path, decode(written)))
      ? 'untouched'
      : 'edited'
    : 'missing';
  return { path, state, outOfDate: false };
}

interface RunStatus {
  generator: string;
  name: string;
  version: string;
  files: FileStatus[];
}

/** Plays an update of each run to see what that would change. The session has to drop it afterwards. */
export async function status(summoner: Author, stage: Stage): Promise<RunStatus[]> {
  const { report } = stage.session;
  const runs: RunStatus[] = [];
  const recorded = stage.ledger.runs.map((run) => {
    const effects = run.actions
      .filter((effect) => effect.kind === 'file')
      .filter((effect) => !isSuperseded(stage, effect));
    return { run, version: run.version, files: effects.map((effect) => statusOf(effect, stage)) };
  });
  for (const { run, version, files } of recorded) {
    await update([run], summoner, stage).catch((error: unknown) => {
      if (!(error instanceof Refusal)) throw error;
      report.warnings.add(`${titleOf(run)} could not be checked. ${error.message}`);
    });
    for (const { path, status: word } of report.lines
      .splice(0)
      .filter((line) => line.status !== 'identical')) {
      const file = files.find((each) => each.path === path);
      if (file) file.outOfDate = true;
      else
        files.push({
          path,
          state: word === 'create' ? 'missing' : 'untouched',
          outOfDate: true,
        });
    }
    runs.push({ generator: run.generator, name: run.name, version, files });
  }

  return runs;
}
