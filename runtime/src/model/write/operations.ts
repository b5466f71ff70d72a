import { scope, within } from '../../kernel/scope.ts';

/**
 * Gives a name to all the writes that `work` makes. A listener of `onWrite` finds it in each
 * change's `operation`, which is the same object for all of them. If calls are nested, the
 * outermost one counts. It does not start a transaction.
 *
 * @example
 * ```ts
 * await asOperation('publish', () => post.update({ published: true }));
 * ```
 */
export function asOperation<T>(name: string, work: () => T): T {
  return scope().operation ? work() : within({ operation: { name } }, work);
}

/** The same for the runtime's own writes of several rows. It gives way to `asOperation`, also to one inside it. */
export function asOneWrite<T>(name: 'save' | 'destroy', work: () => T): T {
  return scope().ownOperation ? work() : within({ ownOperation: { name } }, work);
}

export function currentOperation(): { readonly name: string } | undefined {
  const { operation, ownOperation } = scope();
  return operation ?? ownOperation;
}
