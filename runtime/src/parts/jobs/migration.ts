import type { Schema } from '../../extend.ts';
import { queueEngine } from './entries.ts';
import { SCHEDULES } from './schedules.ts';

/** For the queue's migration. */
export async function createQueue(schema: Schema): Promise<void> {
  await (await queueEngine()).create(schema);
  await schema.createTable(SCHEDULES, (t) => {
    t.text('name', { required: true, unique: true });
    t.datetime('fired_at', { required: true });
  });
}

export async function dropQueue(schema: Schema): Promise<void> {
  await schema.dropTable(SCHEDULES);
  await (await queueEngine()).drop(schema);
}
