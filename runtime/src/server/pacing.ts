// Batches concurrent requests for better use of the CPU's caches. If each request ran from parsing
// to sending on its own, it would evict the code of each step before the next request could use it.
// So under load, all requests are read, then all their actions run, and then all are rendered and
// sent.

import { nextTurn } from '../kernel/turns.ts';

// Captured here, so that it still works while a test mocks the timers.
const { setImmediate } = globalThis;

let arrivals = 0;
let isBusy = false;
let gathering: Promise<void> | undefined;

/** Resolves for all its callers in the same turn of the event loop. */
function afterActing(): Promise<void> {
  gathering ??= nextTurn().then(() => {
    gathering = undefined;
  });
  return gathering;
}

async function inStep<T>(act: () => Promise<T>): Promise<T> {
  // Each request resumes in its own turn, so actions overlap no more than they would without
  // batching.
  await nextTurn();
  const answer = await act();
  await afterActing();
  return answer;
}

function endTurn(): void {
  isBusy = arrivals > 1;
  arrivals = 0;
}

/**
 * Runs a request's action. It starts at once if it is the first in this turn of the event loop and
 * the server is not busy.
 */
export function paced<T>(act: () => Promise<T>): Promise<T> {
  arrivals += 1;
  if (arrivals === 1) setImmediate(endTurn);
  return isBusy || arrivals > 1 ? inStep(act) : act();
}
