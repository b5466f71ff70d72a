import type { Tree } from '../core/tree/tree.ts';
import { Refusal } from '../core/words/refusal.ts';
import { teamModel } from '../web/access/teams.ts';
import { readAssociations } from '../web/fields/associations.ts';
import { holderOf, holdsRows } from '../web/fields/rows.ts';
import {
  type AppModel,
  FIELDS,
  findModel,
  modelFile,
  readItems,
  signsIn,
  tableOption,
} from '../web/models/models.ts';

/** The models whose records are destroyed along with this one's, at any depth. */
export function dependentsOf(tree: Tree, root: AppModel): AppModel[] {
  const found = new Map([[root.table, root]]);
  // The loop also visits what it adds.
  for (const model of found.values())
    for (const association of readAssociations(tree, model)) {
      const isDependent = holdsRows(association) || /\bdependent:/.test(association.code);
      const other = isDependent && findModel(tree, association.target, model);
      if (other && !found.has(other.table)) found.set(other.table, other);
    }
  return [...found.values()].slice(1);
}

function problemWith(tree: Tree, model: AppModel): string | undefined {
  const own = readItems(tree, modelFile(model), FIELDS).find(
    ({ key = '', code }) => /^trashed_(at|with)$/.test(key) && !code.includes('secret('),
  );
  if (model.isExisting || tableOption(tree, model, 'key') !== undefined)
    return 'its table was made elsewhere, and the programs that use it would still see the destroyed rows';
  if (tableOption(tree, model, 'readOnly') === true) return 'it is read-only';
  if (signsIn(tree, model))
    return 'restoring a user would also bring back their sessions and tokens. Deactivate the user instead';
  if (model.table === teamModel(tree)?.table)
    return 'its memberships would go with it, so nobody could restore it';
  return own && `it has a field ${own.key} of its own. Rename that first`;
}

/** `isDependent` is for a model that only goes along with its parent. */
export function assertFitsTrash(tree: Tree, model: AppModel, isDependent: boolean): void {
  const around = !isDependent && holderOf(tree, model)?.parent;
  if (around)
    throw new Refusal(
      `${model.className} is inside ${around.className}, and is saved with it. Give ${around.className} the trash, which takes its rows along.`,
    );
  for (const each of [model, ...(isDependent ? [] : dependentsOf(tree, model))]) {
    const problem = problemWith(tree, each);
    const subject =
      each === model
        ? model.className
        : `${each.className}, which is destroyed with ${model.className},`;
    if (problem) throw new Refusal(`${subject} cannot go to the trash: ${problem}.`);
  }
}
