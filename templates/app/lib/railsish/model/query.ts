import { type Expression, type SelectQueryBuilder, type SqlBool, sql } from 'kysely';
import { db, type Row, type Tables } from '../database/connection.ts';
import { transaction } from '../database/transaction.ts';
import { demandOnAll, readableOnAll } from '../security/permissions.ts';
import { humanize } from '../text.ts';
import type { Column } from './column.ts';
import { type Definition, definitionOf, targetOf } from './definition.ts';
import { RecordNotFound } from './errors.ts';
import { comparison, containing, type Direction, type Operator, ordering } from './expressions.ts';
import { string } from './fields.ts';
import type { Model, ModelClass } from './model.ts';
import { preload } from './preloading.ts';
import { stateOf } from './state.ts';
import type { Conditions } from './types.ts';

export type Select = SelectQueryBuilder<Tables, string, Row>;
export type ColumnName<R extends Model> = R['$types']['column'];
export type Where<R extends Model> =
  | [conditions: Conditions<R['$types']['columns']>]
  | [column: ColumnName<R>, operator: Operator, value: string | number | boolean | Date | null];

interface Parts {
  filters: readonly ((select: Select) => Select)[];
  orders: readonly (readonly [string, Direction])[];
  preloads: readonly string[];
  limit?: number;
  offset?: number;
}

/** A question to the database, built up step by step. Each step returns a new query. */
export class Query<R extends Model = Model> {
  readonly model: ModelClass<R>;
  readonly #definition: Definition;
  readonly #parts: Parts;

  constructor(model: ModelClass<R>, parts: Parts = { filters: [], orders: [], preloads: [] }) {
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
        comparison(name, this.#column(name), operator, value),
      ),
    );
  }

  /** The records that have `term` in one of the columns, in any case. */
  search(term: string, columns: readonly ColumnName<R>[]): Query<R> {
    for (const column of columns) this.#column(column);
    return this.#filter([containing(columns, term)]);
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
    return this.#with({ limit });
  }

  offset(offset: number): Query<R> {
    return this.#with({ offset });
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
    return this.#with({ filters: [...this.#parts.filters, change] });
  }

  async all(): Promise<R[]> {
    const { orders, preloads } = this.#parts;
    const { table } = this.#definition;
    let select = this.#select().selectAll(table);
    for (const [name, direction] of orders) {
      select = select.orderBy(ordering(...this.#sortKey(name), direction));
    }
    if (!orders.some(([name]) => name === 'id')) select = select.orderBy(`${table}.id`);

    const records = (await select.execute()).map((row) => {
      const record = new this.model();
      stateOf(record).row = row;
      return record;
    });
    for (const name of preloads) await preload(records, name);
    return records;
  }

  async first(): Promise<R | undefined> {
    return (await this.limit(1).all())[0];
  }

  /** Takes an id as it comes in a URL. Throws RecordNotFound for one that is missing or malformed. */
  async find(id: unknown): Promise<R> {
    const wellFormed =
      (typeof id === 'number' || typeof id === 'string') && /^[1-9]\d{0,15}$/.test(String(id));
    const record = wellFormed
      ? await this.#filter([comparison('id', this.#definition.column('id'), '=', id)]).first()
      : undefined;
    if (!record) throw new RecordNotFound(`${humanize(this.model.name)} not found`);
    return record;
  }

  async count(): Promise<number> {
    const rows = this.#select().select(sql.lit(1).as('one')).as('matches');
    const { count } = await db()
      .selectFrom(rows)
      .select(sql<number>`count(*)`.as('count'))
      .executeTakeFirstOrThrow();
    return count;
  }

  /** The SQL and its parameters. */
  describe(): string {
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
    return new Query(this.model, { ...this.#parts, ...changes });
  }

  #filter(conditions: Expression<SqlBool>[]): Query<R> {
    const narrow = (select: Select): Select =>
      conditions.reduce((narrowed, condition) => narrowed.where(condition), select);
    return this.#with({ filters: [...this.#parts.filters, narrow] });
  }

  #select(): Select {
    const { filters, limit, offset } = this.#parts;
    const from: Select = db().selectFrom(this.#definition.table);
    const select = filters.reduce((narrowed, filter) => filter(narrowed), from);
    // SQLite takes an offset only after a limit.
    if (offset) return select.limit(limit ?? Number.MAX_SAFE_INTEGER).offset(offset);
    return limit === undefined ? select : select.limit(limit);
  }
}
