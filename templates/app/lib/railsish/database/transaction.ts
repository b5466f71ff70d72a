import { type Kysely, sql } from 'kysely';
import { scope, within } from '../scope.ts';
import { db, type Tables } from './connection.ts';

type Task = () => unknown;

export class OpenTransaction {
  readonly kysely: Kysely<Tables>;
  readonly onCommit: Task[] = [];
  readonly onRollback: Task[] = [];
  isOpen = true;
  /** Savepoints nest, so those of one transaction have to take turns. */
  turn: Promise<unknown> = Promise.resolve();

  constructor(kysely: Kysely<Tables>) {
    this.kysely = kysely;
  }
}

export function openTransaction(): OpenTransaction | undefined {
  const { transaction } = scope();
  return transaction?.isOpen ? transaction : undefined;
}

async function runAll(tasks: readonly Task[]): Promise<void> {
  for (const task of tasks) await task();
}

async function inSavepoint<T>(outer: OpenTransaction, work: () => Promise<T>): Promise<T> {
  const inner = new OpenTransaction(outer.kysely);
  await sql`savepoint nested`.execute(outer.kysely);
  try {
    const result = await within({ transaction: inner }, work);
    await sql`release savepoint nested`.execute(outer.kysely);
    outer.onCommit.push(...inner.onCommit);
    outer.onRollback.push(...inner.onRollback);
    return result;
  } catch (error) {
    await sql`rollback to savepoint nested`.execute(outer.kysely);
    await sql`release savepoint nested`.execute(outer.kysely);
    await runAll(inner.onRollback.toReversed());
    throw error;
  } finally {
    inner.isOpen = false;
  }
}

/** Every query that `work` makes is committed with the others, or not at all. Transactions nest. */
export async function transaction<T>(work: () => Promise<T>): Promise<T> {
  const outer = openTransaction();
  if (outer) {
    const result = outer.turn.then(() => inSavepoint(outer, work));
    outer.turn = result.catch(() => {});
    return result;
  }

  let open: OpenTransaction | undefined;
  const result = await db()
    .transaction()
    .execute(async (kysely) => {
      open = new OpenTransaction(kysely);
      try {
        return await within({ transaction: open }, work);
      } finally {
        open.isOpen = false;
      }
    })
    .catch(async (error: unknown) => {
      await runAll(open?.onRollback.toReversed() ?? []);
      throw error;
    });
  await runAll(open?.onCommit ?? []);
  return result;
}

/** Runs `task` once the current transaction has committed, or now if there is none. */
export async function afterCommit(task: Task): Promise<void> {
  const open = openTransaction();
  if (open) open.onCommit.push(task);
  else await task();
}
