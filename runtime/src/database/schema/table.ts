import { type ColumnDefinitionBuilder, type Expression, sql } from 'kysely';
import { assertKeys } from '../../kernel/settings.ts';
import { engine } from '../connection.ts';
import { isKind, type Kind, type Shape } from './conversions.ts';

export interface ColumnOptions {
  /** NOT NULL. `'in the model'` allows NULL, for the rows that are older than a field which the model requires. */
  required?: boolean | 'in the model';
  default?: string | number | boolean;
  /** What the rows that have no value get. Unlike `default`, it does not stay in the schema. */
  fill?: string | number | boolean;
  index?: boolean;
  /** A unique index. */
  unique?: boolean;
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

export function typeFor(sqlite: string, postgresql: string = sqlite): string {
  return engine() === 'sqlite' ? sqlite : postgresql;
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

/** The arguments of Kysely's `addColumn`. SQLite's types do not tell a string from a decimal, so a comment notes the kind. */
export function definitionOfColumn({
  name,
  shape,
  type,
  options,
  reference,
}: ColumnPlan): [
  string,
  Expression<unknown>,
  (column: ColumnDefinitionBuilder) => ColumnDefinitionBuilder,
] {
  const build = (plain: ColumnDefinitionBuilder): ColumnDefinitionBuilder => {
    let column = options.required === true ? plain.notNull() : plain;
    if (options.default !== undefined) column = column.defaultTo(options.default);
    return reference ? column.modifyEnd(referenceClause(reference)) : column;
  };
  return [name, sql.raw(typeFor(`/* ${shape.kind} */ ${type}`, type)), build];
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
    this.#add(
      name,
      { kind: 'string', limit, among },
      typeFor('text', `varchar(${limit})`),
      options,
      { replace },
    );
  }

  text(name: string, options: ColumnOptions = {}): void {
    this.#add(name, { kind: 'text' }, 'text', options);
  }

  integer(name: string, options: ColumnOptions = {}): void {
    this.#add(name, { kind: 'integer' }, typeFor('integer', 'bigint'), options);
  }

  float(name: string, options: ColumnOptions = {}): void {
    this.#add(name, { kind: 'float' }, typeFor('real', 'double precision'), options);
  }

  /** Text in SQLite, whose numeric types would round it to a float. */
  decimal(
    name: string,
    {
      precision,
      scale = 0,
      ...options
    }: ColumnOptions & { precision?: number; scale?: number } = {},
  ): void {
    const type = typeFor('text', precision ? `numeric(${precision},${scale})` : 'numeric');
    this.#add(name, { kind: 'decimal', ...(precision && { precision, scale }) }, type, options);
  }

  /** Never NULL: false, unless it is required or has another default. */
  boolean(name: string, options: ColumnOptions = {}): void {
    this.#add(
      name,
      { kind: 'boolean' },
      typeFor('integer', 'boolean'),
      options.required ? options : { default: false, ...options, required: true },
    );
  }

  date(name: string, options: ColumnOptions = {}): void {
    this.#add(name, { kind: 'date' }, typeFor('text', 'date'), options);
  }

  time(name: string, options: ColumnOptions = {}): void {
    this.#add(name, { kind: 'time' }, typeFor('text', 'time(0) without time zone'), options);
  }

  datetime(name: string, options: ColumnOptions = {}): void {
    this.#add(name, { kind: 'datetime' }, typeFor('text', 'timestamp(3) with time zone'), options);
  }

  json(name: string, options: ColumnOptions = {}): void {
    this.#add(name, { kind: 'json' }, typeFor('text', 'json'), options);
  }

  attachment(name: string, options: ColumnOptions = {}): void {
    this.#add(name, { kind: 'attachment' }, 'text', options);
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
    const type = typeFor('integer', 'bigint');
    this.#add(
      column,
      { kind: 'integer' },
      type,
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
    type: string,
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
    ]);
    if (options.from !== undefined && !isKind(options.from))
      throw new Error(
        `The column ${name} has from: '${options.from}', which is no type. Name one such as 'string'.`,
      );
    this.columns.push({ name, shape, type, options, ...more });
  }
}
