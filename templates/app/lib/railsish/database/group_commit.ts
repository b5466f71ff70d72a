// Three quarters of what SQLite spends on an insert is the commit. So the inserts of one turn of the event
// loop share theirs. No other code runs inside that transaction, and nobody is answered before it has ended.

// The real one, also while a test mocks the timers.
const { setImmediate } = globalThis;

interface Connection {
  readonly inTransaction: boolean;
  exec(sql: string): unknown;
}

interface Write<T> {
  table: string;
  run(): T;
  resolve(result: T): void;
  reject(error: unknown): void;
}

export class GroupCommit<T> {
  readonly #connection: Connection;
  readonly #waiting: Write<T>[] = [];

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  add(table: string, run: () => T): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.#waiting.push({ table, run, resolve, reject }) === 1)
        setImmediate(() => this.flush());
    });
  }

  touches(table: string): boolean {
    return this.#waiting.some((write) => write.table === table);
  }

  /** Writes what is waiting. It has to come before any statement that could tell the difference. */
  flush(): void {
    const writes = this.#waiting.splice(0);
    if (writes.length > 1 && this.#commitTogether(writes)) return;
    // One by one, each meets only its own error.
    for (const { run, resolve, reject } of writes) {
      try {
        resolve(run());
      } catch (error) {
        reject(error);
      }
    }
  }

  #commitTogether(writes: readonly Write<T>[]): boolean {
    try {
      this.#connection.exec('begin immediate');
      const done = writes.map(({ run, resolve }) => ({ result: run(), resolve }));
      this.#connection.exec('commit');
      for (const { result, resolve } of done) resolve(result);
      return true;
    } catch {
      if (this.#connection.inTransaction) this.#connection.exec('rollback');
      return false;
    }
  }
}
