import { importModule, listModules } from '../kernel/settings.ts';
import { isModelClass } from './definition.ts';
import type { AnyModel, ModelClass } from './model.ts';

/** Everything that app/models exports, by name. */
export async function loadModels(): Promise<Record<string, unknown>> {
  const exported = {};
  // One by one, so that models which import each other load in the same order every time.
  for (const name of listModules('app/models'))
    Object.assign(exported, await importModule(`app/models/${name}`));
  return exported;
}

/**
 * Imports the files in app/models, and returns the model classes that they export.
 *
 * @example
 * ```ts
 * for (const model of await appModels())
 *   console.log(model.name, await describeModel(model).query().count());
 * ```
 */
export async function appModels(): Promise<ModelClass[]> {
  return Object.values(await loadModels()).filter(isModelClass<AnyModel>);
}
