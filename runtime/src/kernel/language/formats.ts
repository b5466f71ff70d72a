import { type Exact, exact, isDecimalText } from '../decimals.ts';
import { currentTimeZone } from '../time_zone.ts';
import { currentLocale } from './languages.ts';
import { inDigits, numeralsOf, spell } from './numerals.ts';

/** English without a region writes numbers as code does, and dates in ISO format. */
export const PLAIN = 'en';

const MOST_FORMATS = 500;
const MOST_TEXTS = 20_000;
/** The most decimal places that Intl takes in Node.js 20. */
const INTL_PLACES = 20;
const DAY = /^\d{4}-\d\d-\d\d$/;

/** Remembers results by language and key, and starts again when it has `most` for a language. */
function remembering<Result, Given = void>(
  most: number,
  make: (locale: string, key: string, given: Given) => Result,
): (locale: string, key: string, given: Given) => Result {
  const byLocale = new Map<string, Map<string, Result>>();
  return (locale, key, given) => {
    const results = byLocale.get(locale) ?? new Map<string, Result>();
    const known = results.get(key);
    if (known !== undefined) return known;
    if (results.size >= most) results.clear();
    const result = make(locale, key, given);
    byLocale.set(locale, results.set(key, result));
    return result;
  };
}

const numberFormats = remembering(
  MOST_FORMATS,
  (locale, _, options: Intl.NumberFormatOptions) => new Intl.NumberFormat(locale, options),
);

const dateFormats = remembering(
  MOST_FORMATS,
  (locale, _, options: Intl.DateTimeFormatOptions) =>
    new Intl.DateTimeFormat(locale, { calendar: 'gregory', timeZone: 'UTC', ...options }),
);

function numberFormat(locale: string, options: Intl.NumberFormatOptions): Intl.NumberFormat {
  return numberFormats(locale, JSON.stringify(options), options);
}

export function dateFormat(
  locale: string,
  options: Intl.DateTimeFormatOptions,
): Intl.DateTimeFormat {
  return dateFormats(locale, JSON.stringify(options), options);
}

function isNumberText(text: string): text is `${number}` {
  return isDecimalText(text);
}

/** Writes `1e-7`, `+1` and `.5` out, and leaves the zeros at the end of `1.50`. */
export function writtenOut(text: string): string {
  return /^-?\d+(\.\d+)?$/.test(text) || !isDecimalText(text) ? text : String(exact(text));
}

function choosesDigits(options: Intl.NumberFormatOptions): boolean {
  const { maximumFractionDigits, maximumSignificantDigits, minimumSignificantDigits } = options;
  const limit = maximumFractionDigits ?? maximumSignificantDigits ?? minimumSignificantDigits;
  return limit !== undefined || (options.notation ?? 'standard') !== 'standard';
}

function withAllDigits(text: `${number}`, locale: string, given: Intl.NumberFormatOptions): string {
  const { style = 'decimal' } = given;
  const fraction = (text.split('.')[1] ?? '').slice(style === 'percent' ? 2 : 0);
  const least = numberFormat(locale, given).resolvedOptions().minimumFractionDigits ?? 0;
  const places = Math.max(least, Math.min(fraction.length, INTL_PLACES));
  const format = numberFormat(locale, {
    ...(style === 'decimal' && places === 0 && { useGrouping: 'min2' }),
    ...given,
    minimumFractionDigits: places,
    maximumFractionDigits: places,
    roundingMode: 'trunc',
  });
  if (fraction.length <= places) return format.format(text);
  const rest = inDigits(fraction.slice(places), numeralsOf(locale));
  return format
    .formatToParts(text)
    .map(({ type, value }) => (type === 'fraction' ? value + rest : value))
    .join('');
}

/**
 * Writes a number or an amount of money as the current language does. A decimal string keeps every
 * digit, and the zeros at its end, unless `options` ask for fewer. A whole number is grouped only
 * from five digits, so a year stays as it is. A text that is not a number, such as `''`, is
 * returned unchanged. Without `options`, English without a region gives the plain number.
 *
 * @example
 * ```ts
 * formatNumber('1234.50'); // '1234.50', or '1.234,50' in German
 * formatNumber('1234.5', { style: 'currency', currency: 'EUR' }); // '€1,234.50', or '1.234,50 €'
 * ```
 */
