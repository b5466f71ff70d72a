import type { Row } from '../../database/rows.ts';
import { digest } from '../../kernel/secrets.ts';
import { definitionOf, targetOf } from '../definition.ts';
import type { Key } from '../record.ts';
import type { State } from '../state.ts';
import { idsIn } from '../table/keys.ts';

// Beside each input, a stored record's form has a hidden mark of how that field was when the form was opened. It tells
// a save which fields the user has touched, and which ones someone else has changed since. A mark has three parts:
// whose field it is, what the input sends if it is left alone, and what was stored.

export const MARK_PREFIX = '_was_';

interface Mark {
  untouched: string;
  stored: string;
}

const short = (text: string): string => digest(text).slice(0, 11);

export function ownerOf({ definition, row }: State): string {
  return short(`${definition.table} ${row?.id}`);
}

/** One spelling for the texts that a browser may send for the same input. */
function canonical(type: string, sent: unknown): string {
  // A checkbox follows the hidden input that says "no".
  const text = String([sent].flat().at(-1) ?? '')
    .toWellFormed()
    .replaceAll('\0', '\ufffd');
  if (type === 'boolean') return text.replace(/^1$/, 'true').replace(/^0$/, 'false');
  if (type === 'time' || type === 'datetime')
    return text.replace(/(\.\d*?)0+$/, '$1').replace(/(\d\d:\d\d)(:00)?\.?$/, '$1');
  return text.replace(/\r\n?/g, '\n');
}

function sentPart(state: State, name: string, sent: unknown): string {
  const link = [...state.definition.links.values()].find(({ idsName }) => idsName === name);
  if (!link) return short(canonical(state.definition.column(name).type, sent));
  const ids = idsIn(definitionOf(targetOf(link)), sent);
  return Buffer.from(JSON.stringify(ids ?? null)).toString('base64url');
}

function storedPart(state: State, name: string): string {
  const column = state.definition.columns.get(name);
  return column ? short(JSON.stringify(column.encode(state.stored(name)))) : '';
}

/** The mark of the input `name`, which sends `untouched` if it is left alone. With `earlier`, it stands for the value that that mark saw. */
export function markOf(state: State, name: string, untouched: unknown, earlier?: Mark): string {
  const stored = earlier?.stored ?? storedPart(state, name);
  return `${ownerOf(state)}.${sentPart(state, name, untouched)}.${stored}`;
}

/** Gives nothing for the mark of another record, since an action may fill several from one form. */
export function markIn(params: Row, state: State, name: string): Mark | undefined {
  const sent = params[MARK_PREFIX + name];
  if (!sent || !state.row) return undefined;
  const [owner, untouched = '', stored = ''] = String([sent].flat()[0]).split('.');
  return owner === ownerOf(state) ? { untouched, stored } : undefined;
}

export function isUntouched(params: Row, state: State, name: string): boolean {
  const mark = markIn(params, state, name);
  return mark !== undefined && mark.untouched === sentPart(state, name, params[name]);
}

/** Whether the user has touched no input. It also works if the record that the marks are of is gone. */
export function isLeftAlone(params: Row, state: State): boolean {
  return [...state.definition.columns.keys()]
    .filter((name) => name !== 'id' && name in params)
    .every(
      (name) =>
        String(params[MARK_PREFIX + name]).split('.')[1] === sentPart(state, name, params[name]),
    );
}

export function hasChangedSince(mark: Mark, state: State, name: string): boolean {
  return mark.stored !== storedPart(state, name);
}

/** The ids that were ticked when the form was opened. */
export function ticksIn({ untouched }: Mark): Key[] | undefined {
  try {
    const ids: unknown = JSON.parse(Buffer.from(untouched, 'base64url').toString());
    return Array.isArray(ids) ? ids : undefined;
  } catch {
    return undefined;
  }
}
