import type { ManifestGenerator } from '../../base/manifest-generator.ts';
import type { Manifest } from '../../core/actions/manifest.ts';
import type { Tree } from '../../core/tree/tree.ts';
import { Refusal } from '../../core/words/refusal.ts';
import { type AppModel, FIELDS, modelFile, readItems } from '../models/models.ts';

/** Whether the model's records can be in the trash, by themselves or along with their parent. */
export function hasTrashFields(tree: Tree, model: AppModel): boolean {
  // Most models are spared the parser.
  if (!tree.text(modelFile(model))?.includes('trashed_at')) return false;
  return readItems(tree, modelFile(model), FIELDS).some(
    ({ key, code }) => key === 'trashed_at' && code.includes('secret('),
  );
}

export function refuseTrashField(
  generator: ManifestGenerator,
  model: AppModel,
  name: string,
): void {
  if (/^trashed_(at|with)$/.test(name) && hasTrashFields(generator.project.tree, model))
    throw new Refusal(
      `The trash needs ${name} as it is. To take the trash out, empty it, roll back its migrations, and run: ${generator.commandFor('destroy')} trash MODEL`,
    );
}

export function addTrashFields(m: Manifest, model: AppModel): void {
  m.dependency('trash', [model.filePath], { columns: true });
}

/** For a run that makes `child` a dependent of `parent`: lets it go to the trash too, if the parent can. */
export function followIntoTrash(
  m: Manifest,
  generator: ManifestGenerator,
  child: AppModel,
  parent: AppModel,
): void {
  const { replays, project } = generator;
  const follows = replays
    ? replays.memory?.trashed !== undefined
    : hasTrashFields(project.tree, parent) && !hasTrashFields(project.tree, child);
  if (!follows) return;
  generator.remember('trashed', () => ['yes']);
  addTrashFields(m, child);
}
