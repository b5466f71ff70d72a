import { type Expression, type RawBuilder, sql } from 'kysely';
import type { Kind, Shape } from './conversions.ts';

export interface ColumnOptions {
  /**
   * Makes the column NOT NULL. `'in the model'` allows NULL for older rows, and tells `db:check`
   * that only the model requires a value.
   */
  required?: boolean | 'in the model';
  /** The column's default value. Existing rows get it when the column is added. */
  default?: string | number | boolean;
  /**
   * The value for existing rows that have none. Unlike `default`, it does not become part of the
   * schema.
   */
  fill?: string | number | boolean;
  /** Adds an index. */
  index?: boolean;
  /** Adds a unique index. */
  unique?: boolean;
  /** For a unique string column: the index ignores the case of the letters A to Z. */
  ignoreCase?: boolean;
  /**
   * For `changeColumn`: the type to read the old values as. For example, `from: 'integer'` lets the
   * text `007` become 7.
   */
  from?: Kind;
  /**
   * For the integer column of a `sequence` field: the columns within which it counts, or `[]` for
   * the whole table. Existing rows are numbered in the order of their ids.
   */
  sequence?: string[];
  /** For the string column of a `slug` field: the column from which existing rows get their slugs. */
  slugOf?: string;
  /** With `slugOf`: the columns within which a slug is unique, if not in the whole table. */
  slugWithin?: string[];
  /**
   * For a new datetime column: rows with a value in it count as removed, as they do with soft
   * deletion. Unique indexes then cover only the other rows. The column cannot be removed again
   * while a row has a value in it.
   */
  marksRemoved?: boolean;
}

/** Maps each old value to its new value. */
export type Replacements = Record<string, string | null>;

export interface ColumnPlan {
  name: string;
  shape: Shape;
  /** As the database spells it. */
  type: string;
  options: ColumnOptions;
  replace?: Replacements | undefined;
  reference?: { table: string; key?: string; onDelete?: OnDelete; within?: string | undefined };
}

type OnDelete = 'cascade' | 'set null' | undefined;

/** A foreign key that makes a row and the row that it refers to agree in a second column. */
export interface SharedKey {
  columns: readonly [shared: string, reference: string];
  parent: string;
  /** That of the reference's own foreign key. */
  onDelete: OnDelete;
}

/** It must not clear the shared column, so for `set null` it waits until the other key has acted. */
export function sharedKeyClause({ columns, parent, onDelete }: SharedKey): RawBuilder<unknown> {
  const [shared, reference] = columns.map((name) => sql.id(name));
  const action = sql.raw(onDelete === 'cascade' ? 'on delete cascade ' : '');
  const timing = sql.raw(onDelete === 'set null' ? 'deferred' : 'immediate');
  return sql`foreign key (${shared}, ${reference}) references ${sql.id(parent)} (${shared}, id) ${action}deferrable initially ${timing}`;
}

/** Deferrable, so that fixtures which refer to each other can be loaded. */
export function referenceClause({
  table,
  key = 'id',
  onDelete,
}: NonNullable<ColumnPlan['reference']>): Expression<unknown> {
  const action = sql.raw(onDelete ? `on delete ${onDelete}` : '');
  return sql`references ${sql.id(table)} (${key === 'id' ? sql`id` : sql.id(key)}) ${action} deferrable initially immediate`;
}
