import { type Kysely, sql } from 'kysely';
import { db, dialect } from '../connection.ts';
import type { Tables } from '../rows.ts';
import { assertOurs } from './baseline.ts';
import { keyOfTable, storedColumnName, storedTableName } from './catalog.ts';
import { changeColumn } from './change_column.ts';
import type { ColumnPlan } from './column_plan.ts';
import { addIndex, removeIndex, settleIndex, withIndexes } from './indexes.ts';
import { definitionOfColumn, Table } from './table.ts';

/** A reference takes the name and the type of the other table's key. `own` is a table with a UUID that is still to be made. */
async function plan(define: (t: Table) => void, own?: string): Promise<ColumnPlan[]> {
  const table = new Table();
  define(table);
  for (const column of table.columns) {
    const { reference } = column;
    const key =
      reference &&
      (reference.table === own
        ? { name: 'id', type: dialect().schema.uuidType }
        : await keyOfTable(reference.table));
    if (!reference || !key) continue;
    reference.key = key.name;
    if (!/int/.test(key.type))
      Object.assign(column, { type: key.type || 'text', shape: { kind: 'text' } });
  }
  return table.columns;
}

/** The names of a table and of some of its columns, in the case that the database has for them. */
async function storedNames(table: string, columns: readonly string[]): Promise<[string, string[]]> {
  return [
    await storedTableName(table),
    await Promise.all(columns.map((column) => storedColumnName(table, column))),
  ];
}

/** What a migration changes the database with. The same calls work on SQLite and PostgreSQL. */
export class Schema {
  /** @internal The columns that it has made, by table and name. SQLite's own types do not tell a date from a string. */
  readonly planned = new Map<string, Map<string, ColumnPlan>>();

  /** Kysely, for data and for everything else. */
  get db(): Kysely<Tables> {
    return db();
  }

  /** The table gets an `id`, which is never used twice. A UUID comes from the model. */
  async createTable(
    table: string,
    define: (t: Table) => void,
    options: { id?: 'uuid' } = {},
  ): Promise<void> {
    const columns = await plan(define, options.id && table);
    const id = dialect().schema.primaryKey[options.id ? 'uuid' : 'integer'];
    let statement = db().schema.createTable(table).addColumn('id', sql.raw(id));
    for (const column of columns) statement = statement.addColumn(...definitionOfColumn(column));
    await statement.execute();
    for (const column of columns) await settleIndex(table, this.#note(table, column));
  }

  async dropTable(table: string): Promise<void> {
    await assertOurs(table, 'drop');
    await db().schema.dropTable(table).execute();
  }

  /** Its indexes are renamed with it, and the references to it follow. */
  async renameTable(table: string, to: string): Promise<void> {
    const from = await storedTableName(table);
    await withIndexes(from, to, () => dialect().schema.renameTable(from, to));
    this.planned.set(to, this.planned.get(from) ?? new Map());
    this.planned.delete(from);
  }

  /** In a table that has rows, a required column needs a `default` or a `fill`. */
  async addColumns(name: string, define: (t: Table) => void): Promise<void> {
    const table = await storedTableName(name);
    const hasRows = Boolean(
      await db().selectFrom(table).select(sql.lit(1).as('one')).limit(1).executeTakeFirst(),
    );
    for (const column of await plan(define)) {
      const { options } = this.#note(table, column);
      const needsValues =
        options.fill !== undefined || (options.required === true && options.default === undefined);
      const takesTwoSteps = hasRows && needsValues;
      const added = takesTwoSteps ? { ...column, options: {} } : column;
      await db()
        .schema.alterTable(table)
        .addColumn(...definitionOfColumn(added))
        .execute();
      await (takesTwoSteps ? changeColumn(table, column) : settleIndex(table, column));
    }
  }

  /**
   * Gives a column a new type, `required` and `default`: `changeColumn('posts', (t) => t.float('views'))`. Its
   * indexes stay, unless `index` or `unique` says otherwise. A value stops it unless converting it back gives
   * the same value.
   */
  async changeColumn(name: string, define: (t: Table) => void): Promise<void> {
    const table = await storedTableName(name);
    for (const column of await plan(define)) {
      column.name = await storedColumnName(table, column.name);
      await changeColumn(table, this.#note(table, column));
    }
  }

  /** Their indexes go with them. */
  async removeColumns(table: string, ...columns: string[]): Promise<void> {
    for (const column of columns) await dialect().schema.dropColumn(table, column);
  }

  /** Its indexes are renamed with it. */
  async renameColumn(name: string, old: string, to: string): Promise<void> {
    const [table, [from = old]] = await storedNames(name, [old]);
    await withIndexes(table, table, () =>
      db().schema.alterTable(table).renameColumn(from, to).execute(),
    );
    const column = this.planned.get(table)?.get(from);
    if (column) this.#note(table, { ...column, name: to });
  }

  /** `ignoreCase` names the string columns of a unique index in which the case of A to Z does not count. */
  async addIndex(
    name: string,
    names: string[],
    options: { unique?: boolean; ignoreCase?: string[] } = {},
  ): Promise<void> {
    const [table, columns] = await storedNames(name, names);
    const [, ignoreCase] = await storedNames(name, options.ignoreCase ?? []);
    await addIndex(table, { columns, unique: options.unique ?? false, ignoreCase });
  }

  async removeIndex(table: string, columns: string[]): Promise<void> {
    await removeIndex(...(await storedNames(table, columns)));
  }

  #note(table: string, column: ColumnPlan): ColumnPlan {
    this.planned.set(table, (this.planned.get(table) ?? new Map()).set(column.name, column));
    return column;
  }
}
