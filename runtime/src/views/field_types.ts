import type { FunctionComponent } from 'preact';
import type { z } from 'zod';
import { assertKeys, SetupError } from '../kernel/settings.ts';
import { Column, type ColumnOptions } from '../model/fields/column.ts';
import type { Control } from './control.ts';

const STORABLE = ['string', 'text', 'integer', 'float', 'decimal'];

export interface FieldType<T extends string | number, Stored> {
  name: string;
  /** The field that its column is like, and whose limits hold for what is stored: `string({ maxLength: 7 })`. */
  storedAs: Column<Stored>;
  /** Casts and checks what is not blank. It has to take each value that it gives, and also that value as text. */
  cast: z.ZodType<T>;
  /** These two are for a type whose values are not what is stored. */
  toDatabase?(value: T): Stored;
  fromDatabase?(stored: Stored): T;
  /** What stands under the label in a form. The default is a line of text. */
  Input?: FunctionComponent<Control>;
  /** `brief` is for a table's cell. The default is the value as text. */
  Display?: FunctionComponent<{ value: T; brief: boolean }>;
}

interface Components {
  name: string;
  Input?: FunctionComponent<Control>;
  Display?: FunctionComponent<{ value: unknown; brief: boolean }>;
}

/** Those of a field that `fieldType` has made. */
export function componentsOf(column: Column | undefined): Components | undefined {
  return column?.spec.custom;
}

/** Declares a field of one type, as `string` does. */
export type FieldFunction<T> = <const R extends boolean = false>(
  options?: ColumnOptions<T, R>,
) => Column<T, NoInfer<R>>;

/** Makes a function like `string` or `integer`, which declares fields of a new type. */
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
