// The real one, also while a test mocks the timers.
const { setImmediate } = globalThis;

/** Lets the other requests go on. SQLite answers at once, so long work on it would never do that by itself. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}
