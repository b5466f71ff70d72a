import {
  formatDate,
  formatNumber,
  formatReading,
  formatTime,
} from '../../kernel/language/formats.ts';
import { currentTimeZone } from '../../kernel/time_zone.ts';
import type { Definition } from '../definition.ts';
import { valueLabel } from '../names.ts';
import { isNumeric } from './local_input.ts';

/** A column's value as text in the current language. An id or a sequence's number stays as it is. */
export function shownText(definition: Definition, name: string, value: unknown): string {
  if (value instanceof Date) return formatReading(currentTimeZone().readingOf(value));
  const [column, text] = [definition.columns.get(name), String(value)];
  if (!column || column.isText) return text;
  if (column.type === 'enum') return valueLabel(definition, name, text);
  if (column.type === 'date') return formatDate(text);
  if (column.type === 'time') return formatTime(text.replace(/^(\d\d:\d\d):00$/, '$1'));
  const isName = name === 'id' || name.endsWith('_id') || column.spec.isSequence;
  return isNumeric(column) && !isName ? formatNumber(text) : text;
}
