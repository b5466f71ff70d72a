import type { FunctionComponent } from 'preact';
import type { z } from 'zod';
import { assertKeys, SetupError } from '../kernel/settings.ts';
import { Column, type ColumnOptions } from '../model/fields/column.ts';
import type { Control } from './control.ts';

const STORABLE = ['string', 'text', 'integer', 'float', 'decimal'];

/**
 * The definition of a field type. `T` is the value in a record, and `Stored` the value in the
 * database.
 */
export interface FieldType<T extends string | number, Stored> {
  /** The type's name, such as `money`. */
  name: string;
  /**
   * The built-in field that decides the column's type, such as `string({ maxLength: 7 })`. Its
   * limits apply to the stored value. It can be a `string`, `text`, `integer`, `float` or
   * `decimal`.
   */
  storedAs: Column<Stored>;
  /**
   * A Zod schema that converts and validates any input that is not blank. It must accept its own
   * output, also as text, because forms, filters and CSV files send values back that way.
   */
  cast: z.ZodType<T>;
  /** Converts a value for storing. Give both this and `fromDatabase`, or neither. */
  toDatabase?(value: T): Stored;
  /** Converts a stored value back. */
  fromDatabase?(stored: Stored): T;
  /** The input that `FormField` shows under the label. The default is a text input. */
  Input?: FunctionComponent<Control>;
  /** Shows a value; `brief` is true in a table cell. The default is the value as text. */
  Display?: FunctionComponent<{ value: T; brief: boolean }>;
}

interface Components {
  name: string;
  Input?: FunctionComponent<Control>;
  Display?: FunctionComponent<{ value: unknown; brief: boolean }>;
}

/** The components of a field whose type was made with `fieldType`. */
export function componentsOf(column: Column | undefined): Components | undefined {
  return column?.spec.custom;
}

/**
 * The type of the function that `fieldType` returns. Like `string`, that function takes options
 * such as `required` and declares a field of a model.
 *
 * @example
 * ```ts
 * const color: FieldFunction<string> = fieldType({
 *   name: 'color',
 *   storedAs: string({ maxLength: 7 }),
 *   cast: z.string().regex(/^#[0-9a-f]{6}$/, 'must be a color such as #ff8800'),
 * });
 * ```
 */
export type FieldFunction<T> = <const R extends boolean = false>(
  options?: ColumnOptions<T, R>,
) => Column<T, NoInfer<R>>;

/**
 * Defines a new type of field, with its own validation, storage, input and display. It returns a
 * function that you use in a model like `string` or `integer`. The values must be strings or
 * numbers.
 *
 * @example
 * ```tsx
 * const money = fieldType({
 *   name: 'money',
 *   storedAs: integer(),
 *   cast: z.coerce.string().regex(/^\d+\.\d\d$/, 'must be an amount such as 9.50'),
 *   toDatabase: (amount) => Number(amount.replace('.', '')),
 *   fromDatabase: (cents) => (cents / 100).toFixed(2),
 *   Input: ({ attributes, text }) => <input {...attributes} value={text} inputmode="decimal" />,
 *   Display: ({ value }) => <>€{value}</>,
 * });
 *
 * class Fee extends model('fees', { amount: money({ required: true }) }) {}
 * ```
 */
export function fieldType<T extends string | number, Stored>(
  type: FieldType<T, Stored>,
): FieldFunction<T>;
export function fieldType(
  type: FieldType<string | number, unknown>,
): (options?: ColumnOptions<string | number, boolean>) => Column {
  const { name, storedAs, cast, toDatabase, fromDatabase } = type;
  assertKeys('fieldType()', type, [
    'name',
    'storedAs',
    'cast',
    'toDatabase',
    'fromDatabase',
    'Input',
    'Display',
  ]);
  if (!STORABLE.includes(storedAs?.type))
    throw new SetupError(
      `The field type ${name} needs storedAs, one of: ${STORABLE.join('(), ')}().`,
    );
  if (!toDatabase !== !fromDatabase)
    throw new SetupError(
      `The field type ${name} needs both toDatabase and fromDatabase, or neither.`,
    );
  const schema = cast.superRefine((value, context) => {
    const { problem } = storedAs.cast(toDatabase ? toDatabase(value) : value);
    if (problem) context.addIssue(problem);
  });
  const conversions = toDatabase &&
    fromDatabase && {
      toDatabase,
      fromDatabase: (stored: unknown) => fromDatabase(storedAs.decode(stored)),
    };
  return (options = {}) =>
    new Column(
      {
        ...storedAs.spec,
        allows: [],
        blank: undefined,
        blankText: undefined,
        schema,
        custom: type,
        ...conversions,
      },
      options,
    );
}
