import { type Dialect, PostgresDialect, type PostgresPoolClient } from 'kysely';
import pg from 'pg';
import { numberSetting } from '../../kernel/settings.ts';
import { DatabaseBusy } from '../errors.ts';
import { exactNumber } from '../rows.ts';
import { withDatabase } from '../urls.ts';
import { preparing } from './prepared.ts';

const CONNECT_TIMEOUT_MS = 5000;
const USUAL_MOMENT = /^[1-9]\d{3}-.*\+00$/;
const { builtins } = pg.types;

export function postgresqlDriver(url: string, waitMs: number): Dialect {
  const types = new pg.TypeOverrides();
  types.setTypeParser(builtins.INT8, exactNumber);
  // As text, like SQLite's: a date must not become a moment in the server's time zone.
  for (const type of [builtins.DATE, builtins.JSON, builtins.JSONB])
    types.setTypeParser(type, String);

  const parseMoment = pg.types.getTypeParser(builtins.TIMESTAMPTZ);
  // V8 reads the usual moment several times as fast as the driver does, and a list has two in each row.
  types.setTypeParser(builtins.TIMESTAMPTZ, (text) =>
    USUAL_MOMENT.test(text) ? new Date(text) : parseMoment(text),
  );

  const pool = new pg.Pool({
    connectionString: url,
    types,
    max: numberSetting('DATABASE_POOL', 10),
    connectionTimeoutMillis: waitMs,
    statement_timeout: Math.ceil(numberSetting('DATABASE_STATEMENT_TIMEOUT', 0) * 1000),
    // The driver reads dates only in ISO, and a database can have any style as its default.
    onConnect: (client) => client.query("set datestyle = 'ISO'; set extra_float_digits = 3"),
    allowExitOnIdle: true,
    // So that a query does not wait for ever on a server that has vanished.
    keepAlive: true,
    keepAliveInitialDelayMillis: 10_000,
  });
  // Unheard, the loss of a connection would end the process. The query that needed it fails, and the pool makes a new one.
  const ignore = (): void => {};
  pool.on('error', ignore).on('connect', (client) => client.on('error', ignore));
  const connect = (): Promise<pg.PoolClient> =>
    pool.connect().catch((error: Error) => {
      if (error.message !== 'timeout exceeded when trying to connect') throw error;
      throw new DatabaseBusy(
        `All ${pool.options.max} connections to the database stayed busy for ${waitMs / 1000} s.`,
      );
    });
  const wrapped = new WeakMap<pg.PoolClient, PostgresPoolClient>();
  const connectPreparing = async (): Promise<PostgresPoolClient> => {
    const client = await connect();
    const known =
      wrapped.get(client) ??
      (await preparing(client).catch((error: unknown) => {
        client.release(true);
        throw error;
      }));
    wrapped.set(client, known);
    return known;
  };
  return new PostgresDialect({ pool: { connect: connectPreparing, end: () => pool.end() } });
}

/** Creates the database if the server lacks it, as opening a SQLite file does. */
export async function createDatabase(url: string): Promise<void> {
  const client = new pg.Client({
    connectionString: url,
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
  });
  const missing = await client.connect().then(
    () => false,
    (error: { code?: string }) => error.code === '3D000',
  );
  await client.end();
  if (!missing) return;

  const admin = new pg.Client({
    connectionString: withDatabase(url, () => 'postgres'),
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
  });
  await admin.connect();
  try {
    await admin.query(`create database ${admin.escapeIdentifier(client.database ?? '')}`);
  } catch (error) {
    // Another instance may be doing the same.
    if (!(error instanceof pg.DatabaseError && ['42P04', '23505'].includes(error.code ?? '')))
      throw error;
  } finally {
    await admin.end();
  }
}
