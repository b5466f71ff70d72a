import type { z } from 'zod';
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
  // In characters, as people and PostgreSQL count them, not in UTF-16 units.
  const length = (value: string): number => [...value].length;
  const schema = casts.text
    .overwrite((value) => normalize?.(value) ?? value)
    .refine(
      (value) => minLength === 0 || length(value) >= minLength,
      `is too short (at least ${minLength} characters)`,
    )
    .refine((value) => value.length <= maxLength || length(value) <= maxLength, {
      error: `is too long (at most ${maxLength} characters)`,
      abort: true,
    })
    .refine((value) => !format || value.search(format) >= 0, 'is invalid');
  return new Column(
    { type, schema, allows: ['minLength', 'maxLength', 'format', 'normalize'] },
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
  const schema = casts.decimal(
    options.precision,
    options.scale ?? (options.precision ? 0 : undefined),
  );
  return new Column(
    { type: 'decimal', schema, allows: ['precision', 'scale'], fromDatabase: String },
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
