import {
  type Compilable,
  type Expression,
  ExpressionWrapper,
  type QueryResult,
  type SqlBool,
  sql,
} from 'kysely';
import { db, dialect } from '../../database/connection.ts';
import type { Row } from '../../database/rows.ts';
import { runStatement } from '../../database/statements.ts';
import { readableOnAll } from '../access/field_checks.ts';
import { READ_ONLY } from '../access/row_rules.ts';
import { type Definition, definitionOf, targetOf } from '../definition.ts';
import { string } from '../fields/basic_types.ts';
import type { RecordClass } from '../record.ts';
import { type Direction, ordering, type SortKey, sortedValue, sortsAsText } from './expressions.ts';
import {
  allOf,
  type Condition,
  type Facts,
  type Filter,
  factsOf,
  matching,
  type Select,
  selectFrom,
} from './filter.ts';
import { buildsForFewRows, forFewRows, isIn } from './subqueries.ts';

export interface Parts {
  filters: readonly Filter[];
  orders: readonly (readonly [string, Direction])[];
  limit?: number | undefined;
  offset?: number | undefined;
}

/** The condition that a column holds the id of one of the model's rows that the user may see, unless that is all of them. */
export function amongVisible(model: RecordClass, name: string): Expression<SqlBool> | undefined {
  const all = new Selection(definitionOf(model));
  return (
    all.definition.limit &&
    forFewRows(true, () => isIn(name, all.definition, () => all.values('id')))
  );
}

/** Last, and with all that came before in brackets, so that no `or` or `clearWhere` of a `modify` gets around it. */
function heldTo(select: Select, rule: Condition): Select {
  const before = select.toOperationNode().where?.where;
  return rule.apply(
    before ? select.clearWhere().where(sql<SqlBool>`(${new ExpressionWrapper(before)})`) : select,
  );
}

function emptiesIn(definition: Definition, name: string): SortKey['empties'] {
  const { isText, options, spec } = definition.column(name);
  // Other programs store an empty text where a model stores null.
  if (isText && (spec.blankText === '' || (definition.mapping.isExisting && !options.required)))
    return 'null or blank';
  return options.required ? 'none' : 'null';
}

