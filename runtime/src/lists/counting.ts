import type { AnyModel } from '../model/model.ts';
import type { Query } from '../model/query/query.ts';

/** Up to this many rows, counting them costs less than rendering the page. */
const ALWAYS_EXACT = 1000;
const REMEMBER_MS = 10_000;
const MOST_REMEMBERED = 200;

const large = new Map<string, { count: number; until: number }>();

/** Returns a cached count if it has not expired, so that not every page scans the whole table. */
function remembered(query: Query<AnyModel>): number | undefined {
  const known = large.size > 0 ? large.get(query.describe()) : undefined;
  if (!known || known.until > Date.now()) return known?.count;
  // Other requests keep using the old count while this one recounts, or each would start a count of
  // its own.
  known.until = Date.now() + REMEMBER_MS;
  return undefined;
}

function remember(query: Query<AnyModel>, count: number): void {
  if (large.size > 0) large.delete(query.describe());
  if (count <= ALWAYS_EXACT) return;
  if (large.size >= MOST_REMEMBERED) large.clear();
  large.set(query.describe(), { count, until: Date.now() + REMEMBER_MS });
}

/** Reads the wanted page of `ordered`. `matching` is the same query without its order. */
export async function readPage<R extends AnyModel>(
  matching: Query<R>,
  ordered: Query<R>,
  wanted: number,
  size: number,
  pastEnd: 'last page' | 'no records',
): Promise<{ records: R[]; total: number; page: number }> {
  const slice = (page: number): Promise<R[]> =>
    ordered
      .limit(size)
      .offset((page - 1) * size)
      .all();
  const known = remembered(matching);
  // A cached count may be out of date, so it is not used for the last page.
  if (known !== undefined && wanted * size < known) {
    const records = await slice(wanted);
    // A page that is not full proves the count wrong.
    if (records.length === size) return { records, total: known, page: wanted };
  }

  const first =
    wanted === 1 && !matching.selection.isSlice ? await ordered.firstPage(size) : undefined;
  const total = first?.total ?? (await matching.count());
  remember(matching, total);
  const page = Math.min(wanted, Math.max(1, Math.ceil(total / size)));
  if (page < wanted && pastEnd === 'no records') return { records: [], total, page: wanted };
  return { records: first?.records ?? (await slice(page)), total, page };
}
