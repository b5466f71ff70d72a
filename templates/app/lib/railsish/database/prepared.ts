import type { PostgresPoolClient } from 'kysely';
import pg from 'pg';
import { statementName } from './repeated.ts';

/** A table has changed since the statement was prepared, or someone has discarded it. */
const STALE = ['0A000', '26000'];

/**
 * Whether the server process that greeted us is the one that answers. A pooler such as PgBouncer greets with a number
 * of its own, and may give each transaction to another process, which knows nothing of what was prepared.
 */
export async function isDirect(client: pg.PoolClient): Promise<boolean> {
  const { rows } = await client.query('select pg_backend_pid() as pid');
  return rows[0]?.pid === Reflect.get(client, 'processID');
}

/** The driver's own promise has V8 move every result to the old generation, where rows lie until a full collection. */
function ask(client: pg.PoolClient, query: pg.QueryConfig): Promise<pg.QueryResult> {
  return new Promise((resolve, reject) =>
    client.query(query, (error, result) => (error ? reject(error) : resolve(result))),
  );
}

/** A connection that has PostgreSQL parse and plan the models' statements once, and not for each request. */
export async function preparing(client: pg.PoolClient): Promise<PostgresPoolClient> {
  const mayPrepare = await isDirect(client);
  let isStale = false;
  async function query(text: string, values: unknown[]): Promise<pg.QueryResult> {
    // Not in a transaction, which a stale statement would abort.
    const name =
      mayPrepare && !isStale && client.getTransactionStatus() === 'I'
        ? statementName(text)
        : undefined;
    if (!name) return ask(client, { text, values });
    try {
      return await ask(client, { name, text, values });
    } catch (error) {
      if (!(error instanceof pg.DatabaseError && STALE.includes(error.code ?? ''))) throw error;
      isStale = true;
      return ask(client, { text, values });
    }
  }
  return Object.create(null, {
    query: { value: query },
    // The pool replaces a connection that is released as broken.
    release: { value: () => client.release(isStale) },
  });
}
