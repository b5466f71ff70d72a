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

/** Collects the columns that a migration adds to a table, or changes. */
export class Table {
  readonly columns: ColumnPlan[] = [];

  /** `among` lists an enum's values. `changeColumn` first applies `replace`, and then stops at any other value. */
  string(
    name: string,
    {
      limit = 255,
      among,
      replace,
      ...options
    }: ColumnOptions & { limit?: number; among?: string[]; replace?: Replacements } = {},
  ): void {
    this.#add(name, { kind: 'string', limit, among }, options, { replace });
  }

  text(name: string, options: ColumnOptions = {}): void {
    this.#add(name, { kind: 'text' }, options);
  }

  integer(name: string, options: ColumnOptions = {}): void {
    this.#add(name, { kind: 'integer' }, options);
  }

  float(name: string, options: ColumnOptions = {}): void {
    this.#add(name, { kind: 'float' }, options);
  }

  decimal(
    name: string,
    {
      precision,
      scale = 0,
      ...options
    }: ColumnOptions & { precision?: number; scale?: number } = {},
  ): void {
    this.#add(name, { kind: 'decimal', ...(precision && { precision, scale }) }, options);
  }

  /** Never NULL: false, unless it is required or has another default. */
  boolean(name: string, options: ColumnOptions = {}): void {
    this.#add(
      name,
      { kind: 'boolean' },
      options.required ? options : { default: false, ...options, required: true },
    );
  }

  date(name: string, options: ColumnOptions = {}): void {
    this.#add(name, { kind: 'date' }, options);
  }

  time(name: string, options: ColumnOptions = {}): void {
    this.#add(name, { kind: 'time' }, options);
  }

  datetime(name: string, options: ColumnOptions = {}): void {
    this.#add(name, { kind: 'datetime' }, options);
  }

  json(name: string, options: ColumnOptions = {}): void {
    this.#add(name, { kind: 'json' }, options);
  }

  attachment(name: string, options: ColumnOptions = {}): void {
    this.#add(name, { kind: 'attachment' }, options);
  }

  /** `references('author', 'users')` adds `author_id`, or else `column`, with its index and its foreign key. */
  references(
    name: string,
    table: string,
    {
      onDelete,
      column = `${name}_id`,
      ...options
    }: ColumnOptions & { onDelete?: 'cascade' | 'set null'; column?: string } = {},
  ): void {
    this.#add(
      column,
      { kind: 'integer' },
      { index: true, ...options },
      { reference: { table, onDelete } },
    );
  }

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
      ...(shape.kind === 'string' ? ['ignoreCase'] : []),
    ]);
    if (options.from !== undefined && !isKind(options.from))
      throw new Error(
        `The column ${name} has from: '${options.from}', which is no type. Name one such as 'string'.`,
      );
    this.columns.push({ name, shape, type: dialect().schema.typeOf(shape), options, ...more });
  }
}
