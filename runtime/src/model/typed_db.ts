import type { Kysely } from 'kysely';
import { db as untyped } from '../database/connection.ts';
import type { Tables } from '../database/rows.ts';
import type { RecordClass } from './record.ts';

type TablesOf<Models> = Models extends [RecordClass<infer R>, ...infer Rest]
  ? R['$types']['tables'] & TablesOf<Rest>
  : unknown;

/**
 * Returns the Kysely query builder, for SQL that a model's queries cannot express. It joins the
 * current transaction if there is one. Access rules, scopes, validations and callbacks do not
 * apply.
 *
 * Pass models to have their tables and columns type-checked. Without arguments, any name is
 * accepted.
 *
 * @example
 * ```ts
 * const rows = await db(Post, User)
 *   .selectFrom('posts')
 *   .innerJoin('users', 'users.id', 'posts.user_id')
 *   .select(['users.email', 'posts.title'])
 *   .execute();
 * ```
 */
export function db(): Kysely<Tables>;
export function db<Models extends [RecordClass, ...RecordClass[]]>(
  ...models: Models
): Kysely<TablesOf<Models>>;
export function db(): unknown {
  return untyped();
}
