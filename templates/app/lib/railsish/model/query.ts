import {
  type Compilable,
  type Expression,
  type QueryResult,
  type SelectQueryBuilder,
  type SqlBool,
  sql,
} from 'kysely';
import { db } from '../database/connection.ts';
import type { Row, Tables } from '../database/rows.ts';
import { runStatement } from '../database/statements.ts';
import { transaction } from '../database/transaction.ts';
import { unrestricted } from '../kernel/actor.ts';
import { RecordNotFound } from '../kernel/not_found.ts';
import { humanize } from '../kernel/text.ts';
import type { Column } from './column.ts';
import { type Definition, definitionOf, targetOf } from './definition.ts';
import { comparison, containing, type Direction, type Operator, ordering } from './expressions.ts';
import { string } from './fields.ts';
import { demandOnAll, readableOnAll } from './permissions.ts';
import type { Fetch } from './preloading.ts';
import { loadAssociation, loadNeeds, mayNeedReferences } from './preloading.ts';
import type { AnyRecord, RecordClass } from './record.ts';
import { stateOf } from './state.ts';
import type { Conditions } from './types.ts';

export type Select = SelectQueryBuilder<Tables, string, Row>;
export type ColumnName<R extends AnyRecord> = R['$types']['column'];
export type Where<R extends AnyRecord> =
  | [conditions: Conditions<R['$types']['columns']>]
  | [column: ColumnName<R>, operator: Operator, value: string | number | boolean | Date | null];

interface Filter {
  apply(select: Select): Select;
  /** For the commonest, a column that equals a value, whose SQL can be used again. */
  equality?: [column: string, value: unknown];
}

interface Parts {
  filters: readonly Filter[];
  orders: readonly (readonly [string, Direction])[];
  preloads: readonly string[];
  limit?: number;
  offset?: number;
}

function wholeNumber(count: number): number {
  if (Number.isSafeInteger(count) && count >= 0) return count;
  throw new TypeError('A limit or an offset has to be a whole number, and not negative.');
}

function matching(condition: Expression<SqlBool>): Filter {
  return { apply: (select) => select.where(condition) };
}

function filterFor(name: string, column: Column, operator: Operator, input: unknown): Filter {
  const isPlain = operator === '=' && column.type !== 'json' && !Array.isArray(input);
  const [value, another] = isPlain ? column.matches(input) : [];
  if (value === undefined || another !== undefined)
    return matching(comparison(name, column, operator, input));
  return {
    apply: (select) => select.where(sql<SqlBool>`${sql.ref(name)} = ${value}`),
    equality: [name, value],
  };
}

/** A question to the database, built up step by step. Each step returns a new query. */
export class Query<R extends AnyRecord = AnyRecord> {
  readonly model: RecordClass<R>;
  readonly #definition: Definition;
  readonly #parts: Parts;

  constructor(model: RecordClass<R>, parts: Parts = { filters: [], orders: [], preloads: [] }) {
    this.model = model;
    this.#definition = definitionOf(model);
    this.#parts = parts;
  }

  /** `where({ status: 'live', id: [1, 2] })` or `where('views', '>', 100)`. */
  where(...where: Where<R>): Query<R> {
    const conditions: [string, Operator, unknown][] =
      where.length === 3
        ? [where]
        : Object.entries(where[0]).map(([name, value]) => [name, '=', value]);
    return this.#filter(
      conditions.map(([name, operator, value]) =>
        filterFor(name, this.#column(name), operator, value),
      ),
    );
  }

  /** The records that have `term` in one of the columns, in any case. */
  search(term: string, columns: readonly ColumnName<R>[]): Query<R> {
    for (const column of columns) this.#column(column);
    return this.#filter([matching(containing(columns, term))]);
  }

  /** A reference sorts by its record's name. Records that tie, and all when there is no order, come by id. */
  order(
    column: ColumnName<R> | R['$types']['association'],
    direction: Direction = 'asc',
  ): Query<R> {
    this.#column(this.#definition.columnName(column));
    return this.#with({ orders: [...this.#parts.orders, [column, direction]] });
  }

  limit(limit: number): Query<R> {
    return this.#with({ limit: wholeNumber(limit) });
  }

  offset(offset: number): Query<R> {
    return this.#with({ offset: wholeNumber(offset) });
  }

  /** Loads these associations with the records, in one more query each. */
  preload(...associations: R['$types']['association'][]): Query<R> {
    for (const name of associations) this.#definition.association(name);
    return this.#with({ preloads: [...this.#parts.preloads, ...associations] });
  }

