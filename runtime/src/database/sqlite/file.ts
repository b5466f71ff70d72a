import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import {
  constants,
  DatabaseSync,
  type DatabaseSyncInstance,
  type StatementSyncInstance,
} from '@photostructure/sqlite';
import type { QueryResult } from 'kysely';
import { listModules } from '../../kernel/settings.ts';
import { exactNumber, type Row } from '../rows.ts';
import { convert } from '../schema/conversions.ts';
import { defineAlphabeticalKey } from './alphabetical.ts';
import { defineExactSums } from './exact_sums.ts';
import { defineLocalDay } from './local_days.ts';
import { isDefinition, withoutQuoted, withStrictNames } from './quotes.ts';

const CACHED_STATEMENTS = 500;
/** A longer one is for hundreds of rows, seldom comes again, and takes megabytes. */
const LONGEST_CACHED = 10_000;
const TRIGGER = /^\s*create\s+(temp\w*\s+)?trigger\b.*?;\s*end\b/is;

/** The driver would cut text at a NUL, and store NaN and what it does not know as null. */
function bindable(value: unknown): unknown {
  if (typeof value === 'string' && value.includes('\0'))
    throw new TypeError('SQLite cannot store text that holds NUL.');
  if (value === null || typeof value === 'string' || value instanceof Uint8Array) return value;
  // As a number it could be bound as a float, and compare to a text column as "1.0".
  if (typeof value === 'number' && Number.isSafeInteger(value)) return BigInt(value);
  if (typeof value === 'number' && Number.isFinite(value)) return value;
  if (typeof value === 'boolean') return value ? 1n : 0n;
  if (value instanceof Date) return value.toISOString();
  if (typeof value === 'bigint' && BigInt.asIntN(64, value) === value) return value;
  throw new TypeError(
    `SQLite cannot store this ${typeof value}. Pass text, a finite number, a boolean, a Date or bytes.`,
  );
}

interface Prepared {
  statement: StatementSyncInstance;
  columns: string[];
  compilations: number;
}

function columnsOf(statement: StatementSyncInstance): string[] {
  return statement.columns().map(({ name }) => name);
}

/** A plain object with numbers and Buffers, as PostgreSQL's driver gives. */
function toRow<R>(columns: readonly string[], values: readonly unknown[]): R;
function toRow(columns: readonly string[], values: readonly unknown[]): Row {
  const row: Row = {};
  columns.forEach((column, index) => {
    const value = values[index];
    if (typeof value === 'bigint') row[column] = exactNumber(value);
    else row[column] = value instanceof Uint8Array ? Buffer.from(value) : value;
  });
  return row;
}

/** SQLite would run the first statement and drop the rest. */
function assertOneStatement(sql: string): void {
  if (/;\s*[^\s;]/.test(withoutQuoted(sql).replace(TRIGGER, '')))
    throw new TypeError('SQLite takes one statement at a time. Execute each by itself.');
}

function open(path: string, enableDoubleQuotedStringLiterals: boolean): DatabaseSyncInstance {
  // Without `readBigInts`, one integer beyond 2^53 would make its whole row unreadable.
  return new DatabaseSync(path, {
    timeout: 0,
    readBigInts: true,
    returnArrays: true,
    enableDoubleQuotedStringLiterals,
  });
}

/** Whether it has tables, and none of the app's migrations has ever run in it. */
function isFromElsewhere(database: DatabaseSyncInstance): boolean {
  const names = database.prepare('select name from sqlite_master').all().flat();
  return names.length > 0 && !names.includes('index_schema_migrations_on_name');
}

/** One open connection to the file. It never waits: where it meets a lock, it throws. */
export class SqliteFile {
  readonly #database: DatabaseSyncInstance;
  /** Whether the schema may be another program's, with strings in double quotes. */
  readonly #allowsQuotedStrings: boolean;
  readonly #statements = new Map<string, Prepared>();
  /** Goes up whenever SQLite compiles a statement, as it does again after a change of the schema. */
  #compilations = 0;

