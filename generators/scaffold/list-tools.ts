import type { Manifest } from '../core/actions/manifest.ts';
import type { Assigns } from '../core/actions/run.ts';
import { Refusal } from '../core/words/refusal.ts';
import { type AppModel, modelFile } from '../web/models/models.ts';
import { refreshEjected } from '../web/pages/ejected.ts';
import { bringListTool } from '../web/parts/list-tools.ts';
import { needRuntime } from '../web/runtime.ts';
import type { Scaffolder } from './flags.ts';
import { controllerOf } from './protection.ts';
import { isTestUnedited } from './tests.ts';

const TOOLS = ['csv', 'bulk'] as const;

function testOf({ pluralPath }: AppModel, tool: string): string {
  return `test/functional/${pluralPath}_${tool}_test.ts`;
}

/** It replaces a test from an earlier run, unless the user has edited that. */
function writeTest(
  m: Manifest,
  generator: Scaffolder,
  model: AppModel,
  tool: string,
  assigns: Assigns,
): void {
  const test = testOf(model, tool);
  m.template(`${tool}_test.ts`, test, {
    assigns,
    collision: !generator.replays && isTestUnedited(generator, test) ? 'force' : undefined,
  });
}

export function chosenTools({ flags }: Scaffolder): ('csv' | 'bulk')[] {
  const tools = TOOLS.filter((name) => flags[name].value);
  const forPages = tools[0] ?? (flags.columns.value.length > 0 && 'columns');
  if (flags.api.value && forPages)
    throw new Refusal(
      `--${forPages} only applies to pages, and --api creates no pages. Run the scaffold twice, once with each flag.`,
    );
  return tools;
}

/** Wraps the controller's macro in those of `--csv` and `--bulk`, and writes a test for each. */
export function addListTools(
  m: Manifest,
  generator: Scaffolder,
  model: AppModel,
  assigns: Assigns,
): void {
  const { name: controller, file } = controllerOf(model);
  for (const name of chosenTools(generator)) {
    needRuntime(generator, '0.1.0', 'SelectCell');
    m.insert(file, { class: controller, part: 'extends' }, name, {
      imports: [bringListTool(m, name)],
    });
    writeTest(m, generator, model, name, assigns);
    if (name === 'bulk')
      m.review('ejected lists', (run) => refreshEjected([modelFile(model)], generator, run));
  }
}

/** For a scaffold whose path changes: writes the unedited tests of the tools from earlier runs again. */
export function renewToolTests(
  m: Manifest,
  generator: Scaffolder,
  model: AppModel,
  assigns: Assigns,
): void {
  const { flags } = generator;
  const earlier = (): string[] =>
    TOOLS.filter((name) => !flags[name].value && isTestUnedited(generator, testOf(model, name)));
  for (const name of generator.remember('renewed', earlier))
    writeTest(m, generator, model, name, assigns);
}
