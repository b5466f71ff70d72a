import type { CompiledQuery, DatabaseConnection, Kysely, QueryResult } from 'kysely';
import { scope } from '../kernel/scope.ts';
import type { Tables } from './rows.ts';

export type Task = (failure?: unknown) => unknown;

// The real ones, also while a test mocks the timers.
const { setInterval, clearInterval } = globalThis;

const DEADLOCK_SECONDS = 30;
const DEADLOCK = `A nested transaction has been idle for ${DEADLOCK_SECONDS} s while queries beside it wait for it to end. It must not await one of them.`;

function ignore(): void {}

/** The connection that a transaction shares with those nested in it. It runs one statement at a time. */
interface Line {
  readonly connection: DatabaseConnection;
  last: Promise<unknown>;
  /** When the last statement ended. It is unset while one is under way. */
  idleSince: number | undefined;
}

/**
 * A transaction, or one level of it. Rolling back to a savepoint undoes all that came after it, whoever
 * asked for it. So a level's queries and the levels nested in it take turns.
 */
export class OpenTransaction {
  readonly onCommit: Task[] = [];
  readonly onRollback: Task[] = [];
  /** Writes that nobody awaits. The level waits for them, and fails with them. */
  readonly unawaited: Promise<unknown>[] = [];
  readonly kysely: Kysely<Tables>;
  readonly depth: number;
  readonly #outer: OpenTransaction | undefined;
  readonly #line: Line;
  #hasEnded = false;
  #turn: Promise<unknown> = Promise.resolve();
  #waiting = 0;

  constructor(on: DatabaseConnection | OpenTransaction, kysely: Kysely<Tables>) {
    const isNested = on instanceof OpenTransaction;
    this.kysely = kysely;
    this.depth = isNested ? on.depth + 1 : 0;
    this.#outer = isNested ? on : undefined;
    this.#line = isNested
      ? on.#line
      : { connection: on, last: Promise.resolve(), idleSince: undefined };
  }

  get isOpen(): boolean {
    return !this.#hasEnded && (this.#outer?.isOpen ?? true);
  }

  assertOpen(): void {
    if (!this.isOpen)
      throw new Error(
        'The transaction that this code started in has ended. Await the code inside the transaction, or start it with inBackground() or afterCommit().',
      );
  }

  inTurn<T>(work: () => Promise<T>): Promise<T> {
    this.#waiting += 1;
    const result = this.#turn.then(() => {
      this.#waiting -= 1;
      this.assertOpen();
      return work();
    });
    this.#turn = result.catch(ignore);
    return result;
  }

  /** For whoever has the turn. */
  execute<R>(query: CompiledQuery): Promise<QueryResult<R>> {
    const line = this.#line;
    const result = line.last.then(() => {
      this.assertOpen();
      line.idleSince = undefined;
      return line.connection.executeQuery<R>(query);
    });
    line.last = result.catch(ignore).then(() => {
      line.idleSince = performance.now();
    });
    return result;
  }

  /**
   * Runs `work`, and ends this level. A success first lets the queries that wait for their turn run. A
   * failure waits only for the one that is under way.
   */
  async complete<T>(work: () => Promise<T>): Promise<T> {
    try {
      const result = await (this.#outer ? this.#outer.#unlessDeadlocked(work) : work());
      for (const write of this.unawaited) await write;
      await this.inTurn(async () => {
        this.#hasEnded = true;
      });
      return result;
    } finally {
      this.#hasEnded = true;
      await this.#line.last;
    }
  }

  /** A nested level that awaits a query of this one would hold its locks for ever. */
  async #unlessDeadlocked<T>(nested: () => Promise<T>): Promise<T> {
    let watch: NodeJS.Timeout | undefined;
    try {
      return await new Promise<T>((resolve, reject) => {
        watch = setInterval(() => {
          const idleMs = performance.now() - (this.#line.idleSince ?? Infinity);
          if (this.#waiting > 0 && idleMs > DEADLOCK_SECONDS * 1000) reject(new Error(DEADLOCK));
        }, 1000);
        Promise.resolve(nested()).then(resolve, reject);
      });
    } finally {
      clearInterval(watch);
    }
  }
}

/** The transaction that this work began in, whether it is still open or not. */
export function transactionInScope(): OpenTransaction | undefined {
  const { transaction } = scope();
  return transaction instanceof OpenTransaction ? transaction : undefined;
}
