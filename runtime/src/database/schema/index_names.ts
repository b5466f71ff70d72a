import { createHash } from 'node:crypto';

const LONGEST_IDENTIFIER = 63;

export const MARK_INDEX_PREFIX = 'removed_rows_of_';

/** Shortens a name that PostgreSQL would cut off. */
export function fitted(name: string): string {
  if (name.length <= LONGEST_IDENTIFIER) return name;
  const hash = createHash('sha256').update(name).digest('hex');
  return `${name.slice(0, LONGEST_IDENTIFIER - 9)}_${hash.slice(0, 8)}`;
}

export function indexName(table: string, columns: readonly string[]): string {
  return fitted(`index_${table}_on_${columns.join('_and_')}`);
}

/** The name of an index's twin for the live rows, in a table with a removal mark. */
export function twinName(name: string): string {
  return fitted(`live_${name}`);
}
