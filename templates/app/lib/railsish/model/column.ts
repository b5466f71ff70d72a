import type { z } from 'zod';
import { assertKeys } from '../kernel/settings.ts';
import { isAscii, spellingsOf } from '../kernel/unicode.ts';
import { isStorable } from './casts.ts';

export type ColumnType =
  | 'string'
  | 'text'
  | 'integer'
  | 'float'
  | 'decimal'
  | 'boolean'
  | 'date'
  | 'time'
  | 'datetime'
  | 'json'
  | 'enum'
  | 'uuid'
  | 'binary'
  | 'attachment';

/** For a table that was made elsewhere. */
export interface FittingOptions {
  /** The column's own name, where it is not the field's. */
  column?: string;
  /** A new record that leaves it empty gets what the database gives it. */
  databaseDefault?: boolean;
  /** It is never written, as for a generated column. A read-only `text` takes a column of any type. */
  readOnly?: boolean;
}

export const FITTING_OPTIONS = ['column', 'databaseDefault', 'readOnly'];

export interface ColumnOptions<T, R extends boolean> extends FittingOptions {
  required?: R;
  /** Needs a unique index too: only the database can settle a race. */
  unique?: boolean;
  /** For new records. */
  default?: T;
}

export interface ColumnSpec<T> {
  type: ColumnType;
  /** Casts and checks a value that is not blank. */
  schema: z.ZodType<T>;
  /** Its options, beyond those of every column. */
  allows?: readonly string[];
  /** What a blank value means, where that is not null. */
  blank?: T;
  /** What its column has to hold. */
  limit?: number;
  precision?: number | undefined;
  scale?: number | undefined;
  /** `virtual` has no column, and `secret` is only for unrestricted code. */
  role?: 'virtual' | 'secret';
  toDatabase?(value: T): unknown;
  /** A stored value that is none of the field's is given as text, so that it can still be shown. */
  fromDatabase?(stored: unknown): T | string;
  /** Whether PostgreSQL holds its moments with no zone. */
  isZoneless?: boolean;
}

export type Cast<T> =
  { value: T | null; problem?: undefined } | { value?: undefined; problem: string };

export function isBlank(value: unknown): boolean {
  return (
    value === null || value === undefined || (typeof value === 'string' && value.trim() === '')
  );
}

/** A field that is one column: how its values are cast, checked and stored. */
export class Column<T = unknown, R extends boolean = boolean> {
  readonly kind = 'column';
  readonly #spec: ColumnSpec<T>;
  readonly options: ColumnOptions<T, R>;

  constructor(spec: ColumnSpec<T>, options: ColumnOptions<T, R>) {
    assertKeys(`A ${spec.type} field`, options, [
      'required',
      'unique',
      'default',
      ...FITTING_OPTIONS,
      ...(spec.allows ?? []),
    ]);
    this.#spec = spec;
    this.options = options;
  }

  get spec(): ColumnSpec<T> {
    return this.#spec;
  }

  get type(): ColumnType {
    return this.spec.type;
  }

  get isText(): boolean {
    return this.type === 'string' || this.type === 'text';
  }

  /** The stored values that equal `input`: none if it does not fit, and for text each spelling of its accents. */
  matches(input: unknown): unknown[] {
    const { value = null } = this.cast(input);
    if (!this.isText) return value === null ? [] : [this.encode(value)];
    const spellings = typeof value === 'string' ? spellingsOf(value) : [];
    // What was stored before the field's checks, or by another program, is found as it was typed.
    const isOwnSpelling =
      typeof input === 'string' && (value === null || !isAscii(input)) && isStorable(input);
    return isOwnSpelling && !spellings.includes(input) ? [...spellings, input] : spellings;
  }

  cast(input: unknown): Cast<T> {
    if (this.type === 'json' ? input === null || input === undefined : isBlank(input))
      return { value: this.spec.blank ?? null };
    const result = this.spec.schema.safeParse(input);
    return result.success
      ? { value: result.data }
      : { problem: result.error.issues[0]?.message ?? 'is invalid' };
  }

  /** What a new record starts with. */
  initial(): T | null {
    const given = this.options.default;
    return given === undefined
      ? (this.spec.blank ?? null)
      : (this.cast(structuredClone(given)).value ?? null);
  }

  encode(value: T | null): unknown {
    return value === null || !this.spec.toDatabase ? value : this.spec.toDatabase(value);
  }

  decode(stored: unknown): unknown {
    if (stored === null || stored === undefined) return null;
    const { fromDatabase, type } = this.spec;
    // SQLite lets any column hold anything.
    if (stored instanceof Uint8Array && type !== 'binary') return String(stored);
    if (fromDatabase) return fromDatabase(stored);
    return typeof stored !== 'string' && (this.isText || type === 'enum') ? String(stored) : stored;
  }
}

/** A field that is cast and checked like any other, but never stored, shown or logged: a password as it was typed. */
export function virtual<T, R extends boolean>({
  spec,
  options,
}: Column<T, R>): Column<T, R> & { isVirtual: true } {
  return Object.assign(new Column({ ...spec, role: 'virtual' }, options), {
    isVirtual: true as const,
  });
}

/** A column that only `unrestricted` code can read or write, and that JSON never holds: a password's hash. */
export function secret<T, R extends boolean>({ spec, options }: Column<T, R>): Column<T, R> {
  return new Column({ ...spec, role: 'secret' }, options);
}
