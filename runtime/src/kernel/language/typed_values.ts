// Reads the numbers and dates that people type. A text that is read at all has the same meaning in
// every language that reads it, so mistaking the language can only ever lead to a refusal.
import { inAscii } from '../text/unicode.ts';
import { dateFormat, PLAIN, writtenOut } from './formats.ts';
import { translate } from './messages.ts';
import { numeralsOf, spell } from './numerals.ts';

/** The text as code would write it, or else why it is refused. */
export type Reading = { text: string; problem?: undefined } | { text?: undefined; problem: string };

/** More than the digits of the largest float, with their separators. */
const LONGEST = 600;
const [ARABIC_DECIMAL, ARABIC_GROUP] = ['\u066b', '\u066c'];
const NUMBER = /^([-+]?)([\d.,' \u066b\u066c]*\d[.,\u066b]?)(e[-+]?\d+)?$/i;
const THOUSANDS = /^[1-9]\d{0,2}(?:_\d{3})+$/;

function tidied(typed: string): string {
  return typed.length > LONGEST ? typed : inAscii(typed).replace(/[‘’ʼ]/g, "'").trim();
}

/** A number as an input shows it: in the language's signs, and without groups. */
export function inputSpelling(plain: string, locale: string): string {
  if (locale === PLAIN) return plain;
  return spell(writtenOut(plain), locale, false);
}

export function hasDecimalComma(locale: string): boolean {
  return numeralsOf(locale).decimal === ',';
}

/** Gives the digits alone, if one kind of separator stands wherever a group ends. */
function ungrouped(whole: string, locale: string): string | undefined {
  const separator = /\D/.exec(whole)?.[0];
  if (!separator) return whole;
  const marked = whole.replaceAll(separator, '_');
  const digits = marked.replaceAll('_', '');
  const isLocal =
    /^[1-9]\d*$/.test(digits) && marked === digits.replace(numeralsOf(locale).gaps, '_');
  return isLocal || THOUSANDS.test(marked) ? digits : undefined;
}

/**
 * Reads a number in a language's spelling. `isWhole` is for a field without decimals, where the
 * German `1.234` can only be 1234. A text that is no number at all is left to the field's cast.
 */
export function readNumber(typed: string, locale: string, isWhole: boolean): Reading {
  const [, sign = '', body, exponent = ''] =
    (typed.length <= LONGEST && NUMBER.exec(tidied(typed))) || [];
  if (body === undefined) return { text: typed };
  const point = hasDecimalComma(locale) ? ',' : '.';
  const [whole = '', fraction, ...more] = body
    .replaceAll(ARABIC_DECIMAL, point)
    .replaceAll(ARABIC_GROUP, ' ')
    .split(point);
  const digits = ungrouped(whole, locale);
  // A cast would take the German `1,000` as 1, but whoever types it here means a thousand.
  const isForeignGroup = isWhole && fraction === '000' && THOUSANDS.test(`${whole}_000`);
  if (digits === undefined || isForeignGroup || more.length > 0 || /\D/.test(fraction ?? '')) {
    const example = inputSpelling(isWhole ? '1234' : '1234.5', locale);
    return { problem: translate('must be written like {example}', { example }) };
  }
  if (!isWhole && fraction === undefined && /^\d+[.,]\d+$/.test(whole)) {
    const problem = translate('could mean two things. Write {whole} or {fraction}', {
      whole: inputSpelling(sign.replace('+', '') + digits, locale),
      fraction: inputSpelling(sign.replace('+', '') + whole.replace(',', '.'), locale),
    });
    return { problem };
  }
  return { text: sign + digits + (fraction === undefined ? '' : `.${fraction}`) + exponent };
}

const YEAR_LAST = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4})\.?(?:,? +(\d.*))?$/;

function isMonthFirst(locale: string): boolean {
  const parts = dateFormat(locale, { dateStyle: 'short' }).formatToParts(0);
  return (
    parts.find(({ type }) => type === 'day' || type === 'month' || type === 'year')?.type ===
    'month'
  );
}

/**
 * Reads a date that has the year last, and leaves a time after it as it is. With points the day is
 * first everywhere, but `01/02/2026` is in January for some and in February for others.
 */
export function readDate(typed: string, locale: string): Reading {
  const [, first = '', separator, second = '', year, time] = YEAR_LAST.exec(tidied(typed)) ?? [];
  if (locale === PLAIN || !year) return { text: typed };
  const iso = (month: string, day: string): string =>
    `${year}-${month.padStart(2, '0')}-${day.padStart(2, '0')}${time ? `T${time}` : ''}`;
  const monthFirst = isMonthFirst(locale);
  const [month, day] = monthFirst ? [first, second] : [second, first];
  const isSure =
    (separator === '.' && !monthFirst) ||
    Math.max(Number(day), Number(month)) > 12 ||
    Number(day) === Number(month);
  if (isSure) return { text: iso(month, day) };
  const [one, other] = [iso(month, day), iso(day, month)].map((text) => text.replace('T', ' '));
  return { problem: translate('could mean two dates. Write {one} or {other}', { one, other }) };
}
