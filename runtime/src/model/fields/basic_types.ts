import type { z } from 'zod';
import { formatNumber } from '../../kernel/language/formats.ts';
import { translatable, translate } from '../../kernel/language/messages.ts';
import { roundedNumbers } from '../../kernel/text/json.ts';
import {
  composed,
  countCharacters,
  hasPileOfMarks,
  MOST_MARKS,
} from '../../kernel/text/unicode.ts';
import * as casts from './casts.ts';
import { Column, type ColumnOptions } from './column.ts';
import {
  assertSpelling,
  type BooleanSpelling,
  type MomentSpelling,
  readBoolean,
  readMoment,
  spellMoment,
} from './stored_formats.ts';

const LONGEST_STRING = 255;
const TEXT_OPTIONS = ['minLength', 'maxLength', 'format', 'normalize', 'allowEmpty', 'nullable'];

export interface TextOptions<R extends boolean> extends ColumnOptions<string, R> {
  /** The minimum number of characters. */
  minLength?: number;
  /** The maximum number of characters. The default is 255 for `string`, and no limit for `text`. */
  maxLength?: number;
  /** A pattern that the value must match. Use `^` and `$` to match the whole value. */
  format?: RegExp;
  /**
   * Stores blank text as `''` instead of null. Null is also stored as `''`, unless the field is
   * `nullable`.
   */
  allowEmpty?: true;
  /** With `allowEmpty`: assigning null stores null. */
  nullable?: true;
  /**
   * Changes a value before it is validated, for example to lower case. It also applies to the
   * values in `where`.
   */
  normalize?(value: string): string;
}

export interface StringOptions<R extends boolean> extends TextOptions<R> {
  /** Removes the spaces around a value. The default is the app's `trimStrings` setting. */
  trim?: boolean;
  /** Ignores the case of the letters A to Z in `unique`, `uniqueTogether` and `where`. */
  ignoreCase?: boolean;
}

export interface NumberOptions<R extends boolean> extends ColumnOptions<number, R> {
  /** The smallest valid value. */
  min?: number;
  /** The largest valid value. */
  max?: number;
}

function textColumn<R extends boolean>(
  type: 'string' | 'text',
  options: StringOptions<R>,
): Column<string, R> {
  const {
    minLength = 0,
    maxLength = type === 'string' ? LONGEST_STRING : Infinity,
    format,
    normalize,
  } = options;
  // Composing makes a text at most this much shorter, so a longer one need not be looked at.
  const isHopeless = (value: string): boolean => value.length > 8 * maxLength;
  const tooLong = (): string =>
    translate('is too long (at most {count} characters)', { count: maxLength });
  const schema = casts.text
    .refine((value) => !(options.unique || normalize) || !hasPileOfMarks(value), {
      error: ({ input }) =>
        String(input).length > maxLength
          ? tooLong()
          : translate('has more than {count} accents on one character', { count: MOST_MARKS }),
      abort: true,
    })
    .transform((typed) => {
      const value = normalize?.(typed) ?? typed;
      // Text stays as it was typed, unless the database has to see one spelling, or could not hold this one.
      const composes = (options.unique || value.length > maxLength) && !isHopeless(value);
      return composes ? composed(value) : value;
    })
    .refine((value) => minLength === 0 || countCharacters(value) >= minLength, {
      error: () => translate('is too short (at least {count} characters)', { count: minLength }),
    })
    .refine(
      (value) =>
        value.length <= maxLength || (!isHopeless(value) && countCharacters(value) <= maxLength),
      {
        error: tooLong,
        abort: true,
      },
    )
    .refine((value) => !format || value.search(format) >= 0, translatable('is invalid'));
  return new Column(
    {
      type,
      schema,
      limit: maxLength,
      allows: type === 'string' ? [...TEXT_OPTIONS, 'trim', 'ignoreCase'] : TEXT_OPTIONS,
      trim: options.trim,
      ignoresCase: options.ignoreCase,
      blank: options.nullable ? undefined : options.allowEmpty && '',
      blankText: options.allowEmpty && '',
    },
    options,
  );
}

