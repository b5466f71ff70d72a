import { ROWS_BUTTON } from '../../assets/browser/enhancements/protocol.ts';
import type { Row } from '../../database/rows.ts';
import { noteRowInput } from '../fields/local_input.ts';
import { MARK_PREFIX } from '../write/form_marks.ts';

// How rows travel in a form. Each input is named `line_items.KEY.quantity`. The key only groups a row's inputs, and
// the rows are in the order in which they come in the body.

/** One row of a submitted form. */
export interface FormRow {
  key: string;
  /** Its inputs and their marks, under the names that they would have in a form of their own. */
  fields: Row;
}

/** `.KEY.field`, or `[KEY][field]` as other frameworks' forms spell it. */
const ROW_INPUT = /^(?:\.([\w-]{1,64})\.(.+)|\[([\w-]{1,64})\]\[(.+)\])$/;

function partsOf(input: string, name: string): [key: string, field: string] | undefined {
  const match = input.startsWith(name) && ROW_INPUT.exec(input.slice(name.length));
  return match ? [match[1] ?? match[3] ?? '', match[2] ?? match[4] ?? ''] : undefined;
}

/** Whether a key of a request's body is the association, or an input of one of its rows. */
export function isRowInput(input: string, name: string): boolean {
  return input === name || partsOf(input, name) !== undefined;
}

/** A key that none of these rows has. */
function freeKey(keys: readonly string[]): string {
  const taken = new Set(keys);
  let number = keys.length + 1;
  while (taken.has(`n${number}`)) number += 1;
  return `n${number}`;
}

function afterButton(rows: FormRow[], name: string, button: unknown): FormRow[] {
  const [verb, target] = String(button).split(' ');
  if (verb === 'add' && target === name)
    return [...rows, { key: freeKey(rows.map(({ key }) => key)), fields: {} }];
  const index = rows.findIndex(({ key }) => `${name}.${key}` === target);
  const row = rows[index];
  if (!row) return rows;
  const others = rows.toSpliced(index, 1);
  if (verb === 'remove') return others;
  return others.toSpliced(Math.max(0, index + (verb === 'up' ? -1 : 1)), 0, row);
}

/** The rows of the association `name`, as they are after the button that was pressed. */
export function rowsInForm(body: Row, name: string): FormRow[] {
  const rows = new Map<string, Row>();
  for (const [input, value] of Object.entries(body)) {
    const [key, field = ''] = partsOf(input, name) ?? [];
    if (!key) continue;
    const fields: Row = rows.get(key) ?? Object.create(null);
    rows.set(key, Object.assign(fields, { [field]: value }));
    noteRowInput(fields, input, value);
  }
  // A mark alone makes no row: the server may add marks for rows that the user has removed since.
  for (const [input, value] of Object.entries(body)) {
    const [key = '', field] = partsOf(input, MARK_PREFIX + name) ?? [];
    const fields = rows.get(key);
    if (fields) fields[MARK_PREFIX + field] = value;
  }
  const all = [...rows].map(([key, fields]) => ({ key, fields }));
  return body[ROWS_BUTTON] ? afterButton(all, name, body[ROWS_BUTTON]) : all;
}
