import { type Dialect, PostgresDialect } from 'kysely';
import pg from 'pg';

const CONNECT_TIMEOUT_MS = 5000;
const { builtins } = pg.types;

export function postgresqlDialect(url: string): Dialect {
  const types = new pg.TypeOverrides();
  types.setTypeParser(builtins.INT8, Number);
  // As text, like SQLite's: a date must not become a moment in the server's time zone.
  for (const type of [builtins.DATE, builtins.JSON, builtins.JSONB])
    types.setTypeParser(type, String);

  const pool = new pg.Pool({
    connectionString: url,
    types,
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    allowExitOnIdle: true,
    // So that a query does not wait for ever on a server that has vanished.
    keepAlive: true,
    keepAliveInitialDelayMillis: 10_000,
  });
  // Unheard, the loss of a connection would end the process. The query that needed it fails, and the pool makes a new one.
  const ignore = (): void => {};
  pool.on('error', ignore).on('connect', (client) => client.on('error', ignore));
  return new PostgresDialect({ pool });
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

  const server = new URL(url);
  server.pathname = '/postgres';
  const admin = new pg.Client({ connectionString: server.href });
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
