import { anyLayout, Generator } from '../base/generator.ts';
import { localeUpkeep } from '../base/locale-upkeep.ts';
import type { Stage } from '../core/actions/run.ts';
import type { FileStatus } from '../core/commands/status.ts';
import { status } from '../core/commands/status.ts';
import { titleOf } from '../core/ledger/ledger.ts';
import { formatLine } from '../core/output/report.ts';
import { shipped } from '../layout/runtime/shipped.ts';
import {
  type AppRuntime,
  isAtLeast,
  RUNTIME_FOLDER,
  runtimeOf,
} from '../layout/runtime/version.ts';

const COLOURS = {
  untouched: 'dim',
  edited: 'yellow',
  missing: 'red',
  'out of date': 'cyan',
} as const;

function describeRuntime({ version, isCopy, tarball }: AppRuntime): string {
  const place = isCopy
    ? `a copy in ${RUNTIME_FOLDER}`
    : `the package${tarball ? ` in ${tarball}` : ''}`;
  const newer = isAtLeast(version, shipped().version) ? '' : `; update brings ${shipped().version}`;
  return `Runtime: railsish ${version}, ${place}${newer}`;
}

export default class StatusGenerator extends Generator {
  override readonly layout = anyLayout;

  /** So that the session writes nothing. */
  protected override prepare(): void {
    this.runFlags.list.value = true;
  }

  protected override async play(stage: Stage): Promise<void> {
    const { terminal, report } = stage.session;
    // Before the trial update, which changes it.
    const runtime = stage.tree.isFolder(RUNTIME_FOLDER) ? runtimeOf(stage.tree) : undefined;
    const upkept = (await localeUpkeep(stage.tree))?.unedited(stage);
    const runs = await status(this, { ...stage, upkept });
    const describe = ({ path, state, outOfDate }: FileStatus): string => {
      const word = outOfDate ? 'out of date' : state;
      return formatLine(terminal, word, COLOURS[word], {
        path,
        depth: 0,
        detail: outOfDate && state !== 'untouched' ? state : undefined,
      });
    };
    const text = [
      ...(runtime ? [describeRuntime(runtime)] : []),
      ...runs.map((run) =>
        [terminal.paint('bold', titleOf(run)), ...run.files.map(describe)].join('\n'),
      ),
    ].join('\n\n');
    const json = JSON.stringify({ runtime, runs }, undefined, 2);
    terminal.print(this.runFlags.json.value ? json : text);
    for (const warning of report.warnings) terminal.warn(warning);
  }
}
