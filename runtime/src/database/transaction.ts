import {
  CompiledQuery,
  type DatabaseConnection,
  DummyDriver,
  type Kysely,
  Transaction,
} from 'kysely';
import { within } from '../kernel/scope.ts';
import { connected } from './connection.ts';
import { OpenTransaction, type Task, transactionInScope } from './open_transaction.ts';
import type { Tables } from './rows.ts';

/** Throws if the transaction that this work began in has ended. */
export function openTransaction(): OpenTransaction | undefined {
  const transaction = transactionInScope();
  transaction?.assertOpen();
  return transaction;
}

async function runAll(tasks: readonly Task[], failure?: unknown): Promise<void> {
  for (const task of tasks) await task(failure);
}

/** V8 cannot follow a stack trace through a wait for a turn, so development takes it up again on this side. */
function keepingCallers<T>(waiting: Promise<T>, rethrow?: (error: unknown) => never): Promise<T> {
  return rethrow ? waiting.catch(rethrow) : waiting;
}

/** A transaction on this connection, with a Kysely whose queries each wait for their turn. */
function openOn(connection: DatabaseConnection): OpenTransaction {
  const { kysely, driver: dialect, rethrow } = connected();
  const level = (): OpenTransaction => {
    // By where a query is executed, since a `db()` from one level can be carried into the next.
    const transaction = transactionInScope();
    return transaction?.kysely === open.kysely ? transaction : open;
  };
  const gate: DatabaseConnection = {
    executeQuery(query) {
      const asking = level();
      return keepingCallers(
        asking.inTurn(() => asking.execute(query)),
        rethrow,
      );
    },
    async *streamQuery(query, size) {
      await level().inTurn(async () => {});
      yield* connection.streamQuery(query, size);
    },
  };
  const executor = kysely
    .getExecutor()
    .withConnectionProvider({ provideConnection: (use) => use(gate) });
  const open: OpenTransaction = new OpenTransaction(
    connection,
    new Transaction({ executor, dialect, config: { dialect }, driver: new DummyDriver() }),
  );
  return open;
}

async function inSavepoint<T>(outer: OpenTransaction, work: () => Promise<T>): Promise<T> {
  const inner = new OpenTransaction(outer, outer.kysely);
  const savepoint = (verb: string): Promise<unknown> =>
    outer.execute(CompiledQuery.raw(`${verb} nested_${inner.depth}`));
  await savepoint('savepoint');
  try {
    const result = await inner.complete(() => within({ transaction: inner }, work));
    await savepoint('release');
    outer.assertOpen();
    for (const task of inner.onCommit) outer.onCommit.push(task);
    for (const task of inner.onRollback) outer.onRollback.push(task);
    return result;
  } catch (error) {
    // This fails only if the whole transaction is lost, which its next statement then reports.
    await savepoint('rollback to')
      .then(() => savepoint('release'))
      .catch(() => {});
    await runAll(inner.onRollback.toReversed());
    throw error;
  }
}

/** An outermost transaction, on a connection of `source`. */
export async function transactionOn<T>(source: Kysely<Tables>, work: () => Promise<T>): Promise<T> {
  let open: OpenTransaction | undefined;
  const result = await source
    .transaction()
    .execute((begun) =>
      begun.getExecutor().provideConnection((connection) => {
        const opened = openOn(connection);
        open = opened;
        return opened.complete(() => within({ transaction: opened }, work));
      }),
    )
    .catch(async (error: unknown) => {
      await runAll(open?.onRollback.toReversed() ?? [], error);
      throw error;
    });
  await runAll(open?.onCommit ?? []);
  return result;
}

/**
 * Runs `work` in a database transaction, and returns its result. If `work` throws, all of its
 * queries are rolled back. Models and `db()` join the transaction automatically.
 *
 * A nested transaction uses a savepoint, so it can roll back alone. Await every query inside
 * `work`, because a query that runs after the transaction has ended throws an error.
 *
 * @example
 * ```ts
 * await transaction(async () => {
 *   const post = await Post.create({ title: 'Hello', user });
 *   await Comment.create({ post, body: 'First!' });
 * });
 * ```
 */
export async function transaction<T>(work: () => Promise<T>): Promise<T> {
  const outer = openTransaction();
  const { kysely, rethrow } = connected();
  return keepingCallers(
    outer ? outer.inTurn(() => inSavepoint(outer, work)) : transactionOn(kysely, work),
    rethrow,
  );
}

/**
 * Runs `task` after the current transaction has committed, and never if it rolls back. Outside a
 * transaction, the task runs immediately.
 *
 * @example
 * ```ts
 * await transaction(async () => {
 *   await post.update({ published: true });
 *   await afterCommit(() => log().info('Post %d was published', post.id));
 * });
 * ```
 */
export async function afterCommit(task: () => unknown): Promise<void> {
  const open = openTransaction();
  if (open) open.onCommit.push(() => task());
  else await task();
}
