import type { Schema } from '../../database/schema/schema.ts';
import { useQueue } from '../../kernel/queue.ts';
import { assertKeys, listModules, numberSetting, SetupError } from '../../kernel/settings.ts';
import { assertQueueRights, clearJobs, queueEngine } from './entries.ts';
import { assertMailKey, sendLater } from './mail.ts';
import { loadClasses } from './performing.ts';
import { SCHEDULES } from './schedules.ts';
import { tasks } from './tasks.ts';
import { Worker } from './worker.ts';

export interface JobsConfiguration {
  /** How many jobs a process runs at a time, when JOBS_CONCURRENCY is not set. */
  concurrency: number;
}

/** What config/jobs.ts calls. From then on the app has a queue. */
export function configureJobs(configuration: JobsConfiguration): JobsConfiguration {
  assertKeys('configureJobs()', configuration, ['concurrency']);
  async function work(): Promise<Worker> {
    const concurrency = numberSetting('JOBS_CONCURRENCY', configuration.concurrency);
    if (!Number.isInteger(concurrency) || concurrency < 1)
      throw new SetupError("The jobs' concurrency has to be a whole number above 0.");
    return new Worker(await queueEngine(), await loadClasses(), concurrency);
  }
  const check = async (): Promise<void> => {
    if (listModules('app/mailers').length > 0) assertMailKey();
    await assertQueueRights();
  };
  useQueue({ sendLater, work, check, clear: clearJobs, tasks });
  return configuration;
}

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
