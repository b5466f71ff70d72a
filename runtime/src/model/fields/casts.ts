import { z } from 'zod';
import { translatable, translate } from '../../kernel/language/messages.ts';
import { inAscii } from '../../kernel/text/unicode.ts';

// Each schema takes a value as code, a form or a JSON client gives it, and yields the one the model holds.

export type Json = string | number | boolean | null | Json[] | { [key: string]: Json };

const MOST_DIGITS = 100;
/** More than the digits of the largest float. */
const LONGEST_TYPED = 400;
const DEEPEST_JSON = 64;
const NUMBER = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;

function trimmed(value: unknown): unknown {
  return typeof value === 'string' ? value.trim() : value;
}

/**
 * Converts a number or a date that a user typed to ASCII digits and signs, and trims it. Use it
 * before you parse such input.
 *
 * @example
 * ```ts
 * plainText(' －１２ '); // '-12'
 * ```
 */
export function plainText(text: string): string {
  return (text.length > LONGEST_TYPED ? text : inAscii(text)).trim();
}

function plain(value: unknown): unknown {
  return typeof value === 'string' ? plainText(value) : value;
}

export function isStorable(text: string): boolean {
  return !text.includes('\0') && text.isWellFormed();
}

/** "1,234" is a thousand to some and one to others, so it is never guessed at. */
function notANumber({ input }: { input?: unknown }): string {
  const separated = typeof input === 'string' && /^[-+]?\d[\d.]*[,'’ ][\d,.'’ ]+$/.test(input);
  return separated
    ? translatable('must be written without separators, with a point before any decimals')
    : translatable('is not a number');
}

export const text: z.ZodType<string> = z
  .string({ error: translatable('must be text') })
  .refine(isStorable, translatable('contains a character that cannot be stored'))
  .overwrite((value) => value.replace(/\r\n?/g, '\n'));

export const float: z.ZodType<number> = z.preprocess(
  (value) =>
    typeof value === 'string' && NUMBER.test(plainText(value))
      ? Number(plainText(value))
      : plain(value),
  z
    .number({
      error: (issue) =>
        typeof issue.input === 'number' ? translatable('is too large') : notANumber(issue),
    })
    .overwrite((value) => value + 0),
);

export const integer: z.ZodType<number> = z
  // "1.000" is a whole number to JavaScript, and a thousand in half of Europe.
  .custom(
    (value) => typeof value !== 'string' || !/^[-+]?\d*\.\d+$/.test(plainText(value)),
    translatable('must be a whole number'),
  )
  .pipe(float)
  .refine(Number.isInteger, { error: translatable('must be a whole number'), abort: true })
  .refine(Number.isSafeInteger, translatable('is too large'));

export function tooManyPlaces(places: number): string {
  return places
    ? translate('can have at most {count} decimal places', { count: places })
    : translate('must be a whole number');
}

export function decimal(precision = MOST_DIGITS, scale?: number): z.ZodType<string> {
  const digits = z
    .string({ error: notANumber })
    .regex(/^[-+]?(\d+(\.\d*)?|\.\d+)$/, { error: notANumber });
  return z
    .preprocess((value) => (typeof value === 'number' ? String(value) : plain(value)), digits)
    .transform((value, context) => {
      const [typedWhole = '', typedFraction = ''] = value.replace(/^[-+]/, '').split('.');
      const whole = typedWhole.replace(/^0+/, '');
      const fraction = typedFraction.slice(
        0,
        [...typedFraction].findLastIndex((digit) => digit !== '0') + 1,
      );
      const places = scale ?? MOST_DIGITS;
      if (whole.length > precision - (scale ?? 0)) context.addIssue(translatable('is too large'));
      if (fraction.length > places) context.addIssue(tooManyPlaces(places));
      const sign = value.startsWith('-') && whole + fraction ? '-' : '';
      const decimals = fraction.padEnd(scale ?? 0, '0');
      return `${sign}${whole || '0'}${decimals && '.'}${decimals}`;
    });
}

