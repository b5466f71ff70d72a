import type { Actor } from './scope.ts';
import { type Scope, scope, within } from './scope.ts';

/**
 * Returns the logged-in user of the current request, or `undefined` for a visitor. It works
 * anywhere that the request's code runs, including models and views. Inside `asUser`, it returns
 * the user given there.
 *
 * @example
 * ```ts
 * const user = currentUser();
 * const drafts = user ? await Post.where({ user, published: false }).all() : [];
 * ```
 */
export function currentUser(): Actor | undefined {
  return userOf(scope());
}

export function userOf({ actingAs, controller }: Scope): Actor | undefined {
  return actingAs ? actingAs.user : controller?.currentUser;
}

/**
 * Runs `work` as this user, or as a visitor if you pass `undefined`, and returns its result. The
 * access rules apply, even inside `unrestricted`. Use it in tasks, jobs and tests.
 *
 * @example
 * ```ts
 * const theirPosts = await asUser(user, () => Post.all());
 * ```
 */
export function asUser<T>(user: Actor | undefined, work: () => T): T {
  return within({ actingAs: { user }, unrestricted: false }, work);
}

/**
 * Runs `work` with all access rules turned off, and returns its result. Use it where there is no
 * user yet, as in a login, seeds or a script. It is the only way for a model to bypass the rules,
 * so check each use in code review.
 *
 * @example
 * ```ts
 * const account = await unrestricted(() => User.findBy({ email: 'ada@example.com' }));
 * ```
 */
export function unrestricted<T>(work: () => T): T {
  return within({ unrestricted: true }, work);
}
