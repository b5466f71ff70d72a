import type { Kysely } from 'kysely';
import { db as untyped } from '../database/connection.ts';
import type { Tables } from '../database/rows.ts';
import type { RecordClass } from './record.ts';

type TablesOf<Models> = Models extends [RecordClass<infer R>, ...infer Rest]
  ? R['$types']['tables'] & TablesOf<Rest>
  : unknown;

/**
 * Kysely, inside the current transaction if there is one. It is plain SQL, so no access rule applies.
 * `db(Post, Tag)` knows the tables and columns of those models, and `db()` takes any.
 */
export function db(): Kysely<Tables>;
export function db<Models extends [RecordClass, ...RecordClass[]]>(
  ...models: Models
): Kysely<TablesOf<Models>>;
export function db(): unknown {
  return untyped();
}
