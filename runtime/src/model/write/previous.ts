import { demand, permits } from '../access/field_checks.ts';
import type { ValueAt } from '../query/query.ts';
import type { AnyRecord } from '../record.ts';
import { stateOf } from '../state.ts';

/**
 * A column's stored value, whatever has been assigned since. In a callback that runs after a save, it is the value
 * before that save. A new record had none, so it is null.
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

/** A column, or links such as `tag_ids`, that a save would write. */
export interface UnsavedChange {
  key: string;
  /** It is left out where the user may not read the field. */
  from?: unknown;
  to: unknown;
}

/** A field that the user may not read counts if it was assigned, so that the answer gives nothing away. */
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
