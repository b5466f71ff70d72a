import { sql } from 'kysely';
import { db, dialect } from '../connection.ts';
import { rowKey } from './catalog.ts';
import type { ColumnPlan, SharedKey } from './column_plan.ts';
import { readForeignKeys } from './foreign_keys.ts';
import { addIndex } from './indexes.ts';

// A reference with the option `within` has a second foreign key, over two columns. With it, the
// database refuses an invoice whose customer has another `team_id`.

/** For each reference of the table that has such a key: the column that both rows share. */
export async function sharedColumnsOf(table: string): Promise<Map<string, string>> {
  const pairs = (await readForeignKeys()).flatMap(({ child, columns }): [string, string][] => {
    const shared = columns.find(([theirs, own]) => theirs === own);
    const reference = columns.find(([theirs, own]) => theirs === 'id' && own !== 'id');
    const isOurs = child.name === table && columns.length === 2;
    return isOurs && shared && reference ? [[reference[1], shared[1]]] : [];
  });
  return new Map(pairs);
}

/** Drops those of the keys that the column is a part of. */
export async function dropSharedKeys(table: string, column: string): Promise<void> {
  for (const [reference, shared] of await sharedColumnsOf(table))
    if (column === reference || column === shared)
      await dialect().schema.dropSharedKey(table, [shared, reference]);
}

async function assertShared(table: string, { columns, parent }: SharedKey): Promise<void> {
  const [shared, reference] = columns;
  const { rows } = await sql<{ key: unknown }>`
    select ${await rowKey(table)} as key from ${sql.id(table)} as child
    where ${sql.id(shared)} is not null and ${sql.id(reference)} is not null and not exists (
      select 1 from ${sql.id(parent)} as parent
      where parent.id = ${sql.id('child', reference)} and ${sql.id('parent', shared)} = ${sql.id('child', shared)})
    limit 1`.execute(db());
  for (const { key } of rows)
    throw new Error(
      `${table}.${reference} cannot be kept within ${shared}: row ${key} refers to a row of ${parent} that has another ${shared}, or none. Give both the same, earlier in this migration.`,
    );
}

/** Adds the key that the column's `within` asks for. */
export async function addSharedKey(table: string, { name, reference }: ColumnPlan): Promise<void> {
  if (!reference?.within) return;
  const { within, table: parent, onDelete } = reference;
  const key: SharedKey = { columns: [within, name], parent, onDelete };
  await assertShared(table, key);
  await addIndex(parent, { columns: [within, 'id'], unique: true, ignoreCase: [] });
  await dialect().schema.addSharedKey(table, key);
}
