import { lineage } from './filters.ts';

interface Rescue {
  kind: abstract new (...args: never[]) => unknown;
  answer(error: unknown, controller: object): unknown;
}

const declared = new WeakMap<object, Rescue[]>();

export function declareRescue(Class: object, rescue: Rescue): void {
  declared.set(Class, [...(declared.get(Class) ?? []), rescue]);
}

/** Those for this error: a subclass's first, and of one class's the later. */
export function rescuesFor(Class: object, error: unknown): Rescue[] {
  return lineage(Class)
    .flatMap((each) => declared.get(each) ?? [])
    .filter(({ kind }) => error instanceof kind)
    .reverse();
}
