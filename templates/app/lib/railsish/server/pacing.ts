// A busy server has many requests in hand at once. Taken one by one from parsing to sending, each pushes
// the code of every step out of the processor's caches before the next can use it. So they go step by
// step instead: all are read, then each one's action runs, then all are rendered and sent.

// The real one, also while a test mocks the timers.
const { setImmediate } = globalThis;

/** Waits until the requests that have arrived are read. Each caller goes on alone, so actions overlap no more than they would have. */
export function afterReading(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

let gathering: Promise<void> | undefined;

/** Waits for the other actions that are about to end. The callers go on together. */
export function afterActing(): Promise<void> {
  gathering ??= afterReading().then(() => {
    gathering = undefined;
  });
  return gathering;
}
