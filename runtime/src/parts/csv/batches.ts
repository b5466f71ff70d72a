import { randomUUID } from 'node:crypto';
import { mkdir, open, rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { dialect } from '../../database/connection.ts';
import type { Row } from '../../database/rows.ts';
import { appPath } from '../../kernel/settings.ts';
import type { AnyModel } from '../../model/model.ts';
import { loadForRules, recordOf } from '../../model/query/lookups.ts';
import type { Query } from '../../model/query/query.ts';
import { stateOf } from '../../model/state.ts';

// The real one, also while a test mocks the timers.
const { setTimeout } = globalThis;

/** Small enough to be garbage before the collector would move it to the old generation. */
const BATCH = 100;

/** The ids in their order, as one text for each batch, which takes a few bytes for a row. */
async function orderedIds({ selection }: Query<AnyModel>): Promise<string[]> {
  const [batches, ids]: [string[], unknown[]] = [[], []];
  const close = (): void => void batches.push(JSON.stringify(ids.splice(0)));
  await dialect().eachRow(selection.rows(['id']), ({ id }) => ids.push(id) >= BATCH && close());
  close();
  return batches;
}

/** Rows without a key cannot be asked for a second time, so they wait in a file. */
async function* spooled({ model, selection }: Query<AnyModel>): AsyncGenerator<AnyModel[]> {
  const path = appPath('tmp', `export-${randomUUID()}`);
  await mkdir(dirname(path), { recursive: true });
  const file = await open(path, 'wx+', 0o600);
  try {
    const [sizes, rows]: [number[], Row[]] = [[], []];
    const put = async (): Promise<void> =>
      void sizes.push((await file.write(serialize(rows.splice(0)))).bytesWritten);
    await dialect().eachRow(selection.rows(), (row) => rows.push(row) >= BATCH && put());
    await put();
    let position = 0;
    for (const length of sizes) {
      const { buffer } = await file.read(Buffer.alloc(length), 0, length, position);
      position += length;
      const records = deserialize(buffer).map((row: Row) => recordOf(model, row));
      await loadForRules(records);
      yield records;
    }
  } finally {
    await file.close();
    await rm(path);
  }
}

function withIds(query: Query<AnyModel>, ids: readonly unknown[]): Promise<AnyModel[]> {
  return query.unsliced().whereEqual('id', ids).all();
}

/** The query's records in its order. No connection is held between batches, however slowly a client reads. */
async function* batchesOf(query: Query<AnyModel>): AsyncGenerator<AnyModel[]> {
  const { selection } = query;
  if (!selection.definition.hasKey || selection.parts.orders.length === 0) {
    yield* selection.definition.hasKey ? query.inBatches(BATCH) : spooled(query);
    return;
  }
  for (const ids of await orderedIds(query)) yield await withIds(query, JSON.parse(ids));
}

/**
 * An import finds rows that are out of date by `updated_at`, which a file has in whole seconds. A record that was changed in
 * this very second could change again within it unnoticed. So its batch is read again in the next, once in an export.
 */
export async function* settledBatchesOf(query: Query<AnyModel>): AsyncGenerator<AnyModel[]> {
  const { hasKey, hasTimestamps } = query.selection.definition;
  let mayWait = hasKey && hasTimestamps;
  let readAt = Date.now();
  for await (const records of batchesOf(query)) {
    const second = readAt - (readAt % 1000);
    const isRecent = (record: AnyModel): boolean => {
      const time = Number(stateOf(record).stored('updated_at'));
      return time >= second && time <= Date.now() + 1000;
    };
    if (mayWait && records.some(isRecent)) {
      mayWait = false;
      await new Promise((resolve) => setTimeout(resolve, 1002 - (Date.now() % 1000)));
      yield await withIds(
        query,
        records.map(({ id }) => id),
      );
    } else yield records;
    readAt = Date.now();
  }
}
