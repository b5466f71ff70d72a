import { translate } from '../../kernel/language/messages.ts';
import { composed } from '../../kernel/text/unicode.ts';
import { demandChanges } from '../access/field_checks.ts';
import type { Definition } from '../definition.ts';
import { TAKEN } from '../errors.ts';
import { comparable } from '../fields/strings.ts';
import { loadForRules } from '../query/lookups.ts';
import type { AnyRecord } from '../record.ts';
import { stateOf } from '../state.ts';
import { hasOwnProblem, passTogether } from '../write/column_checks.ts';
import { tooManyRows } from './assignment.ts';
import {
  adopt,
  byId,
  entriesOf,
  hasChanges,
  idOf,
  isEmptyRow,
  isStoredOrder,
  rowsToSave,
  type Settled,
  storedRows,
} from './entries.ts';
import { layoutOf, MOST_ROWS } from './layout.ts';

// Validates a parent's rows, and puts their errors on the parent as `line_items.0.quantity`.

/** Gives each row its place, and returns those that a save has to write. */
export function arrange(parent: AnyRecord, name: string): AnyRecord[] {
  const state = stateOf(parent);
  const { position } = layoutOf(state.definition, name);
  const rows = rowsToSave(parent, name) ?? [];
  const stored = byId(storedRows(parent, name) ?? []);
  // A record of another parent is reported, and must not be changed.
  const own = rows.filter((row) => row.isNew || stored.has(String(row.id)));
  if (!isStoredOrder(parent, name, own))
    for (const [index, row] of own.entries()) stateOf(row).setByRuntime(position, index + 1);
  return own.filter(hasChanges).map((row) => adopt(parent, name, row));
}

export function copyErrors(parent: AnyRecord, name: string): void {
  for (const [index, row] of (rowsToSave(parent, name) ?? []).entries())
    for (const [field, messages] of Object.entries(row.errors.toJSON()))
      for (const message of messages)
        parent.errors.add(`${name}.${index}${field === 'base' ? '' : `.${field}`}`, message);
}

/** Another parent's row is reported in the same words as one that does not exist. */
function checkIds(parent: AnyRecord, name: string, entries: readonly Settled[]): void {
  const [stored, seen] = [byId(storedRows(parent, name) ?? []), new Set<unknown>()];
  for (const entry of entries) {
    const id = entry.id === undefined ? undefined : idOf(parent, name, entry);
    if (seen.has(id ?? entry.record))
      entry.record.errors.add('id', translate('is in the list twice'));
    else if (id !== undefined && !stored.has(id))
      entry.record.errors.add('id', translate('is not that of a row of this record'));
    seen.add(id ?? entry.record);
  }
}

/** The database cannot tell these yet, because it has none of the new values. */
function checkUniques(definition: Definition, key: string, rows: readonly AnyRecord[]): void {
  const sets = [
    ...[...definition.columns].flatMap(([column, { options }]) =>
      options.unique ? [[column]] : [],
    ),
    ...definition.uniques,
  ];
  for (const columns of sets.map((all) => all.filter((column) => column !== key))) {
    const seen = new Set<string>();
    for (const row of rows) {
      const values = columns.map((column) => stateOf(row).read(column));
      if (values.includes(null)) continue;
      const text = composed(
        JSON.stringify(columns.map((each, at) => comparable(definition.column(each), values[at]))),
      );
      if (seen.has(text)) row.errors.add(definition.fieldName(columns.at(-1) ?? key), TAKEN);
      seen.add(text);
    }
  }
}

/** The stored rows must be loaded. */
export async function validateRows(parent: AnyRecord, name: string): Promise<void> {
  const state = stateOf(parent);
  const { definition, key } = layoutOf(state.definition, name);
  const rejection = state.rejected.get(name);
  if (rejection) return parent.errors.add(name, rejection.problem);
  const entries = (entriesOf(parent, name) ?? []).filter((entry) => !isEmptyRow(entry));
  const rows = entries.map(({ record }) => record);
  for (const row of rows) row.errors.clear();
  if (rows.length > MOST_ROWS && state.rows.has(name))
    return parent.errors.add(name, tooManyRows());

  const changed = arrange(parent, name);
  const states = changed.map(stateOf);
  const siblings = new Set(storedRows(parent, name)?.map(({ id }) => id));
  for (const each of states) each.siblings = siblings;
  await loadForRules(changed);
  for (const row of changed) demandChanges(row);
  const areValid =
    definition.callbacks.length === 0 &&
    !states.some(hasOwnProblem) &&
    (await passTogether(definition, states));
  for (const row of areValid ? [] : changed) await row.isValid();
  checkIds(parent, name, entries);
  if (changed.length > 0) checkUniques(definition, key, rows);
  copyErrors(parent, name);
}
