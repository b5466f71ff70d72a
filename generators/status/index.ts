import { anyLayout, Generator } from '../base/generator.ts';
import type { Stage } from '../core/actions/run.ts';
import type { FileStatus } from '../core/commands/status.ts';
import { status } from '../core/commands/status.ts';
import { titleOf } from '../core/ledger/ledger.ts';
import { formatLine } from '../core/output/report.ts';

const COLOURS = {
  untouched: 'dim',
  edited: 'yellow',
  missing: 'red',
  'out of date': 'cyan',
} as const;

export default class StatusGenerator extends Generator {
  override readonly layout = anyLayout;

  /** So that the session writes nothing. */
  protected override prepare(): void {
    this.runFlags.list.value = true;
  }

  protected override async play(stage: Stage): Promise<void> {
    const { terminal, report } = stage.session;
    const runs = await status(this, stage);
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
