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
 * Keeps a long loop from blocking the event loop. Await it in each round of a loop that does no
 * I/O. About every 10 ms it returns a promise that lets other requests run, and otherwise it
 * returns `undefined`.
 *
 * @example
 * ```ts
 * let words = 0;
 * for (const post of await Post.all()) {
 *   words += post.body?.split(/\s+/).length ?? 0;
 *   await pauseIfDue();
 * }
 * ```
 */
export function pauseIfDue(): Promise<void> | undefined {
  if (sliceStart === undefined) startSlice();
  else if (performance.now() - sliceStart > SLICE_MS) return nextTurn().then(startSlice);
  return undefined;
}
