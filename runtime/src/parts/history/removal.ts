import { appModels, describeModel, scriptCommand } from '../../extend.ts';
import { db, SetupError } from '../../index.ts';
import { type AnyClass, COLUMN_NOTE, type Id, TABLE } from './table.ts';

const DAY_MS = 86_400_000;
const MOST_DAYS = 100_000;
const BATCH = 5000;

/**
 * Deletes the entries of all models that are more than `days` days old, and returns their number.
 * With 0 it deletes all. It checks no access rule.
 *
 * @example
 * ```ts
 * await pruneHistory({ days: 365 });
 * ```
 */
export async function pruneHistory({ days }: { days: number }): Promise<number> {
  if (!Number.isInteger(days) || days < 0 || days > MOST_DAYS)
    throw new TypeError(`pruneHistory() takes a whole number of days, from 0 to ${MOST_DAYS}.`);
  // In batches, so that other writes get their turn.
  const batch = db()
    .selectFrom(TABLE)
    .select('id')
    .where('created_at', '<=', new Date(Date.now() - days * DAY_MS).toISOString())
    .where('event', '<>', COLUMN_NOTE)
    .orderBy('id')
    .limit(BATCH);
  for (let total = 0; ; ) {
    const result = await db().deleteFrom(TABLE).where('id', 'in', batch).executeTakeFirst();
    total += Number(result.numDeletedRows);
    if (result.numDeletedRows < BATCH) return total;
  }
}

/**
 * Deletes the entries of one record for good, and returns their number. The record need not exist
 * any more. It checks no access rule.
 *
 * @example
 * ```ts
 * await post.destroy();
 * await eraseHistory(Post, post.id);
 * ```
 */
export async function eraseHistory(model: AnyClass, id: Id): Promise<number> {
  const info = describeModel(model);
  const key = info.parseKey(id);
  if (key === undefined) throw new TypeError(`"${id}" cannot be an id of ${model.name}.`);
  const result = await db()
    .deleteFrom(TABLE)
    .where('record_table', '=', info.table)
    .where('record_id', '=', String(key))
    .where('event', '<>', COLUMN_NOTE)
    .executeTakeFirst();
  return Number(result.numDeletedRows);
}

function report(count: number): void {
  console.log(`Deleted ${count.toLocaleString('en')} ${count === 1 ? 'entry' : 'entries'}.`);
}

async function prune([days = '', ...rest]: readonly string[]): Promise<void> {
  if (!/^\d{1,5}$/.test(days) || rest.length > 0)
    throw new SetupError(
      `Pass the number of days to keep, as in: ${scriptCommand('task')} history:prune 365`,
    );
  report(await pruneHistory({ days: Number(days) }));
}

async function erase([name, id, ...rest]: readonly string[]): Promise<void> {
  if (!id || rest.length > 0)
    throw new SetupError(
      `Pass a model and one id, as in: ${scriptCommand('task')} history:erase Invoice 12`,
    );
  const models = await appModels();
  const model = models.find((each) => each.name === name);
  if (!model)
    throw new SetupError(
      `There is no model ${name}. Choose from: ${models.map((each) => each.name).join(', ')}.`,
    );
  if (describeModel(model).parseKey(id) === undefined)
    throw new SetupError(`"${id}" cannot be an id of ${name}.`);
  report(await eraseHistory(model, id));
}

export const tasks = { 'history:prune': prune, 'history:erase': erase };
