import { definitionOf, targetOf } from '../definition.ts';
import type { AnyRecord } from '../record.ts';
import { stateOf } from '../state.ts';

/** Tells one row from those of all tables. */
export function keyOf(table: string, id: unknown): string {
  return `${table} ${id}`;
}

/** The keys of the records that it belongs to. */
function referencesOf(record: AnyRecord): string[] {
  const state = stateOf(record);
  return [...state.definition.fields].flatMap(([name, field]) =>
    field.kind === 'belongsTo'
      ? keyOf(definitionOf(targetOf(field)).table, state.stored(`${name}_id`))
      : [],
  );
}

/** Sorts records so that each comes before those that it refers to. Any that refer to each other in a circle come last. */
function referrersFirst<R extends AnyRecord>(records: readonly R[]): R[] {
  const byKey = new Map(
    records.map((record) => [keyOf(stateOf(record).definition.table, record.id), record]),
  );
  const targetsOf = (record: R): R[] =>
    referencesOf(record)
      .flatMap((key) => byKey.get(key) ?? [])
      .filter((target) => target !== record);
  const referrers = new Map<R, number>();
  for (const target of records.flatMap(targetsOf))
    referrers.set(target, (referrers.get(target) ?? 0) + 1);
  // The loop also visits what it adds.
  const sorted = new Set(records.filter((record) => !referrers.has(record)));
  for (const record of sorted) {
    for (const target of targetsOf(record)) {
      const left = (referrers.get(target) ?? 0) - 1;
      referrers.set(target, left);
      if (left === 0) sorted.add(target);
    }
  }
  return [...new Set([...sorted, ...records])];
}

/**
 * Destroys records that may refer to each other, by calling `attempt` for each one. If other
 * records still refer to a record, `attempt` should return the error, and the record is tried again
 * after the others. If some records can never be destroyed, the first one's error is thrown.
 *
 * @example
 * ```ts
 * await inDestroyOrder(Comment.where({ post }).inBatches(), async (comment) => {
 *   try {
 *     await comment.destroy();
 *     return undefined;
 *   } catch (error) {
 *     if (error instanceof RecordInUse) return error;
 *     throw error;
 *   }
 * });
 * ```
 */
export async function inDestroyOrder<R extends AnyRecord>(
  batches: AsyncIterable<R[]>,
  attempt: (record: R) => Promise<Error | undefined>,
): Promise<void> {
  const inUse = new Map<R, Error>();
  const take = async (records: readonly R[]): Promise<void> => {
    for (const record of records) {
      const error = await attempt(record);
      if (error) inUse.set(record, error);
    }
  };
  for await (const records of batches) await take(records);
  while (inUse.size > 0) {
    // More than one round is needed only where other tables link the records.
    const round = referrersFirst([...inUse.keys()].reverse());
    inUse.clear();
    await take(round);
    if (inUse.size === round.length) throw inUse.values().next().value;
  }
}
