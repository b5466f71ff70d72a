import { type Expression, type SqlBool, sql } from 'kysely';
import { dialect } from '../../database/connection.ts';
import type { Definition } from '../definition.ts';
import type { Select } from './filter.ts';

// A condition on another table can be written in two ways. `note_id in (select …)` first finds all the
// matching notes, which suits a list. `exists (select … where id = note_id)` looks up each row's own note,
// which suits a few rows however many notes match. SQLite does not turn one into the other.

let isForFewRows = false;

/** Builds conditions for a query that has picked its rows by a key, or for one that has not. */
export function forFewRows<T>(isSo: boolean, build: () => T): T {
  const before = isForFewRows;
  isForFewRows = isSo;
  try {
    return build();
  } finally {
    isForFewRows = before;
  }
}

export function buildsForFewRows(): boolean {
  return isForFewRows;
}

/** Whether a column holds one of the values of a subquery on `other`, which selects them as `value`. */
export function isIn(name: string, other: Definition, values: () => Select): Expression<SqlBool> {
  // An existing table may lack the index that looking up each row takes.
  return isForFewRows && !other.options.existing
    ? sql`exists (select 1 from ${values()} as related where ${sql.ref(name)} = related.value)`
    : sql`${sql.ref(name)} in ${forFewRows(false, values)}`;
}

/** Tells the query planner that few rows meet a condition. */
export function selective(condition: Expression<SqlBool>): Expression<SqlBool> {
  return dialect().selective(condition);
}
