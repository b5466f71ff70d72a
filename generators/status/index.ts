import { anyLayout, Generator } from '../base/generator.ts';
import { isSuperseded, withInsertions } from '../core/actions/file-update.ts';
import { relocated } from '../core/actions/migration.ts';
import { update } from '../core/commands/update.ts';
import { sameContent } from '../core/content.ts';
import { decode, type FileEffect } from '../core/ledger/format.ts';
import { titleOf } from '../core/ledger/ledger.ts';
import { Refusal } from '../core/refusal.ts';
import { formatLine } from '../core/report.ts';
import type { Stage } from '../core/run.ts';

const COLOURS = {
  untouched: 'dim',
  edited: 'yellow',
  missing: 'red',
  'out of date': 'cyan',
} as const;

interface FileStatus {
  path: string;
  state: 'untouched' | 'edited' | 'missing';
  outOfDate: boolean;
}

function statusOf(effect: FileEffect, stage: Stage): FileStatus {
  const { path, written } = relocated(effect, stage);
  const content = stage.tree.read(path);
  const state = content
    ? sameContent(content, withInsertions(stage, path, decode(written)))
      ? 'untouched'
      : 'edited'
    : 'missing';
  return { path, state, outOfDate: false };
}

export default class StatusGenerator extends Generator {
  override readonly layout = anyLayout;

  /** It plays an update to see what that would change, and the session then drops it. */
  protected override prepare(): void {
    this.runFlags.list.value = true;
  }

  protected override async play(stage: Stage): Promise<void> {
    const { terminal, report } = stage.session;
    const runs = [];
    const recorded = stage.ledger.runs.map((run) => {
      const effects = run.actions
        .filter((effect) => effect.kind === 'file')
        .filter((effect) => !isSuperseded(stage, effect));
      return { run, version: run.version, files: effects.map((effect) => statusOf(effect, stage)) };
    });
    for (const { run, version, files } of recorded) {
      await update([run], this, stage).catch((error: unknown) => {
        if (!(error instanceof Refusal)) throw error;
        report.warnings.add(`${titleOf(run)} could not be checked. ${error.message}`);
      });
      for (const { path, status } of report.lines
        .splice(0)
        .filter((line) => line.status !== 'identical')) {
        const file = files.find((each) => each.path === path);
        if (file) file.outOfDate = true;
        else
          files.push({
            path,
            state: status === 'create' ? 'missing' : 'untouched',
            outOfDate: true,
          });
      }
      runs.push({ generator: run.generator, name: run.name, version, files });
    }

    const describe = ({ path, state, outOfDate }: FileStatus): string => {
      const word = outOfDate ? 'out of date' : state;
      return formatLine(terminal, word, COLOURS[word], {
        path,
        depth: 0,
        detail: outOfDate && state !== 'untouched' ? state : undefined,
      });
    };
    const text = runs
      .map((run) => [terminal.paint('bold', titleOf(run)), ...run.files.map(describe)].join('\n'))
      .join('\n\n');
    terminal.print(this.runFlags.json.value ? JSON.stringify({ runs }, undefined, 2) : text);
    for (const warning of report.warnings) terminal.warn(warning);
  }
}
