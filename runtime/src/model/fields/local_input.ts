// The one place where a form's numbers and dates are read the local way. Beside each number input
// is a hidden mark of the language that it was written in, since the visitor's may have changed.
import type { Row } from '../../database/rows.ts';
import { PLAIN } from '../../kernel/language/formats.ts';
import { currentLocale, hasLanguages, languageOf } from '../../kernel/language/languages.ts';
import {
  hasDecimalComma,
  type Reading,
  readDate,
  readNumber,
} from '../../kernel/language/typed_values.ts';
import { inputFormat } from '../../kernel/scope.ts';
import { plainText } from './casts.ts';
import type { Column } from './column.ts';
import { ReferenceColumn } from './reference_column.ts';

/** Before a field's name, it is the mark. In a row, it comes after the row's prefix. */
export const LOCALE_PREFIX = '_locale_';

const PLAIN_NUMBER = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;
const MAYBE_THOUSANDS = /^[-+]?[1-9]\d{0,2}\.\d{3}$/;

const sentRows = new WeakSet<Row>();

/** Whether the field holds an amount. A reference is no amount, and a `fieldType` has its own spelling. */
export function isNumeric(column: Column): boolean {
  if (column instanceof ReferenceColumn || column.spec.custom) return false;
  return column.type === 'integer' || column.type === 'float' || column.type === 'decimal';
}

function isWhole({ type, spec }: Column): boolean {
  return type === 'integer' || spec.scale === 0;
}

/** The app's language that a mark names. */
export function localeIn(mark: unknown): string | undefined {
  return typeof mark === 'string' ? languageOf(mark)?.code : undefined;
}

/** Reads a text that is known to be in this language. */
export function readIn(locale: string, column: Column, typed: string): Reading {
  if (isNumeric(column)) return readNumber(typed, locale, isWhole(column));
  const isDate = column.type === 'date' || column.type === 'datetime';
  return isDate ? readDate(typed, locale) : { text: typed };
}

/** Notes that a row's `fields` are from the request's form, if this input of theirs is. */
export function noteRowInput(fields: Row, input: string, value: unknown): void {
  if (hasLanguages() && inputFormat().form?.[input] === value) sentRows.add(fields);
}

/** An `<input type="number">` sends `1.5` in every language, and a text input whatever was typed. */
function readUnmarked(column: Column, typed: string, isStored: () => boolean): Reading {
  const [locale, text] = [currentLocale(), plainText(typed)];
  if (!isNumeric(column) || !PLAIN_NUMBER.test(text)) return readIn(locale, column, typed);
  const isDoubtful = hasDecimalComma(locale) && MAYBE_THOUSANDS.test(text) && !isStored();
  return isDoubtful ? readIn(locale, column, typed) : { text: typed };
}

/**
 * Reads what `fill` was given for a field, if a form's input sent it. It gives nothing for JSON, and
 * for text from the app's code, also in a request that has a form.
 */
export function readFormInput(
  params: Row,
  name: string,
  column: Column,
  isStored: () => boolean,
): Reading | undefined {
  const typed = params[name];
  if (!hasLanguages() || typeof typed !== 'string') return undefined;
  const { isTyped, form } = inputFormat();
  if (isTyped) return undefined;
  const isRow = sentRows.has(params);
  const isSent = isRow || form?.[name] === typed;
  // An action may have picked the field out of the body, and left its mark behind.
  const mark = LOCALE_PREFIX + name;
  const locale = localeIn(params[mark] ?? (isSent && !isRow ? form?.[mark] : undefined));
  if (locale) return readIn(locale, column, typed);
  return isSent ? readUnmarked(column, typed, isStored) : undefined;
}

/**
 * Respells the numbers of a form's marked inputs as code writes them, and leaves the marks out. A
 * number that cannot be read becomes `NaN`, which no schema for a number or a text accepts.
 */
export function withPlainNumbers(params: unknown): unknown {
  if (!hasLanguages() || inputFormat().isTyped || typeof params !== 'object' || !params)
    return params;
  const entries = new Map<string, unknown>(Object.entries(params));
  const marks = [...entries.keys()].filter((key) => `.${key}`.includes(`.${LOCALE_PREFIX}`));
  for (const mark of marks) {
    const name = mark.replace(LOCALE_PREFIX, '');
    const [typed, locale = PLAIN] = [entries.get(name), localeIn(entries.get(mark))];
    if (typeof typed === 'string')
      entries.set(name, readNumber(typed, locale, false).text ?? Number.NaN);
    entries.delete(mark);
  }
  return marks.length > 0 ? Object.fromEntries(entries) : params;
}
