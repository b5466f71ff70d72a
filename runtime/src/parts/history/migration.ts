import { randomUUID } from 'node:crypto';
import { type Schema, type SchemaChange, scriptCommand } from '../../extend.ts';
import { db, SetupError } from '../../index.ts';
import { COLUMN_NOTE, TABLE } from './table.ts';

/**
 * Creates the table that holds the history of all models. It is the `up` step of the migration that
 * the `history` generator writes.
 *
 * @example
 * ```ts
 * export default migration({ up: createHistory, down: dropHistory });
 * ```
 */
export async function createHistory(schema: Schema): Promise<void> {
  await schema.createTable(TABLE, (t) => {
    t.text('record_table', { required: true });
    t.text('record_id', { required: true });
    t.text('rows_table');
    t.text('event', { required: true });
    t.text('actor');
    t.text('token');
    t.text('changes', { required: true });
    t.datetime('created_at', { required: true });
  });
  await schema.addIndex(TABLE, ['record_table', 'record_id', 'id']);
}

/**
 * Drops the table of `createHistory`. It refuses while the table has entries, so that a rollback
 * cannot lose them by accident.
 *
 * @example
 * ```ts
 * export default migration({ up: createHistory, down: dropHistory });
 * ```
 */
export async function dropHistory(schema: Schema): Promise<void> {
  const entries = db().selectFrom(TABLE).select('id').where('event', '<>', COLUMN_NOTE);
  if (await entries.limit(1).executeTakeFirst())
    throw new SetupError(
      `The history has entries, which would be lost. To delete them all first, run: ${scriptCommand('task')} history:prune 0`,
    );
  await schema.dropTable(TABLE);
}

/** Keeps the entries with their table. For a column it only adds a note, which readers apply to older entries. */
export async function followSchema(
  { table, column, to }: SchemaChange,
  tables: readonly string[],
): Promise<void> {
  if (!tables.includes(TABLE)) return;
  if (column) {
    const changes = JSON.stringify({ column, to });
    const note = { record_table: table, record_id: '', event: COLUMN_NOTE, changes };
    await db()
      .insertInto(TABLE)
      .values({ ...note, created_at: new Date().toISOString() })
      .execute();
    return;
  }
  // A new table of the same name starts with the same ids, and must not inherit the entries.
  const name = to ?? `${table} (dropped ${randomUUID()})`;
  for (const holder of ['record_table', 'rows_table'])
    await db().updateTable(TABLE).set(holder, name).where(holder, '=', table).execute();
}
