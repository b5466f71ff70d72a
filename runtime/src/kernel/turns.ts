// The real one, also while a test mocks the timers.
const { setImmediate } = globalThis;

/** How long one piece of work may keep the event loop to itself. */
const SLICE_MS = 10;

/** When the work that is running now began its slice. It is unset once the event loop has turned. */
let sliceStart: number | undefined;

/** Lets timers and other requests run. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

function endSlice(): void {
  sliceStart = undefined;
}

function startSlice(): void {
  sliceStart = performance.now();
  setImmediate(endSlice);
}

/**
 * For work that never waits for I/O, and so would never let the event loop turn. Gives a promise to
 * await once the work has used up its slice of time, and nothing until then.
 */
export function pauseIfDue(): Promise<void> | undefined {
  if (sliceStart === undefined) startSlice();
  else if (performance.now() - sliceStart > SLICE_MS) return nextTurn().then(startSlice);
  return undefined;
}