export const boolean: z.ZodType<boolean> = z.preprocess(
  // A ticked checkbox sends its hidden "0" first, then its own "1".
  (value) =>
    String(
      Array.isArray(value) && typeof value.at(-1) === 'string'
        ? value.at(-1)
        : value instanceof Object
          ? ''
          : value,
    ).trim(),
  z.stringbool({ error: translatable('must be true or false') }),
);

/** With the year first, there is no doubt about the order. */
function isoDay(text: string): string {
  const [, year, , month = '', day = ''] = /^(\d{4})([-/.])(\d\d?)\2(\d\d?)$/.exec(text) ?? [];
  return year ? `${year}-${month.padStart(2, '0')}-${day.padStart(2, '0')}` : text;
}

export const date: z.ZodType<string> = z.preprocess(
  (value) => (typeof value === 'string' ? isoDay(plainText(value)) : value),
  z.iso
    .date({ error: translatable('is not a valid date (YYYY-MM-DD)'), abort: true })
    .refine((value) => value >= '0001', translatable('is too early')),
);

export const time: z.ZodType<string> = z.preprocess(
  (value) =>
    typeof value === 'string'
      ? plainText(value)
          .replace(/^\d:/, '0$&')
          .replace(/^\d\d:\d\d$/, '$&:00')
      : value,
  z.iso.time({ precision: 0, error: translatable('is not a valid time (HH:MM)') }),
);

const MOMENT =
  /^([\d/.-]{8,10})(?:T| +)(\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?) ?(?:Z|UTC|([-+]\d\d)(?::?(\d\d))?)?$/i;

/** Whether it is a date and time that names no zone. */
export function isClockReading(value: unknown): value is string {
  const text = typeof value === 'string' ? plainText(value) : '';
  const match = MOMENT.exec(text);
  return match !== null && text.endsWith(match[2] ?? '');
}

/** Text without a zone is read as UTC, so that no result depends on the server's. */
function moment(value: unknown): unknown {
  if (typeof value !== 'string') return value;
  const [, typedDay, typedClock = '', hours = '+00', minutes = '00'] =
    MOMENT.exec(plainText(value)) ?? [];
  const day = date.safeParse(typedDay).data;
  const clock = typedClock.replace(/^\d:/, '0$&').replace(',', '.');
  return day ? new Date(`${day}T${clock}${hours}:${minutes}`) : value;
}

export const datetime: z.ZodType<Date> = z.preprocess(
  moment,
  z
    .date({ error: translatable('is not a valid date and time (YYYY-MM-DD HH:MM)') })
    .refine(
      (value) => value.getUTCFullYear() >= 1 && value.getUTCFullYear() <= 9999,
      translatable('is out of range'),
    ),
);

const NOT_JSON = translatable('is not valid JSON');

function jsonProblem(value: unknown, depth: number): string | undefined {
  if (typeof value === 'string') return isStorable(value) ? undefined : NOT_JSON;
  if (typeof value !== 'object' || value === null)
    return value === null || typeof value === 'boolean' || Number.isFinite(value)
      ? undefined
      : NOT_JSON;
  if (depth >= DEEPEST_JSON)
    return translate('is nested more than {count} levels deep', { count: DEEPEST_JSON });
  const isList = Array.isArray(value);
  const isPlain = isList || [Object.prototype, null].includes(Object.getPrototypeOf(value));
  if (!isPlain || (!isList && !Object.keys(value).every(isStorable))) return NOT_JSON;
  for (const each of isList ? value : Object.values(value)) {
    const problem = jsonProblem(each, depth + 1);
    if (problem) return problem;
  }
  return undefined;
}

export const json: z.ZodType<Json> = z.custom<Json>((value) => !jsonProblem(value, 0), {
  error: ({ input }) => jsonProblem(input, 0),
});

export function oneOf<V extends string>(values: readonly V[]): z.ZodType<V> {
  return z.preprocess(
    trimmed,
    z.literal(values, {
      error: () => translate('must be one of: {values}', { values: values.join(', ') }),
    }),
  );
}
