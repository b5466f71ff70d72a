import { DatabaseBusy } from '../errors.ts';
import { SqliteFile } from './file.ts';

// The real ones, also while a test mocks the timers.
const { setTimeout, clearTimeout } = globalThis;

/** Another process does not say when it lets go of its lock. */
const RETRY_MS = 10;
const LOCKED = 'database is locked';

interface Waiter {
  /** Settles its promise and returns true, unless it met a lock. */
  attempt(): boolean;
  giveUp(): void;
  deadline: number;
}

function isLocked(error: unknown): boolean {
  // Not by its code, which the driver leaves out for statements that return rows.
  return error instanceof Error && error.message === LOCKED;
}

/**
 * The connections to one database. Statements are synchronous, so they all share the first that is free.
 * A transaction or a stream keeps one to itself, and the others go on beside it on the next.
 */
export class SqlitePool {
  readonly #path: string;
  readonly #waitMs: number;
  readonly #files: SqliteFile[] = [];
  readonly #kept = new Set<SqliteFile>();
  readonly #waiting: Waiter[] = [];
  #timer: NodeJS.Timeout | undefined;
  #isClosed = false;

  constructor(path: string, waitMs: number) {
    this.#path = path;
    this.#waitMs = waitMs;
  }

  /** For use within `patiently`. */
  free(): SqliteFile {
    if (this.#isClosed) throw new Error('The database has been closed.');
    const free = this.#files.find((file) => !this.#kept.has(file));
    if (free) return free;
    // A second connection to memory would be a second database.
    if (this.#path === ':memory:' && this.#files.length > 0) throw new Error(LOCKED);
    const opened = new SqliteFile(this.#path);
    this.#files.push(opened);
    return opened;
  }

  keep(file: SqliteFile): void {
    this.#kept.add(file);
  }

  giveBack(file: SqliteFile): void {
    if (this.#isClosed) return;
    if (file.isInTransaction) file.run('rollback');
    this.#kept.delete(file);
    this.#wake();
  }

  /** Does `work` now or, if it meets a lock, once those that came before have had their turn. */
  patiently<T>(work: () => T): T | Promise<T> {
    try {
      return work();
    } catch (error) {
      if (!isLocked(error)) throw error;
    }
    return new Promise((resolve, reject) => {
      const attempt = (): boolean => {
        try {
          resolve(work());
        } catch (error) {
          if (isLocked(error)) return false;
          reject(error);
        }
        return true;
      };
      const giveUp = (): void =>
        reject(new DatabaseBusy(`The database stayed locked for ${this.#waitMs / 1000} s.`));
      this.#waiting.push({ attempt, giveUp, deadline: performance.now() + this.#waitMs });
      this.#timer ??= setTimeout(() => this.#wake(), RETRY_MS);
    });
  }

  close(): void {
    this.#isClosed = true;
    this.#wake();
    for (const file of this.#files) file.close();
  }

  #wake(): void {
    const waiting = this.#waiting;
    clearTimeout(this.#timer);
    while (waiting[0]?.attempt()) waiting.shift();
    while (waiting[0] && waiting[0].deadline <= performance.now()) waiting.shift()?.giveUp();
    this.#timer = waiting.length > 0 ? setTimeout(() => this.#wake(), RETRY_MS) : undefined;
  }
}
