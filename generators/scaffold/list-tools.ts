import type { Manifest } from '../core/actions/manifest.ts';
import type { Assigns } from '../core/actions/run.ts';
import { Refusal } from '../core/words/refusal.ts';
import { type AppModel, modelFile, readFields } from '../web/models/models.ts';
import { refreshEjected } from '../web/pages/ejected.ts';
import { bringListTool, type ListTool } from '../web/parts/list-tools.ts';
import { needRuntime } from '../web/runtime.ts';
import type { Scaffolder } from './flags.ts';
import { controllerOf } from './protection.ts';
import { isTestUnedited, testFileOf } from './tests.ts';

const TOOLS: readonly ListTool[] = ['csv', 'bulk', 'summary'];
const GROUPED = ['enum', 'boolean', 'references', 'string', 'integer', 'decimal', 'date'];

function testOf({ flags }: Scaffolder, model: AppModel, tool: string): string {
  return testFileOf(model, flags.api.value).replace(/(_controller)?_test\.ts$/, `_${tool}_test.ts`);
}

/** What the test of a summary groups by. A table that was made elsewhere may have no timestamps. */
function groupingOf(generator: Scaffolder, model: AppModel): string | undefined {
  const { tree } = generator.project;
  const file = modelFile(model);
  const choose = (): string[] =>
    /\btimestamps: false\b/.test(tree.text(file) ?? '')
      ? readFields(tree, model)
          .filter(({ name, type }) => name !== 'id' && GROUPED.includes(type))
          .map(({ name }) => name)
          .slice(0, 1)
      : ['created_at.month'];
  return generator.remember('grouping', choose)[0];
}

/** It replaces a test from an earlier run, unless the user has edited that. */
function writeTest(
  m: Manifest,
  generator: Scaffolder,
  model: AppModel,
  tool: string,
  assigns: Assigns,
): void {
  const test = testOf(generator, model, tool);
  m.template(`${tool}_test.ts`, test, {
    assigns: tool === 'summary' ? { ...assigns, grouping: groupingOf(generator, model) } : assigns,
    collision: !generator.replays && isTestUnedited(generator, test) ? 'force' : undefined,
  });
}

export function chosenTools({ flags }: Scaffolder): ListTool[] {
  const tools = TOOLS.filter((name) => flags[name].value);
  const forPages =
    tools.find((name) => name !== 'summary') ?? (flags.columns.value.length > 0 && 'columns');
  if (flags.api.value && forPages)
    throw new Refusal(
      `--${forPages} only applies to pages, and --api creates no pages. Run the scaffold twice, once with each flag.`,
    );
  return tools;
}

/** Wraps the controller's macro in those of `--csv`, `--bulk` and `--summary`, and writes a test for each. */
export function addListTools(
  m: Manifest,
  generator: Scaffolder,
  model: AppModel,
  assigns: Assigns,
): void {
  const { name: controller, file } = controllerOf(model, generator.flags.api.value);
  for (const name of chosenTools(generator)) {
    if (name === 'summary') needRuntime(generator, '0.6.0', 'summary pages');
    else needRuntime(generator, '0.1.0', 'SelectCell');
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
    TOOLS.filter(
      (name) => !flags[name].value && isTestUnedited(generator, testOf(generator, model, name)),
    );
  for (const name of generator.remember('renewed', earlier))
    writeTest(m, generator, model, name, assigns);
}
