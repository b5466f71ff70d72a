import { type Dialect, Kysely, type QueryResult, sql } from 'kysely';
import { scope } from '../scope.ts';
import { SetupError } from '../settings.ts';

export type Row = Record<string, unknown>;
export type Tables = Record<string, Row>;
export type Engine = 'sqlite' | 'postgresql';

/** What lets SQLite run a statement on one table faster. */
export interface Hints {
  table: string;
  oneRow?: boolean;
  /** For an insert: it may wait for others, to be committed with them. */
  sharesCommit?: boolean;
}

export interface Connector {
  engine: Engine;
  dialect: Dialect;
  /** Answers without Kysely, if the engine can and no transaction is in the way. */
  runAtOnce?(
    sql: string,
    values: readonly unknown[],
    hints: Hints,
  ): QueryResult<Row> | Promise<QueryResult<Row>> | undefined;
}

let connection: (Connector & { kysely: Kysely<Tables> }) | undefined;

async function connectorFor(url: string): Promise<Connector> {
  if (/^postgres(ql)?:/.test(url))
    return {
      engine: 'postgresql',
      dialect: (await import('./postgresql.ts')).postgresqlDialect(url),
    };
  if (/^(sqlite3?|file):/.test(url)) return (await import('./sqlite.ts')).sqliteConnector(url);
  throw new SetupError(
    'DATABASE_URL must start with postgresql:// or sqlite:, as in sqlite:storage/app.sqlite3.',
  );
}

export async function connect(url: string): Promise<void> {
  await disconnect();
  const connector = await connectorFor(url);
  connection = { ...connector, kysely: new Kysely<Tables>({ dialect: connector.dialect }) };
}

export async function disconnect(): Promise<void> {
  const closing = connection;
  connection = undefined;
  await closing?.kysely.destroy();
}

export function connected(): NonNullable<typeof connection> {
  if (!connection)
    throw new SetupError('There is no database connection. Start with: await boot()');
  return connection;
}

export function engine(): Engine {
  return connected().engine;
}

/** Kysely, inside the current transaction if there is one. */
export function db(): Kysely<Tables> {
  const { transaction } = scope();
  return transaction?.isOpen ? transaction.kysely : connected().kysely;
}

export async function ping(): Promise<void> {
  await sql`select 1`.execute(db());
}

/** Makes sure that the database answers, and says why in one line if it does not. */
export async function reach(url: string, { create = false } = {}): Promise<void> {
  try {
    if (create && engine() === 'postgresql')
      await (await import('./postgresql.ts')).createDatabase(url);
    await ping();
  } catch (error) {
    const reason = error instanceof Error ? error.message || Reflect.get(error, 'code') : error;
    throw new SetupError(
      `The database does not answer: ${reason}. Check DATABASE_URL; npm run db:migrate creates a database that is missing.`,
    );
  }
}
