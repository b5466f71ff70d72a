import { backgroundDone } from './background.ts';

/** It counts for the whole process, because work in the background keeps nothing of the scope that started it. */
let callers = 0;

/**
 * Runs `work`, and drops every mail that is sent and every job that is enqueued until it and its background work have
 * ended. This applies to the whole process, so use it in a task or a script, and never while serving requests.
 *
 * @example
 * ```ts
 * await withoutSideEffects(() => Post.create({ title: 'Imported without notifying anyone' }));
 * ```
 */
export async function withoutSideEffects<T>(work: () => Promise<T>): Promise<T> {
  callers += 1;
  try {
    return await work();
  } finally {
    await backgroundDone();
    callers -= 1;
  }
}

/**
 * Returns true while `withoutSideEffects` is running. Check it in code that contacts other services.
 *
 * @example
 * ```ts
 * Post.afterCommit(async (post) => {
 *   if (areSideEffectsOff()) return;
 *   await fetch('https://search.example.com/posts', { method: 'POST', body: JSON.stringify(post) });
 * });
 * ```
 */
export function areSideEffectsOff(): boolean {
  return callers > 0;
}
