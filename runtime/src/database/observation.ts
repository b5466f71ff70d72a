// Only development loads this file. Kysely's own `log` option would miss SQLite's begin, commit and rollback.
import type { CompiledQuery, DatabaseConnection, Dialect, Driver, QueryResult } from 'kysely';

/** A statement that has ended. */
export interface Statement {
  readonly sql: string;
  readonly parameters: readonly unknown[];
  readonly ms: number;
  readonly hasFailed: boolean;
}

/** It is called in the scope of the work that ran the statement. */
type Observer = (statement: Statement, rows: readonly unknown[]) => void;

let observer: Observer | undefined;

/** There is one observer, so this replaces the one before. */
export function observeStatements(given: Observer): void {
  observer = given;
}

/** Adds the frames of the code that is awaiting this call to the error's stack. */
export function rethrowWithCallers(error: unknown): never {
  if (error instanceof Error && error.stack) {
    const here = { stack: '' };
    Error.captureStackTrace(here, rethrowWithCallers);
    const known = new Set(error.stack.split('\n'));
    const callers = here.stack
      .split('\n')
      .slice(1)
      .filter((frame) => !known.has(frame));
    // An assignment would throw for a frozen error.
    Reflect.set(error, 'stack', [error.stack, ...callers].join('\n'));
  }
  throw error;
}

type Query = Pick<CompiledQuery, 'sql' | 'parameters'>;

/** Starts the clock, and gives the function that reports the end. */
function begin({ sql, parameters }: Query): (hasFailed: boolean, rows?: unknown[]) => void {
  const start = performance.now();
  return (hasFailed, rows = []) =>
    observer?.({ sql, parameters, ms: performance.now() - start, hasFailed }, rows);
}

async function timed<T>(
  query: Query,
  run: () => Promise<T>,
  rowsOf?: (result: T) => unknown[],
): Promise<T> {
  const end = begin(query);
  try {
    const result = await run();
    end(false, rowsOf?.(result));
    return result;
  } catch (error) {
    end(true);
    return rethrowWithCallers(error);
  }
}

class ObservedConnection implements DatabaseConnection {
  readonly real: DatabaseConnection;

  constructor(real: DatabaseConnection) {
    this.real = real;
  }

  executeQuery<R>(query: CompiledQuery): Promise<QueryResult<R>> {
    return timed(
      query,
      () => this.real.executeQuery<R>(query),
      ({ rows }) => rows,
    );
  }

  async *streamQuery<R>(
    query: CompiledQuery,
    size?: number,
  ): AsyncIterableIterator<QueryResult<R>> {
    const end = begin(query);
    let hasFailed = false;
    try {
      yield* this.real.streamQuery<R>(query, size);
    } catch (error) {
      hasFailed = true;
      throw error;
    } finally {
      end(hasFailed);
    }
  }
}

function observedDriver(driver: Driver): Driver {
  const command = (sql: string, run: () => Promise<void>): Promise<void> =>
    timed({ sql, parameters: [] }, run);
  return {
    init: () => driver.init(),
    destroy: () => driver.destroy(),
    acquireConnection: async () => new ObservedConnection(await driver.acquireConnection()),
    releaseConnection: ({ real }: ObservedConnection) => driver.releaseConnection(real),
    beginTransaction: ({ real }: ObservedConnection, settings) =>
      command('begin', () => driver.beginTransaction(real, settings)),
    commitTransaction: ({ real }: ObservedConnection) =>
      command('commit', () => driver.commitTransaction(real)),
    rollbackTransaction: ({ real }: ObservedConnection) =>
      command('rollback', () => driver.rollbackTransaction(real)),
    // These only execute a query on the connection that they are given.
    savepoint: driver.savepoint?.bind(driver),
    rollbackToSavepoint: driver.rollbackToSavepoint?.bind(driver),
    releaseSavepoint: driver.releaseSavepoint?.bind(driver),
  };
}

/** The same dialect, with each of its statements reported to the observer. */
export function observed(dialect: Dialect): Dialect {
  return {
    createDriver: () => observedDriver(dialect.createDriver()),
    createAdapter: () => dialect.createAdapter(),
    createQueryCompiler: () => dialect.createQueryCompiler(),
    createIntrospector: (kysely) => dialect.createIntrospector(kysely),
  };
}
