import { z } from 'zod';
import { translatable } from '../../kernel/language/messages.ts';
import * as casts from './casts.ts';
import { Column, type ColumnOptions } from './column.ts';

// The fields that tables which were made elsewhere need.

/**
 * Declares a field for a 64-bit integer. Its value is a string, because a JavaScript number holds
 * only 53 bits exactly.
 *
 * @example
 * ```ts
 * class Transfer extends model('transfers', { bytes: bigint() }) {}
 *
 * await Transfer.create({ bytes: '9007199254740993' });
 * ```
 */
export function bigint<const R extends boolean = false>(
  options: ColumnOptions<string, R> = {},
): Column<string, NoInfer<R>> {
  const schema = casts
    .decimal(19, 0)
    .refine(
      (value) => BigInt.asIntN(64, BigInt(value)) === BigInt(value),
      translatable('is too large'),
    );
  return new Column(
    { type: 'decimal', schema, precision: 19, scale: 0, fromDatabase: String },
    options,
  );
}

/**
 * Declares a field for a UUID, which is kept in lower case. If the field is named `id`, each new
 * record gets a UUID automatically.
 *
 * @example
 * ```ts
 * class Order extends model('orders', { id: uuid(), number: string() }) {}
 * ```
 */
export function uuid<const R extends boolean = false>(
  options: ColumnOptions<string, R> = {},
): Column<string, NoInfer<R>> {
  const schema = z
    .string({ error: translatable('is not a UUID') })
    .trim()
    .toLowerCase()
    .regex(/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/, translatable('is not a UUID'));
  return new Column({ type: 'uuid', schema }, options);
}

/**
 * Declares a field for bytes that are stored in the row itself. Its value is a `Buffer`, and JSON
 * and CSV show it in base64. Use `attachment` for uploaded files.
 *
 * @example
 * ```ts
 * class Device extends model('devices', { public_key: binary() }) {}
 * ```
 */
export function binary<const R extends boolean = false>(
  options: ColumnOptions<Buffer, R> = {},
): Column<Buffer, NoInfer<R>> {
  const schema = z.preprocess(
    (value) => (z.base64().safeParse(value).success ? Buffer.from(String(value), 'base64') : value),
    z.custom<Buffer>(Buffer.isBuffer, translatable('must be in base64')),
  );
  return new Column(
    {
      type: 'binary',
      schema,
      fromDatabase: (stored) => Buffer.from(stored instanceof Uint8Array ? stored : String(stored)),
    },
    options,
  );
}
