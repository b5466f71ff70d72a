import type {
  Dialect as Driver,
  Expression,
  RawBuilder,
  SelectQueryBuilder,
  SqlBool,
} from 'kysely';
import type { Row, Tables } from './rows.ts';
import type { Catalog, SchemaEditor } from './schema/dialect.ts';

export type RowSelect = SelectQueryBuilder<Tables, string, Row>;

/** The sum of whole numbers or decimals as text, or null if there are none. `scale` is the places that they should have. */
export type ExactSum = (
  value: Expression<unknown>,
  scale: number | undefined,
) => RawBuilder<unknown>;

/** Everything that differs between the databases. `sqlite/` and `postgresql/` each implement it. */
export interface Dialect {
  /** For messages, and for choosing among things that are stored once for each database. */
  readonly name: 'sqlite' | 'postgresql';

  /** Kysely's dialect for this URL. A statement waits up to `waitMs` for a lock or a connection. */
  driver(url: string, waitMs: number): Driver;
  /** Creates the database if it is missing. */
  createDatabase(url: string): Promise<void>;
  readonly catalog: Catalog;
  readonly schema: SchemaEditor;

  /**
   * Whether a column holds only values of its type, and a comparison with any other value is an error.
   * Otherwise a column can hold anything, and decimals and moments are stored as text.
   */
  readonly hasStrictTypes: boolean;
  /** Whether `select distinct` cannot compare JSON, and can sort only by what it selects. */
  readonly hasStrictDistinct: boolean;
  /** Whether two transactions can write at the same time. */
  readonly hasConcurrentWrites: boolean;
  /** Whether each statement travels to a server, so that one larger statement is cheaper than two. */
  readonly hasRoundTrips: boolean;
  /** Whether an index has nulls after all values, so that it cannot give a descending order that ends with them. */
  readonly indexesNullsLast: boolean;

  /** Whether two names mean the same table or column. */
  isSameName(one: string, other: string): boolean;

  /** Any number of values as one parameter for `isAmong`, so that the SQL is the same for all and no limit is met. */
  list(values: readonly unknown[]): string;
  isAmong(value: Expression<unknown>, list: string): Expression<SqlBool>;
  /** Whether a text contains `term`, in any case. Nothing in the term is a wildcard. */
  contains(text: Expression<unknown>, term: string): Expression<SqlBool>;
  /** Tells the query planner that few rows meet a condition. */
  selective(condition: Expression<SqlBool>): Expression<SqlBool>;

  /** A decimal in a form that compares and sorts as a number. */
  asNumber(decimal: Expression<unknown>): Expression<unknown>;
  /** A value of any type in a form that the driver does not parse, and without the padding of a `char(n)`. */
  asPlain(value: RawBuilder<unknown>): RawBuilder<unknown>;
  /** A moment that is stored without a time zone, read as UTC. */
  asUtc(moment: RawBuilder<unknown>): RawBuilder<unknown>;
  /** Bytes as lowercase hexadecimal text. */
  asHex(bytes: Expression<unknown>): RawBuilder<unknown>;
  /** A sort key for text that ignores the case of ASCII letters. */
  caseless(text: Expression<unknown>): Expression<unknown>;
  /** A text as `alphabeticalKey` respells it, to pass to `caseless`. The SQL repeats `text`, so pass a plain column. */
  alphabetical(text: Expression<unknown>): Expression<unknown>;
  /** The day of a moment in a time zone, counted from 1970. A value that is not spelt as ours are stays text. */
  localDay(moment: Expression<unknown>, zone: string): Expression<unknown>;
  /** Calls `run`, perhaps twice, to run a statement with sums in which no digit is lost. */
  withExactSums<T>(run: (sum: ExactSum) => Promise<T>): Promise<T>;

  /** The clause with which an insert may give a value to a key that the database generates. */
  readonly overridingKey: RawBuilder<unknown>;
  /** The select, changed so that no other transaction can write its rows until this one ends. `update` also holds back new references to them. */
  locking(select: RowSelect, strength?: 'update' | 'share'): RowSelect;
  /** Waits for other transactions that have locked this name, and holds it until the current one ends. */
  lockName(name: string): Promise<void>;
  /** Has the current transaction check its foreign keys only when it commits. */
  deferForeignKeys(): Promise<void>;
  /** Calls `take` with each row in turn, without holding them all in memory. */
  eachRow(select: RowSelect, take: (row: Row) => unknown): Promise<void>;
}
