import {
  type CompiledQuery,
  type DatabaseConnection,
  type Dialect,
  type Driver,
  type QueryResult,
  SqliteAdapter,
  SqliteDriver,
  SqliteIntrospector,
  SqliteQueryCompiler,
} from 'kysely';
import { pauseIfDue } from '../../kernel/turns.ts';
import { databaseFileOf } from '../urls.ts';
import { isPragma, type SqliteFile } from './file.ts';
import { SqlitePool } from './pool.ts';

/** What Kysely takes for a connection. It keeps a real one only once it has left something on it. */
class Lease implements DatabaseConnection {
  readonly #pool: SqlitePool;
  readonly #streams = new Set<Generator<unknown, void>>();
  #kept: SqliteFile | undefined;
  #hasBegun = false;

  constructor(pool: SqlitePool) {
    this.#pool = pool;
  }

  /** SQLite answers at once, so a loop of awaited queries would stop every timer and request if it never paused. */
  async executeQuery<R>({ sql, parameters }: CompiledQuery): Promise<QueryResult<R>> {
    const pause = pauseIfDue();
    if (pause) await pause;
    return this.#run<R>(sql, parameters);
  }

  async *streamQuery<R>({ sql, parameters }: CompiledQuery): AsyncIterableIterator<QueryResult<R>> {
    const file = await this.#pool.patiently(() => this.#keep(this.#file()));
    const rows = file.iterate<R>(sql, parameters);
    this.#streams.add(rows);
    for (const row of rows) {
      yield { rows: [row] };
      await pauseIfDue();
    }
    if (!this.#streams.delete(rows)) throw new Error('The stream outlived its transaction.');
  }

  /** Takes the write lock at once. Taken later, it fails if another connection has written since. */
  async begin(): Promise<void> {
    await this.#run('begin immediate');
    this.#hasBegun = true;
  }

  async commit(): Promise<void> {
    await this.#run('commit');
    this.#hasBegun = false;
  }

  rollBack(): void {
    this.#hasBegun = false;
    if (this.#kept?.isInTransaction) this.#kept.run('rollback');
  }

  release(): void {
    for (const rows of this.#streams) rows.return();
    this.#streams.clear();
    if (this.#kept) this.#pool.giveBack(this.#kept);
  }

  #run<R>(sql: string, values?: readonly unknown[]): QueryResult<R> | Promise<QueryResult<R>> {
    return this.#pool.patiently(() => {
      const file = this.#file();
      const result = file.run<R>(sql, values);
      if (file.isInTransaction || isPragma(sql)) this.#keep(file);
      return result;
    });
  }

  #file(): SqliteFile {
    // After a full disk, for one. What followed would be committed statement by statement.
    if (this.#hasBegun && !this.#kept?.isInTransaction)
      throw new Error('SQLite has rolled this transaction back, after an earlier error.');
    return this.#kept ?? this.#pool.free();
  }

  #keep(file: SqliteFile): SqliteFile {
    this.#pool.keep(file);
    this.#kept = file;
    return file;
  }
}

export function sqliteDriver(url: string, waitMs: number): Dialect {
  const pool = new SqlitePool(databaseFileOf(url) ?? ':memory:', waitMs);
  const driver: Driver = {
    init: async () => {},
    acquireConnection: async () => new Lease(pool),
    beginTransaction: (lease: Lease) => lease.begin(),
    commitTransaction: (lease: Lease) => lease.commit(),
    rollbackTransaction: async (lease: Lease) => lease.rollBack(),
    releaseConnection: async (lease: Lease) => lease.release(),
    destroy: async () => pool.close(),
    savepoint: SqliteDriver.prototype.savepoint,
    rollbackToSavepoint: SqliteDriver.prototype.rollbackToSavepoint,
    releaseSavepoint: SqliteDriver.prototype.releaseSavepoint,
  };
  return {
    createDriver: () => driver,
    createAdapter: () => new SqliteAdapter(),
    createQueryCompiler: () => new SqliteQueryCompiler(),
    createIntrospector: (kysely) => new SqliteIntrospector(kysely),
  };
}
