import type { Row } from '../../extend.ts';
import type { AnyModel } from '../../index.ts';
import { Others, type SeenRow, type SeenStep, seenStep } from './sight.ts';
import { stepsOf } from './stored.ts';

export const PAGE_SIZE = 50;

/**
 * One change to a record, as `historyOf` and the history's JSON give it.
 *
 * @example
 * ```ts
 * function inWords({ event, changes }: HistoryEntry): string {
 *   return `${event}: ${Object.keys(changes).join(', ')}`;
 * }
 * ```
 */
export interface HistoryEntry {
  /** What happened to the record. */
  event: 'create' | 'update' | 'destroy' | 'trash' | 'restore';
  /** The id of the user who made the change, if there was one. */
  user_id: number | string | null;
  /** When the change was made. */
  created_at: Date;
  /** The old and the new value of each changed field, by its key in the record's JSON. */
  changes: Record<string, [old: unknown, now: unknown]>;
}

function rowsAt(rows: readonly SeenRow[], side: 'old' | 'now'): Row[] {
  return rows
    .filter((row) => (side === 'old' ? row.wasThere : row.isThere))
    .map(({ id, fields }) => ({
      id,
      ...Object.fromEntries(fields.map((change) => [change.field.key, change[side]])),
    }));
}

export function entryOf({ event, actor, createdAt, fields, rows }: SeenStep): HistoryEntry {
  const changes: HistoryEntry['changes'] = {};
  for (const { field, old, now } of fields) changes[field.key] = [old, now];
  for (const { info, changed } of rows)
    changes[info.name] = [rowsAt(changed, 'old'), rowsAt(changed, 'now')];
  return { event, user_id: actor?.id ?? null, created_at: createdAt, changes };
}

/** Up to `limit` steps that the user may see. `next` is the `before` of the following page. */
export async function pageOf(
  record: AnyModel,
  others: Others,
  limit: number,
  before?: number,
): Promise<{ steps: SeenStep[]; next?: number | undefined }> {
  const steps: SeenStep[] = [];
  for await (const step of stepsOf(record, before)) {
    const seen = await seenStep(record, step, others);
    if (seen && steps.length >= limit) return { steps, next: steps.at(-1)?.id };
    if (seen) steps.push(seen);
  }
  return { steps };
}

/**
 * Returns a record's history, newest first. It holds only what the current user may read.
 *
 * @example
 * ```ts
 * const [latest] = await historyOf(post, { limit: 1 });
 * console.log(latest?.changes.title);
 * ```
 */
export async function historyOf(
  record: AnyModel,
  { limit = Infinity }: { limit?: number } = {},
): Promise<HistoryEntry[]> {
  return (await pageOf(record, new Others(), limit)).steps.map(entryOf);
}
