import type { RawBuilder } from 'kysely';
import type { ColumnPlan, SharedKey } from './column_plan.ts';
import type { Kind, Shape } from './conversions.ts';

// The part of a dialect that reads and changes tables.

export interface CatalogColumn {
  name: string;
  /** In lower case, as `Table` spells it. */
  type: string;
  isRequired: boolean;
  isGenerated: boolean;
  /** It is the primary key, or a part of it. */
  isKey: boolean;
}

export interface CatalogIndex {
  name: string;
  /** None for an index on an expression or on some of the rows, which is never one of ours. */
  columns: string[];
  unique: boolean;
  /** The columns whose case it ignores. */
  ignoreCase: string[];
}

export interface CatalogReference {
  /** The constraint's, on PostgreSQL. */
  name: string;
  column: string;
  table: string;
  onDelete: string | null;
}

/** A view or a trigger that a change has left without a table or a column. */
export interface BrokenDependent {
  /** `trigger noted` */
  title: string;
  reason: string;
  /** What a migration that repairs it would name: itself, or its function. */
  names: string[];
}

/** A table, whether or not it has a model. */
export interface KeyedTable {
  /** For a partition, the name of the whole table. */
  name: string;
  /** Its quoted name, for a query. */
  source: string;
  /** The columns that tell its rows apart on SQLite: the rowid, or else the primary key. */
  rowKey: string[];
  /** Whether the database lets the app read all, some or none of its rows. A cascade deletes them regardless. */
  readable: 'all' | 'some' | 'none';
}

export interface ForeignKey {
  /** What becomes of the child when its parent is deleted. `clear` is `SET NULL` or `SET DEFAULT`. */
  onDelete: 'destroy' | 'clear' | 'block';
  parent: KeyedTable;
  child: KeyedTable;
  columns: [parent: string, child: string][];
}

/** Queries for what the database says of its own tables. Kysely's introspector knows no keys, indexes or defaults. */
export interface Catalog {
  readonly tables: RawBuilder<{ name: string }>;
  /** The tables that have an index whose name starts with this. */
  tablesWithIndex(prefix: string): RawBuilder<{ name: string }>;
  /** Has a row if there is any table or view. */
  readonly anything: RawBuilder<unknown>;
  columns(table: string): RawBuilder<{
    name: string;
    type: string;
    required: unknown;
    generated: unknown;
    key: unknown;
  }>;
  /**
   * Not the primary key's. `keys` is a JSON list of pairs: a column, or null for an expression, and whether it is
   * indexed as the dialect's `caseless` writes it.
   */
  indexes(
    table: string,
  ): RawBuilder<{ name: string; is_unique: unknown; is_partial: unknown; keys: string }>;
  /** The table's foreign keys of one column. */
  references(table: string): RawBuilder<CatalogReference>;
  /** `facts` is a `KeyedTable` as JSON. There is no row for a view. */
  keyedTable(table: string): RawBuilder<{ facts: string }>;
  /** Those of all tables. `facts` is a `ForeignKey` as JSON. */
  readonly foreignKeys: RawBuilder<{ facts: string }>;

  /** The hidden column that identifies a row in a table without an id. */
  readonly rowAddress: string;
  /** Text that identifies a row of any table, with or without a key, for as long as the row is not changed. */
  locator(table: KeyedTable, alias: string): RawBuilder<string>;
  /** Whether the row under this alias has one of the locators. */
  isLocated(table: KeyedTable, alias: string, locators: readonly string[]): RawBuilder<unknown>;
}

/** The steps of migrations, and of preparing the tests' database, that each database takes in its own way. */
export interface SchemaEditor {
  /** The definition of a new table's `id`. */
  readonly primaryKey: { integer: string; uuid: string };
  /** The type of a column that refers to a UUID. */
  readonly uuidType: string;
  /** The type that stores this shape, spelled as the catalog spells it. */
  typeOf(shape: Shape): string;
  /** The type as it is written into the table's definition. */
  declaredType(column: ColumnPlan): string;
  /** What an existing column holds, if that is known. `byType` is what the name of its type suggests. */
  kindOf(table: string, column: CatalogColumn, byType: Kind | undefined): Promise<Kind | undefined>;
  /** A column's values as the text that `convert` takes. It is the same on both databases. */
  asText(column: CatalogColumn, to: Shape): RawBuilder<unknown>;

  /** Runs a migration's `work` in a transaction that other migrating processes wait for. */
  exclusively<T>(work: () => Promise<T>): Promise<T>;
  /** Runs a step of a migration, and throws if it leaves rows without the row that they refer to. */
  keepingReferences(step: () => Promise<void>): Promise<void>;
  /** Call it before a change. The function that it returns lists the views and triggers that have broken since. */
  watchDependents(): Promise<() => Promise<BrokenDependent[]>>;
  /** A statement from another program's schema, in the form that runs it as that program would. */
  asWritten(statement: string): string;

  /** Throws if the column cannot be changed. Otherwise nothing else writes to the table until the transaction ends. */
  prepareChange(table: string, old: CatalogColumn, column: ColumnPlan): Promise<void>;
  /** Converts the column, whose values have been checked. */
  changeColumn(table: string, old: CatalogColumn, column: ColumnPlan): Promise<void>;
  /** Its indexes go with it. */
  dropColumn(table: string, column: string): Promise<void>;
  addSharedKey(table: string, key: SharedKey): Promise<void>;
  dropSharedKey(table: string, columns: SharedKey['columns']): Promise<void>;
  /** Nothing else writes to the table until the migration ends. */
  lockTable(table: string): Promise<void>;
  /** The table's check constraints that have a name. `text` has the condition in parentheses. */
  namedChecks(table: string): Promise<{ name: string; text: string }[]>;
  /** Replaces the check constraint of this name, or only removes it if there is no condition. */
  setCheck(table: string, name: string, condition: RawBuilder<unknown> | undefined): Promise<void>;
  /** With what the database itself has named after the table. */
  renameTable(from: string, to: string): Promise<void>;
  renameIndex(table: string, index: CatalogIndex, to: string): Promise<void>;

  /** The app's tables and views, without those of the database itself and of its extensions. */
  tablesAndViews(): Promise<string[]>;
  /** For `db:reset`, inside `exclusively`: drops the tables, the views and whatever else migrations can have made. */
  dropSchemaObjects(keptTables: readonly string[]): Promise<void>;
  /** Removes what earlier tests have built. A baseline brings types, views and functions as well as tables. */
  dropEverything(hasBaseline: boolean): Promise<void>;
  /** Deletes their rows. Foreign keys have to be deferred. */
  emptyTables(tables: readonly string[]): Promise<void>;
  /** After rows were inserted with keys of their own, has the generated keys continue from `last`. */
  continueKeys(table: string, column: string, last: number): Promise<void>;
}
