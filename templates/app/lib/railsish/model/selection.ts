import {
  type Compilable,
  type Expression,
  type SelectQueryBuilder,
  type SqlBool,
  sql,
} from 'kysely';
import { db, engine } from '../database/connection.ts';
import type { Row, Tables } from '../database/rows.ts';
import { runStatement } from '../database/statements.ts';
import type { Column } from './column.ts';
import { type Definition, definitionOf, targetOf } from './definition.ts';
import { type Direction, ordering } from './expressions.ts';
import { string } from './fields.ts';
import { readableOnAll } from './permissions.ts';

export type Select = SelectQueryBuilder<Tables, string, Row>;

/** One step from all of a table's rows towards the wanted ones. */
export interface Filter {
  apply(select: Select): Select;
  /** Where it is no more than a condition. */
  condition?(): Expression<SqlBool>;
  /** All that its SQL depends on, and its parameters, where that SQL can be used again. */
  shape?: [key: string, ...values: unknown[]] | undefined;
}

export interface Parts {
  filters: readonly Filter[];
  orders: readonly (readonly [string, Direction])[];
  limit?: number | undefined;
  offset?: number | undefined;
}

export function matching(condition: () => Expression<SqlBool>, shape?: Filter['shape']): Filter {
  return { apply: (select) => select.where(condition()), condition, shape };
}

/** Which rows of a table are meant, and in what order, as SQL. Whoever made its parts has asked the access rules. */
export class Selection {
  readonly definition: Definition;
  readonly parts: Parts;

  constructor(definition: Definition, parts: Parts = { filters: [], orders: [] }) {
    this.definition = definition;
    this.parts = parts;
  }

  with(changes: Partial<Parts>): Selection {
    const now = this.parts;
    const {
      filters = now.filters,
      orders = now.orders,
      limit = now.limit,
      offset = now.offset,
    } = changes;
    return new Selection(this.definition, { filters, orders, limit, offset });
  }

  filter(...filters: Filter[]): Selection {
    return this.with({ filters: [...this.parts.filters, ...filters] });
  }

  get isSlice(): boolean {
    return this.parts.limit !== undefined || Boolean(this.parts.offset);
  }

  /** Whether no filter joins, groups or selects. */
  get isPlain(): boolean {
    return this.parts.filters.every(({ condition }) => condition);
  }

  /** The rows in their order, with all their columns unless some are named. */
  rows(names?: readonly string[]): Select {
    const { table, columns } = this.definition;
    const { orders } = this.parts;
    let select = this.#sliced();
    // PostgreSQL cannot tell JSON values apart, and sorts distinct rows only by what is selected.
    const isStrict =
      !this.isPlain &&
      engine() === 'postgresql' &&
      select.toOperationNode().frontModifiers?.some(({ modifier }) => modifier === 'Distinct');
    const wanted =
      names ??
      (isStrict &&
        [...columns.keys()].filter((name) => columns.get(name)?.spec.role !== 'virtual'));
    const value = (name: string) =>
      (columns.get(name)?.type === 'json'
        ? sql`cast(${sql.ref(`${table}.${name}`)} as text)`
        : sql`${sql.ref(`${table}.${name}`)}`
      ).as(name);
    select = wanted ? select.select(wanted.map(value)) : select.selectAll(table);
    for (const [index, [name, direction]] of orders.entries()) {
      const { key, order } = ordering(...this.#sortKey(name), direction);
      select = (isStrict ? select.select(sql`${key}`.as(`_order_${index}`)) : select).orderBy(
        order,
      );
    }
    return orders.some(([name]) => name === 'id') ? select : select.orderBy(`${table}.id`);
  }

  /** One column of the rows as `value`, for a subquery. */
  values(name: string): Select {
    const { table } = this.definition;
    if (this.isPlain && !this.isSlice)
      return this.#sliced().select(sql.ref(`${table}.${name}`).as('value'));
    // Under names of their own, since a filter may have selected any other.
    const matches = this.rows(['id'])
      .select(sql.ref(`${table}.${name}`).as('_value'))
      .as('matches');
    const outer: Select = db().selectFrom(matches);
    return outer.select(sql.ref('matches._value').as('value'));
  }

  /** Whether a row of the table is one of these. */
  condition(): Expression<SqlBool> {
    const conditions = this.parts.filters.flatMap(({ condition }) =>
      condition ? sql`(${condition()})` : [],
    );
    if (this.isPlain && !this.isSlice)
      return conditions.length > 0 ? sql`(${sql.join(conditions, sql` and `)})` : sql`1 = 1`;
    return sql`${sql.ref(`${this.definition.table}.id`)} in ${this.values('id')}`;
  }

  async count(): Promise<number> {
    const [row] = await this.run('count', () => {
      const one = this.isPlain ? sql.lit(1) : sql.ref(`${this.definition.table}.id`);
      return db()
        .selectFrom(this.#sliced().select(sql`${one}`.as('_one')).as('matches'))
        .select(sql`count(*)`.as('count'));
    });
    return Number(row?.count);
  }

  /** `kind` is all else that the SQL depends on, if `build` adds no parameter to it. */
  async run(kind: string | undefined, build: () => Compilable<Row>): Promise<Row[]> {
    const [shape, values = []] = this.#shape() ?? [];
    return (
      await runStatement(
        kind && shape && `${this.definition.id} ${kind} from ${shape}`,
        values,
        build,
      )
    ).rows;
  }

  /** Equal for those that mean the same rows. */
  describe(): string {
    const [shape, values] = this.#shape() ?? [];
    if (shape) return `${shape} ${JSON.stringify(values)}`;
    const { sql: text, parameters } = this.#sliced().selectAll().compile();
    return `${text} ${JSON.stringify(parameters)}`;
  }

  #sortKey(name: string): [Expression<unknown>, Column] {
    const { table, fields } = this.definition;
    const field = fields.get(name);
    const column = this.definition.columnName(name);
    const target = field?.kind === 'belongsTo' ? targetOf(field) : undefined;
    const other = target && definitionOf(target);
    const label = target && other?.labelColumns().find((each) => readableOnAll(target, each));
    if (!other || !label) return [sql.ref(`${table}.${column}`), this.definition.column(column)];
    return [
      sql`(select ${sql.ref(`other.${label}`)} from ${sql.table(other.table)} as other where other.id = ${sql.ref(`${table}.${column}`)})`,
      string(),
    ];
  }

  #shape(): [string, unknown[]] | undefined {
    const { filters, limit, offset } = this.parts;
    let shape = this.definition.table;
    const values: unknown[] = [];
    for (const filter of filters) {
      if (!filter.shape) return undefined;
      shape += ` where ${filter.shape[0]}`;
      values.push(...filter.shape.slice(1));
    }
    return offset
      ? [`${shape} limit ${limit} offset`, [...values, offset]]
      : [`${shape} limit ${limit}`, values];
  }

  #sliced(): Select {
    const { filters, limit, offset } = this.parts;
    const from: Select = db().selectFrom(this.definition.table);
    const select = filters.reduce((narrowed, filter) => filter.apply(narrowed), from);
    // SQLite takes an offset only after a limit, and plans a statement anew each time if its limit is a parameter.
    const most = limit ?? (offset ? Number.MAX_SAFE_INTEGER : undefined);
    const limited = most === undefined ? select : select.limit(sql.lit(most));
    return offset ? limited.offset(offset) : limited;
  }
}
