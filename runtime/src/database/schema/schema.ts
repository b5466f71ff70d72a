import { type Kysely, sql } from 'kysely';
import { db, dialect } from '../connection.ts';
import type { Tables } from '../rows.ts';
import { announce } from './announcements.ts';
import { assertOurs } from './baseline.ts';
import { keyOfTable, removalMarkOf, storedColumnName, storedTableName } from './catalog.ts';
import { changeColumn } from './change_column.ts';
import type { ColumnPlan } from './column_plan.ts';
import { renameCounters, resetCounters, startCounting } from './counters.ts';
import { addIndex, removeIndex, setRemovalMark, settleIndex, withIndexes } from './indexes.ts';
import { assertUnchecked, removeOneOf, setOneOf } from './one_of.ts';
import { addSharedKey, dropSharedKeys, sharedColumnsOf } from './shared_keys.ts';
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

function sequencesLast(one: ColumnPlan, other: ColumnPlan): number {
  const isLate = ({ options }: ColumnPlan): number =>
    Number(!!(options.sequence ?? options.slugOf));
  return isLate(one) - isLate(other);
}

/** A new column of a sequence counts from 1. */
async function startColumn(table: string, { name, options }: ColumnPlan): Promise<void> {
  if (options.marksRemoved) await setRemovalMark(table, name);
  if (!options.sequence) return;
  await resetCounters(table, name);
  await startCounting(table, name, options.sequence);
}

/** The names of a table and of some of its columns, in the case that the database has for them. */
async function storedNames(table: string, columns: readonly string[]): Promise<[string, string[]]> {
  return [
    await storedTableName(table),
    await Promise.all(columns.map((column) => storedColumnName(table, column))),
  ];
}

/**
 * The object that a migration uses to change tables, columns and indexes. The same calls work on
 * SQLite and PostgreSQL.
 *
 * @example
 * ```ts
 * async function addSlug(schema: Schema, table: string): Promise<void> {
 *   await schema.addColumns(table, (t) => t.string('slug', { unique: true }));
 * }
 * ```
 */
export class Schema {
  /** @internal The columns that it has made, by table and name. SQLite's own types do not tell a date from a string. */
  readonly planned = new Map<string, Map<string, ColumnPlan>>();

  /**
   * The Kysely query builder, for changing data and for anything that the other methods cannot do.
   */
  get db(): Kysely<Tables> {
    return db();
  }

