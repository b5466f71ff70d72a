import { sql } from 'kysely';
import { db } from '../connection.ts';
import { assertOurs } from '../schema/baseline.ts';
import { sharedKeyClause } from '../schema/column_plan.ts';
import type { SchemaEditor } from '../schema/dialect.ts';
import { createIndex, dropIndex } from '../schema/indexes.ts';
import { transactionOn } from '../transaction.ts';
import { namedChecks, setCheck } from './checks.ts';
import { watchViewsAndTriggers } from './dependents.ts';
import { dropSchemaObjects, tablesAndViews } from './objects.ts';
import { asWritten, isSameName } from './quotes.ts';
import { notedKind, rebuildWith, rebuildWithKey } from './rebuild.ts';

interface Orphans {
  child: string;
  parent: string;
  count: number;
  example: unknown;
}

async function findOrphans(): Promise<Orphans[]> {
  const { rows } = await sql<Orphans>`
    select "table" as child, parent, count(*) as count, min(rowid) as example
    from pragma_foreign_key_check group by 1, 2`.execute(db());
  return rows;
}

/** Does the check that SQLite was told to leave out. Rows that were orphans before are not this step's fault. */
async function keepingReferences(step: () => Promise<void>): Promise<void> {
  const total = (all: Orphans[]): number => all.reduce((sum, { count }) => sum + count, 0);
  // A schema that is too broken to check may be what the step mends.
  const before = await findOrphans().catch(() => []);
  await step();
  const after = await findOrphans();
  if (total(after) <= total(before)) return;
  const problems = after.map(
    ({ child, parent, count, example }) =>
      `${count} of ${child} without their row in ${parent} (row ${example}, for one)`,
  );
  throw new Error(
    `It would leave ${problems.join(', and ')}. On SQLite no delete cascades during a migration, so delete or change those rows in it too.`,
  );
}

export const schemaEditor: SchemaEditor = {
  primaryKey: { integer: 'integer primary key autoincrement', uuid: 'text primary key not null' },
  uuidType: 'text',
  // A decimal is text, because the numeric types would round it to a float.
  typeOf: ({ kind }) =>
    kind === 'integer' || kind === 'boolean' ? 'integer' : kind === 'float' ? 'real' : 'text',
  // These types do not tell a string from a decimal, so a comment notes the kind.
  declaredType: ({ shape, type }) => `/* ${shape.kind} */ ${type}`,
  kindOf: async (table, { name, type }, byType) =>
    (await notedKind(table, name)) ?? byType ?? (type === 'text' ? undefined : 'text'),
  asText({ name }) {
    const value = sql.id(name);
    return sql`iif(typeof(${value}) = 'integer', cast(${value} as text), ${value})`;
  },

  // With foreign keys on, dropping a table to rebuild it runs its cascades. A transaction cannot turn them off.
  exclusively: (work) =>
    db()
      .connection()
      .execute(async (connection) => {
        await sql`pragma foreign_keys = off`.execute(connection);
        return transactionOn(connection, work).finally(() =>
          sql`pragma foreign_keys = on`.execute(connection),
        );
      }),
  keepingReferences,
  watchDependents: watchViewsAndTriggers,
  asWritten,

  prepareChange: (table) => assertOurs(table, 'rebuild'),
  changeColumn: (table, _old, column) => rebuildWith(table, column),
  async dropColumn(table, column) {
    const { rows } = await sql<{ name: string }>`
      select list.name from pragma_index_list(${table}) as list, pragma_index_info(list.name) as info
      where info.name = ${column} collate nocase`.execute(db());
    for (const { name } of rows) await db().schema.dropIndex(name).execute();
    await db().schema.alterTable(table).dropColumn(column).execute();
  },
  addSharedKey: (table, key) =>
    rebuildWithKey(table, key.columns, sharedKeyClause(key).compile(db()).sql),
  dropSharedKey: (table, columns) => rebuildWithKey(table, columns, undefined),
  // A migration has the whole file to itself.
  lockTable: async () => {},
  namedChecks,
  setCheck,
  async renameTable(from, to) {
    // A name that differs only in case counts as taken.
    const current = isSameName(from, to) ? `renamed_${from}` : from;
    if (current !== from) await db().schema.alterTable(from).renameTo(current).execute();
    await db().schema.alterTable(current).renameTo(to).execute();
  },
  async renameIndex(table, index, to) {
    await dropIndex(index.name);
    await createIndex(table, { ...index, name: to });
  },

  tablesAndViews,
  dropSchemaObjects,
  // Unless a file is named, the tests' database is in memory and starts empty.
  dropEverything: async () => {},
  async emptyTables(tables) {
    for (const table of tables) {
      // Some virtual tables refuse a delete, even of nothing.
      const { rows } = await sql`select 1 from ${sql.id(table)} limit 1`.execute(db());
      if (rows.length > 0) await sql`delete from ${sql.id(table)}`.execute(db());
    }
  },
  // A new key is always above the highest.
  continueKeys: async () => {},
};
