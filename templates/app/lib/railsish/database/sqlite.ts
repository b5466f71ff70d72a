import { mkdirSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import {
  CompiledQuery,
  type DatabaseConnection,
  type Driver,
  type QueryResult,
  type SqliteDatabase,
  SqliteDialect,
  SqliteDriver,
  type SqliteStatement,
} from 'kysely';
import Database from 'libsql';
import { appPath } from '../settings.ts';
import type { Connector, Row } from './connection.ts';
import { GroupCommit } from './group_commit.ts';

const BUSY_TIMEOUT_MS = 5000;
const CACHED_STATEMENTS = 500;

/** libsql aborts the process on a boolean, and changes some other values without a word. */
function bindable(value: unknown): unknown {
  if (typeof value === 'boolean') return value ? 1n : 0n;
  if (value instanceof Date) return value.toISOString();
  if (typeof value === 'string' && value.includes('\0'))
    throw new TypeError('SQLite cannot store text that holds NUL.');
  // As a number it would be bound as a float, and compare to a text column as "1.0".
  if (typeof value === 'number' && Number.isSafeInteger(value)) return BigInt(value);
  if (typeof value === 'number' && Number.isFinite(value)) return value;
  if (typeof value === 'bigint' && BigInt.asIntN(64, value) === value) return value;
  if (value instanceof Uint8Array) return Buffer.from(value);
  if (value === null || typeof value === 'string') return value;
  throw new TypeError(
    `SQLite cannot store this ${typeof value}. Pass text, a finite number, a boolean, a Date or bytes.`,
  );
}

interface Statement extends SqliteStatement {
  all(parameters: readonly unknown[]): Row[];
  /** Far cheaper than `all`, which sets up a cursor. */
  first(parameters: readonly unknown[]): Row[];
}

interface OpenDatabase extends SqliteDatabase {
  inserts: GroupCommit<QueryResult<Row>>;
  prepare(sql: string): Statement;
}

function isRow(row: unknown): row is Row {
  return typeof row === 'object' && row !== null;
}

/** Not libsql's faster raw mode: its arrays would shift under us if another process changed the schema. */
function toRows(rows: unknown[]): Row[] {
  return rows.filter(isRow).map((row) => {
    for (const column in row) {
      const value = row[column];
      if (typeof value === 'object' && value instanceof ArrayBuffer)
        row[column] = Buffer.from(value);
    }
    return row;
  });
}

function prepare(database: Database.Database, sql: string): Statement {
  const statement = database.prepare(sql);
  return {
    reader: statement.columns().length > 0,
    all: (parameters) => toRows(statement.all(parameters.map(bindable))),
    run: (parameters) => statement.run(parameters.map(bindable)),
    first: (parameters) => toRows([statement.get(parameters.map(bindable))]),
    *iterate(parameters) {
      for (const row of database.prepare(sql).iterate(parameters.map(bindable)))
        yield* toRows([row]);
    },
  };
}

function open(file: string): OpenDatabase {
  if (file !== ':memory:') mkdirSync(dirname(file), { recursive: true });
  const database = new Database(file);
  database.exec(`pragma busy_timeout = ${BUSY_TIMEOUT_MS}`);
  // In WAL mode "normal" survives any crash of the process. Only a power cut can undo the last commits.
  database.exec('pragma journal_mode = wal; pragma synchronous = normal; pragma foreign_keys = on');

  const statements = new Map<string, Statement>();
  const inserts = new GroupCommit<QueryResult<Row>>(database);
  return {
    inserts,
    close() {
      inserts.flush();
      database.close();
    },
    prepare(sql) {
      // A prepared statement remembers its columns, so it must not outlive a change of the schema.
      if (statements.size >= CACHED_STATEMENTS || /^\s*(alter|create|drop|rollback)\b/i.test(sql))
        statements.clear();
      const statement = statements.get(sql) ?? prepare(database, sql);
      statements.set(sql, statement);
      return statement;
    },
  };
}

class ImmediateDriver extends SqliteDriver {
  /** How many hold the one connection, or wait for it. */
  users = 0;
  database: OpenDatabase | undefined;

  override acquireConnection(): Promise<DatabaseConnection> {
    this.database?.inserts.flush();
    this.users += 1;
    return super.acquireConnection();
  }

  override releaseConnection(): Promise<void> {
    this.users -= 1;
    return super.releaseConnection();
  }

  /** Takes the write lock at once. Taken later, it fails without waiting if another process has written. */
  override async beginTransaction(connection: DatabaseConnection): Promise<void> {
    await connection.executeQuery(CompiledQuery.raw('begin immediate'));
  }
}

export function sqliteConnector(url: string): Connector {
  const path = url.replace(/^\w+:(\/\/)?/, '');
  const config = {
    async database(): Promise<OpenDatabase> {
      driver.database = open(path === ':memory:' ? path : resolve(appPath(), path));
      return driver.database;
    },
  };
  const driver = new ImmediateDriver(config);
  return {
    engine: 'sqlite',
    dialect: new (class extends SqliteDialect {
      override createDriver(): Driver {
        return driver;
      }
    })(config),

    runAtOnce(sql, values, { table, oneRow, sharesCommit }) {
      const { database, users } = driver;
      if (!database || users > 0) return undefined;
      const { inserts } = database;
      const statement = database.prepare(sql);
      if (statement.reader) {
        if (inserts.touches(table)) inserts.flush();
        return { rows: oneRow ? statement.first(values) : statement.all(values) };
      }
      const insert = (): QueryResult<Row> => ({
        rows: [],
        insertId: BigInt(statement.run(values).lastInsertRowid),
      });
      if (sharesCommit) return inserts.add(table, insert);
      inserts.flush();
      return insert();
    },
  };
}
