/**
 * An object whose keys and values are not known in advance, such as a database row or a request's
 * parameters.
 *
 * @example
 * ```ts
 * const rows: Row[] = await db().selectFrom('posts').selectAll().execute();
 * ```
 */
export type Row = Record<string, unknown>;
export type Tables = Record<string, Row>;

/** A 64-bit integer as a number, or as text where a number would round it. */
export function exactNumber(value: bigint | string): number | string {
  return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
}
