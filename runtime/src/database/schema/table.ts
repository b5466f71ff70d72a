import { type ColumnDefinitionBuilder, type Expression, sql } from 'kysely';
import { assertKeys } from '../../kernel/settings.ts';
import { dialect } from '../connection.ts';
import {
  type ColumnOptions,
  type ColumnPlan,
  type Replacements,
  referenceClause,
} from './column_plan.ts';
import { isKind, type Shape } from './conversions.ts';

/** The arguments of Kysely's `addColumn`. */
export function definitionOfColumn(
  plan: ColumnPlan,
): [string, Expression<unknown>, (column: ColumnDefinitionBuilder) => ColumnDefinitionBuilder] {
  const { name, options, reference } = plan;
  const build = (plain: ColumnDefinitionBuilder): ColumnDefinitionBuilder => {
    let column = options.required === true ? plain.notNull() : plain;
    if (options.default !== undefined) column = column.defaultTo(options.default);
    return reference ? column.modifyEnd(referenceClause(reference)) : column;
  };
  return [name, sql.raw(dialect().schema.declaredType(plan)), build];
}

/** The `t` in `createTable`, `addColumns` and `changeColumn`. Each method defines one column. */
export class Table {
  readonly columns: ColumnPlan[] = [];

  /** Defines a column for a `string` or an `enumeration` field. */
  string(
    name: string,
    {
      limit = 255,
      among,
      replace,
      ...options
    }: ColumnOptions & {
      /** The maximum number of characters. The default is 255. */
      limit?: number;
      /** The values of an `enumeration`. `changeColumn` fails if a row has any other value. */
      among?: string[];
      /**
       * For `changeColumn`: new values for old ones, such as `{ draft: 'pending', spam: null }`.
       * They are applied before `among` is checked.
       */
      replace?: Replacements;
    } = {},
  ): void {
    this.#add(name, { kind: 'string', limit, among }, options, { replace });
  }

  /** Defines a column for text of any length. */
  text(name: string, options: ColumnOptions = {}): void {
    this.#add(name, { kind: 'text' }, options);
  }

  /** Defines a column for a whole number. */
  integer(name: string, options: ColumnOptions = {}): void {
    this.#add(name, { kind: 'integer' }, options);
  }

  /** Defines a column for a floating-point number. */
  float(name: string, options: ColumnOptions = {}): void {
    this.#add(name, { kind: 'float' }, options);
  }

  /** Defines a column for an exact number. */
  decimal(
    name: string,
    {
      precision,
      scale = 0,
      ...options
    }: ColumnOptions & {
      /** The total number of digits. */
      precision?: number;
      /** The number of digits after the decimal point. The default is 0. */
      scale?: number;
    } = {},
  ): void {
    this.#add(name, { kind: 'decimal', ...(precision && { precision, scale }) }, options);
  }

  /**
   * Defines a boolean column, which is always NOT NULL. Its default is false, unless it is
   * `required` or has another `default`.
   */
  boolean(name: string, options: ColumnOptions = {}): void {
    this.#add(
      name,
      { kind: 'boolean' },
      options.required ? options : { default: false, ...options, required: true },
    );
  }

  /** Defines a column for a calendar day. */
  date(name: string, options: ColumnOptions = {}): void {
    this.#add(name, { kind: 'date' }, options);
  }

  /** Defines a column for a time of day. */
  time(name: string, options: ColumnOptions = {}): void {
    this.#add(name, { kind: 'time' }, options);
  }

  /** Defines a column for a point in time. */
  datetime(name: string, options: ColumnOptions = {}): void {
    this.#add(name, { kind: 'datetime' }, options);
  }

  /** Defines a column for a JSON value. */
  json(name: string, options: ColumnOptions = {}): void {
    this.#add(name, { kind: 'json' }, options);
  }

  /** Defines the column of an `attachment` field. */
  attachment(name: string, options: ColumnOptions = {}): void {
    this.#add(name, { kind: 'attachment' }, options);
  }

  /** Defines the column of an `attachments` field. */
  attachments(name: string, options: ColumnOptions = {}): void {
    this.#add(name, { kind: 'attachments' }, options);
  }

  /**
   * Defines a foreign key column with an index. `references('author', 'users')` adds `author_id`.
   */
  references(
    name: string,
    table: string,
    {
      onDelete,
      within,
      column = `${name}_id`,
      ...options
    }: ColumnOptions & {
      /**
       * What the database does with this row when the other row is deleted. By default, it refuses
       * the delete.
       */
      onDelete?: 'cascade' | 'set null';
      /**
       * A column that both tables have, such as `team_id`. The database then refuses a reference to
       * a row that has another value in it.
       */
      within?: string;
      /** The column's name, if it is not `name` followed by `_id`. */
      column?: string;
    } = {},
  ): void {
    this.#add(
      column,
      { kind: 'integer' },
      { index: true, ...options },
      { reference: { table, onDelete, within } },
    );
  }

  /** Defines `created_at` and `updated_at`. */
  timestamps(): void {
    this.datetime('created_at', { required: true });
    this.datetime('updated_at', { required: true });
  }

  #add(
    name: string,
    shape: Shape,
    options: ColumnOptions,
    more: Pick<ColumnPlan, 'reference' | 'replace'> = {},
  ): void {
    assertKeys(`The column ${name}`, options, [
      'required',
      'default',
      'fill',
      'index',
      'unique',
      'from',
      ...(shape.kind === 'string' ? ['ignoreCase', 'slugOf', 'slugWithin'] : []),
      ...(shape.kind === 'integer' ? ['sequence'] : []),
      ...(shape.kind === 'datetime' ? ['marksRemoved'] : []),
    ]);
    if (options.from !== undefined && !isKind(options.from))
      throw new Error(
        `The column ${name} has from: '${options.from}', which is not a column type. Use one such as 'string'.`,
      );
    this.columns.push({ name, shape, type: dialect().schema.typeOf(shape), options, ...more });
  }
}
