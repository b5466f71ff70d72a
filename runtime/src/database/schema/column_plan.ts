import { type Expression, sql } from 'kysely';
import type { Kind, Shape } from './conversions.ts';

export interface ColumnOptions {
  /** NOT NULL. `'in the model'` allows NULL, for the rows that are older than a field which the model requires. */
  required?: boolean | 'in the model';
  default?: string | number | boolean;
  /** What the rows that have no value get. Unlike `default`, it does not stay in the schema. */
  fill?: string | number | boolean;
  index?: boolean;
  /** A unique index. */
  unique?: boolean;
  /** For a unique string: its index ignores the case of A to Z. */
  ignoreCase?: boolean;
  /** In `changeColumn`, what the old values are. `from: 'integer'` allows the text `007` to become 7. */
  from?: Kind;
}

/** Old values, each with the one that takes its place. */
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
