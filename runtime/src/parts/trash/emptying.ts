import { describeModel, pauseIfDue, tenancyOf } from '../../extend.ts';
import { type AnyModel, isRefusedDestroy, SetupError, transaction } from '../../index.ts';
import { type AnyClass, everywhere, inTrash, withTrashed } from './marks.ts';
import { deleteForGood } from './trashing.ts';

const DAY = 24 * 60 * 60 * 1000;

/** The models that have a trash, by their table, each with the number of days that it keeps a record. */
export const trashes = new Map<string, { model: AnyClass; days: number }>();

/** What `emptyTrash` has done. */
export interface Emptied {
  /** The number of records that were deleted, not counting their dependents. */
  deleted: number;
  /** A sentence for each record that could not be deleted, and stays in the trash. */
  kept: string[];
}

export function assertDays(days: unknown): void {
  if (typeof days !== 'number' || !Number.isFinite(days) || days < 0)
    throw new SetupError('The number of days has to be 0 or more, such as 30.');
}

/** So that its callbacks see the records of its own tenant only. */
async function deleteInOwnTenant(model: AnyClass, record: AnyModel): Promise<void> {
  const field = describeModel(model).fields.find(({ isTenant }) => isTenant);
  const [id, tenancy]: [unknown, ReturnType<typeof tenancyOf>] = [
    field && Reflect.get(record, field.key),
    tenancyOf(model),
  ];
  if (!id || !tenancy || !field?.target) return deleteForGood(record);
  return tenancy.with(await describeModel(field.target).query().find(id), () =>
    deleteForGood(record),
  );
}

/** Each in a transaction of its own, in which it is read again: someone may have restored it in the meantime. */
function deleteIfOlder(model: AnyClass, id: unknown, before: Date): Promise<boolean> {
  return transaction(() =>
    everywhere(model, async (all) => {
      const query = inTrash(all.where({ id })).where('trashed_at', '<=', before).lock();
      const [record] = await withTrashed(() => query.all());
      if (record) await deleteInOwnTenant(model, record);
      return record !== undefined;
    }),
  );
}

/**
 * Deletes for good the records that have been in the trash for longer than their model keeps them,
 * which is 30 days unless `useTrash` was told otherwise. It covers every user and every team.
 *
 * @example
 * ```ts
 * const { deleted, kept } = await emptyTrash();
 * log().info({ deleted, kept }, 'Emptied the trash');
 * ```
 */
export async function emptyTrash(
  options: {
    /** Replaces each model's own number of days. With 0, everything is deleted. */
    days?: number;
  } = {},
): Promise<Emptied> {
  assertDays(options.days ?? 0);
  let waiting: { model: AnyClass; id: unknown; before: Date; reason?: string }[] = [];
  for (const { model, days } of trashes.values()) {
    const age = options.days ?? days;
    // A moment can be a little ahead of the clock.
    const before = new Date(Date.now() + (age === 0 ? DAY : -age * DAY));
    const ids = await withTrashed(() =>
      everywhere(model, (all) =>
        inTrash(all).where('trashed_at', '<=', before).order('trashed_at').pluck('id'),
      ),
    );
    for (const id of ids) waiting.push({ model, id, before });
  }
  let deleted = 0;
  // One record may have to wait for another that refers to it.
  for (let size = Infinity; waiting.length < size; ) {
    size = waiting.length;
    const round = waiting;
    waiting = [];
    for (const each of round) {
      await pauseIfDue();
      try {
        if (await deleteIfOlder(each.model, each.id, each.before)) deleted += 1;
      } catch (error) {
        if (!isRefusedDestroy(error)) throw error;
        waiting.push({ ...each, reason: error.message });
      }
    }
  }
  return {
    deleted,
    kept: waiting.map(({ model, id, reason }) => `${model.name} ${id}: ${reason}`),
  };
}

export async function runEmptyTask([days, ...rest]: readonly string[]): Promise<void> {
  if (rest.length > 0 || !/^\d*$/.test(days ?? ''))
    throw new SetupError(
      'trash:empty takes at most one argument, a whole number of days such as 30.',
    );
  const { deleted, kept } = await emptyTrash(days ? { days: Number(days) } : {});
  console.log(`Deleted ${deleted} ${deleted === 1 ? 'record' : 'records'} for good.`);
  for (const line of kept) console.log(`Kept ${line}`);
}
