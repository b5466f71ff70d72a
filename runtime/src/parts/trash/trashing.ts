// What `destroy()` does to a record that has a trash.
import {
  appModels,
  asOperation,
  contextValue,
  describeInputs,
  describeModel,
  runBeforeDestroy,
  translate,
} from '../../extend.ts';
import { type AnyModel, modelWords, RecordInUse } from '../../index.ts';
import {
  type AnyClass,
  assertMarked,
  everywhere,
  inBatches,
  isMarked,
  Rows,
  setMarks,
  trashedAt,
  withTrashed,
} from './marks.ts';
import { momentFor } from './undo.ts';

const doomed = new WeakSet<AnyModel>();

/** While it is set, destroying a record in the trash does nothing. */
export const isTrial = contextValue<boolean>('trial of a destroy');

/**
 * Deletes a record for good, whether it is in the trash or not, with its dependents and its files.
 * The current user needs the right to destroy it.
 *
 * @example
 * ```ts
 * await deleteForGood(await Post.find(1));
 * ```
 */
export async function deleteForGood(record: AnyModel): Promise<void> {
  doomed.add(record);
  const destroy = (): Promise<void> => record.destroy();
  await (trashedAt(record) ? withTrashed(destroy) : destroy()).finally(() => doomed.delete(record));
}

/**
 * The live dependents of the record, at any depth. Each has its say in `beforeDestroy`, after its owner. The locks make
 * a save that is adding another wait, or be waited for.
 */
async function dependentsOf(model: AnyClass, record: AnyModel): Promise<Rows> {
  const [all, taken] = [new Rows(), new Rows()];
  const queue: [AnyClass, unknown[]][] = [[model, all.add(model, [record.id])]];
  // The loop also visits what it adds.
  for (const [owner, ids] of queue)
    for (const { target, key } of describeModel(owner).dependents) {
      const found = await everywhere(target, (rows) =>
        rows
          .where({ [key]: ids, trashed_at: null })
          .lock()
          .pluck('id'),
      );
      for (const batch of inBatches(taken.add(target, all.add(target, found)))) {
        await guard(target, batch);
        queue.push([target, batch]);
      }
    }
  return taken;
}

async function guard(model: AnyClass, ids: readonly unknown[]): Promise<void> {
  if (!describeInputs(model).hasCallbacks) return;
  await everywhere(model, async (all) => {
    for (const record of await all.where({ id: ids }).all()) await runBeforeDestroy(record);
  });
}

/** Found once for each model, because it reads a folder. */
const referrers = new WeakMap<AnyClass, [model: AnyClass, key: string][]>();

async function referrersOf(model: AnyClass): Promise<[model: AnyClass, key: string][]> {
  const { table } = describeModel(model);
  const found =
    referrers.get(model) ??
    (await appModels()).flatMap((other) =>
      describeModel(other).fields.flatMap(({ kind, target, key }): [AnyClass, string][] =>
        kind === 'belongsTo' && target && describeModel(target).table === table
          ? [[other, key]]
          : [],
      ),
    );
  referrers.set(model, found);
  return found;
}

/** The foreign keys cannot refuse, because no row is deleted. */
async function isReferredTo(model: AnyClass, ids: readonly unknown[]): Promise<boolean> {
  for (const [other, key] of await referrersOf(model)) {
    const live = isMarked(other) ? { trashed_at: null } : {};
    if (await everywhere(other, (all) => all.where({ [key]: ids, ...live }).exists())) return true;
  }
  return false;
}

async function moveToTrash(model: AnyClass, record: AnyModel): Promise<void> {
  const own = [record.id];
  await runBeforeDestroy(record);
  const dependents = (await dependentsOf(model, record)).batches();
  const trashed_at = momentFor(model);
  await asOperation('trash', async () => {
    await setMarks(model, own, { trashed_at, trashed_with: null });
    for (const [each, ids] of dependents)
      await setMarks(each, ids, { trashed_at, trashed_with: String(record.id) });
  });
  for (const [each, ids] of [[model, own] as const, ...dependents])
    if (await isReferredTo(each, ids))
      throw new RecordInUse(
        translate('{Model} cannot be destroyed while other records refer to it', modelWords(model)),
      );
}

/** A record goes for good if it is in the trash already, or if its owner does. */
export async function destroyOrTrash(
  model: AnyClass,
  record: AnyModel,
  destroy: () => Promise<void>,
  isDependent: boolean,
): Promise<void> {
  if (isDependent || doomed.has(record)) return destroy();
  assertMarked(model);
  // The record in memory may be out of date, and must not decide that a live row is deleted.
  const live = await everywhere(model, (all) =>
    all.where({ id: record.id, trashed_at: null }).lock().pluck('id'),
  );
  if (live.length > 0) return moveToTrash(model, record);
  if (trashedAt(record) && !isTrial.get()) await destroy();
}