function numberColumn<R extends boolean>(
  type: 'integer' | 'float',
  cast: z.ZodType<number>,
  options: NumberOptions<R>,
): Column<number, R> {
  const { min = -Infinity, max = Infinity } = options;
  const schema = cast
    .refine((value) => value >= min, {
      error: () => translate('must be at least {limit}', { limit: formatNumber(min) }),
    })
    .refine((value) => value <= max, {
      error: () => translate('must be at most {limit}', { limit: formatNumber(max) }),
    });
  return new Column({ type, schema, min, allows: ['min', 'max'] }, options);
}

/**
 * Declares a field for one line of text, of up to 255 characters by default. Blank text is stored
 * as null.
 *
 * @example
 * ```ts
 * class Product extends model('products', {
 *   name: string({ required: true, maxLength: 80 }),
 *   sku: string({ unique: true, format: /^[A-Z]{3}-\d+$/ }),
 * }) {}
 * ```
 */
export function string<const R extends boolean = false>(
  options: StringOptions<R> = {},
): Column<string, NoInfer<R>> {
  return textColumn('string', options);
}

/**
 * Declares a field for text of any length. Forms show it as a text area.
 *
 * @example
 * ```ts
 * class Product extends model('products', { description: text({ maxLength: 5000 }) }) {}
 * ```
 */
export function text<const R extends boolean = false>(
  options: TextOptions<R> = {},
): Column<string, NoInfer<R>> {
  return textColumn('text', options);
}

/**
 * Declares a field for a whole number. Use `bigint` for numbers that are too large for JavaScript
 * to hold exactly.
 *
 * @example
 * ```ts
 * class Product extends model('products', { stock: integer({ min: 0, default: 0 }) }) {}
 * ```
 */
export function integer<const R extends boolean = false>({
  bits,
  ...options
}: NumberOptions<R> & {
  /**
   * For an existing PostgreSQL column: 16 for `smallint`, or 32 for `integer`. Larger values are
   * then invalid.
   */
  bits?: 16 | 32;
} = {}): Column<number, NoInfer<R>> {
  // PostgreSQL fails a query that so much as compares a smaller column with more than it can hold.
  const bound = bits && 2 ** (bits - 1);
  const cast = bound
    ? casts.integer.refine(
        (value) => value >= -bound && value < bound,
        translatable('is too large'),
      )
    : casts.integer;
  return numberColumn('integer', cast, options);
}

/**
 * Declares a field for a floating-point number. Use `decimal` for money.
 *
 * @example
 * ```ts
 * class Place extends model('places', { latitude: float({ min: -90, max: 90 }) }) {}
 * ```
 */
export function float<const R extends boolean = false>(
  options: NumberOptions<R> = {},
): Column<number, NoInfer<R>> {
  return numberColumn('float', casts.float, options);
}

/**
 * Declares a field for an exact number, such as a price. Its value is a string such as `'19.90'`,
 * so no digit is lost to floating-point rounding. A value with too many decimal places is invalid;
 * it is not rounded.
 *
 * @example
 * ```ts
 * class Product extends model('products', { price: decimal({ precision: 10, scale: 2 }) }) {}
 *
 * await Product.create({ price: '19.90' });
 * ```
 */
export function decimal<const R extends boolean = false>(
  options: ColumnOptions<string, R> & {
    /** The total number of digits. */
    precision?: number;
    /** The number of digits after the decimal point. If only `precision` is given, it is 0. */
    scale?: number;
  } = {},
): Column<string, NoInfer<R>> {
  const scale = options.scale ?? (options.precision ? 0 : undefined);
  const schema = casts.decimal(options.precision, scale);
  return new Column(
    {
      type: 'decimal',
      schema,
      precision: options.precision,
      scale,
      allows: ['precision', 'scale'],
      // A column of SQLite's own numbers drops the zeros at the end.
      fromDatabase: (stored) =>
        (typeof stored === 'number' && schema.safeParse(stored).data) || String(stored),
    },
    options,
  );
}

export interface BooleanOptions extends ColumnOptions<boolean, boolean> {
  /** The values that an existing column uses for true and false, such as `['Y', 'N']`. */
  storedAs?: BooleanSpelling;
}

/**
 * Declares a field that is true or false. A missing value counts as false, unless the field is
 * `required` or `nullable`.
 *
 * @example
 * ```ts
 * class Product extends model('products', { in_stock: boolean({ default: true }) }) {}
 * ```
 */
