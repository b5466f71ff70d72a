import { db } from '../../index.ts';
import { finish, listJobs, queueEngine } from './entries.ts';
import { loadJobs, performJob } from './performing.ts';

const MOST_JOBS = 1000;

/**
 * For tests: returns the name and arguments of each job in the queue, oldest first. No worker runs
 * in tests, so jobs stay there until you call `runJobs`.
 *
 * @example
 * ```ts
 * import assert from 'node:assert/strict';
 *
 * await new Browser().post('/posts', { title: 'Hello' });
 * assert.deepEqual(await enqueuedJobs(), [{ name: 'PingJob', args: { postId: 1 } }]);
 * ```
 */
export async function enqueuedJobs(): Promise<{ name: string; args: unknown }[]> {
  return (await listJobs({ limit: MOST_JOBS })).map(({ name, args }) => ({ name, args }));
}

/**
 * For tests: runs every job in the queue now, even those that are due later, and any jobs that they
 * enqueue. Returns how many ran. If a job throws, so does this function, without retrying.
 *
 * @example
 * ```ts
 * await new Browser().post('/posts/1/publish_later');
 * await runJobs();
 * assertIncludes(await Post.find(1), { published: true });
 * ```
 */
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
