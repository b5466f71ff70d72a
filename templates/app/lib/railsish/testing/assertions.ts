import assert from 'node:assert/strict';

/** Asserts that `actual` has each property of `expected`, with an equal value. It may have more. */
export function assertIncludes(actual: object, expected: object): void {
  const found = Object.keys(expected).map((key) => [key, Reflect.get(actual, key)]);
  assert.deepEqual(Object.fromEntries(found), { ...expected });
}
