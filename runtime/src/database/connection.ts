import { type Dialect as Driver, type Kysely, sql } from 'kysely';
import { scope } from '../kernel/scope.ts';
import { SetupError } from '../kernel/settings.ts';
import type { Dialect } from './dialect.ts';
import { transactionInScope } from './open_transaction.ts';
import type { Tables } from './rows.ts';

interface Connection {
  url: string;
  dialect: Dialect;
  driver: Driver;
  kysely: Kysely<Tables>;
  /** Only in development: throws the error again, with the code that awaits it added to its stack. */
  rethrow?: ((error: unknown) => never) | undefined;
}

let connection: Connection | undefined;

export function useConnection(opened: Connection): void {
  connection = opened;
}

export async function disconnect(): Promise<void> {
  const closing = connection;
  connection = undefined;
  await closing?.kysely.destroy();
}

export function connected(): Connection {
  if (!connection)
    throw new SetupError('There is no database connection. Start with: await boot()');
  return connection;
}

/** What the connected database does in its own way. */
export function dialect(): Dialect {
  return connected().dialect;
}

interface DatabaseInfo {
  /** The kind of database. */
  readonly name: 'sqlite' | 'postgresql';
  /** Whether two transactions can write at the same time. */
  readonly hasConcurrentWrites: boolean;
  /** The connection URL. It may contain a password, so do not log it. */
  url: string;
}

/**
 * Describes the database that the app is connected to, for a part that works differently on SQLite
 * and PostgreSQL.
 *
 * @example
 * ```ts
 * const workers = databaseInfo().hasConcurrentWrites ? 4 : 1;
 * ```
 */
export function databaseInfo(): DatabaseInfo {
  const { name, hasConcurrentWrites } = dialect();
  return { name, hasConcurrentWrites, url: connected().url };
}

/** Kysely, inside the current transaction if there is one. */
export function db(): Kysely<Tables> {
  scope().signal?.throwIfAborted();
  return (transactionInScope() ?? connected()).kysely;
}

export async function ping(): Promise<void> {
  await sql`select 1`.execute(db());
}
