import type { z } from 'zod';
import { translatable, translateLabel } from '../../kernel/language/messages.ts';
import { assertKeys, settings } from '../../kernel/settings.ts';
import { isAscii, spellingsOf } from '../../kernel/text/unicode.ts';
import type { FileRules } from '../../storage/file_rules.ts';
import { isStorable } from './casts.ts';
import type { MomentSpelling } from './stored_formats.ts';
import { zodWording } from './zod_wording.ts';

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

/** Options that fit a field to a table which the app's migrations did not create. */
export interface MappingOptions {
  /** The column's name in the database, if it differs from the field's name. */
  column?: string;
  /** If a new record leaves the field empty, the database's default value fills it. */
  databaseDefault?: boolean;
  /**
   * The column is never written, as a generated column requires. A read-only `text` field can read
   * a column of any type.
   */
  readOnly?: boolean;
  /** For PostgreSQL's `char(n)`: removes the spaces that pad a value. */
  padded?: boolean;
  /**
   * The PostgreSQL type to sort by, such as `interval` or `inet`, if sorting the values as text
   * would be wrong.
   */
  sortAs?: string;
  /**
   * For a foreign key whose values are spelled differently from the key that they refer to, for
   * example in another case. Each value is read as this table and column spell it.
   */
  lookUpIn?: readonly [table: string, column: string];
}

export const MAPPING_OPTIONS = [
  'column',
  'databaseDefault',
  'readOnly',
  'padded',
  'sortAs',
  'lookUpIn',
];

export interface ColumnOptions<T, R extends boolean> extends MappingOptions {
  /** A blank value makes the record invalid, and the field's type does not include `null`. */
  required?: R;
  /**
   * No two records may have the same value. Add a unique index too, because only the database can
   * stop two simultaneous saves.
   */
  unique?: boolean;
  /** The value that a new record starts with. */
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
  /** What blank text means, where null is a value of its own. */
  blankText?: T;
  /** The smallest valid number. */
  min?: number;
  /** What its column has to hold. */
  limit?: number;
  precision?: number | undefined;
  scale?: number | undefined;
  /** `virtual` has no column, and `secret` is only for unrestricted code. */
  role?: 'virtual' | 'secret';
  /** Whether a save gives it the next number. */
  isSequence?: boolean;
  /** For a slug: the field that it is made from, and whether it changes with that. */
  slug?: { source: string; follow: boolean };
  /** What an `attachment` or `attachments` field accepts. */
  files?: FileRules;
  /** What `fieldType` was given. */
  custom?: { name: string };
  toDatabase?(value: T): unknown;
  /** A stored value that is none of the field's is given as text, so that it can still be shown. */
  fromDatabase?(stored: unknown): T | string;
  /** Whether spaces at the end of a value mean nothing. */
  isPadded?: boolean;
  /** Whether the spaces around a value are dropped. Without it, `trimsByDefault` decides. */
  trim?: boolean | undefined;
  /** Whether values that differ only in the case of A to Z are equal. */
  ignoresCase?: boolean | undefined;
  /** How its moments are stored, where that is not in ISO 8601. */
  spelling?: MomentSpelling | undefined;
  /** Whether PostgreSQL holds its moments with no zone. */
  isZoneless?: boolean;
}

export type Cast<T> =
  { value: T | null; problem?: undefined } | { value?: undefined; problem: string };

/** The value of every `attachments` field that is empty. Its column is NULL. */
export const NO_FILES: readonly never[] = Object.freeze([]);

export function isBlank(value: unknown): boolean {
  return (
    value === null || value === undefined || (typeof value === 'string' && value.trim() === '')
  );
}

/** @internal A field that is one column: how its values are cast, checked and stored. */
export class Column<T = unknown, R extends boolean = boolean> {
  readonly kind = 'column';
  readonly #spec: ColumnSpec<T>;
  readonly options: ColumnOptions<T, R>;
  /** @internal Whether the app's `trimStrings` applies to it. Its model decides that. */
  trimsByDefault = false;

  constructor(spec: ColumnSpec<T>, options: ColumnOptions<T, R>) {
    assertKeys(`A ${spec.type} field`, options, [
      'required',
      'unique',
      'default',
      ...MAPPING_OPTIONS,
      ...(spec.allows ?? []),
    ]);
    this.#spec = options.padded ? { ...spec, isPadded: true } : spec;
    this.options = options;
  }

