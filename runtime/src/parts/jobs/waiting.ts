import { setTimeout } from 'node:timers/promises';
import { log } from '../../index.ts';

const QUIET_MS = 30_000;
let quietUntil = 0;

/**
 * Converts seconds to milliseconds, for a job's `timeout` or `wait`.
 *
 * @example
 * ```ts
 * export class PingJob extends job({ timeout: seconds(30) }) {
 *   async perform() {
 *     await fetch('https://search.example/ping', { signal: this.signal });
 *   }
 * }
 * ```
 */
export function seconds(count: number): number {
  return count * 1000;
}

/**
 * Converts minutes to milliseconds, for a job's `timeout` or `wait`.
 *
 * @example
 * ```ts
 * export class CleanupJob extends job({ timeout: minutes(5) }) {
 *   async perform() {
 *     await Comment.where({ body: 'spam' }).destroyAll();
 *   }
 * }
 * ```
 */
export function minutes(count: number): number {
  return seconds(count * 60);
}

/**
 * Converts hours to milliseconds, for a job's `timeout` or `wait`.
 *
 * @example
 * ```ts
 * export class PublishJob extends job({ args: z.object({ postId: z.int() }) }) {
 *   async perform() {
 *     const post = await Post.find(this.args.postId);
 *     await post.update({ published: true });
 *   }
 * }
 *
 * await PublishJob.enqueue({ postId: 1 }, { wait: hours(24) });
 * ```
 */
export function hours(count: number): number {
  return minutes(count * 60);
}

/** Ends early at the signal. */
export function pause(ms: number, signal?: AbortSignal): Promise<void> {
  return setTimeout(ms, undefined, { signal }).catch(() => {});
}

/** Whether `work` has ended within this time. */
export async function endsWithin(ms: number, work: Promise<unknown>): Promise<boolean> {
  const over = new AbortController();
  const ended = work.then(
    () => true,
    () => true,
  );
  return Promise.race([ended, pause(ms, over.signal).then(() => false)]).finally(() =>
    over.abort(),
  );
}

/** For a failure of the queue's own queries, which are tried again and again. */
export function noteTrouble(error: unknown): undefined {
  if (Date.now() < quietUntil) return;
  quietUntil = Date.now() + QUIET_MS;
  const reason = error instanceof Error ? error.message || Reflect.get(error, 'code') : error;
  log().warn('Jobs wait for the database: %s', reason);
}
