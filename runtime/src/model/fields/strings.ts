import { type Expression, type SqlBool, sql } from 'kysely';
import { dialect } from '../../database/connection.ts';
import type { Column } from './column.ts';

// What the options `trim` and `ignoreCase` of a string field mean for its model and its queries.

const PASSWORD = /(^|_)pass(word|wd|phrase)(_|$)/;

/** Whether the app's `trimStrings` is meant for this field. Spaces are a part of a password, and of a key. */
export function isTrimmable(name: string, { type, spec }: Column): boolean {
  return type === 'string' && !spec.role && !spec.custom && name !== 'id' && !PASSWORD.test(name);
}

/** The same for values that the column treats as equal. It folds only A to Z, as both databases can in an index. */
export function comparable({ spec }: Column, value: unknown): unknown {
  return spec.ignoresCase && typeof value === 'string'
    ? value.replace(/[A-Z]/g, (letter) => letter.toLowerCase())
    : value;
}

/** Whether a column has one of these stored values, of which there is at least one. */
export function isOneOf(
  reference: Expression<unknown>,
  column: Column,
  values: readonly unknown[],
): Expression<SqlBool> {
  if (!column.spec.ignoresCase) return sql`${reference} in (${sql.join(values)})`;
  const folded = values.map((value) => comparable(column, value));
  return sql`${dialect().caseless(reference)} in (${sql.join(folded)})`;
}
