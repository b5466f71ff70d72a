import { sql } from 'kysely';
import { db, dialect } from '../connection.ts';
import { removalMarkOf } from './catalog.ts';
import { fitted, MARK_INDEX_PREFIX } from './index_names.ts';

// A removal mark is a column that is null in a table's live rows, and has a value in those that count as removed.
// Each index of such a table has a partial twin for the live rows alone. The twin of a unique index takes over its
// uniqueness, so a removed row holds on to no value. `indexesOfTable` presents the two as one.

function tableIndexes(table: string): [marked: string, live: string] {
  return [fitted(MARK_INDEX_PREFIX + table), fitted(`live_rows_of_${table}`)];
}

/** The first of these two indexes is also how the database remembers which column the mark is. */
export async function addMarkIndexes(table: string, mark: string): Promise<void> {
  const [marked, live] = tableIndexes(table).map((name) => sql.id(name));
  const [from, column] = [sql.id(table), sql.id(mark)];
  await sql`create index ${marked} on ${from} (${column}) where ${column} is not null`.execute(
    db(),
  );
  await sql`create index ${live} on ${from} (id) where ${column} is null`.execute(db());
}

export async function dropMarkIndexes(table: string): Promise<void> {
  for (const name of tableIndexes(table)) await db().schema.dropIndex(name).execute();
}

export async function countMarked(table: string, mark: string): Promise<number> {
  const { rows } = await sql<{ count: unknown }>`
    select count(*) as count from ${sql.id(table)} where ${sql.id(mark)} is not null`.execute(db());
  return Number(rows[0]?.count);
}

/** The tables that have a removal mark, each with that column. */
export async function markedTables(): Promise<Map<string, string>> {
  const { rows } = await dialect().catalog.tablesWithIndex(MARK_INDEX_PREFIX).execute(db());
  const tables = new Map<string, string>();
  for (const { name } of rows) tables.set(name, (await removalMarkOf(name)) ?? '');
  return tables;
}