  /** Kysely, for the rest: `modify((select) => select.where(sql`length(title)`, '>', 20))`. */
  modify(change: (select: Select) => Select): Query<R> {
    // There is no telling which columns it uses.
    for (const name of this.#definition.columns.keys()) demandOnAll(this.model, name);
    return this.#with({ filters: [...this.#parts.filters, { apply: change }] });
  }

  async all(): Promise<R[]> {
    const records = await this.bare();
    for (const name of this.#parts.preloads) await preload(records, name);
    if (mayNeedReferences(this.#definition)) await loadForRules(records);
    return records;
  }

  /** @internal The records with nothing loaded beside them, and with just these columns if some are given. */
  async bare(columns?: readonly string[]): Promise<R[]> {
    const { orders } = this.#parts;
    const { table, fields } = this.#definition;
    // What a reference sorts by depends on who asks.
    const kind = orders.some(([name]) => fields.get(name)?.kind === 'belongsTo')
      ? undefined
      : `${columns ?? 'all'} by ${orders}`;
    const { rows } = await this.#run(kind, () => {
      let select: Select = columns
        ? this.#select().select(columns.map((name) => `${table}.${name}`))
        : this.#select().selectAll(table);
      for (const [name, direction] of orders)
        select = select.orderBy(ordering(...this.#sortKey(name), direction));
      return orders.some(([name]) => name === 'id') ? select : select.orderBy(`${table}.id`);
    });

    return rows.map((row) => {
      const record = new this.model();
      stateOf(record).row = row;
      return record;
    });
  }

  async first(): Promise<R | undefined> {
    return (await this.limit(1).all())[0];
  }

  /** Takes an id as it comes in a URL. Throws RecordNotFound for one that is missing or malformed. */
  async find(id: unknown): Promise<R> {
    const wellFormed =
      (typeof id === 'number' || typeof id === 'string') && /^[1-9]\d{0,15}$/.test(String(id));
    const [record] = wellFormed
      ? await this.#filter([filterFor('id', this.#definition.column('id'), '=', Number(id))])
          .limit(1)
          .all()
      : [];
    if (!record) throw new RecordNotFound(`${humanize(this.model.name)} not found`);
    return record;
  }

  async count(): Promise<number> {
    const { rows } = await this.#run('count', () => {
      const matches = this.#select().select(sql.lit(1).as('one')).as('matches');
      return db().selectFrom(matches).select(sql`count(*)`.as('count'));
    });
    return Number(rows[0]?.count);
  }

  /** Equal for queries that ask for the same records. */
  describe(): string {
    const [shape, values] = this.#shape() ?? [];
    if (shape) return `${shape} ${JSON.stringify(values)}`;
    const { sql: text, parameters } = this.#select().selectAll().compile();
    return `${text} ${JSON.stringify(parameters)}`;
  }

  async exists(): Promise<boolean> {
    return (await this.limit(1).count()) > 0;
  }

  /** Destroys each record, with its callbacks: all of them, or none. */
  destroyAll(): Promise<void> {
    return transaction(async () => {
      for (const record of await this.all()) await record.destroy();
    });
  }

  #sortKey(name: string): [Expression<unknown>, Column] {
    const { table, fields } = this.#definition;
    const field = fields.get(name);
    const column = this.#definition.columnName(name);
    const target = field?.kind === 'belongsTo' ? targetOf(field) : undefined;
    const other = target && definitionOf(target);
    const label = target && other?.labelColumns().find((each) => readableOnAll(target, each));
    if (!other || !label) return [sql.ref(`${table}.${column}`), this.#definition.column(column)];
    return [
      sql`(select ${sql.ref(`other.${label}`)} from ${sql.table(other.table)} as other where other.id = ${sql.ref(`${table}.${column}`)})`,
      string(),
    ];
  }

  #column(name: string): Column {
    const column = this.#definition.column(name);
    demandOnAll(this.model, name);
    return column;
  }

  #with(changes: Partial<Parts>): Query<R> {
    const now = this.#parts;
    const {
      filters = now.filters,
      orders = now.orders,
      preloads = now.preloads,
      limit = now.limit,
      offset = now.offset,
    } = changes;
    return new Query(this.model, { filters, orders, preloads, limit, offset });
  }

  #filter(filters: Filter[]): Query<R> {
    return filters.length > 0
      ? this.#with({ filters: [...this.#parts.filters, ...filters] })
      : this;
  }

  /** What the SQL of `#select` depends on, and its parameters; nothing unless every filter is an equality. */
  #shape(): [string, unknown[]] | undefined {
    const { filters, limit, offset } = this.#parts;
    let shape = this.#definition.table;
    const values: unknown[] = [];
    for (const { equality } of filters) {
      if (!equality) return undefined;
      shape += ` where ${equality[0]}`;
      values.push(equality[1]);
    }
    return offset
      ? [`${shape} limit ${limit} offset`, [...values, offset]]
      : [`${shape} limit ${limit}`, values];
  }

  #run(kind: string | undefined, build: () => Compilable<Row>): Promise<QueryResult<Row>> {
    const [shape, values = []] = this.#shape() ?? [];
    return runStatement(
      kind && shape && `${this.#definition.id} ${kind} from ${shape}`,
      values,
      build,
    );
  }

  #select(): Select {
    const { filters, limit, offset } = this.#parts;
    const from: Select = db().selectFrom(this.#definition.table);
    const select = filters.reduce((narrowed, filter) => filter.apply(narrowed), from);
    // SQLite takes an offset only after a limit, and plans a statement anew each time if its limit is a parameter.
    const most = limit ?? (offset ? Number.MAX_SAFE_INTEGER : undefined);
    const limited = most === undefined ? select : select.limit(sql.lit(most));
    return offset ? limited.offset(offset) : limited;
  }
}

function keyed(...[model, column, keys]: Parameters<Fetch>): Query {
  return unrestricted(() => new Query(model).where({ [column]: keys }));
}

export function preload(records: readonly AnyRecord[], name: string): Promise<void> {
  return loadAssociation(records, name, (...wanted) => keyed(...wanted).all());
}

/** Loads the references that these records' rules read. */
export function loadForRules(records: readonly AnyRecord[]): Promise<void> | undefined {
  const [first] = records;
  if (!first || !mayNeedReferences(stateOf(first).definition)) return undefined;
  return loadNeeds(records, (...wanted) => keyed(...wanted).bare());
}
