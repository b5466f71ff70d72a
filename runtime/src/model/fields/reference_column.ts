import type { BelongsToOptions } from '../relations/associations.ts';
import { integer as wholeNumber } from './casts.ts';
import { Column, type ColumnSpec } from './column.ts';

/** `author_id`. It holds what the other model's `id` does, which cannot be asked while the models are loading. */
export class ReferenceColumn extends Column {
  readonly #key: () => Column;
  #borrowed: ColumnSpec<unknown> | undefined;

  constructor(key: () => Column, options: BelongsToOptions<boolean>) {
    super({ type: 'integer', schema: wholeNumber }, options);
    this.#key = key;
  }

  override get spec(): ColumnSpec<unknown> {
    this.#borrowed ??= { ...this.#key().spec, ...(this.options.padded && { isPadded: true }) };
    return this.#borrowed;
  }
}
