import { setTimeout } from 'node:timers/promises';
import { hasLanguages, personsLanguage } from './language/languages.ts';
import { log } from './logging.ts';
import { afresh, scope } from './scope.ts';

const running = new Set<Promise<unknown>>();

/**
 * Runs `work` in the background, so that the response does not wait for it. The work runs outside
 * the request: it has no current user and no transaction, but keeps the visitor's language. An
 * error is logged.
 *
 * A normal shutdown waits for the work, but a crash loses it. Use a job for work that must not be
 * lost.
 *
 * @example
 * ```ts
 * inBackground(() => fetch('https://search.example/reindex', { method: 'POST' }));
 * ```
 */
export function inBackground(work: () => unknown): void {
  const start = hasLanguages() ? { locale: personsLanguage().code } : {};
  const task = setTimeout(1)
    .then(() => afresh(start, work))
    .catch((err: unknown) => log().error({ err }, 'Work in the background failed'))
    .finally(() => running.delete(task));
  running.add(task);
}

export async function backgroundDone(): Promise<void> {
  while (running.size > 0) await Promise.all(running);
}

const held = new WeakMap<object, Promise<unknown>>();

/** Has the current request's answer or job's end, and a shutdown, wait for work that has begun and that cannot fail. */
export function beforeAnswering(work: Promise<unknown>): void {
  const owner = scope().controller ?? scope().signal;
  if (owner) held.set(owner, Promise.all([held.get(owner), work]));
  running.add(work);
  work.then(() => running.delete(work));
}

/** Takes a request's controller, or a job's signal. */
export function awaitedBy(owner: object): Promise<unknown> | undefined {
  return held.get(owner);
}
