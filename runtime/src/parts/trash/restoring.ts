import { asOperation, describeModel, inSentence, translate } from '../../extend.ts';
import {
  type AnyModel,
  fieldLabel,
  modelWords,
  RecordInUse,
  RecordNotFound,
  SecurityViolation,
  transaction,
  ValidationError,
} from '../../index.ts';
import {
  type AnyClass,
  everywhere,
  inBatches,
  inTrash,
  isMarked,
  Rows,
  setMarks,
  trashedAt,
  withTrashed,
} from './marks.ts';

const LIVE = { trashed_at: null, trashed_with: null };

/** Adds the record to `rows`, with what went along with it. What was in the trash before has other marks. */
async function collect(model: AnyClass, record: AnyModel, rows: Rows): Promise<void> {
  const [current] = await everywhere(model, (all) =>
    inTrash(all.where({ id: record.id }))
      .lock()
      .all(),
  );
  if (!current)
    throw new RecordNotFound(translate('{Model} not found in the trash', modelWords(model)));
  const marks = { trashed_at: trashedAt(current), trashed_with: String(record.id) };
  const queue: [AnyClass, unknown[]][] = [[model, rows.add(model, [record.id])]];
  // The loop also visits what it adds.
  for (const [owner, ids] of queue)
    for (const { target, key } of describeModel(owner).dependents) {
      if (!isMarked(target)) continue;
      const found = await everywhere(target, (all) =>
        all.where({ [key]: ids, ...marks }).pluck('id'),
      );
      for (const batch of inBatches(rows.add(target, found))) queue.push([target, batch]);
    }
}

/** Gives the field whose value another record has taken since, if the unique indexes find one. */
async function unmark(model: AnyClass, ids: readonly unknown[]): Promise<string | undefined> {
  try {
    await setMarks(model, ids, LIVE);
    return undefined;
  } catch (error) {
    if (!(error instanceof ValidationError)) throw error;
    return Object.keys(error.errors.toJSON())[0] ?? '';
  }
}

/** The first reference of these rows that leads into the trash. The others stay so they cannot go there now. */
async function trashedParentOf(
  model: AnyClass,
  ids: readonly unknown[],
): Promise<string | undefined> {
  for (const { kind, name, key, target } of describeModel(model).fields) {
    if (kind !== 'belongsTo' || !target || !isMarked(target)) continue;
    const keys = await everywhere(model, (all) => all.where({ id: ids }).pluck(key));
    const id = [...new Set(keys)].filter((each) => each !== null);
    const marks = await everywhere(target, (all) =>
      all.where({ id }).lock('share').pluck('trashed_at'),
    );
    if (marks.some((mark) => mark !== null)) return name;
  }
  return undefined;
}

/** Restores all of the records, or none. They may refer to each other. */
export function restoreAll(model: AnyClass, records: readonly AnyModel[]): Promise<void> {
  const about = (each: AnyClass, field: string) => ({
    ...modelWords(each),
    field: inSentence(fieldLabel(each, field)),
    count: records.length,
    record: records[0],
  });
  if (!records.every((record) => record.isDestroyable()))
    return Promise.reject(new SecurityViolation('restore', model.name));
  const work = async (): Promise<void> => {
    const rows = new Rows();
    for (const record of records) await collect(model, record, rows);
    for (const [each, ids] of rows.batches()) {
      const name = await unmark(each, ids);
      if (name !== undefined)
        throw new RecordInUse(
          translate(
            '{count, plural, =1 {“{record}” cannot be restored} other {These cannot be restored}}: another {model} has the same {field} now. Change or destroy that one first',
            about(each, name),
          ),
        );
    }
    for (const [each, ids] of rows.batches()) {
      const name = await trashedParentOf(each, ids);
      if (name)
        throw new RecordInUse(
          each === model
            ? translate(
                '{count, plural, =1 {“{record}” cannot be restored} other {These cannot be restored}}: its {field} is in the trash. Restore that first',
                about(each, name),
              )
            : translate(
                '{count, plural, =1 {“{record}” cannot be restored} other {These cannot be restored}}: the {field} of its {model} is in the trash. Restore that first',
                about(each, name),
              ),
        );
    }
  };
  return transaction(() => withTrashed(() => asOperation('restore', work)));
}

/**
 * Brings a record back from the trash, with the dependents that went along with it. The current
 * user needs the right to destroy it. No validation or callback runs.
 *
 * It throws `RecordInUse`, with the reason, if another record has taken one of its unique values, or
 * if a record that it belongs to is in the trash.
 *
 * @example
 * ```ts
 * await restore(await withTrashed(() => Post.find(1)));
 * ```
 */
export async function restore(record: AnyModel): Promise<void> {
  await restoreAll(Object.getPrototypeOf(record).constructor, [record]);
  await record.reload();
}
