import { setTimeout } from 'node:timers/promises';
import { log } from './logging.ts';
import { afresh } from './scope.ts';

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
