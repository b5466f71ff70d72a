import { type ColumnDefinitionBuilder, type Expression, sql } from 'kysely';
import { assertKeys } from '../kernel/settings.ts';
import { engine } from './connection.ts';

export interface ColumnOptions {
  /** NOT NULL. */
  required?: boolean;
  default?: string | number | boolean;
  index?: boolean;
  /** A unique index. */
  unique?: boolean;
}

export interface ColumnPlan {
  name: string;
  type: Expression<unknown>;
  options: ColumnOptions;
  build(column: ColumnDefinitionBuilder): ColumnDefinitionBuilder;
}

export function typeFor(sqlite: string, postgresql: string = sqlite): Expression<unknown> {
  return sql.raw(engine() === 'sqlite' ? sqlite : postgresql);
}

/** Collects the columns that a migration adds to a table. */
export class Table {
  readonly columns: ColumnPlan[] = [];

  string(name: string, { limit = 255, ...options }: ColumnOptions & { limit?: number } = {}): void {
    this.#add(name, typeFor('text', `varchar(${limit})`), options);
  }

  text(name: string, options: ColumnOptions = {}): void {
    this.#add(name, typeFor('text'), options);
  }

  integer(name: string, options: ColumnOptions = {}): void {
    this.#add(name, typeFor('integer', 'bigint'), options);
  }

  float(name: string, options: ColumnOptions = {}): void {
    this.#add(name, typeFor('real', 'double precision'), options);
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
    this.#add(
      name,
      typeFor('text', precision ? `numeric(${precision}, ${scale})` : 'numeric'),
      options,
    );
  }

  /** Never NULL: false, unless it is required or has another default. */
  boolean(name: string, options: ColumnOptions = {}): void {
    this.#add(
      name,
      typeFor('integer', 'boolean'),
      options.required ? options : { default: false, ...options, required: true },
    );
  }

  date(name: string, options: ColumnOptions = {}): void {
    this.#add(name, typeFor('text', 'date'), options);
  }

  time(name: string, options: ColumnOptions = {}): void {
    this.#add(name, typeFor('text', 'time(0)'), options);
  }

  datetime(name: string, options: ColumnOptions = {}): void {
    this.#add(name, typeFor('text', 'timestamptz(3)'), options);
  }

  json(name: string, options: ColumnOptions = {}): void {
    this.#add(name, typeFor('text', 'json'), options);
  }

  attachment(name: string, options: ColumnOptions = {}): void {
    this.text(name, options);
  }

  /** `references('author', 'users')` adds `author_id`, with its index and its foreign key. */
  references(
    name: string,
    table: string,
    { onDelete, ...options }: ColumnOptions & { onDelete?: 'cascade' | 'set null' } = {},
  ): void {
    this.#add(`${name}_id`, typeFor('integer', 'bigint'), { index: true, ...options }, (column) => {
      const action = sql.raw(onDelete ? `on delete ${onDelete}` : '');
      // Deferrable, so that fixtures which refer to each other can be loaded.
      return column.modifyEnd(
        sql`references ${sql.id(table)} (id) ${action} deferrable initially immediate`,
      );
    });
  }

  timestamps(): void {
    this.datetime('created_at', { required: true });
    this.datetime('updated_at', { required: true });
  }

  #add(
    name: string,
    type: Expression<unknown>,
    options: ColumnOptions,
    finish: ColumnPlan['build'] = (column) => column,
  ): void {
    assertKeys(`The column ${name}`, options, ['required', 'default', 'index', 'unique']);
    const build: ColumnPlan['build'] = (column) => {
      const constrained = options.required ? column.notNull() : column;
      return finish(
        options.default === undefined ? constrained : constrained.defaultTo(options.default),
      );
    };
    this.columns.push({ name, type, options, build });
  }
}