  get spec(): ColumnSpec<T> {
    return this.#spec;
  }

  get type(): ColumnType {
    return this.spec.type;
  }

  get isText(): boolean {
    return (this.type === 'string' || this.type === 'text') && !this.spec.toDatabase;
  }

  /** The stored values that equal `input`: none if it does not fit, and for text each spelling of its accents. */
  matches(input: unknown): unknown[] {
    const { value = null } = this.cast(input);
    if (!this.isText) return value === null ? [] : [this.encode(value)];
    const spellings = typeof value === 'string' ? this.withPadded(spellingsOf(value)) : [];
    // What was stored before the field's checks, or by another program, is found as it was typed.
    const isOwnSpelling =
      typeof input === 'string' &&
      (value === null || !isAscii(input) || this.#trimmed(input) !== input) &&
      isStorable(input);
    return isOwnSpelling && !spellings.includes(input) ? [...spellings, input] : spellings;
  }

  /** The values, and each in full length too: a `varchar` that refers to a `char(n)` may hold either. */
  withPadded(values: unknown[]): unknown[] {
    const { isPadded, limit = Infinity } = this.spec;
    if (!isPadded || limit === Infinity) return values;
    return [...new Set([...values, ...values.map((value) => String(value).padEnd(limit))])];
  }

  /** A stored or given value without the spaces that pad it. */
  unpadded(value: unknown): unknown {
    if (typeof value !== 'string' || !this.spec.isPadded) return value;
    let end = value.length;
    while (value[end - 1] === ' ') end -= 1;
    return value.slice(0, end);
  }

  #trimmed(input: unknown): unknown {
    const trims = this.spec.trim ?? (this.trimsByDefault && settings.trimStrings);
    return trims && typeof input === 'string' ? input.trim() : input;
  }

  cast(input: unknown): Cast<T> {
    const { blank, blankText, schema, custom } = this.spec;
    if (input === null || input === undefined) return { value: blank ?? null };
    if (this.type !== 'json' && isBlank(input)) return { value: blank ?? blankText ?? null };
    const result = schema.safeParse(this.#trimmed(this.unpadded(input)), custom && zodWording());
    return result.success
      ? { value: result.data }
      : { problem: translateLabel(result.error.issues[0]?.message ?? translatable('is invalid')) };
  }

  /** What a new record starts with. */
  initial(): T | null {
    const given = this.options.default;
    return given === undefined
      ? (this.spec.blank ?? this.spec.blankText ?? null)
      : (this.cast(structuredClone(given)).value ?? null);
  }

  encode(value: T | null): unknown {
    return value === null || !this.spec.toDatabase ? value : this.spec.toDatabase(value);
  }

  decode(stored: unknown): unknown {
    if (stored === null || stored === undefined) return this.spec.files?.isList ? NO_FILES : null;
    const { fromDatabase, type } = this.spec;
    // SQLite lets any column hold anything.
    if (stored instanceof Uint8Array && type !== 'binary') return String(stored);
    if (fromDatabase) return fromDatabase(stored);
    return typeof stored !== 'string' && (this.isText || type === 'enum')
      ? String(stored)
      : this.unpadded(stored);
  }
}

/**
 * Wraps a field so that it is converted and validated as usual, but never stored, shown or logged.
 * It needs no column. Use it for input such as a password before it is hashed.
 *
 * @example
 * ```ts
 * class Account extends model('accounts', {
 *   password: virtual(string({ minLength: 8 })),
 *   password_hash: secret(string()),
 * }) {}
 * ```
 */
export function virtual<T, R extends boolean>({
  spec,
  options,
}: Column<T, R>): Column<T, R> & { isVirtual: true } {
  return Object.assign(new Column({ ...spec, role: 'virtual' }, options), {
    isVirtual: true as const,
  });
}

/**
 * Wraps a field so that only code inside `unrestricted` can read or write it. No access rule can
 * open it, and it never appears in JSON.
 *
 * @example
 * ```ts
 * class Webhook extends model('webhooks', { signing_key: secret(string()) }) {}
 *
 * const webhook = await Webhook.find(1);
 * const key = unrestricted(() => webhook.signing_key);
 * ```
 */
export function secret<T, R extends boolean>({ spec, options }: Column<T, R>): Column<T, R> {
  return new Column({ ...spec, role: 'secret' }, options);
}
