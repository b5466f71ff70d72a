import assert from 'node:assert/strict';
import { StoredFile } from '../storage/files.ts';

/** Asserts that `actual` has each property of `expected`, with an equal value. It may have more. */
export function assertIncludes(actual: object, expected: object): void {
  // A file that was uploaded equals the one that was stored from it.
  const comparable = (value: unknown): unknown =>
    value instanceof StoredFile ? value.toJSON() : value;
  const pick = (from: object) =>
    Object.fromEntries(
      Object.keys(expected).map((key) => [key, comparable(Reflect.get(from, key))]),
    );
  assert.deepEqual(pick(actual), pick(expected));
}
