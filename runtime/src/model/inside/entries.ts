import { isDeepStrictEqual } from 'node:util';
import { loadForRules, preload, recordOf } from '../query/lookups.ts';
import type { AnyRecord } from '../record.ts';
import { type RowEntry, stateOf } from '../state.ts';
import { keyFrom } from '../table/keys.ts';
import { layoutOf } from './layout.ts';

// The rows that a parent has in memory. An assignment is a list of entries, and each entry gets its record once the
// stored rows are loaded.

/** An entry that has its record. */
export type Settled = RowEntry & { record: AnyRecord };

/** The rows as they were read, if they are loaded. A new parent has none. */
export function storedRows(parent: AnyRecord, name: string): AnyRecord[] | undefined {
  const loaded = stateOf(parent).loaded.get(name);
  return Array.isArray(loaded) ? loaded : parent.isNew ? [] : undefined;
}

export function byId(rows: readonly AnyRecord[]): Map<string, AnyRecord> {
  return new Map(rows.map((row) => [String(row.id), row]));
}

/** Lets a row read its parent, also one that is not saved yet. */
export function adopt(parent: AnyRecord, name: string, row: AnyRecord): AnyRecord {
  const [outer, state] = [stateOf(parent), stateOf(row)];
  const { key, definition } = layoutOf(outer.definition, name);
  const { tenant } = definition;
  state.parentKey = key;
  if (row.isNew) {
    state.setByRuntime(key, parent.isNew ? null : parent.id);
    if (tenant && tenant.name === outer.definition.tenant?.name)
      state.setByRuntime(tenant.column, outer.read(tenant.column));
  }
  state.loaded.set(definition.fieldName(key), parent);
  return row;
}

export function newRow(parent: AnyRecord, name: string): AnyRecord {
  return adopt(parent, name, new (layoutOf(stateOf(parent).definition, name).model)());
}

/** Input goes into a copy, so that a refused assignment leaves the loaded row as it was. */
function copyOf(parent: AnyRecord, name: string, stored: AnyRecord): AnyRecord {
  const { row = {}, values, loaded, trusted } = stateOf(stored);
  const copy = recordOf(layoutOf(stateOf(parent).definition, name).model, row);
  const state = stateOf(copy);
  for (const [column, value] of values) state.values.set(column, value);
  for (const [field, other] of loaded) state.loaded.set(field, other);
  for (const column of trusted) state.trusted.add(column);
  return adopt(parent, name, copy);
}

/** The entry's id as text, in the one spelling that its stored row has. */
export function idOf(parent: AnyRecord, name: string, { id }: RowEntry): string {
  return String(keyFrom(layoutOf(stateOf(parent).definition, name).definition, id));
}

/** Gives each entry its record. One whose id is not a stored row's gets a new one, so that a form can show it again. */
export function settle(parent: AnyRecord, name: string, entries: readonly RowEntry[]): Settled[] {
  const known = byId(storedRows(parent, name) ?? []);
  return entries.map((entry) => {
    if (entry.record) return Object.assign(entry, { record: entry.record });
    const found = known.get(idOf(parent, name, entry));
    const record = found ? copyOf(parent, name, found) : newRow(parent, name);
    entry.apply?.(record);
    return Object.assign(entry, { record });
  });
}

/** The parent's rows in order, with a form's empty ones. It gives nothing until the stored rows are loaded. */
export function entriesOf(parent: AnyRecord, name: string): Settled[] | undefined {
  const [state, stored] = [stateOf(parent), storedRows(parent, name)];
  const assigned = state.hasRows ? state.rows.get(name) : undefined;
  if (stored && assigned) return settle(parent, name, assigned);
  return stored?.map((record) => ({ id: record.id, record }));
}

/** Whether it is a new row of a form, into which the user has entered nothing. */
export function isEmptyRow({ id, form, record }: Settled): boolean {
  if (!form || id !== undefined) return false;
  const state = stateOf(record);
  const isEntered = (column: string): boolean =>
    column in form.fields && state.hasChanged(column) && column !== state.parentKey;
  return state.rejected.size === 0 && ![...state.values.keys()].some(isEntered);
}

/** The rows that the parent would have after a save. */
export function rowsToSave(parent: AnyRecord, name: string): AnyRecord[] | undefined {
  return entriesOf(parent, name)?.flatMap((entry) => (isEmptyRow(entry) ? [] : entry.record));
}

export function hasChanges(row: AnyRecord): boolean {
  const state = stateOf(row);
  return (
    row.isNew ||
    state.isTouched ||
    state.rejected.size > 0 ||
    [...state.values.keys()].some((column) => state.hasChanged(column))
  );
}

/** Whether these are the stored rows, in their order. */
export function isStoredOrder(
  parent: AnyRecord,
  name: string,
  rows: readonly AnyRecord[],
): boolean {
  const stored = storedRows(parent, name);
  return rows.length === stored?.length && rows.every(({ id }, index) => id === stored[index]?.id);
}

/** Whether a save would leave the stored rows as they are. */
export function areAsStored(parent: AnyRecord, name: string): boolean {
  const rows = stateOf(parent).rejected.has(name) ? undefined : rowsToSave(parent, name);
  return !!rows && isStoredOrder(parent, name, rows) && !rows.some(hasChanges);
}

/** Whether rows were assigned, or a loaded row was changed in place. */
export function hasUnsavedRows(parent: AnyRecord): boolean {
  const state = stateOf(parent);
  return (
    state.hasRows ||
    [...state.definition.inside.keys()].some(
      (name) => state.rejected.has(name) || storedRows(parent, name)?.some(hasChanges),
    )
  );
}

/** Loads the stored rows of each association that has not loaded them yet. */
export async function loadRows(parent: AnyRecord): Promise<void> {
  for (const name of stateOf(parent).definition.inside.keys())
    if (!storedRows(parent, name)) await preload([parent], [name]);
}

/**
 * Reads the stored rows again. The records in memory keep their identity and their unsaved changes. Returns whether
 * anything differs from what was loaded before.
 */
export async function refreshRows(parent: AnyRecord, name: string): Promise<boolean> {
  const state = stateOf(parent);
  const before = storedRows(parent, name);
  await preload([parent], [name]);
  const fresh = storedRows(parent, name) ?? [];
  if (!before) return false;
  const { stored: columns } = layoutOf(state.definition, name).definition;
  const valuesOf = (row: AnyRecord): unknown[] => columns.map((each) => stateOf(row).row?.[each]);
  const differs = !isDeepStrictEqual(before.map(valuesOf), fresh.map(valuesOf));
  const [current, known] = [byId(fresh), byId(before)];
  const assigned = state.rows.get(name)?.flatMap(({ record }) => record ?? []) ?? [];
  for (const record of [...before, ...assigned]) {
    const newer = current.get(String(record.id));
    const row = newer && stateOf(newer).row;
    if (row) stateOf(record).rebase(row);
  }
  const rows = fresh.map((row) => known.get(String(row.id)) ?? row);
  state.loaded.set(name, rows);
  await loadForRules(rows);
  return differs;
}
