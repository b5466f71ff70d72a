import { demand, permits } from '../access/field_checks.ts';
import type { ValueAt } from '../query/query.ts';
import type { AnyRecord } from '../record.ts';
import { stateOf } from '../state.ts';

/**
 * Returns the saved value of a column, ignoring what has been assigned since. In a callback that
 * runs after a save, it returns the value from before that save. For a new record, it returns null.
 *
 * @example
 * ```ts
 * Post.afterUpdate((post) => {
 *   if (post.published && !previousValue(post, 'published'))
 *     log().info('Post %d was published', post.id);
 * });
 * ```
 */
export function previousValue<R extends AnyRecord, Name extends R['$types']['column']>(
  record: R,
  column: Name,
): ValueAt<R, Name> | null;
export function previousValue(record: AnyRecord, name: string): unknown {
  const state = stateOf(record);
  demand(record, 'read', name);
  return state.definition.column(name).decode((state.previous ?? state).row?.[name]);
}

/**
 * One value that saving a record would write, as `unsavedChanges` returns it.
 *
 * @example
 * ```ts
 * function summary({ key, from, to }: UnsavedChange): string {
 *   return `${humanize(key)}: ${from} → ${to}`;
 * }
 * ```
 */
export interface UnsavedChange {
  /** The name of a column, or of links such as `tag_ids`. */
  key: string;
  /** The saved value. It is left out if the current user may not read the field. */
  from?: unknown;
  /** The new value. */
  to: unknown;
}

/**
 * Lists what saving a record would write. A field that the current user may not read is listed
 * whenever it was assigned, so the result does not reveal its saved value.
 *
 * @example
 * ```ts
 * post.title = 'A better title';
 * unsavedChanges(post); // [{ key: 'title', from: 'Hello', to: 'A better title' }]
 * ```
 */
export function unsavedChanges(record: AnyRecord): UnsavedChange[] {
  const state = stateOf(record);
  const changes: UnsavedChange[] = [];
  for (const name of new Set([
    ...state.values.keys(),
    ...state.links.keys(),
    ...state.rejected.keys(),
  ])) {
    const link = state.definition.links.get(name);
    const [key, from, to] = link
      ? [link.idsName, state.linkedIds(name), state.links.get(name)?.ids]
      : [name, state.stored(name), state.read(name)];
    const differs =
      state.rejected.has(name) || (link ? String(from) !== String(to) : state.hasChanged(name));
    if (!permits(record, 'read', name)) changes.push({ key, to });
    else if (differs) changes.push({ key, from, to });
  }
  return changes;
}
