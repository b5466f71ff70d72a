import { sql } from 'kysely';
import { db, engine } from '../database/connection.ts';
import type { Row } from '../database/rows.ts';
import { transaction } from '../database/transaction.ts';
import { nextTurn } from '../kernel/turns.ts';
import type { Select } from '../model/filter.ts';
import type { Model } from '../model/model.ts';
import type { Query } from '../model/query.ts';

/** Small enough to be garbage before the collector would move it to the old generation. */
const BATCH = 100;
const FETCHED = 20 * BATCH;

async function readThrough(select: Select, take: (row: Row) => unknown): Promise<void> {
  if (engine() === 'sqlite') {
    for await (const row of select.stream()) await take(row);
    return;
  }
  await transaction(async () => {
    await sql`declare exported no scroll cursor for ${select}`.execute(db());
    for (let rows: Row[] | undefined; rows?.length !== 0; ) {
      ({ rows } = await sql<Row>`fetch ${sql.lit(FETCHED)} from exported`.execute(db()));
      for (const row of rows) await take(row);
    }
    await sql`close exported`.execute(db());
  });
}

/** The ids in their order, as one text for each batch, which takes a few bytes for a row. */
async function orderedIds({ selection }: Query<Model>): Promise<string[]> {
  const [batches, ids]: [string[], unknown[]] = [[], []];
  const close = (): void => void batches.push(JSON.stringify(ids.splice(0)));
  await readThrough(selection.rows(['id']), ({ id }) => {
    if (ids.push(id) < BATCH) return undefined;
    close();
    return nextTurn();
  });
  close();
  return batches;
}

/** The query's records in its order. No connection is held between batches, however slowly a client reads. */
export async function* batchesOf(query: Query<Model>): AsyncGenerator<Model[]> {
  const { selection } = query;
  if (selection.parts.orders.length === 0) {
    yield* query.inBatches(BATCH);
    return;
  }
  for (const ids of await orderedIds(query))
    yield await query
      .unsliced()
      .where({ id: JSON.parse(ids) })
      .all();
}
