import { SetupError } from '../../kernel/settings.ts';
import { type Definition, definitionOf, foreignKeyOf, targetOf } from '../definition.ts';
import type { AnyRecord, RecordClass } from '../record.ts';
import { oneOfWith } from '../relations/one_of.ts';

// A `hasMany` with the option `inside` holds rows: records that are edited and saved as part of their parent.

export const MOST_ROWS = 1000;

/** How the rows of one such association are stored. */
export interface RowsLayout<R extends AnyRecord = AnyRecord> {
  model: RecordClass<R>;
  definition: Definition;
  /** The row's foreign key column for the parent. */
  key: string;
  /** The row's column that holds its place in the list. */
  position: string;
  /** The fields to show and to assign: all but those that the parent decides. */
  fields: string[];
}

function problemWith(row: Definition, key: string, position: string): string | undefined {
  const column = row.columns.get(position);
  const [unsupported] = [...row.attachments, ...row.links.keys(), ...row.inside.keys()];
  if (unsupported)
    return `it has the field ${unsupported}, and a row can have no files, many-to-many links or rows of its own. Remove that field, or give the model pages of its own`;
  if (!row.hasKey || row.isReadOnly || !row.stamps.has('id'))
    return 'its records need an id that the database generates, and must be writable';
  if (oneOfWith(row, row.fieldName(key)))
    return `${row.fieldName(key)} is part of a belongsToOneOf, and a row can have only one kind of parent`;
  if (column?.type !== 'integer')
    return `it has no integer field ${position} to keep the order in. Add one, or name another with the option { order }`;
  if (column.options.unique || row.uniques.some((names) => names.includes(position)))
    return `${position} is unique, so two rows could not change places. Name another integer field with the option { order }`;
  return undefined;
}

function workOut(parent: Definition, name: string): RowsLayout {
  const association = parent.inside.get(name);
  if (!association)
    throw new SetupError(
      `${name} of ${parent.table} holds no rows. Declare it as hasMany(() => …, { inside: true }).`,
    );
  const model = targetOf(association);
  const definition = definitionOf(model);
  const [key, position] = [foreignKeyOf(association, parent), String(association.options.order)];
  const problem = problemWith(definition, key, position);
  if (problem) throw new SetupError(`${model.name} cannot be inside ${parent.table}: ${problem}.`);
  const fields = definition.shown.filter(
    (field) => ![key, position].includes(definition.columnName(field)),
  );
  return { model, definition, key, position, fields };
}

const layouts = new WeakMap<Definition, Map<string, RowsLayout>>();

/** It is worked out on first use, because the row's model may load after the parent's. */
export function layoutOf<R extends AnyRecord>(parent: Definition, name: string): RowsLayout<R>;
export function layoutOf(parent: Definition, name: string): RowsLayout {
  const known = layouts.get(parent) ?? new Map<string, RowsLayout>();
  const layout = known.get(name) ?? workOut(parent, name);
  layouts.set(parent, known.set(name, layout));
  return layout;
}
