import assert from 'node:assert/strict';
import { StoredFile } from '../storage/files.ts';

/**
 * Asserts that `actual` has every property of `expected`, with a deeply equal value. Other
 * properties are ignored. It works on records as well as plain objects, and an uploaded file equals
 * the file that was stored from it.
 *
 * @example
 * ```ts
 * const page = await new Browser().json('GET', '/posts/1');
 * assertIncludes(page.json, { title: 'Hello', published: true });
 * ```
 */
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
