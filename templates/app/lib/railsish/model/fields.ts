import type { z } from 'zod';
import { composed, countCharacters, hasPileOfMarks, MOST_MARKS } from '../kernel/unicode.ts';
import * as casts from './casts.ts';
import { Column, type ColumnOptions } from './column.ts';

const LONGEST_STRING = 255;

export interface TextOptions<R extends boolean> extends ColumnOptions<string, R> {
  minLength?: number;
  maxLength?: number;
  format?: RegExp;
  /** Applied to what is assigned and to what is searched for, before any check. */
  normalize?(value: string): string;
}

export interface NumberOptions<R extends boolean> extends ColumnOptions<number, R> {
  min?: number;
  max?: number;
}

function textColumn<R extends boolean>(
  type: 'string' | 'text',
  options: TextOptions<R>,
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
    { type, schema, limit: maxLength, allows: ['minLength', 'maxLength', 'format', 'normalize'] },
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
  options: TextOptions<R> = {},
): Column<string, NoInfer<R>> {
  return textColumn('string', options);
}

export function text<const R extends boolean = false>(
  options: TextOptions<R> = {},
): Column<string, NoInfer<R>> {
  return textColumn('text', options);
}

export function integer<const R extends boolean = false>(
  options: NumberOptions<R> = {},
): Column<number, NoInfer<R>> {
  return numberColumn('integer', casts.integer, options);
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
      fromDatabase: String,
    },
    options,
  );
}

/** Never null: it is false when left out, unless it is required. */
export function boolean(options?: ColumnOptions<boolean, boolean>): Column<boolean, true>;
export function boolean(options: ColumnOptions<boolean, boolean> = {}): Column<boolean> {
  const blank = options.required ? undefined : false;
  return new Column(
    { type: 'boolean', schema: casts.boolean, blank, fromDatabase: Boolean },
    options,
  );
}

/** A day in the calendar, held as "2026-12-21". It has no time zone to shift with. */
export function date<const R extends boolean = false>(
  options: ColumnOptions<string, R> = {},
): Column<string, NoInfer<R>> {
  return new Column({ type: 'date', schema: casts.date }, options);
}

/** A time on the clock, held as "09:30:00". */
export function time<const R extends boolean = false>(
  options: ColumnOptions<string, R> = {},
): Column<string, NoInfer<R>> {
  return new Column({ type: 'time', schema: casts.time }, options);
}

/** A moment, held as a Date and stored in UTC. */
export function datetime<const R extends boolean = false>(
  options: ColumnOptions<Date, R> = {},
): Column<Date, NoInfer<R>> {
  const toDatabase = (value: Date): string => value.toISOString();
  const fromDatabase = (stored: unknown): Date =>
    new Date(stored instanceof Date ? stored : String(stored));
  return new Column(
    { type: 'datetime', schema: casts.datetime, toDatabase, fromDatabase },
    options,
  );
}

export function json<const R extends boolean = false>(
  options: ColumnOptions<casts.Json, R> = {},
): Column<casts.Json, NoInfer<R>> {
  const fromDatabase = (stored: unknown): casts.Json => JSON.parse(String(stored));
  return new Column(
    { type: 'json', schema: casts.json, toDatabase: JSON.stringify, fromDatabase },
    options,
  );
}
