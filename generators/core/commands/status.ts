import { isUnedited } from '../actions/file.ts';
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

/** The paths that more than one action has touched. Only for those is it worth searching the whole ledger. */
function sharedPaths({ ledger }: Stage): Set<string> {
  const [seen, shared] = [new Set<string>(), new Set<string>()];
  for (const effect of ledger.runs.flatMap((run) => run.actions))
    if ('path' in effect) (seen.has(effect.path) ? shared : seen).add(effect.path);
  return shared;
}

function statusOf(effect: FileEffect, stage: Stage, isShared: boolean): FileStatus {
  const { path, written } = relocated(effect, stage);
  const content = stage.tree.read(path);
  if (!content) return { path, state: 'missing', outOfDate: false };
  const expected = isShared ? withInsertions(stage, path, decode(written)) : decode(written);
  const isAsWritten = effect.digest
    ? isUnedited(effect, stage)
    : sameButForFormat(path, content, expected);
  return {
    path,
    state: isAsWritten || stage.upkept?.has(path) ? 'untouched' : 'edited',
    outOfDate: false,
  };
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
  const shared = sharedPaths(stage);
  const recorded = stage.ledger.runs.map((run) => {
    const effects = run.actions
      .filter((effect) => effect.kind === 'file')
      .filter((effect) => !(shared.has(effect.path) && isSuperseded(stage, effect)));
    const files = effects.map((effect) => statusOf(effect, stage, shared.has(effect.path)));
    return { run, version: run.version, files };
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
