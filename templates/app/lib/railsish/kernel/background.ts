import { setTimeout } from 'node:timers/promises';
import { log } from './logging.ts';
import { afresh, scope } from './scope.ts';

const running = new Set<Promise<unknown>>();

/**
 * Does work after the answer has gone, outside the request and its transaction. A failure is logged.
 * A shutdown waits for it, but a crash loses it.
 */
export function inBackground(work: () => unknown): void {
  const task = setTimeout(1)
    .then(() => afresh({}, work))
    .catch((err: unknown) => log().error({ err }, 'Work in the background failed'))
    .finally(() => running.delete(task));
  running.add(task);
}

export async function backgroundDone(): Promise<void> {
  while (running.size > 0) await Promise.all(running);
}

const held = new WeakMap<object, Promise<unknown>>();

/** Has the current request's answer, and a shutdown, wait for work that has begun and that cannot fail. */
export function beforeAnswering(work: Promise<unknown>): void {
  const { controller } = scope();
  if (controller) held.set(controller, Promise.all([held.get(controller), work]));
  running.add(work);
  work.then(() => running.delete(work));
}

export function awaitedBy(controller: object): Promise<unknown> | undefined {
  return held.get(controller);
}
