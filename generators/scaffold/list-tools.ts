import type { Manifest } from '../core/actions/manifest.ts';
import type { Assigns } from '../core/actions/run.ts';
import { Refusal } from '../core/words/refusal.ts';
import { type AppModel, modelFile } from '../web/models/models.ts';
import { refreshEjected } from '../web/pages/ejected.ts';
import { bringListTool } from '../web/parts/list-tools.ts';
import { needRuntime } from '../web/runtime.ts';
import type { Scaffolder } from './flags.ts';
import { controllerOf } from './protection.ts';

export function chosenTools({ flags }: Scaffolder): ('csv' | 'bulk')[] {
  const tools = (['csv', 'bulk'] as const).filter((name) => flags[name].value);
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
    m.template(`${name}_test.ts`, `test/functional/${model.pluralPath}_${name}_test.ts`, {
      assigns,
    });
    if (name === 'bulk')
      m.review('ejected lists', (run) => refreshEjected([modelFile(model)], generator, run));
  }
}