/** Which rows of a table are meant, and in what order, as SQL. It applies the row rules and the scopes; whoever made its parts has asked the field rules. */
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
    const { table, columns, rows } = this.definition;
    const { orders } = this.parts;
    let select = this.#sliced();
    const isStrict =
      !this.isPlain &&
      dialect().hasStrictDistinct &&
      select.toOperationNode().frontModifiers?.some(({ modifier }) => modifier === 'Distinct');
    const wanted = names ?? (isStrict && this.definition.stored);
    const value = (name: string) =>
      (columns.get(name)?.type === 'json'
        ? sql`cast(${sql.ref(`${table}.${name}`)} as text)`
        : sql`${sql.ref(`${table}.${name}`)}`
      ).as(name);
    select = wanted ? select.select(wanted.map(value)) : select.selectAll(table);
    const writable = !names && rows.seeMore && rows.writable();
    if (writable)
      select = select.select(
        sql`case when ${forFewRows(true, writable.condition)} then 0 else 1 end`.as(READ_ONLY),
      );
    for (const [index, [name, direction]] of orders.entries()) {
      const { key, order } = ordering(this.#sortKey(name), direction);
      select = (isStrict ? select.select(sql`${key}`.as(`_order_${index}`)) : select).orderBy(
        order,
      );
    }
    if (orders.some(([name]) => name === 'id')) return select;
    const key = isStrict ? [sql.ref(`${table}.id`)] : this.definition.mapping.keyOrder();
    return key.reduce<Select>((ordered, part) => ordered.orderBy(part), select);
  }

  /** One column of the rows as `value`, for a subquery. */
  values(name: string): Select {
    return this.columns({ value: name });
  }

  /** Columns of the rows for a subquery, each under its key in `names`. */
  columns(names: Readonly<Record<string, string>>): Select {
    const { table } = this.definition;
    const own = (prefix: string) =>
      Object.entries(names).map(([alias, name]) => sql.ref(`${table}.${name}`).as(prefix + alias));
    if (this.isPlain && !this.isSlice) return this.#sliced().select(own(''));
    // Under names of their own, since a filter may have selected any other.
    const outer: Select = db().selectFrom(this.rows(['id']).select(own('_')).as('matches'));
    return outer.select(Object.keys(names).map((alias) => sql.ref(`matches._${alias}`).as(alias)));
  }

  /** Whether a row of the table is one of these. */
  toCondition(): Condition {
    const filters = this.#ruledFilters();
    const conditions = filters.filter((filter): filter is Condition => 'condition' in filter);
    if (this.isPlain && !this.isSlice) return allOf(conditions);
    return matching(
      () =>
        sql`${sql.ref(`${this.definition.table}.id`)} in ${forFewRows(false, () => this.values('id'))}`,
    );
  }

  /** As `toCondition`, for a rule or a scope of the model itself, which need not repeat the others. */
  ownCondition(): Condition {
    const conditions = this.parts.filters.filter(
      (filter): filter is Condition => 'condition' in filter,
    );
    return this.isPlain && !this.isSlice ? allOf(conditions) : this.toCondition();
  }

  /** What is known of the selected rows: each row matches at least one entry. */
  facts(): Facts[] {
    return this.isPlain ? factsOf(this.#ruledFilters()) : [{}];
  }

  /**
   * The same slice without the rows that are empty in the column that it descends by, where only that can be read
   * from an index. Empty values come last, so if this slice is full, it is the same.
   */
  withoutEmptyTail(): Selection | undefined {
    const { orders, limit } = this.parts;
    const [name, direction] = orders[0] ?? [];
    if (!name || direction !== 'desc' || !limit || !dialect().indexesNullsLast || !this.isPlain)
      return undefined;
    const column = this.definition.columns.get(name);
    if (!column || column.options.required || sortsAsText(column)) return undefined;
    return this.filter(
      matching(() => sql`${sql.ref(`${this.definition.table}.${name}`)} is not null`, {
        shape: [`${name} filled`],
        filled: name,
      }),
    );
  }

  unsliced(): Selection {
    return new Selection(this.definition, { filters: this.parts.filters, orders: [] });
  }

  counting(): Select {
    const one = this.isPlain ? sql.lit(1) : sql.ref(`${this.definition.table}.id`);
    const outer: Select = db().selectFrom(
      this.#sliced().select(sql`${one}`.as('_one')).as('matches'),
    );
    return outer.select(sql`count(*)`.as('count'));
  }

  async count(): Promise<number> {
    const { rows } = await this.run('count', () => this.counting());
    return Number(rows[0]?.count);
  }

  /** `kind` is all else that the SQL depends on. `build` adds no parameter, but may use the filters several `times`. */
  run(
    kind: string | undefined,
    build: () => Compilable<Row>,
    times: 1 | 2 = 1,
  ): Promise<QueryResult<Row>> {
    const { id, rows } = this.definition;
    const { filters, offset } = this.parts;
    const [shape, own = []] = (kind === 'count' || !rows.seeMore ? this.#shape() : undefined) ?? [];
    const values = times === 2 ? [...own, ...own] : own;
    if (offset) values.push(offset);
    const hasOnePlan = own.length === 0 || filters.some(({ isKeyed }) => isKeyed);
    return runStatement(kind && shape && `${id} ${kind} from ${shape}`, values, build, hasOnePlan);
  }

  /** Equal for those that mean the same rows. */
  describe(): string {
    const [shape, values] = this.#shape() ?? [];
    if (shape) return `${shape} ${JSON.stringify(values)} ${this.parts.offset}`;
    const { sql: text, parameters } = this.#sliced().selectAll().compile();
    return `${text} ${JSON.stringify(parameters)}`;
  }

  #ruledFilters(): readonly Filter[] {
    const rule = this.definition.limit;
    return rule ? [...this.parts.filters, rule] : this.parts.filters;
  }

  #sortKey(name: string): SortKey {
    const { table, fields } = this.definition;
    const field = fields.get(name);
    const column = this.definition.columnName(name);
    const target = field?.kind === 'belongsTo' ? targetOf(field) : undefined;
    const other = target && definitionOf(target);
    const label = target && other?.labelColumns().find((each) => readableOnAll(target, each));
    if (!target || !other || !label)
      return {
        value: sortedValue(`${table}.${column}`, this.definition.column(column)),
        column: this.definition.column(column),
        empties: this.parts.filters.some(({ filled }) => filled === column)
          ? 'none'
          : emptiesIn(this.definition, column),
      };
    const isVisible = amongVisible(target, 'other.id') ?? sql`1 = 1`;
    return {
      value: selectFrom(other.source('other'))
        .select(sql`${sortedValue(`other.${label}`, string())}`.as('label'))
        .where(sql<SqlBool>`other.id = ${sql.ref(`${table}.${column}`)} and ${isVisible}`),
      column: string(),
      empties: emptiesIn(other, label) === 'null or blank' ? 'null or blank' : 'null',
    };
  }

  #shape(): [string, unknown[]] | undefined {
    const { limit, offset } = this.parts;
    let shape = this.definition.table;
    const values: unknown[] = [];
    for (const filter of this.#ruledFilters()) {
      if (!filter.shape) return undefined;
      shape += ` where ${filter.shape[0]}`;
      values.push(...filter.shape.slice(1));
    }
    return [`${shape} limit ${limit}${offset ? ' offset' : ''}`, values];
  }

  #sliced(): Select {
    const { filters, limit, offset } = this.parts;
    const from = selectFrom(this.definition.source());
    const rule = this.definition.limit;
    const asked = filters.reduce((narrowed, filter) => filter.apply(narrowed), from);
    const isFew = buildsForFewRows() || filters.some(({ picksFew }) => picksFew);
    const select = rule ? forFewRows(isFew, () => heldTo(asked, rule)) : asked;
    // SQLite takes an offset only after a limit, and plans a statement anew each time if its limit is a parameter.
    const most = limit ?? (offset ? Number.MAX_SAFE_INTEGER : undefined);
    const limited = most === undefined ? select : select.limit(sql.lit(most));
    return offset ? limited.offset(offset) : limited;
  }
}