  /**
   * Creates a table with the columns that `define` adds, and a primary key `id`. An id is never
   * reused.
   */
  async createTable(
    table: string,
    define: (t: Table) => void,
    options: {
      /**
       * Makes the primary key a UUID instead of an integer. The model generates it, so declare
       * `id: uuid()` there.
       */
      id?: 'uuid';
    } = {},
  ): Promise<void> {
    const columns = await plan(define, options.id && table);
    const id = dialect().schema.primaryKey[options.id ? 'uuid' : 'integer'];
    let statement = db().schema.createTable(table).addColumn('id', sql.raw(id));
    for (const column of columns) statement = statement.addColumn(...definitionOfColumn(column));
    await statement.execute();
    for (const column of columns) await settleIndex(table, this.#note(table, column));
    for (const column of columns) await startColumn(table, column);
    for (const column of columns) await addSharedKey(table, column);
  }

  /** Drops a table and its data. */
  async dropTable(table: string): Promise<void> {
    await assertOurs(table, 'drop');
    await db().schema.dropTable(table).execute();
    await announce({ table });
  }

  /** Renames a table and its indexes. Foreign keys that refer to it keep working. */
  async renameTable(table: string, to: string): Promise<void> {
    const from = await storedTableName(table);
    await withIndexes(from, to, () => dialect().schema.renameTable(from, to));
    await renameCounters({ table: from }, to);
    this.planned.set(to, this.planned.get(from) ?? new Map());
    this.planned.delete(from);
    await announce({ table: from, to });
  }

  /**
   * Adds columns to a table. If the table has rows, a required column needs a `default` or a
   * `fill`.
   */
  async addColumns(name: string, define: (t: Table) => void): Promise<void> {
    const table = await storedTableName(name);
    const hasRows = Boolean(
      await db().selectFrom(table).select(sql.lit(1).as('one')).limit(1).executeTakeFirst(),
    );
    const columns = await plan(define);
    // A sequence or a slug may need a column that is defined after it.
    for (const column of columns.toSorted(sequencesLast)) {
      const { options } = this.#note(table, column);
      const needsValues =
        options.fill !== undefined ||
        options.slugOf !== undefined ||
        (options.required === true && options.default === undefined);
      const takesTwoSteps = hasRows && needsValues;
      const added = takesTwoSteps ? { ...column, options: {} } : column;
      await db()
        .schema.alterTable(table)
        .addColumn(...definitionOfColumn(added))
        .execute();
      await startColumn(table, column);
      await (takesTwoSteps ? changeColumn(table, column) : settleIndex(table, column));
    }
    for (const column of columns) await addSharedKey(table, column);
  }

  /**
   * Changes a column's type and its `required` and `default` options. Its indexes are kept, unless
   * you pass `index` or `unique`.
   *
   * The migration fails if a value would lose information, meaning that converting it back would
   * not give the same value.
   *
   * @example
   * ```ts
   * async function up(schema: Schema): Promise<void> {
   *   await schema.changeColumn('posts', (t) => t.float('views', { required: true, fill: 0 }));
   * }
   * ```
   */
  async changeColumn(name: string, define: (t: Table) => void): Promise<void> {
    const table = await storedTableName(name);
    for (const column of await plan(define)) {
      column.name = await storedColumnName(table, column.name);
      if ((await sharedColumnsOf(table)).has(column.name)) await dropSharedKeys(table, column.name);
      await changeColumn(table, this.#note(table, column));
      await addSharedKey(table, column);
    }
  }

  /** Removes columns and their indexes. */
  async removeColumns(table: string, ...columns: string[]): Promise<void> {
    for (const column of columns) {
      await assertUnchecked(await storedTableName(table), column);
      if ((await removalMarkOf(table)) === column) await setRemovalMark(table, undefined);
      await dropSharedKeys(table, column);
      await dialect().schema.dropColumn(table, column);
      await announce({ table, column });
    }
  }

  /** Renames a column and its indexes. */
  async renameColumn(name: string, old: string, to: string): Promise<void> {
    const [table, [from = old]] = await storedNames(name, [old]);
    await withIndexes(table, table, () =>
      db().schema.alterTable(table).renameColumn(from, to).execute(),
    );
    await renameCounters({ table, column: from }, to);
    const column = this.planned.get(table)?.get(from);
    if (column) this.#note(table, { ...column, name: to });
    await announce({ table, column: from, to });
  }

  /** Adds an index on one or more columns. */
  async addIndex(
    name: string,
    names: string[],
    options: {
      /** Makes it a unique index. */
      unique?: boolean;
      /** The string columns in which a unique index ignores the case of the letters A to Z. */
      ignoreCase?: string[];
    } = {},
  ): Promise<void> {
    const [table, columns] = await storedNames(name, names);
    const [, ignoreCase] = await storedNames(name, options.ignoreCase ?? []);
    await addIndex(table, { columns, unique: options.unique ?? false, ignoreCase });
  }

  /** Removes the index on these columns. */
  async removeIndex(table: string, columns: string[]): Promise<void> {
    await removeIndex(...(await storedNames(table, columns)));
  }

  /**
   * Adds the check for a `belongsToOneOf` field: at most one of these columns has a value. It
   * replaces an earlier check of the same name.
   *
   * The migration fails if a row does not pass, or has a value in a column that leaves the check.
   *
   * @example
   * ```ts
   * async function up(schema: Schema): Promise<void> {
   *   await schema.setOneOf('flags', 'subject', ['post_id', 'user_id'], { required: true });
   * }
   * ```
   */
  async setOneOf(
    table: string,
    name: string,
    columns: string[],
    options: {
      /**
       * Exactly one has a value. `'in the model'` allows none for older rows, and tells `db:check`
       * that only the model requires one.
       */
      required?: boolean | 'in the model';
    } = {},
  ): Promise<void> {
    const [stored, names] = await storedNames(table, columns);
    await setOneOf(stored, name, { columns: names, required: options.required ?? false });
  }

  /** Removes the check that `setOneOf` added. The columns stay. */
  async removeOneOf(table: string, name: string): Promise<void> {
    await removeOneOf(await storedTableName(table), name);
  }

  #note(table: string, column: ColumnPlan): ColumnPlan {
    this.planned.set(table, (this.planned.get(table) ?? new Map()).set(column.name, column));
    return column;
  }
}
