import { definitionOf } from '../definition.ts';
import type { AnyModel, ModelClass } from '../model.ts';
import type { Key } from '../record.ts';
import { stateOf } from '../state.ts';
import { stampsFor, updateEach, updateRows } from './statements.ts';

// Choosing the values that a model otherwise sets by itself.

/** The database tries each id of a statement on each of its rows, so larger statements are slower. */
const ROWS_PER_STATEMENT = 100;

/**
 * Chooses the id of a new record whose model has UUID keys. Otherwise the id is generated when the record is saved.
 * It throws a `TypeError` for a saved record, for a model with another kind of key, and for text that is no UUID.
 *
 * @example
 * ```ts
 * async function saveUnder(record: AnyModel, uuid: string): Promise<void> {
 *   presetUuid(record, uuid);
 *   await record.saveOrThrow();
 * }
 * ```
 */
export function presetUuid(record: AnyModel, uuid: string): void {
  const state = stateOf(record);
  const column = state.definition.column('id');
  const { value } = column.cast(uuid);
  if (!record.isNew || column.type !== 'uuid' || !value)
    throw new TypeError('presetUuid() takes a new record of a model with UUID keys, and a UUID.');
  state.values.set('id', value);
}

/**
 * Overwrites `created_at` and `updated_at` of stored rows, for example to keep the dates of imported records.
 * It writes directly to the table: no callback, write listener or access rule runs, and loaded records do not change.
 *
 * @example
 * ```ts
 * const post = await Post.create({ title: 'From the old blog' });
 * const written = new Date('2019-05-04T10:00:00Z');
 * await setTimestamps(Post, [{ id: post.id, createdAt: written, updatedAt: written }]);
 * ```
 */
export async function setTimestamps(
  model: ModelClass,
  rows: readonly { id: Key; createdAt: Date; updatedAt: Date }[],
): Promise<void> {
  const definition = definitionOf(model);
  if (!definition.hasTimestamps) return;
  const { mapping } = definition;
  const changes = rows.map(({ id, createdAt, updatedAt }) => {
    const created = stampsFor(definition, ['created_at'], createdAt);
    return [id, { ...created, ...stampsFor(definition, ['updated_at'], updatedAt) }] as const;
  });
  // `updateEach` needs a column that is named id.
  if (mapping.key.length !== 1 || mapping.columnOf(mapping.key[0] ?? '') !== 'id') {
    for (const [id, row] of changes) await updateRows(definition, row, mapping.hasKeyAmong([id]));
    return;
  }
  for (let start = 0; start < changes.length; start += ROWS_PER_STATEMENT) {
    const batch = new Map(changes.slice(start, start + ROWS_PER_STATEMENT));
    await updateEach(definition, batch, mapping.hasKeyAmong([...batch.keys()]));
  }
}
