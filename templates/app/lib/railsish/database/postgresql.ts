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
  });
  // Unheard, the loss of a connection would end the process. The query that needed it fails, and the pool makes a new one.
  const ignore = (): void => {};
  pool.on('error', ignore).on('connect', (client) => client.on('error', ignore));
  return new PostgresDialect({ pool });
}
