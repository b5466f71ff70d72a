import { sql } from 'kysely';
import { dialect } from '../../database/connection.ts';
import { transaction } from '../../database/transaction.ts';
import { translate } from '../../kernel/language/messages.ts';
import { RecordNotFound } from '../../kernel/not_found.ts';
import { demandOnAll } from '../access/field_checks.ts';
import { READ_ONLY } from '../access/row_rules.ts';
import { definitionOf } from '../definition.ts';
import { modelWords } from '../names.ts';
import type { AnyRecord, RecordClass } from '../record.ts';
import { memberPaths } from '../relations/one_of_values.ts';
import { stateOf } from '../state.ts';
import { keyFrom } from '../table/keys.ts';
import type { Conditions, NestedPath, RelatedConditions } from '../types.ts';
import { deleteAll, updateAll } from '../write/many_rows.ts';
import { countBy } from './aggregates.ts';
import { countOf, filterFor, modification } from './conditions.ts';
import { containing, type Direction, type Operator } from './expressions.ts';
import { allOf, anyOf, type Filter, factsOf, matching, type Select } from './filter.ts';
import { type GroupKey, type GroupName, groupingOf } from './groupings.ts';
import { type Extras, loadRecords, readRecords, totalOf } from './results.ts';
import { Selection } from './selection.ts';
import { groupedTotals, overallTotals, type TotalsOptions } from './totals.ts';

export type ColumnName<R extends AnyRecord> = R['$types']['column'];
export type ConditionsOf<R extends AnyRecord> = Conditions<R['$types']['columns']> &
  RelatedConditions<R['$types']['related']>;
export type Where<R extends AnyRecord> =
  | [conditions: ConditionsOf<R>]
  | [column: ColumnName<R>, operator: Operator, value: string | number | boolean | Date | null];
export type Path<R extends AnyRecord> =
  R['$types']['association'] | NestedPath<R['$types']['related']>;
export type ValueAt<R extends AnyRecord, Name> = Name extends keyof R['$types']['columns']
  ? R['$types']['columns'][Name]
  : unknown;

type IfNamed<Name, Key> = Name extends string ? Key : never;

/** It has a `sum` and an `average` only if their columns are named. */
type Group<
  R extends AnyRecord,
  By extends string,
  Summed extends string,
  Averaged extends string,
> = {
  key: GroupKey<R, By>;
  count: number;
} & { [Name in Summed as IfNamed<Name, 'sum'>]: NonNullable<ValueAt<R, Name>> } & {
  [Name in Averaged as IfNamed<Name, 'average'>]: ValueAt<R, Name> | null;
};

interface FirstPage<R> {
  records: R[];
  total: number | undefined;
}

const NO_EXTRAS: Extras = { preloads: [], counts: [] };

function wholeNumber(count: number): number {
  if (Number.isSafeInteger(count) && count >= 0) return count;
  throw new TypeError('A limit or an offset has to be a whole number, and not negative.');
}

/** A database query, built step by step. Each step returns a new query. */
export class Query<R extends AnyRecord = AnyRecord> {
  /** The model class whose records the query finds. */
  readonly model: RecordClass<R>;
  /** @internal */
  readonly selection: Selection;
  readonly #extras: Extras;

  constructor(
    model: RecordClass<R>,
    selection = new Selection(definitionOf(model)),
    extras = NO_EXTRAS,
  ) {
    this.model = model;
    this.selection = selection;
    this.#extras = extras;
  }

  /**
   * Adds conditions, all of which must hold. Pass an object to test for equality, or a column, an
   * operator and a value to compare.
   *
   * In the object, an array matches any of its values and `null` matches an empty column. An
   * association takes a record, an array of records, a query or `null`.
   *
   * @example
   * ```ts
   * Post.query().where({ status: ['draft', 'live'], user });
   * Post.query().where({ tags: Tag.where({ name: 'news' }) });
   * Post.query().where('views', '>', 100);
   * ```
   */
  where(...where: Where<R>): Query<R> {
    return this.#with(this.selection.filter(...this.#filters(where)));
  }

  /** @internal For a name that is known only at run time. */
  whereEqual(name: string, value: unknown): Query<R> {
    return this.#with(this.selection.filter(filterFor(this.model, name, '=', value)));
  }

