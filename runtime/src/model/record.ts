import type { Errors } from './errors.ts';
import type { ModelTypes } from './types.ts';

/** A key of several columns is text: `10248,11`. */
export type Key = number | string;

/** What the parts that Model is built from know of it. */
export interface AnyRecord {
  readonly $types: ModelTypes;
  readonly id: Key;
  readonly isNew: boolean;
  readonly errors: Errors;
  assign(input: object): this;
  save(): Promise<boolean>;
  destroy(): Promise<void>;
}

export interface RecordClass<R extends AnyRecord = AnyRecord> {
  new (): R;
  readonly name: string;
}

/** What one write did to one row. */
export interface Change<Columns = object> {
  event: 'create' | 'update' | 'destroy';
  id: Key;
  /** The columns, and links such as `tag_ids`, that differ. The id and the timestamps are not among them. */
  changed: string[];
  /** The whole row without its secret columns, and the links that the write was about. A new row has no `before`. */
  before: (Columns & Record<string, unknown>) | undefined;
  after: (Columns & Record<string, unknown>) | undefined;
}

export type DestroyReplacement<R extends AnyRecord = AnyRecord> = {
  bivariant(record: R, destroy: () => Promise<void>): unknown;
}['bivariant'];
