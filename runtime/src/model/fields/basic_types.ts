import type { z } from 'zod';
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
  minLength?: number;
  maxLength?: number;
  format?: RegExp;
  /** Blank text is stored as `''`, and so is null unless the field is `nullable`. */
  allowEmpty?: true;
  /** With `allowEmpty`: the column takes null too, and assigning null stores that. */
  nullable?: true;
  /** Applied to what is assigned and to what is searched for, before any check. */
  normalize?(value: string): string;
}

export interface StringOptions<R extends boolean> extends TextOptions<R> {
  /** Drops the spaces around a value. The default is the app's `trimStrings`. */
  trim?: boolean;
  /** Values that differ only in the case of A to Z are equal, for `unique`, `uniqueTogether` and `where`. */
  ignoreCase?: boolean;
}

export interface NumberOptions<R extends boolean> extends ColumnOptions<number, R> {
  min?: number;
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
  const tooLong = `is too long (at most ${maxLength} characters)`;
  const schema = casts.text
    .refine((value) => !(options.unique || normalize) || !hasPileOfMarks(value), {
      error: ({ input }) =>
        String(input).length > maxLength
          ? tooLong
          : `has more than ${MOST_MARKS} accents on one character`,
      abort: true,
    })
    .transform((typed) => {
      const value = normalize?.(typed) ?? typed;
      // Text stays as it was typed, unless the database has to see one spelling, or could not hold this one.
      const composes = (options.unique || value.length > maxLength) && !isHopeless(value);
      return composes ? composed(value) : value;
    })
    .refine(
      (value) => minLength === 0 || countCharacters(value) >= minLength,
      `is too short (at least ${minLength} characters)`,
    )
    .refine(
      (value) =>
        value.length <= maxLength || (!isHopeless(value) && countCharacters(value) <= maxLength),
      {
        error: tooLong,
        abort: true,
      },
    )
    .refine((value) => !format || value.search(format) >= 0, 'is invalid');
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
    .refine((value) => value >= min, `must be at least ${min}`)
    .refine((value) => value <= max, `must be at most ${max}`);
  return new Column({ type, schema, allows: ['min', 'max'] }, options);
}

/** One line of text, of up to 255 characters unless `maxLength` says otherwise. */
export function string<const R extends boolean = false>(
  options: StringOptions<R> = {},
): Column<string, NoInfer<R>> {
  return textColumn('string', options);
}

export function text<const R extends boolean = false>(
  options: TextOptions<R> = {},
): Column<string, NoInfer<R>> {
  return textColumn('text', options);
}

export function integer<const R extends boolean = false>({
  bits,
  ...options
}: NumberOptions<R> & { bits?: 16 | 32 } = {}): Column<number, NoInfer<R>> {
  // PostgreSQL fails a query that so much as compares a smaller column with more than it can hold.
  const bound = bits && 2 ** (bits - 1);
  const cast = bound
    ? casts.integer.refine((value) => value >= -bound && value < bound, 'is too large')
    : casts.integer;
  return numberColumn('integer', cast, options);
}

export function float<const R extends boolean = false>(
  options: NumberOptions<R> = {},
): Column<number, NoInfer<R>> {
  return numberColumn('float', casts.float, options);
}

/** Held as text, such as "19.90", so that no digit is ever lost to a float. */
export function decimal<const R extends boolean = false>(
  options: ColumnOptions<string, R> & { precision?: number; scale?: number } = {},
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
  /** What the column holds for true and for false: `['Y', 'N']`. */
  storedAs?: BooleanSpelling;
}

/** Never null: it is false when left out, unless it is required or `nullable`. */
export function boolean(options: BooleanOptions & { nullable: true }): Column<boolean, false>;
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
  /** How the column spells it: `YYYY-MM-DD HH:mm:ss`, `unix`. */
  storedAs?: MomentSpelling;
}

/** A day in the calendar, held as "2026-12-21". It has no time zone to shift with. */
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

/** A time on the clock, held as "09:30:00". */
export function time<const R extends boolean = false>(
  options: ColumnOptions<string, R> = {},
): Column<string, NoInfer<R>> {
  return new Column({ type: 'time', schema: casts.time }, options);
}

/** A moment, held as a Date and stored in UTC. */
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

export function json<const R extends boolean = false>(
  options: ColumnOptions<casts.Json, R> = {},
): Column<casts.Json, NoInfer<R>> {
  return new Column(
    { type: 'json', schema: casts.json, toDatabase: JSON.stringify, fromDatabase: parseJson },
    options,
  );
}
