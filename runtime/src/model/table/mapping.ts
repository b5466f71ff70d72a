import type { AliasedExpression, Expression, RawBuilder, SqlBool } from 'kysely';
import type { Row } from '../../database/rows.ts';
import type { Condition } from '../query/filter.ts';
import type { Key } from '../record.ts';

export interface TableOptions {
  /**
   * Marks a table that the app's migrations did not create. `db:check` then only checks that the
   * columns exist, and a value that the database rejects becomes a validation error.
   */
  existing?: boolean;
  /**
   * The fields of the primary key, if that is not `id`. With `false`, the table has no key and its
   * rows can only be listed.
   */
  key?: readonly [string, ...string[]] | false;
  /** Set it to `false` if the table has no `created_at` and `updated_at`. */
  timestamps?: false;
  /** The fields that name a record on pages. The default is the first string field. */
  label?: string | readonly string[];
  /** Forbids all writes. The model's scaffold then has no forms. */
  readOnly?: boolean;
}

/** How a model's names and ids translate to those of its table. Queries use the model's, and writes the table's. */
export interface TableMapping {
  /** The table's name in the database. */
  readonly name: string;
  /** The columns of the key, by the model's names. */
  readonly key: readonly string[];
  /** Whether other programs, defaults and triggers write its rows too, so that they may hold what the model would not store. */
  readonly isExisting: boolean;
  /** Whether `id` is text that the database makes of the key's values: there are several, or it is a date or bytes. */
  readonly hasEncodedKey: boolean;

  columnOf(name: string): string;
  /** The model's name for a column of the table. */
  fieldOf(column: string): string | undefined;
  /** What a query reads from, under this name. */
  source(alias: string): string | AliasedExpression<Row, string>;

  /** Reads an id from a URL or a form. Gives nothing for what is no id of this table. */
  parseKey(text: string): Key | undefined;
  /** Whether a row has one of these ids. */
  hasKeyAmong(ids: readonly unknown[]): Expression<SqlBool>;
  /** What rows come in the order of, where no other is asked for. */
  keyOrder(): Expression<unknown>[];
  /** Whether a row comes after this one, in that order. */
  comesAfter(row: Row): Condition;

  /** For a statement on the table itself: a row's id. */
  id(): RawBuilder<unknown>;
  /** For a statement on the table itself: a condition that was written with the model's names. */
  targeting(condition: Expression<SqlBool>): RawBuilder<unknown>;
}

/** What queries call a table. Kysely takes a dot in a name for a schema, and " as " for an alias. */
export function aliasFor(table: string): string {
  return table.replace(/[^\p{L}\p{N}_]/gu, '_');
}
