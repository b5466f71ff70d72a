import type { Expression, SqlBool } from 'kysely';
import { sql } from 'kysely';
import { dialect } from '../../database/connection.ts';
import type { Row } from '../../database/rows.ts';
import type { Definition } from '../definition.ts';
import { isBlank } from '../fields/column.ts';
import { idList, isAmong } from '../query/expressions.ts';
import type { Key } from '../record.ts';

/** An id as a URL, a form or a JSON client has it. Gives nothing for what is no id of this model. */
export function keyFrom(definition: Definition, input: unknown): Key | undefined {
  if (typeof input !== 'number' && typeof input !== 'string') return undefined;
  const [{ fit }, text] = [definition, String(input)];
  if (!fit)
    return /^[1-9]\d{0,15}$/.test(text) && Number.isSafeInteger(Number(text))
      ? Number(text)
      : undefined;
  if (fit.isEncoded) return fit.partsOf(text) && text;
  const column = definition.column('id');
  const values = fit.key.length > 0 ? column.matches(text) : [];
  const value =
    values.find((each) => String(each) === column.unpadded(text)) ??
    (column.type === 'integer' ? undefined : values[0]);
  return typeof value === 'number' || typeof value === 'string' ? value : undefined;
}

export function inKeyOrder(keys: Iterable<Key>): Key[] {
  return [...keys].sort((a, b) => (a < b ? -1 : Number(a > b)));
}

/** Ids of the model's, in order and each once. Gives nothing if one is no id. */
export function idsIn(definition: Definition, input: unknown): Key[] | undefined {
  const keys = [input]
    .flat()
    .filter((each) => !isBlank(each))
    .map((each) => keyFrom(definition, each));
  return keys.every((key) => key !== undefined) ? inKeyOrder(new Set(keys)) : undefined;
}

/** Whether a row of the model's table has one of these ids. */
export function hasKeyAmong(
  { table, fit }: Definition,
  ids: readonly unknown[],
): Expression<SqlBool> {
  return fit?.isEncoded ? fit.among(table, ids) : isAmong(`${table}.id`, idList(ids));
}

/** What rows come in the order of, where no other is asked for. */
export function keyOrder({ table, fit }: Definition): Expression<unknown>[] {
  return fit ? fit.keyIn(table) : [sql.ref(`${table}.id`)];
}

/** Whether a row comes after this one, in that order. */
export function comesAfter(definition: Definition, row: Row): Expression<SqlBool> {
  const { fit } = definition;
  // A moment has lost its microseconds on the way here, but its text in the id has not.
  const spelt = dialect().hasStrictTypes && fit?.isEncoded ? fit.partsOf(row.id) : undefined;
  const values = spelt ?? fit?.key.map((_name, index) => row[`_key${index}`]) ?? [row.id];
  return sql`(${sql.join(keyOrder(definition))}) > (${sql.join(values)})`;
}
