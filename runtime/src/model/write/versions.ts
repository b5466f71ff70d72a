import { PLAIN } from '../../kernel/language/formats.ts';
import { currentLocale } from '../../kernel/language/languages.ts';
import { translate } from '../../kernel/language/messages.ts';
import { digest } from '../../kernel/secrets.ts';
import { permits } from '../access/field_checks.ts';
import { Errors, ValidationError } from '../errors.ts';
import { shownText } from '../fields/shown_values.ts';
import { storedRows } from '../inside/entries.ts';
import type { AnyRecord } from '../record.ts';
import { type State, stateOf } from '../state.ts';

/**
 * Changes when a stored value does. It is made only of what the user may read, so that it gives
 * nothing else away. `except` names a column to leave out.
 */
export function versionOf(record: AnyRecord, except?: string): string {
  const state = stateOf(record);
  const names = [...state.definition.columns.keys()].filter(
    (name) =>
      name !== except && !state.definition.stamps.has(name) && !state.definition.secrets.has(name),
  );
  return digest(
    JSON.stringify(
      names.map((name) =>
        permits(record, 'read', name)
          ? state.definition.column(name).encode(state.stored(name))
          : null,
      ),
    ),
  ).slice(0, 22);
}

/** The same for its links, where they are loaded. It follows `versionOf` in a form's version and in an ETag. */
export function linksVersionOf(record: AnyRecord): string {
  const state = stateOf(record);
  const lists = [...state.definition.links.keys()]
    .filter((name) => permits(record, 'read', name))
    .map((name) => state.linkedIds(name));
  return lists.length === 0 || lists.includes(undefined)
    ? ''
    : `.${digest(JSON.stringify(lists)).slice(0, 12)}`;
}

/** The same for the rows inside it, where they are loaded. It comes last. */
export function rowsVersionOf(record: AnyRecord): string {
  const lists = [...stateOf(record).definition.inside.keys()]
    .filter((name) => permits(record, 'read', name))
    .map((name) => storedRows(record, name)?.map((row) => `${row.id} ${versionOf(row)}`));
  return lists.length === 0 || lists.includes(undefined)
    ? ''
    : `~${digest(JSON.stringify(lists)).slice(0, 12)}`;
}

/** What a form's version and an ETag hold. */
export function fullVersionOf(record: AnyRecord): string {
  return versionOf(record) + linksVersionOf(record) + rowsVersionOf(record);
}

function storedText(state: State, name: string): string {
  const value = state.stored(name) ?? '';
  if (currentLocale() === PLAIN) return JSON.stringify(value);
  if (typeof value === 'boolean') return value ? translate('Yes') : translate('No');
  const isData = value instanceof Object && !(value instanceof Date);
  return JSON.stringify(isData ? value : shownText(state.definition, name, value));
}

/** Says on the record that someone else got there first, and what they left in the fields that differ. */
export function reportStale(record: AnyRecord): void {
  const state = stateOf(record);
  record.errors.isConflict = true;
  record.errors.add(
    'base',
    translate(
      'Someone else has changed this since you opened it. Save again to replace their changes with yours',
    ),
  );
  for (const [name, column] of state.definition.columns) {
    if (column.spec.role || !state.hasChanged(name) || !permits(record, 'read', name)) continue;
    record.errors.add(
      state.definition.fieldName(name),
      translate('is now {value}', { value: storedText(state, name) }),
    );
  }
  for (const [name, { ids }] of state.links) {
    const stored = state.loaded.get(name);
    if (
      Array.isArray(stored) &&
      permits(record, 'read', name) &&
      ids.join() !== state.linkedIds(name)?.join()
    )
      record.errors.add(
        name,
        stored.length > 0
          ? translate('are now {records}', { records: stored.slice(0, 20).join(', ') })
          : translate('are now none'),
      );
  }
}

export function staleDestroy(): ValidationError {
  const errors = new Errors();
  errors.isConflict = true;
  errors.add(
    'base',
    translate('Someone else has changed this since you read it, so it was not destroyed'),
  );
  return new ValidationError(errors);
}
