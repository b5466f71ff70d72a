import type { ManifestGenerator } from '../../base/manifest-generator.ts';
import { stringOf } from '../../core/syntax/source.ts';
import type { Tree } from '../../core/tree/tree.ts';
import { Refusal } from '../../core/words/refusal.ts';
import { type AppModel, modelFile, readModels } from '../models/models.ts';
import { ClassSetup } from '../reading/class-setup.ts';

// What the app's code says about its teams.

/** The model that the app passes to `tenancy()`. */
export interface TeamModel extends AppModel {
  /** The name of the tenancy, which is that of the references to it too. */
  name: string;
  /** The export that holds the current one, such as `currentTeam`. */
  current: string;
}

export function teamModel(tree: Tree): TeamModel | undefined {
  for (const model of readModels(tree)) {
    const text = tree.text(modelFile(model)) ?? '';
    const [, current, name] = /^export const (\w+)\b.*= tenancy\(\s*['"](\w+)/m.exec(text) ?? [];
    if (current && name) return { ...model, name, current };
  }
  return undefined;
}

/** The reference by which the model's records belong to a team, if they do. */
export function teamKeyOf(tree: Tree, model: AppModel): string | undefined {
  // Most apps are spared the parser.
  if (!tree.exists(modelFile(model)) || !teamModel(tree)) return undefined;
  const [call] = new ClassSetup(tree, modelFile(model), model.className).calls('belongsToTenant');
  return stringOf(call?.args[0]);
}

/** The pages of a model that all teams share are outside any team, and could not read such a reference. */
export function refuseSharedReferrer(
  generator: ManifestGenerator,
  own: Pick<AppModel, 'className'>,
  targets: readonly (AppModel | undefined)[],
  advice: (key: string) => string,
): void {
  for (const target of generator.replays ? [] : targets) {
    const key = target && teamKeyOf(generator.project.tree, target);
    if (key)
      throw new Refusal(
        `Each ${target.className} belongs to one ${key}, so ${own.className} can refer to it only if it does too. ${advice(key)}`,
      );
  }
}
