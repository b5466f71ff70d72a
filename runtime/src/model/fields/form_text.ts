import { isDeepStrictEqual } from 'node:util';
import { inputFormat } from '../../kernel/scope.ts';
import { readableJson } from '../../kernel/text/json.ts';
import { currentTimeZone } from '../../kernel/time_zone.ts';
import type { State } from '../state.ts';

/** A value as a form's input has it. */
export function formText(value: unknown, type: string | undefined): string {
  if (value === null) return '';
  if (type === 'json') return readableJson(value);
  if (value instanceof Date)
    return currentTimeZone()
      .readingOf(value)
      .replace(/(:00)?\.000$/, '');
  return value instanceof Buffer ? value.toString('base64') : String(value);
}

/** A value as JSON has it. */
export function jsonValue(value: unknown): unknown {
  return value instanceof Buffer ? value.toString('base64') : value;
}

/** Whether a client has sent back what it was shown of a stored value. That is no change, even where no cast would give that value. */
export function isAsShown(state: State, name: string, sent: unknown): boolean {
  if (!state.row || sent === undefined || state.hasChanged(name) || state.rejected.has(name))
    return false;
  const [stored, { type }] = [state.stored(name), state.definition.column(name)];
  const { isTyped, hasLocalTimes } = inputFormat();
  if (isTyped || typeof sent !== 'string')
    return isDeepStrictEqual(sent, JSON.parse(JSON.stringify(jsonValue(stored))));
  if (stored instanceof Date && !hasLocalTimes) return false;
  // An input of one line drops line breaks, and a textarea respells them.
  const plain = (text: string): string =>
    text.replace(/\r\n?|\n/g, type === 'text' || type === 'json' ? '\n' : '');
  const shown = formText(stored, type);
  return plain(sent) === plain(shown) || (sent === '' && shown.trim() === '');
}
