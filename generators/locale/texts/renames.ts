// The fields and enum values that a command renames, as its migrations tell.
import type { Node } from '@babel/types';
import { findList } from '../../core/syntax/places.ts';
import { descendants, keyOf, parseSource, ShapeError, stringOf } from '../../core/syntax/source.ts';
import type { Tree } from '../../core/tree/tree.ts';
import { readMigration } from '../../web/schema/migration-source.ts';
import { migrationFiles } from '../../web/schema/schema.ts';
import { inverse, type Step } from '../../web/schema/steps.ts';
import type { KeyPath } from './locale-file.ts';
import type { NamedModel } from './models.ts';

export interface Rename {
  /** The object that has the key. */
  parent: KeyPath;
  from: string;
  to: string;
}

function migrationsOnlyIn(tree: Tree, other: Tree): [path: string, text: string][] {
  return migrationFiles(tree)
    .filter((path) => !other.exists(path))
    .map((path) => [path, tree.text(path) ?? '']);
}

function renamedFields(step: Step, { className, table, fields }: NamedModel): Rename[] {
  if (step.kind !== 'renameColumn' || step.table !== table) return [];
  // A reference is known by its name without `_id`.
  const fieldOf = (column: string): string =>
    fields.has(step.to) ? column : column.replace(/_id$/, '');
  const [from, to] = [fieldOf(step.from), fieldOf(step.to)];
  return ['fields', 'values'].map((part) => ({ parent: ['models', className, part], from, to }));
}

/** The properties of an object, each with its value. */
function entriesOf(node: Node | undefined): [string, Node][] {
  const properties = node?.type === 'ObjectExpression' ? node.properties : [];
  return properties.flatMap((each): [string, Node][] =>
    each.type === 'ObjectProperty' ? [[keyOf(each) ?? '', each.value]] : [],
  );
}

function callsUnder(node: Node): Node[][] {
  return descendants(node).flatMap((each) =>
    each.type === 'CallExpression' ? [each.arguments] : [],
  );
}

function wayDown(path: string, text: string): Node[] {
  try {
    return findList(parseSource(text, path), { call: 'migration' }).items.filter(
      (item) => keyOf(item) === 'down',
    );
  } catch (error) {
    if (error instanceof ShapeError) return [];
    throw error;
  }
}

/** The way down has `replace` only for a value that got a new name, and not for one that was merged into another. */
function renamedValues(down: Node, { className, table }: NamedModel): Rename[] {
  return callsUnder(down)
    .flatMap(([name, columns]) => (columns && stringOf(name) === table ? callsUnder(columns) : []))
    .flatMap(([column, options]) =>
      entriesOf(new Map(entriesOf(options)).get('replace')).map(([to, from]) => ({
        parent: ['models', className, 'values', stringOf(column) ?? ''],
        from: stringOf(from) ?? '',
        to,
      })),
    );
}

/** A migration that is destroyed counts backwards. */
export function renamesBetween(before: Tree, after: Tree, models: readonly NamedModel[]): Rename[] {
  const [gone, added] = [migrationsOnlyIn(before, after), migrationsOnlyIn(after, before)];
  const stepsOf = (file: [string, string]): Step[] => readMigration(...file).steps;
  const steps = [...gone.flatMap(stepsOf).reverse().map(inverse), ...added.flatMap(stepsOf)];
  const downs = added.flatMap((file) => (file[1].includes('replace') ? wayDown(...file) : []));
  return models.flatMap((model) => [
    ...steps.flatMap((step) => renamedFields(step, model)),
    ...downs.flatMap((down) => renamedValues(down, model)),
  ]);
}
