import { describeModel, inOrderedBatches } from '../../extend.ts';
import type { AnyModel, Query } from '../../index.ts';

// Captured here, so that it still works while a test mocks the timers.
const { setTimeout } = globalThis;

/**
 * An import finds rows that are out of date by `updated_at`, which a file has in whole seconds. A record that was changed in
 * this very second could change again within it unnoticed. So its batch is read again in the next, once in an export.
 */
export async function* settledBatchesOf(query: Query<AnyModel>): AsyncGenerator<AnyModel[]> {
  const { hasKey, hasTimestamps } = describeModel(query.model);
  let mayWait = hasKey && hasTimestamps;
  let readAt = Date.now();
  for await (const records of inOrderedBatches(query)) {
    const second = readAt - (readAt % 1000);
    const isRecent = (record: AnyModel): boolean => {
      const time = record.isReadable('updated_at') ? Number(record.updated_at) : 0;
      return time >= second && time <= Date.now() + 1000;
    };
    if (mayWait && records.some(isRecent)) {
      mayWait = false;
      await new Promise((resolve) => setTimeout(resolve, 1002 - (Date.now() % 1000)));
      yield await query
        .unsliced()
        .where({ id: records.map(({ id }) => id) })
        .all();
    } else yield records;
    readAt = Date.now();
  }
}
