import type { Model } from '../model/model.ts';
import type { Query } from '../model/query.ts';

/** Up to this many rows, counting them costs less than rendering the page. */
export const ALWAYS_EXACT = 1000;
const REMEMBER_MS = 10_000;
const MOST_REMEMBERED = 200;

const large = new Map<string, { count: number; until: number }>();

/** How many records a list has. A large count is remembered for some seconds, so that not every page reads the whole table. */
export async function countForPaging(query: Query<Model>, { exact = false } = {}): Promise<number> {
  const key = exact || large.size > 0 ? query.describe() : undefined;
  const known = key && !exact ? large.get(key) : undefined;
  if (known && known.until > Date.now()) return known.count;
  // The requests that come meanwhile go on with the old count, or each would start its own.
  if (known) known.until = Date.now() + REMEMBER_MS;

  const count = await query.count();
  if (key) large.delete(key);
  if (count <= ALWAYS_EXACT) return count;
  if (large.size >= MOST_REMEMBERED) large.clear();
  large.set(key ?? query.describe(), { count, until: Date.now() + REMEMBER_MS });
  return count;
}
