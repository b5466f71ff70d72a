import { type Expression, sql } from 'kysely';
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
  reference?: { table: string; key?: string; onDelete?: 'cascade' | 'set null' | undefined };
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
