import type { Row } from '../../database/rows.ts';
import { unrestricted } from '../../kernel/actor.ts';
import { translatable, translate } from '../../kernel/language/messages.ts';
import { scope } from '../../kernel/scope.ts';
import { demand, permits } from '../access/field_checks.ts';
import { writeWith } from '../accessors.ts';
import { isBlank } from '../fields/column.ts';
import type { AnyRecord } from '../record.ts';
import { isRecord, type RowEntry, stateOf } from '../state.ts';
import { MARK_PREFIX } from '../write/form_marks.ts';
import { adopt, areAsStored, entriesOf } from './entries.ts';
import { isRowInput, rowsInForm } from './form_rows.ts';
import { layoutOf, MOST_ROWS } from './layout.ts';

// Turns the app's input, JSON and forms into a parent's list of entries.

const NOT_A_LIST = translatable('must be a list of objects');

export function tooManyRows(): string {
  return translate('can have at most {count, number} rows', { count: MOST_ROWS });
}

function isPlainObject(value: unknown): value is Row {
  return value instanceof Object && Object.getPrototypeOf(value) === Object.prototype;
}

/** The stored rows may load later, and the input must then have the rights that it was given with. */
function withPresentRights(apply: (row: AnyRecord) => void): (row: AnyRecord) => void {
  return scope().unrestricted ? (row) => unrestricted(() => apply(row)) : apply;
}

function setEntries(parent: AnyRecord, name: string, entries: RowEntry[] | string): void {
  // Whoever replaces the list removes the rows that they leave out, so they have to see it.
  if (!parent.isNew) demand(parent, 'read', name);
  writeWith(parent, name, (state) => {
    if (typeof entries === 'string') {
      state.rows.delete(name);
      state.rejected.set(name, { input: undefined, problem: entries });
      return;
    }
    state.rejected.delete(name);
    state.rows.set(name, entries);
    // Where it can, this applies the input now, so that a refusal comes from the assignment.
    entriesOf(parent, name);
  });
}

/** The app's own input: records, or their fields with an optional id. */
export function assignRows(parent: AnyRecord, name: string, input: unknown): void {
  const { model, definition, key } = layoutOf(stateOf(parent).definition, name);
  const wrong = new TypeError(`${name} takes a list of ${model.name} records, or of their fields.`);
  if (!Array.isArray(input)) throw wrong;
  const entries = input.map((each: unknown): RowEntry => {
    if (isPlainObject(each)) {
      const { id, ...fields } = each;
      if (key in fields || definition.fieldName(key) in fields)
        throw new TypeError(`A row of ${name} belongs to the record that it is assigned to.`);
      return { id: id ?? undefined, apply: withPresentRights((row) => row.assign(fields)) };
    }
    if (!isRecord(each) || stateOf(each).definition.table !== definition.table) throw wrong;
    const isOwn = each.isNew || (!parent.isNew && stateOf(each).stored(key) === parent.id);
    return { id: each.id ?? undefined, record: isOwn ? adopt(parent, name, each) : each };
  });
  setEntries(parent, name, entries);
}

function entriesIn(parent: AnyRecord, name: string, params: Row): RowEntry[] | string {
  const { fields } = layoutOf(stateOf(parent).definition, name);
  const entryOf = (input: Row, id: unknown): RowEntry => ({
    id: isBlank(id) ? undefined : id,
    apply: withPresentRights((row) => row.fill(input, fields)),
  });
  const list = params[name];
  if (Array.isArray(list)) {
    if (list.length > MOST_ROWS) return tooManyRows();
    return list.every(isPlainObject) ? list.map((each) => entryOf(each, each.id)) : NOT_A_LIST;
  }
  if (list !== undefined && list !== '') return NOT_A_LIST;
  const rows = rowsInForm(params, name);
  // A form with a few rows too many is shown again with all of them.
  if (rows.length > 2 * MOST_ROWS) return tooManyRows();
  return rows.map((form) => ({
    ...entryOf(form.fields, form.fields.id || form.fields[`${MARK_PREFIX}id`]),
    form,
  }));
}

/** A client may send back unchanged the rows that it may only read. */
function changesNothing(parent: AnyRecord, name: string, params: Row): boolean {
  const restore = stateOf(parent).checkpoint();
  try {
    unrestricted(() => setEntries(parent, name, entriesIn(parent, name, params)));
    return areAsStored(parent, name);
  } finally {
    restore();
  }
}

/** A request's input. Without the key, the rows stay as they are. */
export function fillRows(parent: AnyRecord, name: string, params: Row): void {
  if (!Object.keys(params).some((input) => isRowInput(input, name))) return;
  const isReadOnly = permits(parent, 'read', name) && !permits(parent, 'write', name);
  if (isReadOnly && changesNothing(parent, name, params)) return;
  setEntries(parent, name, entriesIn(parent, name, params));
}
