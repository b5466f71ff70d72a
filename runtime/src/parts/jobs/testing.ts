import { db } from '../../index.ts';
import { finish, listJobs, queueEngine } from './entries.ts';
import { loadJobs, performJob } from './performing.ts';

const MOST_JOBS = 1000;

/** For tests: what has been enqueued and has not run, oldest first. */
export async function enqueuedJobs(): Promise<{ name: string; args: unknown }[]> {
  return (await listJobs({ limit: MOST_JOBS })).map(({ name, args }) => ({ name, args }));
}

/** For tests: runs them, whenever they are due, and those that they enqueue. It throws what a job throws. Gives their number. */
export async function runJobs(): Promise<number> {
  const [queue, classes] = [await queueEngine(), await loadJobs()];
  for (let count = 0; count < MOST_JOBS; count += 1) {
    const row = await db()
      .selectFrom(queue.table)
      .selectAll()
      .orderBy('id')
      .limit(1)
      .executeTakeFirst();
    if (!row) return count;
    await performJob(JSON.parse(String(row.payload)), classes, new AbortController().signal, 1);
    await finish(queue, { id: Number(row.id) });
  }
  throw new Error(`${MOST_JOBS} jobs have run, and there are more. Does one enqueue itself?`);
}
