import { type RawBuilder, sql } from 'kysely';
import { db, dialect } from '../connection.ts';
import type { ForeignKey, KeyedTable } from './dialect.ts';

// Foreign keys as the database has them now, and the queries that follow one from row to row.

export type { ForeignKey, KeyedTable };

export async function readForeignKeys(): Promise<ForeignKey[]> {
  const { rows } = await dialect().catalog.foreignKeys.execute(db());
  return rows.map(({ facts }) => JSON.parse(facts));
}

/** Gives nothing for a view. */
export async function readKeyedTable(name: string): Promise<KeyedTable | undefined> {
  const [row] = (await dialect().catalog.keyedTable(name).execute(db())).rows;
  return row && JSON.parse(row.facts);
}

/** Whether the row under this alias has one of the locators. */
export function isLocated(
  table: KeyedTable,
  alias: string,
  locators: readonly string[],
): RawBuilder<unknown> {
  return dialect().catalog.isLocated(table, alias, locators);
}

async function locate(query: RawBuilder<{ locator: string }>): Promise<string[]> {
  return (await query.execute(db())).rows.map(({ locator }) => locator);
}

/** The locators of the rows that meet a condition, in which the table is called `alias`. */
export function locateRows(
  table: KeyedTable,
  alias: string,
  condition: RawBuilder<unknown>,
): Promise<string[]> {
  return locate(
    sql`select ${dialect().catalog.locator(table, alias)} as locator from ${sql.raw(table.source)} as ${sql.id(alias)} where ${condition}`,
  );
}

/** The different values that these rows have for an expression of their columns, in order and up to `limit`. */
export async function valuesAt(
  table: KeyedTable,
  locators: readonly string[],
  value: RawBuilder<unknown>,
  limit: number,
): Promise<unknown[]> {
  const { rows } = await sql<{ value: unknown }>`select distinct ${value} as value
    from ${sql.raw(table.source)} as located where ${isLocated(table, 'located', locators)}
    order by 1 limit ${sql.lit(limit)}`.execute(db());
  return rows.map((row) => row.value);
}

/** The locators of the rows that refer to these parents, up to `limit`. */
export function locateChildren(
  { parent, child, columns }: Omit<ForeignKey, 'onDelete'>,
  parents: readonly string[],
  limit: number,
): Promise<string[]> {
  // The parent's column is on the left, because SQLite compares a foreign key by the parent's collation.
  const matches = columns.map(
    ([theirs, own]) => sql`${sql.id('parent', theirs)} = ${sql.id('child', own)}`,
  );
  return locate(
    sql`select ${dialect().catalog.locator(child, 'child')} as locator
      from ${sql.raw(parent.source)} as parent join ${sql.raw(child.source)} as child on ${sql.join(matches, sql` and `)}
      where ${isLocated(parent, 'parent', parents)} limit ${sql.lit(limit)}`,
  );
}
