import { type RawBuilder, sql } from 'kysely';
import { db, dialect } from '../connection.ts';
import type { ForeignKey, KeyedTable } from './dialect.ts';

// Foreign keys as the database has them now, and the queries that follow one from row to row.

export type { ForeignKey, KeyedTable };

/** Every foreign key that cascades, and the others of the tables that are named. */
export async function readForeignKeys(children: readonly string[]): Promise<ForeignKey[]> {
  const { rows } = await dialect().catalog.foreignKeys(children).execute(db());
  return rows.map(({ facts }) => JSON.parse(facts));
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

/** The locators of the rows that refer to these parents, up to `limit`. */
export function locateChildren(
  { parent, child, columns }: ForeignKey,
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
