import { randomUUID } from 'node:crypto';
import { mkdir, open, rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { dialect } from '../../database/connection.ts';
import type { Row } from '../../database/rows.ts';
import { appPath } from '../../kernel/settings.ts';
import type { AnyRecord } from '../record.ts';
import { loadForRules, recordOf } from './lookups.ts';
import type { Query } from './query.ts';

/** Small enough to be garbage before the collector would move it to the old generation. */
const BATCH = 100;

/** The ids in their order, as one text for each batch, which takes a few bytes for a row. */
async function orderedIds<R extends AnyRecord>({ selection }: Query<R>): Promise<string[]> {
  const [batches, ids]: [string[], unknown[]] = [[], []];
  const close = (): void => void batches.push(JSON.stringify(ids.splice(0)));
  await dialect().eachRow(selection.rows(['id']), ({ id }) => ids.push(id) >= BATCH && close());
  close();
  return batches;
}

/** Rows without a key cannot be asked for a second time, so they wait in a file. */
async function* spooled<R extends AnyRecord>({ model, selection }: Query<R>): AsyncGenerator<R[]> {
  const path = appPath('tmp', `rows-${randomUUID()}`);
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

/**
 * Loads a query's records in small batches. Unlike `inBatches`, it keeps the query's order, and it
 * works for a model without a primary key. It holds no database connection between batches.
 *
 * @example
 * ```ts
 * for await (const posts of inOrderedBatches(Post.order('title')))
 *   for (const post of posts) console.log(post.title);
 * ```
 */
export async function* inOrderedBatches<R extends AnyRecord>(query: Query<R>): AsyncGenerator<R[]> {
  const { selection } = query;
  if (!selection.definition.hasKey || selection.parts.orders.length === 0) {
    yield* selection.definition.hasKey ? query.inBatches(BATCH) : spooled(query);
    return;
  }
  for (const ids of await orderedIds(query))
    yield await query.unsliced().whereEqual('id', JSON.parse(ids)).all();
}
