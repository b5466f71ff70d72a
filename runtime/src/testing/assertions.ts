import assert from 'node:assert/strict';
import { StoredFile, UploadedFile } from '../storage/files.ts';

/**
 * Asserts that `actual` has every property of `expected`, with a deeply equal value. Other
 * properties are ignored. It works on records as well as plain objects, and an uploaded file equals
 * the file that was stored from it. A list of files has to end with the expected uploads, because
 * sending files adds them to those that a record has.
 *
 * @example
 * ```ts
 * const page = await new Browser().json('GET', '/posts/1');
 * assertIncludes(page.json, { title: 'Hello', published: true });
 * ```
 */
export function assertIncludes(actual: object, expected: object): void {
  // A file that was uploaded equals the one that was stored from it.
  const comparable = (value: unknown, wanted: unknown): unknown => {
    if (Array.isArray(value) && Array.isArray(wanted) && wanted[0] instanceof UploadedFile)
      return value.slice(-wanted.length).map(({ name, size }) => ({ name, size }));
    return value instanceof StoredFile ? value.toJSON() : value;
  };
  const pick = (from: object) =>
    Object.fromEntries(
      Object.entries(expected).map(([key, wanted]) => [
        key,
        comparable(Reflect.get(from, key), wanted),
      ]),
    );
  assert.deepEqual(pick(actual), pick(expected));
}
