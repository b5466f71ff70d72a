import { type QueryResult, sql } from 'kysely';
import type { Row } from '../../database/rows.ts';
import { definitionOf, targetOf } from '../definition.ts';
import type { AnyRecord, RecordClass } from '../record.ts';
import { byFirstStep, mayNeedReferences } from '../relations/preloading.ts';
import { stateOf } from '../state.ts';
import { countOf, isRuled } from './conditions.ts';
import type { Select } from './filter.ts';
import { loadForRules, preload, recordOf } from './lookups.ts';
import type { Selection } from './selection.ts';

// A query's records with all that it asks for beside them, in as few round trips as are safe.

export const COUNT_PREFIX = '_count_';
const TOTAL = '_total';
const MOST_JOINED_ROWS = 100;

/** What comes with the records. */
export interface Extras {
  preloads: readonly string[];
  counts: readonly string[];
  /** How many there are without the limit and the offset. */
  total?: boolean;
}

/** A join spares a query. But it repeats the other row for each record, and is made for the rows that a sort or an offset drops too. */
function isJoinable(model: RecordClass, { parts, isPlain }: Selection, name: string): boolean {
  const field = definitionOf(model).fields.get(name);
  const { limit = Infinity, offset, orders } = parts;
  if (field?.kind !== 'belongsTo' || !isPlain || offset || isRuled(model, name)) return false;
  return (
    limit === 1 ||
    (limit <= MOST_JOINED_ROWS && orders.length === 0 && definitionOf(targetOf(field)).isNarrow)
  );
}

function joining(select: Select, model: RecordClass, references: readonly string[]): Select {
  const { table } = definitionOf(model);
  return references.reduce((joined, name, index) => {
    const other = definitionOf(targetOf(definitionOf(model).association(name)));
    return joined
      .leftJoin(other.source(`joined_${index}`), (join) =>
        join.onRef(`joined_${index}.id`, '=', `${table}.${name}_id`),
      )
      .select(
        other.stored.map((column, place) =>
          sql.ref(`joined_${index}.${column}`).as(`_${index}_${place}`),
        ),
      );
  }, select);
}

/** Makes records of what `joining` has brought along for one reference, and gives each once. */
function takeJoined(
  model: RecordClass,
  records: readonly AnyRecord[],
  name: string,
  index: number,
): AnyRecord[] {
  const target = targetOf(definitionOf(model).association(name));
  const columns = definitionOf(target).stored.map(
    (column, place) => [column, `_${index}_${place}`] as const,
  );
  const [key, others] = [`${name}_id`, new Map<unknown, AnyRecord>()];
  for (const record of records) {
    const { row = {}, loaded } = stateOf(record);
    if (!others.has(row[key])) {
      const own: Row = {};
      for (const [column, alias] of columns) own[column] = row[alias];
      if (own.id !== null) others.set(row[key], recordOf(target, own));
    }
    loaded.set(name, others.get(row[key]) ?? null);
  }
  return [...others.values()];
}

export async function readRecords<R extends AnyRecord>(
  model: RecordClass<R>,
  selection: Selection,
  { counts, total = false }: Extras,
  {
    columns,
    references = [],
  }: { columns?: readonly string[] | undefined; references?: readonly string[] },
): Promise<R[]> {
  const { orders } = selection.parts;
  // What a reference sorts by, and what is counted, depend on who asks.
  const isPersonal =
    counts.some((name) => isRuled(model, name)) ||
    orders.some(([name]) => selection.definition.fields.get(name)?.kind === 'belongsTo');
  const kind = `${columns ?? 'all'} with ${references.join()} counting ${counts.join()} ${total} by ${orders.join()}`;
  const build = (source: Selection): Select =>
    joining(source.rows(columns), model, references).select([
      ...counts.map((name) => sql`${countOf(model, name)}`.as(COUNT_PREFIX + name)),
      ...(total ? [sql`${selection.unsliced().counting()}`.as(TOTAL)] : []),
    ]);
  const read = (source: Selection): Promise<QueryResult<Row>> =>
    source.run(isPersonal ? undefined : kind, () => build(source), total ? 2 : 1);
  const filled = selection.withoutEmptyTail();
  const quick = filled && (await read(filled));
  const { rows } =
    quick && quick.rows.length === selection.parts.limit ? quick : await read(selection);
  const unread =
    columns && Object.fromEntries(selection.definition.stored.map((name) => [name, null]));
  return rows.map((row) => recordOf(model, unread ? { ...unread, ...row } : row));
}

async function readWithOthers<R extends AnyRecord>(
  model: RecordClass<R>,
  selection: Selection,
  extras: Extras,
): Promise<R[]> {
  const steps = [...byFirstStep(extras.preloads)];
  const joined = steps.filter(([name]) => isJoinable(model, selection, name));
  const references = joined.map(([name]) => name);
  const records = await readRecords(model, selection, extras, { references });
  for (const [index, [name, below]] of joined.entries()) {
    const others = takeJoined(model, records, name, index);
    if (below.length > 0) await preload(others, below);
    await loadForRules(others);
  }
  if (joined.length < steps.length)
    await preload(
      records,
      extras.preloads.filter((path) => !references.includes(path.replace(/\..*/, ''))),
    );
  await loadForRules(records);
  return records;
}

export function loadRecords<R extends AnyRecord>(
  model: RecordClass<R>,
  selection: Selection,
  extras: Extras,
): Promise<R[]> {
  return extras.preloads.length > 0 || mayNeedReferences(selection.definition)
    ? readWithOthers(model, selection, extras)
    : readRecords(model, selection, extras, {});
}

export function totalOf([first]: readonly AnyRecord[]): number {
  return first ? Number(stateOf(first).row?.[TOTAL]) : 0;
}
