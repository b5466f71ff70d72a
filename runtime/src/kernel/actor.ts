import type { Actor } from './scope.ts';
import { type Scope, scope, within } from './scope.ts';

/** The user whose request this is, through every await. */
export function currentUser(): Actor | undefined {
  return userOf(scope());
}

export function userOf({ actingAs, controller }: Scope): Actor | undefined {
  return actingAs ? actingAs.user : controller?.currentUser;
}

/** Runs `work` with the rights of `user`, or of a visitor. For jobs and tests. */
export function asUser<T>(user: Actor | undefined, work: () => T): T {
  return within({ actingAs: { user }, unrestricted: false }, work);
}

/** Runs `work` with no access rule in force. It is the one way around them, so search for this word in a review. */
export function unrestricted<T>(work: () => T): T {
  return within({ unrestricted: true }, work);
}
