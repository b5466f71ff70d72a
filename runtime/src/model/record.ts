import type { Row } from '../database/rows.ts';
import type { Errors } from './errors.ts';
import type { ModelTypes } from './types.ts';

/** A record's id. A primary key of several columns is one string, such as `'10248,11'`. */
export type Key = number | string;

/** @internal What the parts that Model is built from know of it. */
export interface AnyRecord {
  readonly $types: ModelTypes;
  readonly id: Key;
  readonly isNew: boolean;
  readonly errors: Errors;
  assign(input: object): this;
  fill(params: Row, only?: readonly string[]): this;
  isValid(): Promise<boolean>;
  save(): Promise<boolean>;
  destroy(): Promise<void>;
  toJSON(): Row;
}

/** @internal */
export interface RecordClass<R extends AnyRecord = AnyRecord> {
  new (): R;
  readonly name: string;
}

/**
 * Describes what one write did to one row. A listener of `onWrite` receives an array of them.
 *
 * @example
 * ```ts
 * function summary({ event, id, changed }: Change): string {
 *   return `${event} ${id}: ${changed.join(', ')}`;
 * }
 * ```
 */
export interface Change<Columns = object> {
  /** The kind of write. */
  event: 'create' | 'update' | 'destroy';
  /** The record's id. */
  id: Key;
  /**
   * The names of the columns that changed, and of links such as `tag_ids`. The id and the
   * timestamps are never listed.
   */
  changed: string[];
  /**
   * The row before the write, without its secret columns and with the links that the write
   * concerned. It is `undefined` for a new record.
   */
  before: (Columns & Record<string, unknown>) | undefined;
  /** The row after the write, in the same form. It is `undefined` for a destroyed record. */
  after: (Columns & Record<string, unknown>) | undefined;
  /**
   * The same object for all changes inside one call of `asOperation`. Outside such a call, it is
   * named `save` or `destroy` for a record with rows inside it, and is otherwise `undefined`.
   */
  operation: { readonly name: string } | undefined;
}

export type DestroyReplacement<R extends AnyRecord = AnyRecord> = {
  bivariant(record: R, destroy: () => Promise<void>, how: { isDependent: boolean }): unknown;
}['bivariant'];