  constructor(path: string) {
    if (path !== ':memory:') mkdirSync(dirname(path), { recursive: true });
    this.#allowsQuotedStrings = listModules('db').includes('baseline');
    this.#database = open(path, this.#allowsQuotedStrings);
    try {
      const isForeign = isFromElsewhere(this.#database);
      if (isForeign && !this.#allowsQuotedStrings) {
        // The driver takes this setting only when it opens a file.
        const reopened = open(path, true);
        this.close();
        [this.#database, this.#allowsQuotedStrings] = [reopened, true];
      }
      // WAL mode is stored in the file, and the other programs that use a foreign one may not expect it.
      // In WAL mode "normal" survives any crash of the process. Only a power cut can undo the last commits.
      if (!isForeign || String(this.#database.prepare('pragma journal_mode').all()) === 'wal')
        this.#database.exec('pragma journal_mode = wal; pragma synchronous = normal');
    } catch (error) {
      this.close();
      throw error;
    }
    this.#database.setAuthorizer(() => {
      this.#compilations += 1;
      return constants.SQLITE_OK;
    });
    const options = { deterministic: true, directOnly: true, useBigIntArguments: true };
    this.#database.function('has_text', options, (text: string, part: string) =>
      Number(foldCase(text).includes(foldCase(part))),
    );
    this.#database.function('converted', options, (value: unknown, shape: string) =>
      value === null ? null : convert(value, JSON.parse(shape)),
    );
    defineExactSums(this.#database);
    defineLocalDay(this.#database);
    defineAlphabeticalKey(this.#database);
  }

  get isInTransaction(): boolean {
    return this.#database.isTransaction;
  }

  run<R>(sql: string, values: readonly unknown[] = []): QueryResult<R> {
    const prepared = this.#statements.get(sql) ?? this.#remember(sql);
    const { statement } = prepared;
    if (prepared.columns.length === 0) {
      const { changes, lastInsertRowid } = statement.run(...values.map(bindable));
      return { rows: [], numAffectedRows: BigInt(changes), insertId: BigInt(lastInsertRowid) };
    }
    const rows = statement.all(...values.map(bindable));
    // Rows come twice as fast without their names, but `*` may mean other columns by now.
    if (prepared.compilations !== this.#compilations) {
      prepared.columns = columnsOf(statement);
      prepared.compilations = this.#compilations;
    }
    return { rows: rows.map((row) => toRow<R>(prepared.columns, row)) };
  }

  /** The connection sees no newer commit until this has ended, or is returned from. */
  *iterate<R>(sql: string, values: readonly unknown[]): Generator<R, void> {
    const statement = this.#prepare(sql);
    let columns: string[] | undefined;
    for (const row of statement.iterate(...values.map(bindable))) {
      columns ??= columnsOf(statement);
      yield toRow<R>(columns, row);
    }
  }

  close(): void {
    this.#database.close();
  }

  #prepare(sql: string): StatementSyncInstance {
    if (sql.includes(';')) assertOneStatement(sql);
    if (!this.#allowsQuotedStrings) return this.#database.prepare(sql);
    const strict = this.#database.prepare(withStrictNames(sql));
    // Preparing it has checked the names. The schema gets the text as it was given.
    return isDefinition(sql) ? this.#database.prepare(sql) : strict;
  }

  #remember(sql: string): Prepared {
    const statement = this.#prepare(sql);
    const prepared = { statement, columns: columnsOf(statement), compilations: this.#compilations };
    if (this.#statements.size >= CACHED_STATEMENTS) this.#statements.clear();
    // A pragma does its work while it is being prepared.
    if (!isPragma(sql) && sql.length <= LONGEST_CACHED) this.#statements.set(sql, prepared);
    return prepared;
  }
}

export function isPragma(sql: string): boolean {
  return /^\s*pragma\b/i.test(sql);
}

function foldCase(text: string): string {
  return text.toLowerCase().toUpperCase();
}
