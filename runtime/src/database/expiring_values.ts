import { sql } from 'kysely';
import { log } from '../kernel/logging.ts';
import { afresh } from '../kernel/scope.ts';
import { connected, db } from './connection.ts';
import { isLostConnection, isMissingFromSchema, isTemporary } from './errors.ts';
import { tableNames } from './schema/catalog.ts';
import { migrationsTable } from './schema/migrator.ts';

// A key-value store for small things that expire: what is known about sent forms, and each user's
// language. It is in the database, so that all instances share it.

const TABLE = 'railsish_forms';
const MOST_IN_MEMORY = 1000;

export interface Entry {
  value: string;
  expires_at: number;
  /** The storage key of a kept upload, which is deleted when the entry expires. */
  file: string | null;
}

export interface ValueStore {
  /** Whether the entries survive a restart. */
  readonly isLasting: boolean;
  read(key: string): Promise<string | undefined>;
  /**
   * Compare-and-swap: writes only if the value is still `before`, and returns whether it did.
   * `undefined` means no entry.
   */
  swap(key: string, before: string | undefined, after: Entry | undefined): Promise<boolean>;
}

async function createTable(): Promise<void> {
  await sql`create table if not exists ${sql.id(TABLE)}
    (id text primary key, value text not null, expires_at bigint not null, file text)`.execute(
    db(),
  );
}

/** Runs `work` outside the request's scope, so that its SQL stays out of the request's log. */
function apart<T>(work: () => Promise<T>): Promise<T> {
  return afresh({}, work);
}

const inTable: ValueStore = {
  isLasting: true,

  async read(key) {
    const select = db().selectFrom(TABLE).select('value').where('id', '=', key);
    const row = await apart(() => select.execute()).catch(async (error: unknown) => {
      // The database may have been reset, or restored from a backup, while the app was running.
      if (!isMissingFromSchema(error)) throw error;
      await apart(createTable);
      return [];
    });
    return row[0] && String(row[0].value);
  },

  async swap(id, before, after) {
    const isAsRead = sql<boolean>`id = ${id} and value = ${before}`;
    const write =
      before === undefined
        ? db()
            .insertInto(TABLE)
            .values({ id, ...after })
            .onConflict((conflict) => conflict.doNothing())
        : after
          ? db()
              .updateTable(TABLE)
              .set({ ...after })
              .where(isAsRead)
          : db().deleteFrom(TABLE).where(isAsRead);
    return Number((await apart(() => db().executeQuery(write.compile()))).numAffectedRows) > 0;
  },
};

function inMemory(): ValueStore {
  const values = new Map<string, string>();
  return {
    isLasting: false,
    read: async (key) => values.get(key),
    async swap(key, before, after) {
      if (values.get(key) !== before) return false;
      values.delete(key);
      if (after) values.set(key, after.value);
      if (values.size > MOST_IN_MEMORY) values.delete(values.keys().next().value ?? '');
      return true;
    },
  };
}

async function hasTable(): Promise<boolean> {
  return (await tableNames()).includes(TABLE);
}

async function openStore(): Promise<ValueStore> {
  const tables = await tableNames();
  if (tables.includes(TABLE)) return inTable;
  // A database that none of the app's migrations has changed belongs to another program.
  if (!tables.includes(await migrationsTable())) return inMemory();
  try {
    await createTable();
  } catch (err) {
    if (isTemporary(err) || isLostConnection(err)) throw err;
    // On PostgreSQL, the second of two that create it at once fails.
    if (await hasTable()) return inTable;
    log().warn({ err }, `Could not create ${TABLE}, so only this process knows of sent forms`);
    return inMemory();
  }
  return inTable;
}

const stores = new WeakMap<object, Promise<ValueStore>>();

/** The table is made at the first use. */
export function valueStore(): Promise<ValueStore> {
  const connection = connected();
  const store =
    stores.get(connection) ??
    apart(openStore).catch((error: unknown) => {
      stores.delete(connection);
      throw error;
    });
  stores.set(connection, store);
  return store;
}

/** Reads in the current transaction, which may hold the only connection. */
export async function readHere(key: string): Promise<string | undefined> {
  if (!(await hasTable())) return undefined;
  const row = await db().selectFrom(TABLE).select('value').where('id', '=', key).executeTakeFirst();
  return row && String(row.value);
}

/** Deletes the entries that have expired. One with a file stays until `deleteFile` has succeeded. */
export async function deleteExpired(deleteFile: (key: string) => Promise<void>): Promise<void> {
  if (!(await hasTable())) return;
  const isExpired = sql<boolean>`expires_at <= ${Date.now()}`;
  await db().deleteFrom(TABLE).where(isExpired).where('file', 'is', null).execute();
  const withFiles = db().selectFrom(TABLE).select(['id', 'file']).where(isExpired);
  for (const { id, file } of await withFiles.where('file', 'is not', null).execute()) {
    await deleteFile(String(file));
    await db().deleteFrom(TABLE).where('id', '=', id).execute();
  }
}
