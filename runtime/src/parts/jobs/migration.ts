import type { Schema } from '../../extend.ts';
import { queueEngine } from './entries.ts';
import { SCHEDULES } from './schedules.ts';

/**
 * Creates the tables of the job queue. It is the `up` step of the migration that the `queue`
 * generator writes.
 *
 * @example
 * ```ts
 * export default migration({ up: createQueue, down: dropQueue });
 * ```
 */
export async function createQueue(schema: Schema): Promise<void> {
  await (await queueEngine()).create(schema);
  await schema.createTable(SCHEDULES, (t) => {
    t.text('name', { required: true, unique: true });
    t.datetime('fired_at', { required: true });
  });
}

/**
 * Drops the tables of the job queue, with all the jobs in them. It is the `down` step of the
 * migration that the `queue` generator writes.
 *
 * @example
 * ```ts
 * export default migration({ up: createQueue, down: dropQueue });
 * ```
 */
export async function dropQueue(schema: Schema): Promise<void> {
  await schema.dropTable(SCHEDULES);
  await (await queueEngine()).drop(schema);
}
