import { lineage } from './filters.ts';

interface Rescue {
  kind: abstract new (...args: never[]) => unknown;
  answer(error: unknown, controller: object): unknown;
}

const declared = new WeakMap<object, Rescue[]>();

export function declareRescue(Class: object, rescue: Rescue): void {
  declared.set(Class, [...(declared.get(Class) ?? []), rescue]);
}

/**
 * The handlers that match this error, in the order to try them: the most recently declared first,
 * and a subclass's before its superclass's.
 */
export function rescuesFor(Class: object, error: unknown): Rescue[] {
  return lineage(Class)
    .flatMap((each) => declared.get(each) ?? [])
    .filter(({ kind }) => error instanceof kind)
    .reverse();
}