export function formatNumber(
  value: string | number | bigint | Exact,
  options?: Intl.NumberFormatOptions,
): string {
  const locale = currentLocale();
  if (locale === PLAIN && !options) return String(value);
  const text = writtenOut(String(value));
  // Intl shows a number that is too large for a float as infinity.
  if (!options || !isNumberText(text) || !Number.isFinite(Number(text)))
    return spell(text, locale, true);
  return choosesDigits(options)
    ? numberFormat(locale, options).format(text)
    : withAllDigits(text, locale, options);
}

/** It is `undefined` for 30 February, which a `Date` would turn into a day in March. */
function midnightOf(day: string): Date | undefined {
  const date = new Date(DAY.test(day) ? day : Number.NaN);
  return date.getUTCDate() === Number(day.slice(8)) ? date : undefined;
}

// Intl needs microseconds for a date, and a list has one in each row.
const dayTexts = remembering(MOST_TEXTS, (locale, day) => {
  const date = midnightOf(day);
  return date ? dateFormat(locale, { dateStyle: 'medium' }).format(date) : day;
});

const timeTexts = remembering(MOST_TEXTS, (locale, time) => {
  const date = new Date(`2000-01-01T${time}Z`);
  if (Number.isNaN(Number(date)) || time.startsWith('24')) return time;
  const places = Math.min(3, time.split('.')[1]?.length ?? 0);
  const options: Intl.DateTimeFormatOptions =
    places === 1 || places === 2 || places === 3
      ? { hour: 'numeric', minute: '2-digit', second: '2-digit', fractionalSecondDigits: places }
      : { timeStyle: time.length > 5 ? 'medium' : 'short' };
  return dateFormat(locale, options).format(date);
});

/** What stands between a day and a time, and which of them comes first. */
const joints = remembering(1, (locale) => {
  const [day, time] = [dayTexts(locale, '2033-11-22'), timeTexts(locale, '16:45')];
  const both = dateFormat(locale, { dateStyle: 'medium', timeStyle: 'short' }).format(
    new Date('2033-11-22T16:45Z'),
  );
  const isDayFirst = !both.startsWith(time);
  const [first, last] = isDayFirst ? [day, time] : [time, day];
  const fits = both.startsWith(first) && both.endsWith(last);
  return { isDayFirst, between: fits ? both.slice(first.length, -last.length) : ' ' };
});

/**
 * Writes a date as the current language does, in the Gregorian calendar. A `date` field's value is
 * the same day in every time zone. A `Date` is shown in the current time zone. Without `options`,
 * English without a region gives the ISO format. A text that is not a date is returned unchanged.
 *
 * @example
 * ```ts
 * formatDate('2026-12-31'); // '2026-12-31', or '31.12.2026' in German
 * formatDate('2026-12-31', { month: 'long', year: 'numeric' }); // 'December 2026'
 * ```
 */
export function formatDate(value: string | Date, options?: Intl.DateTimeFormatOptions): string {
  const locale = currentLocale();
  if (!options) {
    const day =
      typeof value === 'string' ? value : currentTimeZone().readingOf(value).slice(0, -13);
    return locale === PLAIN ? day : dayTexts(locale, day);
  }
  if (typeof value !== 'string')
    return dateFormat(locale, { timeZone: currentTimeZone().name, ...options }).format(value);
  const date = midnightOf(value);
  return date ? dateFormat(locale, { ...options, timeZone: 'UTC' }).format(date) : value;
}

/**
 * Writes a time of day, such as `14:30` or `14:30:15`, as the current language does.
 *
 * @example
 * ```ts
 * formatTime('14:30'); // '14:30', or '2:30 PM' in American English
 * ```
 */
export function formatTime(time: string): string {
  const locale = currentLocale();
  return locale === PLAIN ? time : timeTexts(locale, time);
}

/** Writes a local date and time, such as `2026-03-01T14:30:00.000`, to the minute. */
export function formatReading(reading: string): string {
  const locale = currentLocale();
  const [isoDay, isoTime] = [reading.slice(0, 10), reading.slice(11, 16)];
  if (locale === PLAIN) return `${isoDay} ${isoTime}`;
  const [day, time] = [dayTexts(locale, isoDay), timeTexts(locale, isoTime)];
  const { isDayFirst, between } = joints(locale, '');
  return isDayFirst ? day + between + time : time + between + day;
}
