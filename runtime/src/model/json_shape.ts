import type { Row } from '../database/rows.ts';
import { SetupError } from '../kernel/settings.ts';
import { permits, SecurityViolation } from './access/field_checks.ts';
import { definitionOf } from './definition.ts';
import { jsonValue } from './fields/form_text.ts';
import { preload } from './query/lookups.ts';
import { type ColumnName, type ConditionsOf, Query } from './query/query.ts';
import { COUNT_PREFIX } from './query/results.ts';
import type { AnyRecord, RecordClass } from './record.ts';
import { withMembers } from './relations/one_of.ts';
import { type Order, parseOrder } from './relations/order.ts';
import { readSorted } from './relations/sorted_reading.ts';
import { isRecord, stateOf } from './state.ts';

type Columns<R extends AnyRecord> = R['$types']['columns'];
type Related<R extends AnyRecord> = R['$types']['related'];

type SortName<Other> = Other extends AnyRecord
  ? ColumnName<Other> | Other['$types']['association']
  : never;

type EntryOf<R extends AnyRecord> =
  | ColumnName<R>
  | ((record: R) => unknown)
  | {
      [Name in keyof Related<R>]: {
        from: Name;
        as: (other: Related<R>[Name]) => unknown;
        order?: Order<SortName<Related<R>[Name]>>;
      };
    }[keyof Related<R>]
  | { count: R['$types']['association'] }
  | { matches: () => ConditionsOf<R> | undefined };

type Result<F> =
  F extends JsonShape<infer _, infer Json> ? Json : F extends (other: never) => infer T ? T : never;
type Like<Held, T> = Held extends readonly unknown[] ? T[] : Held extends null ? null : T;
type ValueOf<R extends AnyRecord, E> = E extends keyof Columns<R>
  ? Columns<R>[E]
  : E extends { from: infer Name extends keyof R; as: infer F }
    ? Like<R[Name], Result<F>>
    : E extends { count: unknown }
      ? number
      : E extends { matches: unknown }
        ? boolean
        : Result<E>;

/**
 * A function that returns a promise of the JSON for a record, or for an array of records. It leaves
 * out what the current user may not read.
 */
export interface JsonShape<R extends AnyRecord = AnyRecord, Json = Row> {
  (record: R): Promise<Json>;
  (records: readonly R[]): Promise<Json[]>;
  /** @internal */
  readonly model: RecordClass;
  /** @internal */
  readonly entries: readonly (readonly [key: string, Entry])[];
}

type Reader = (record: AnyRecord) => unknown;
type Included = { from: string; as: Reader; order?: Order };
export type Entry =
  string | Reader | Included | { count: string } | { matches(): object | undefined };

export function isJsonShape(value: unknown): value is JsonShape {
  return typeof value === 'function' && 'entries' in value && 'model' in value;
}

function orNothing<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof SecurityViolation) return undefined;
    throw error;
  }
}

function isLoaded(record: AnyRecord, name: string): boolean {
  const { definition, loaded } = stateOf(record);
  return withMembers(definition, [name]).every((each) => loaded.has(each));
}

async function including(
  records: readonly AnyRecord[],
  { from: name, as, order }: Included,
): Promise<Reader> {
  const readable = records.filter((record) => permits(record, 'read', name));
  const sorted = order && (await readSorted(readable, name, parseOrder('jsonShape()', order)));
  if (!sorted)
    await preload(
      readable.filter((record) => !isLoaded(record, name)),
      [name],
    );
  const heldBy = (record: AnyRecord): unknown =>
    sorted ? sorted.get(record) : Reflect.get(record, name);
  const others = [...new Set(readable.flatMap(heldBy).filter(isRecord))];
  const values = isJsonShape(as)
    ? await as(others)
    : others.map((other) => orNothing(() => as(other)));
  const byRecord = new Map<unknown, unknown>(others.map((other, index) => [other, values[index]]));
  return (record) => {
    const held = heldBy(record);
    return Array.isArray(held)
      ? held.map((other) => byRecord.get(other)).filter((value) => value !== undefined)
      : held && byRecord.get(held);
  };
}

