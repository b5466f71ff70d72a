import { currentTimeZone } from '../../../kernel/time_zone.ts';
import { permits } from '../../../model/access/field_checks.ts';
import type { AnyModel } from '../../../model/model.ts';
import { stateOf } from '../../../model/state.ts';
import { textOf } from '../export.ts';
import { undefused } from '../formulas.ts';
import { shortened } from './report.ts';

/**
 * The columns and links that differ from the stored ones, once a row has been assigned to the record.
 * One that the user may not read counts if it was assigned, so that the count gives nothing away.
 */
export function changedIn(record: AnyModel): string[] {
  const state = stateOf(record);
  for (const [name, { ids }] of state.links)
    if (permits(record, 'read', name) && String(ids) === String(state.linkedIds(name)))
      state.links.delete(name);
  const columns = [...state.values.keys()].filter(
    (name) => state.hasChanged(name) || !permits(record, 'read', name),
  );
  return [...new Set([...columns, ...state.links.keys(), ...state.rejected.keys()])];
}

/** The stored and the assigned value of one of those, for people. */
export function valuesOf(record: AnyModel, name: string): { from: string; to: string } {
  const state = stateOf(record);
  const column = state.definition.columns.get(name);
  const shown = (value: unknown): string =>
    shortened(undefused(textOf(value ?? null, column?.type ?? 'json', currentTimeZone())), 100);
  return {
    from: permits(record, 'read', name)
      ? shown(column ? state.stored(name) : state.linkedIds(name))
      : '(hidden)',
    to: shown(column ? state.read(name) : state.links.get(name)?.ids),
  };
}