  /** @internal */
  whereFilter(filter: Filter): Query<R> {
    return this.#with(this.selection.filter(filter));
  }

  /**
   * Excludes the records that `where` would find with the same arguments. Unlike SQL's `!=`, it
   * keeps records whose column is null.
   */
  not(...where: Where<R>): Query<R> {
    const others = new Selection(this.selection.definition).filter(...this.#filters(where));
    return this.#with(
      this.selection.filter(matching(() => sql`(${others.toCondition().condition()}) is not true`)),
    );
  }

  /**
   * Finds the records that meet all the conditions so far, and also those that match `other`.
   * Conditions that you add afterwards apply to both groups.
   *
   * @example
   * ```ts
   * const posts = await Post.where({ published: true }).or({ user }).all();
   * ```
   */
  or(other: Query<R> | ConditionsOf<R>): Query<R> {
    const { definition, parts } = this.selection;
    const theirs =
      other instanceof Query
        ? other.selection
        : new Selection(definition).filter(...this.#filters([other]));
    const ours = new Selection(definition).filter(...parts.filters);
    // Not yet: the row rules are those of whoever runs the query.
    const either = () => anyOf([ours.toCondition(), theirs.toCondition()]);
    return this.#with(
      this.selection.with({
        filters: [matching(() => either().condition(), { implies: () => factsOf([either()]) })],
      }),
    );
  }

  /**
   * Limits the query to the records that the current user may see. You only need it inside a row
   * rule, where other models' rules do not apply automatically.
   *
   * @example
   * ```ts
   * Comment.letSee(() => ({ post: Post.query().visible() }));
   * ```
   */
  visible(): Query<R> {
    return this.#with(this.selection.filter(this.selection.definition.rows.visible() ?? allOf([])));
  }

  /** Limits the query to the records that the row rules let the current user change. */
  changeable(): Query<R> {
    const rows = this.selection.definition.rows.changeable() ?? allOf([]);
    const mark = { ...allOf([]), implies: () => [{ columns: { [READ_ONLY]: 0 } }] };
    return this.#with(this.selection.filter(rows, mark));
  }

  /** Finds the records that contain `term` in at least one of the columns, ignoring case. */
  search(term: string, columns: readonly ColumnName<R>[]): Query<R> {
    const names = columns.map(
      (name) => `${this.selection.definition.table}.${this.#readable(name)}`,
    );
    return this.#with(this.selection.filter(matching(() => containing(names, term))));
  }

  /**
   * Sorts by a column. Call it again to break ties; the remaining ties are sorted by id. A
   * `belongsTo` field sorts by the name of the record that it refers to.
   */
  order(
    column: ColumnName<R> | R['$types']['association'],
    direction: Direction = 'asc',
  ): Query<R> {
    const { definition, parts } = this.selection;
    this.#readable(definition.columnName(column));
    return this.#with(this.selection.with({ orders: [...parts.orders, [column, direction]] }));
  }

  /** Returns at most this many records. */
  limit(limit: number): Query<R> {
    return this.#with(this.selection.with({ limit: wholeNumber(limit) }));
  }

  /** Skips this many records. */
  offset(offset: number): Query<R> {
    return this.#with(this.selection.with({ offset: wholeNumber(offset) }));
  }

  /** Returns the same query without its limit and its offset. */
  unsliced(): Query<R> {
    const { definition, parts } = this.selection;
    return this.#with(new Selection(definition, { filters: parts.filters, orders: parts.orders }));
  }

  /**
   * Eager loads associations, with one more query for each association. Use dots for nested ones.
   *
   * @example
   * ```ts
   * const posts = await Post.query().preload('tags', 'comments.user').all();
   * ```
   */
  preload(...paths: Path<R>[]): Query<R> {
    const added = memberPaths(this.selection.definition, paths);
    return this.#with(this.selection, { preloads: [...this.#extras.preloads, ...added] });
  }

  /**
   * Counts associated records in the same query, without loading them. Read the number with
   * `countOf`.
   *
   * @example
   * ```ts
   * for (const post of await Post.query().withCount('comments').all())
   *   console.log(post.title, post.countOf('comments'));
   * ```
   */
  withCount(...associations: R['$types']['association'][]): Query<R> {
    for (const name of associations) countOf(this.model, name);
    return this.#with(this.selection, { counts: [...this.#extras.counts, ...associations] });
  }

