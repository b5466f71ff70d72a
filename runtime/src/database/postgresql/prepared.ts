import type { PostgresPoolClient } from 'kysely';
import pg from 'pg';
import { statementName } from '../repeated.ts';
import { withoutUnicode } from './alphabetical.ts';

/**
 * The errors that a statement can give after its table has changed, or after someone has discarded it: a changed result
 * (0A000), an unknown statement (26000), a value or an operator that does not fit a parameter's old type (classes 22
 * and 42), and a type that has been dropped (XX000).
 */
const MAY_BE_STALE = /^(0A000|26000|22|42|XX000)/;

/**
 * Inserts and updates are never prepared. PostgreSQL keeps a parameter's type after its column has changed, and casts
 * the value without an error: `'01234'` would go through the old integer into the new text column.
 */
const STORES_VALUES = /^(insert|update) /;

/**
 * `isDirect` is whether the server process that greeted us is the one that answers. A pooler such as PgBouncer greets with a number
 * of its own, and may give each transaction to another process, which knows nothing of what was prepared.
 */
async function serverOf(client: pg.PoolClient): Promise<{ isDirect: boolean; isUtf8: boolean }> {
  const { rows } = await client.query(
    'select pg_backend_pid() as pid, getdatabaseencoding() as encoding',
  );
  return {
    isDirect: rows[0]?.pid === Reflect.get(client, 'processID'),
    isUtf8: rows[0]?.encoding === 'UTF8',
  };
}

/** The driver's own promise has V8 move every result to the old generation, where rows lie until a full collection. */
function ask(client: pg.PoolClient, query: pg.QueryConfig): Promise<pg.QueryResult> {
  return new Promise((resolve, reject) =>
    client.query(query, (error, result) => (error ? reject(error) : resolve(result))),
  );
}

/** A connection that has PostgreSQL parse and plan the models' statements once, and not for each request. */
export async function preparing(client: pg.PoolClient): Promise<PostgresPoolClient> {
  const { isDirect: mayPrepare, isUtf8 } = await serverOf(client);
  let isStale = false;
  async function query(written: string, values: unknown[]): Promise<pg.QueryResult> {
    const text = isUtf8 ? written : withoutUnicode(written);
    // Not in a transaction, which a stale statement would abort.
    const name =
      mayPrepare && !isStale && client.getTransactionStatus() === 'I'
        ? statementName(written)
        : undefined;
    if (!name || STORES_VALUES.test(text)) return ask(client, { text, values });
    try {
      return await ask(client, { name, text, values });
    } catch (error) {
      if (!(error instanceof pg.DatabaseError && MAY_BE_STALE.test(error.code ?? ''))) throw error;
      // The failed statement changed nothing. If a fresh one fails too, the fault is in the query.
      const result = await ask(client, { text, values });
      isStale = true;
      return result;
    }
  }
  return Object.create(null, {
    query: { value: query },
    // The pool replaces a connection that is released as broken.
    release: { value: () => client.release(isStale) },
  });
}
