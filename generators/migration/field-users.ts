import { findImporters } from '../core/tree/importers.ts';
import type { Tree } from '../core/tree/tree.ts';
import type { Field } from '../web/field.ts';
import { type AppModel, modelFile } from '../web/models.ts';

// By the text of the app's code, so these can err on the side of naming a file too many.

function filesUsing(model: AppModel, tree: Tree, pattern: RegExp): string[] {
  const importers = findImporters(tree, [modelFile(model)]).map(({ importer }) => importer);
  return [modelFile(model), ...new Set(importers)].filter(
    (path) => path.startsWith('app/') && pattern.test(tree.text(path) ?? ''),
  );
}

/** The files that would break without the field. */
export function usersOf(field: Field, model: AppModel, tree: Tree): string[] {
  const asParent = field.target ? `|parent: ${field.target.className}\\b` : '';
  return filesUsing(
    model,
    tree,
    new RegExp(
      `['"](${field.name}|${field.column})['"]|\\w\\.(${field.name}|${field.column})\\b(?![.(])${asParent}`,
    ),
  );
}

/** The controllers and views that list the model's fields one by one, and so do not take a new one by themselves. */
export function fieldListsOf(model: AppModel, tree: Tree): string[] {
  return filesUsing(model, tree, /\.fill\(this\.body, \[|<\w+Field\s+record=/);
}