  /**
   * Changes the underlying Kysely query, for SQL that the other methods cannot express. Access
   * rules do not apply to tables that you join here.
   *
   * @example
   * ```ts
   * Post.query().modify((select) => select.where(sql`length(title)`, '>', 20));
   * ```
   */
  modify(change: (select: Select) => Select): Query<R> {
    return this.#with(this.selection.filter(modification(this.model, change)));
  }

  /**
   * Locks the rows that the query reads until the transaction ends. Others then wait to change them,
   * and to refer to them. With `'share'`, they only wait to change them. On SQLite it does nothing,
   * because a transaction has the whole database to itself.
   *
   * @example
   * ```ts
   * await transaction(async () => {
   *   const { views } = await Post.query().lock().find(post.id);
   *   await post.update({ views: views + 1 });
   * });
   * ```
   */
  lock(strength: 'update' | 'share' = 'update'): Query<R> {
    return this.modify((select) => dialect().locking(select, strength));
  }

  /** Runs the query and returns its records. */
  all(): Promise<R[]> {
    return loadRecords(this.model, this.selection, this.#extras);
  }

  /** @internal The first records, and the number of all where that takes no query of its own. */
  async firstPage(limit: number): Promise<FirstPage<R>> {
    const total = dialect().hasRoundTrips && this.selection.isPlain;
    const records = await loadRecords(this.model, this.selection.with({ limit }), {
      ...this.#extras,
      total,
    });
    return { records, total: total ? totalOf(records) : undefined };
  }

  /** @internal The records with nothing loaded beside them, and with just these columns if some are given. */
  bare(columns?: readonly string[]): Promise<R[]> {
    return readRecords(this.model, this.selection, this.#extras, { columns });
  }

  /** Returns the first record, or `undefined` if there is none. */
  async first(): Promise<R | undefined> {
    return (await this.limit(1).all())[0];
  }

  /** Returns the first record. Throws `RecordNotFound` if there is none. */
  async firstOrThrow(): Promise<R> {
    const [record] = await this.limit(1).all();
    if (!record) throw new RecordNotFound(translate('{Model} not found', modelWords(this.model)));
    return record;
  }

  /**
   * Returns the record with this id, which may be a string from a URL. Throws `RecordNotFound` if
   * the id is malformed or the query does not include that record.
   */
  find(id: unknown): Promise<R> {
    const key = keyFrom(this.selection.definition, id);
    return this.whereEqual('id', key ?? []).firstOrThrow();
  }

  /**
   * Loads the records `size` at a time, ordered by id, so that a large table does not fill the
   * memory. Each batch is a separate query.
   *
   * @example
   * ```ts
   * for await (const posts of Post.query().inBatches(500))
   *   for (const post of posts) console.log(post.title);
   * ```
   */
  async *inBatches(size = 1000): AsyncGenerator<R[]> {
    const { definition, isSlice, parts } = this.selection;
    if (wholeNumber(size) === 0)
      throw new TypeError('The size for inBatches() must be at least 1.');
    // Their own order or limit says which rows are meant, and no more.
    const rows =
      isSlice || !this.selection.isPlain
        ? new Selection(definition).filter(matching(() => this.selection.toCondition().condition()))
        : new Selection(definition, { ...parts, orders: [] });
    if (!definition.hasKey)
      throw new TypeError(
        `${this.model.name} has no primary key, which inBatches() needs. Use all() or inOrderedBatches() instead.`,
      );
    for (let next: Query<R> | undefined = this.#with(rows); next; ) {
      const records: R[] = await next.limit(size).all();
      const last = records[size - 1];
      const { row } = last ? stateOf(last) : {};
      if (records.length > 0) yield records;
      next = row && this.#with(rows.filter(definition.mapping.comesAfter(row)));
    }
  }

  /** Counts the records without loading them. */
  count(): Promise<number> {
    return this.selection.count();
  }

  /** Whether the query finds at least one record. */
  async exists(): Promise<boolean> {
    return (await this.limit(1).count()) > 0;
  }

  /** Returns the values of one column, in the query's order. */
  pluck<Name extends ColumnName<R>>(column: Name): Promise<ValueAt<R, Name>[]>;
  async pluck(name: string): Promise<unknown[]> {
    const { selection } = this;
    const column = selection.definition.column(this.#readable(name));
    const { rows } = await selection.run(undefined, () =>
      selection.rows([...new Set(['id', name])]),
    );
    return rows.map((row) => column.decode(row[name]));
  }

  /**
   * Adds up a column, and returns zero if there are no values. The sum of a `decimal` is an exact
   * string.
   */
  sum<Name extends ColumnName<R>>(column: Name): Promise<NonNullable<ValueAt<R, Name>>>;
  async sum(name: string): Promise<unknown> {
    return (await overallTotals(this.selection, { sum: this.#readable(name) })).sum;
  }

  /**
   * Returns the average of a column's values, or `null` if there are none. The average of a
   * `decimal` is a string, rounded half up to `places`, or else to the field's scale.
   */
  average<Name extends ColumnName<R>>(
    column: Name,
    places?: number,
  ): Promise<ValueAt<R, Name> | null>;
  async average(name: string, places?: number): Promise<unknown> {
    return (await overallTotals(this.selection, { average: this.#readable(name), places })).average;
  }

  /**
   * Groups the records, and returns each group's `key` and `count`, with a `sum` and an `average` if
   * you ask for them. The groups are sorted by their keys, with `null` last.
   *
   * Group by a column, a `belongsTo` field, or a period of a date or a datetime: `.day`, `.week`,
   * `.month`, `.quarter` or `.year`. A datetime counts for its day in the current time zone.
   *
   * @example
   * ```ts
   * for (const { key, count, sum } of await Post.query().totalsBy('created_at.month', { sum: 'views' }))
   *   console.log(key, count, sum); // '2026-03' 12 3400
   * ```
   */
  totalsBy<
    By extends GroupName<R>,
    Summed extends ColumnName<R> = never,
    Averaged extends ColumnName<R> = never,
  >(by: By, options?: TotalsOptions<Summed, Averaged>): Promise<Group<R, By, Summed, Averaged>[]>;
  async totalsBy(by: string, options: TotalsOptions = {}): Promise<object[]> {
    const grouping = groupingOf(this.selection.definition, by);
    for (const name of [grouping.name, options.sum, options.average])
      if (name !== undefined) this.#readable(name);
    return groupedTotals(this.selection, grouping, options);
  }

  /** Groups by a column, and returns the number of records for each value. */
  countBy<Name extends ColumnName<R>>(column: Name): Promise<Map<ValueAt<R, Name>, number>>;
  async countBy(name: string): Promise<Map<unknown, number>> {
    return countBy(this.selection, this.#readable(name));
  }

  /**
   * Sets fields on all matching records, and returns how many there were. The values are checked
   * against their fields, but callbacks and `validate` functions do not run. With
   * `touch: false`, `updated_at` stays as it is.
   */
  updateAll(input: R['$types']['input'], { touch = true } = {}): Promise<number> {
    return updateAll(this, input, touch);
  }

  /**
   * Deletes all matching records, and returns how many there were. Callbacks do not run, and
   * `dependent` associations are not destroyed.
   */
  deleteAll(): Promise<number> {
    return deleteAll(this);
  }

  /** Destroys each matching record with its callbacks, in one transaction. */
  destroyAll(): Promise<void> {
    return transaction(async () => {
      for (const record of await this.all()) await record.destroy();
    });
  }

  /** Returns a string that is the same for queries that ask for the same records. */
  describe(): string {
    return this.selection.describe();
  }

  #filters(where: Where<R>): Filter[] {
    if (where.length === 3) return [filterFor(this.model, ...where)];
    return Object.entries(where[0]).map(([name, value]) => filterFor(this.model, name, '=', value));
  }

  #readable(name: string): string {
    this.selection.definition.column(name);
    demandOnAll(this.model, name);
    return name;
  }

  #with(selection: Selection, extras?: Partial<Extras>): Query<R> {
    return new Query(this.model, selection, extras ? { ...this.#extras, ...extras } : this.#extras);
  }
}
