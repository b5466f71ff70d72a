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
