// A busy server has many requests in hand at once. Taken one by one from parsing to sending, each pushes
// the code of every step out of the processor's caches before the next can use it. So they go step by
// step instead: all are read, then each one's action runs, then all are rendered and sent.

import { nextTurn } from '../kernel/turns.ts';

// The real one, also while a test mocks the timers.
const { setImmediate } = globalThis;

let arrivals = 0;
let isBusy = false;
let gathering: Promise<void> | undefined;

/** The callers go on together. */
function afterActing(): Promise<void> {
  gathering ??= nextTurn().then(() => {
    gathering = undefined;
  });
  return gathering;
}

async function inStep<T>(act: () => Promise<T>): Promise<T> {
  // Each caller goes on alone, so actions overlap no more than they would have.
  await nextTurn();
  const answer = await act();
  await afterActing();
  return answer;
}

function endTurn(): void {
  isBusy = arrivals > 1;
  arrivals = 0;
}

/** Runs a request's action. The first in a turn of the event loop does not wait, if the one before it came alone. */
export function paced<T>(act: () => Promise<T>): Promise<T> {
  arrivals += 1;
  if (arrivals === 1) setImmediate(endTurn);
  return isBusy || arrivals > 1 ? inStep(act) : act();
}
