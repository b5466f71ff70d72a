import { type Dialect, Kysely, sql } from 'kysely';
import { scope } from '../kernel/scope.ts';
import { numberSetting, SetupError } from '../kernel/settings.ts';
import { adviceOn } from './errors.ts';
import { transactionInScope } from './open_transaction.ts';
import type { Tables } from './rows.ts';

export type Engine = 'sqlite' | 'postgresql';

interface Connection {
  url: string;
  engine: Engine;
  dialect: Dialect;
  kysely: Kysely<Tables>;
}

let connection: Connection | undefined;

async function dialectFor(url: string): Promise<[Engine, Dialect]> {
  const waitMs = numberSetting('DATABASE_WAIT', 5) * 1000;
  if (/^postgres(ql)?:/.test(url))
    return ['postgresql', (await import('./postgresql/driver.ts')).postgresqlDialect(url, waitMs)];
  if (/^(sqlite3?|file):/.test(url))
    return ['sqlite', (await import('./sqlite/driver.ts')).sqliteDialect(url, waitMs)];
  throw new SetupError(
    'DATABASE_URL must start with postgresql:// or sqlite:, as in sqlite:storage/app.sqlite3.',
  );
}

export async function connect(url: string): Promise<void> {
  await disconnect();
  const [engine, dialect] = await dialectFor(url);
  connection = { url, engine, dialect, kysely: new Kysely<Tables>({ dialect }) };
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

export function engine(): Engine {
  return connected().engine;
}

/** Kysely, inside the current transaction if there is one. */
export function db(): Kysely<Tables> {
  scope().signal?.throwIfAborted();
  return (transactionInScope() ?? connected()).kysely;
}

export async function ping(): Promise<void> {
  await sql`select 1`.execute(db());
}

/** Makes sure that the database answers, and says why in one line if it does not. */
export async function reach(url: string, { create = false } = {}): Promise<void> {
  try {
    if (create && engine() === 'postgresql')
      await (await import('./postgresql/driver.ts')).createDatabase(url);
    await ping();
  } catch (error) {
    const reason = error instanceof Error ? error.message || Reflect.get(error, 'code') : error;
    throw new SetupError(`The database does not answer: ${reason}. ${adviceOn(error)}`);
  }
}