/** At most one query, however many records there are. */
async function readerOf(
  model: RecordClass,
  records: readonly AnyRecord[],
  entry: Entry,
): Promise<Reader | undefined> {
  if (typeof entry === 'string')
    return (record) =>
      permits(record, 'read', entry) ? jsonValue(stateOf(record).peek(entry)) : undefined;
  if (typeof entry === 'function') return entry;
  if ('from' in entry) return including(records, entry);
  const these = new Query(model).where({ id: records.map(({ id }) => id) });
  if ('count' in entry) {
    const counted = await orNothing(() => these.withCount(entry.count))?.bare(['id']);
    const counts = new Map(
      counted?.map((each) => [each.id, Number(stateOf(each).row?.[COUNT_PREFIX + entry.count])]),
    );
    return ({ id }) => counts.get(id);
  }
  const conditions = entry.matches();
  const ids = conditions ? await orNothing(() => these.where(conditions))?.pluck('id') : [];
  const matching = new Set(ids);
  return ids && (({ id }) => matching.has(id));
}

/**
 * Defines how a model's records are serialized, and returns an asynchronous function that
 * serializes a record or an array. That function loads the associations that it needs, and leaves
 * out fields that the current user may not read.
 *
 * `picked` lists the columns to include under their own names. Each key of `more` adds one of
 * these:
 *
 * - A column's name, to include the column under another key.
 * - A function of the record, for a computed value.
 * - `{ from, as }`, for an association and the shape or function that serializes its records. Add
 *   `order`, such as `['created_at', 'desc']`, to replace the association's own order.
 * - `{ count }`, for the number of records in an association.
 * - `{ matches }`, for whether the record meets the conditions that this function returns.
 *
 * @example
 * ```ts
 * const userJson = jsonShape(User, ['id', 'name']);
 * const postJson = jsonShape(Post, ['id', 'title'], {
 *   createdAt: 'created_at',
 *   author: { from: 'user', as: userJson },
 *   comments: { count: 'comments' },
 * });
 *
 * const body = await postJson(await Post.all());
 * ```
 */
export function jsonShape<
  R extends AnyRecord,
  const Picked extends ColumnName<R>,
  More extends Record<string, EntryOf<R>>,
>(
  model: RecordClass<R>,
  picked: readonly Picked[],
  more: More,
): JsonShape<
  R,
  { [Key in Picked | keyof More]?: ValueOf<R, Key extends keyof More ? More[Key] : Key> }
>;
export function jsonShape<R extends AnyRecord, const Picked extends ColumnName<R>>(
  model: RecordClass<R>,
  picked: readonly Picked[],
): JsonShape<R, { [Key in Picked]?: ValueOf<R, Key> }>;
export function jsonShape(
  model: RecordClass,
  picked: readonly string[],
  more: Record<string, Entry> = {},
): object {
  const definition = definitionOf(model);
  const entries = [...picked.map((name) => [name, name] as const), ...Object.entries(more)];
  for (const [, entry] of entries) {
    if (typeof entry === 'string' && definition.column(entry).spec.role)
      throw new SetupError(
        `${entry} of ${model.name} is secret or virtual, so no JSON may hold it.`,
      );
    if (
      typeof entry === 'object' &&
      !('matches' in entry) &&
      !('from' in entry && definition.oneOfs.has(entry.from))
    )
      definition.association('from' in entry ? entry.from : entry.count);
    if (
      typeof entry === 'object' &&
      'from' in entry &&
      parseOrder('jsonShape()', entry.order).length > 0 &&
      (definition.oneOfs.has(entry.from) || definition.association(entry.from).kind === 'belongsTo')
    )
      throw new SetupError(`${entry.from} of ${model.name} is one record, so it takes no order.`);
  }
  async function shape(given: AnyRecord | readonly AnyRecord[]): Promise<Row | Row[] | undefined> {
    const records = [given].flat();
    const readers: [string, Reader | undefined][] = [];
    for (const [key, entry] of entries) readers.push([key, await readerOf(model, records, entry)]);
    const rows = records.map((record) =>
      Object.fromEntries(
        readers
          .map(([key, read]) => [key, orNothing(() => read?.(record))])
          .filter(([, value]) => value !== undefined),
      ),
    );
    return isRecord(given) ? rows[0] : rows;
  }
  return Object.assign(shape, { model, entries });
}
