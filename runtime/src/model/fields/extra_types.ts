import { z } from 'zod';
import * as casts from './casts.ts';
import { Column, type ColumnOptions } from './column.ts';

// The fields that tables which were made elsewhere need.

/** A whole number of 64 bits, held as text, since a JavaScript number has only 53. */
export function bigint<const R extends boolean = false>(
  options: ColumnOptions<string, R> = {},
): Column<string, NoInfer<R>> {
  const schema = casts
    .decimal(19, 0)
    .refine((value) => BigInt.asIntN(64, BigInt(value)) === BigInt(value), 'is too large');
  return new Column(
    { type: 'decimal', schema, precision: 19, scale: 0, fromDatabase: String },
    options,
  );
}

/** As the field `id`, a new record gets one by itself. */
export function uuid<const R extends boolean = false>(
  options: ColumnOptions<string, R> = {},
): Column<string, NoInfer<R>> {
  const schema = z
    .string({ error: 'is not a UUID' })
    .trim()
    .toLowerCase()
    .regex(/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/, 'is not a UUID');
  return new Column({ type: 'uuid', schema }, options);
}

/** Bytes in the row itself. JSON and CSV have them in base64. */
export function binary<const R extends boolean = false>(
  options: ColumnOptions<Buffer, R> = {},
): Column<Buffer, NoInfer<R>> {
  const schema = z.preprocess(
    (value) => (z.base64().safeParse(value).success ? Buffer.from(String(value), 'base64') : value),
    z.custom<Buffer>(Buffer.isBuffer, 'must be in base64'),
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
