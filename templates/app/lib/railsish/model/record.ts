import type { Errors } from './errors.ts';
import type { ModelTypes } from './types.ts';

/** What the parts that Model is built from know of it. */
export interface AnyRecord {
  readonly $types: ModelTypes;
  readonly id: number;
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