export function boolean(
  options: BooleanOptions & {
    /** Allows null as a third state. */
    nullable: true;
  },
): Column<boolean, false>;
export function boolean(options?: BooleanOptions): Column<boolean, true>;
export function boolean(options: BooleanOptions & { nullable?: true } = {}): Column<boolean> {
  const { required, nullable, storedAs } = options;
  return new Column(
    {
      type: 'boolean',
      schema: casts.boolean,
      allows: ['nullable', 'storedAs'],
      blank: required || nullable ? undefined : false,
      toDatabase: (value) =>
        storedAs && typeof value === 'boolean' ? storedAs[value ? 0 : 1] : value,
      fromDatabase: (stored) => readBoolean(stored, storedAs),
    },
    options,
  );
}

export interface DateOptions<T, R extends boolean> extends ColumnOptions<T, R> {
  /**
   * The format of an existing column: a pattern such as `YYYY-MM-DD HH:mm:ss`, or `unix`, `unix ms`
   * or `julian`.
   */
  storedAs?: MomentSpelling;
}

/**
 * Declares a field for a calendar day. Its value is a string such as `'2026-12-21'`, so time zones
 * do not affect it.
 *
 * @example
 * ```ts
 * class Invoice extends model('invoices', { due_on: date({ required: true }) }) {}
 *
 * const overdue = await Invoice.where('due_on', '<', '2026-12-21').all();
 * ```
 */
export function date<const R extends boolean = false>(
  options: DateOptions<string, R> = {},
): Column<string, NoInfer<R>> {
  const { storedAs } = options;
  assertSpelling(storedAs);
  const spelt = storedAs && {
    toDatabase: (day: string) =>
      casts.date.safeParse(day).data === day ? spellMoment(new Date(day), storedAs) : day,
    fromDatabase(stored: unknown): string {
      const moment = readMoment(stored, storedAs);
      return (
        (moment instanceof Date && /^(.*)T00:00:00\.000Z$/.exec(moment.toISOString())?.[1]) ||
        String(stored)
      );
    },
  };
  return new Column({ type: 'date', schema: casts.date, allows: ['storedAs'], ...spelt }, options);
}

/**
 * Declares a field for a time of day, without a date or a time zone. Its value is a string such as
 * `'09:30:00'`.
 *
 * @example
 * ```ts
 * class Shop extends model('shops', { opens_at: time({ default: '09:30:00' }) }) {}
 * ```
 */
export function time<const R extends boolean = false>(
  options: ColumnOptions<string, R> = {},
): Column<string, NoInfer<R>> {
  return new Column({ type: 'time', schema: casts.time }, options);
}

/**
 * Declares a field for a point in time. Its value is a `Date`, and it is stored in UTC. Pages and
 * forms use the request's time zone.
 *
 * @example
 * ```ts
 * class Meeting extends model('meetings', { starts_at: datetime({ required: true }) }) {}
 *
 * const upcoming = await Meeting.where('starts_at', '>', new Date()).all();
 * ```
 */
export function datetime<const R extends boolean = false>(
  options: DateOptions<Date, R> = {},
): Column<Date, NoInfer<R>> {
  const { storedAs } = options;
  assertSpelling(storedAs);
  return new Column(
    {
      type: 'datetime',
      schema: casts.datetime,
      allows: ['storedAs'],
      spelling: storedAs,
      isZoneless: storedAs !== undefined && /^Y[^Z+]*$/.test(storedAs),
      toDatabase: (value) => (value instanceof Date ? spellMoment(value, storedAs) : value),
      fromDatabase: (stored) => readMoment(stored, storedAs),
    },
    options,
  );
}

function parseJson(stored: unknown): casts.Json {
  try {
    const text = String(stored);
    return roundedNumbers(text).size > 0 ? text : JSON.parse(text);
  } catch {
    return String(stored);
  }
}

/**
 * Declares a field for any JSON value, nested at most 64 levels deep.
 *
 * @example
 * ```ts
 * class Profile extends model('profiles', { preferences: json() }) {}
 *
 * await Profile.create({ preferences: { theme: 'dark' } });
 * ```
 */
export function json<const R extends boolean = false>(
  options: ColumnOptions<casts.Json, R> = {},
): Column<casts.Json, NoInfer<R>> {
  return new Column(
    { type: 'json', schema: casts.json, toDatabase: JSON.stringify, fromDatabase: parseJson },
    options,
  );
}
