import { assertKeys, SetupError } from '../kernel/settings.ts';
import { camelize } from '../kernel/text/words.ts';

export interface FilterOptions<Action extends string = string> {
  /** Applies to these actions only. */
  only?: readonly Action[];
  /** Applies to every action except these. */
  except?: readonly Action[];
}

interface Entry extends FilterOptions {
  run: { bivariant(controller: object): unknown }['bivariant'] & {
    admits?(action: string): boolean;
    /** Set on a filter that just runs the filters of another action: that action's name. */
    standsFor?: string;
    /** Whether it has nothing to run for this action. */
    isIdle?(action: string): boolean;
  };
  skips: boolean;
}

const declared = new WeakMap<object, Entry[]>();

export function hasAction(Class: object, action: string): boolean {
  return typeof Reflect.get(Reflect.get(Class, 'prototype'), action) === 'function';
}

export function declareFilter(
  Class: { name: string },
  entry: Pick<Entry, 'run' | 'skips'>,
  options: FilterOptions,
): void {
  assertKeys('A filter', options, ['only', 'except']);
  const unknown = [...(options.only ?? []), ...(options.except ?? [])].find(
    (action) => !hasAction(Class, action),
  );
  if (unknown) {
    const advice = hasAction(Class, camelize(unknown))
      ? `Did you mean "${camelize(unknown)}"?`
      : "Check the filter's only and except options.";
    throw new SetupError(
      `A filter of ${Class.name} names the action "${unknown}", which it does not have. ${advice}`,
    );
  }
  declared.set(Class, [...(declared.get(Class) ?? []), { ...entry, ...options }]);
}

const companions = new WeakMap<object, Map<string, string[]>>();

/** Makes a filter that names one of `others` count for `action` too. */
export function declareCompanions(Class: object, action: string, others: string[]): void {
  companions.set(Class, new Map(companions.get(Class)).set(action, others));
}

/** A class and its ancestors, starting with the most distant. */
export function lineage(Class: object | null): object[] {
  return Class ? [...lineage(Object.getPrototypeOf(Class)), Class] : [];
}

/** An action's filters: the superclass's first, each class's in the order it declared them. */
export function filtersFor(Class: object, action: string): Entry['run'][] {
  const classes = lineage(Class);
  const names = [action, ...classes.flatMap((each) => companions.get(each)?.get(action) ?? [])];
  const among = (list: readonly string[]): boolean => names.some((name) => list.includes(name));
  let filters: Entry['run'][] = [];
  for (const { run, skips, only = names, except = [] } of classes.flatMap(
    (each) => declared.get(each) ?? [],
  )) {
    if (among(only) && !among(except))
      filters = skips ? filters.filter((filter) => filter !== run) : filters.concat(run);
  }
  return filters;
}

/**
 * The filters that can reject a request. A filter that only runs another action's filters is
 * replaced by those.
 */
export function effectiveFilters(Class: object, action: string): Entry['run'][] {
  const all = filtersFor(Class, action).flatMap((filter) =>
    filter.standsFor
      ? effectiveFilters(Class, filter.standsFor)
      : filter.isIdle?.(action)
        ? []
        : filter,
  );
  return [...new Set(all)];
}

const tests = new WeakMap<object, Map<string, ((action: string) => boolean)[]>>();

/** False if one of the action's filters can tell that it would refuse this visitor. */
export function admits(Class: object, action: string): boolean {
  const known = tests.get(Class) ?? new Map<string, ((action: string) => boolean)[]>();
  if (!known.has(action))
    tests.set(
      Class,
      known.set(
        action,
        filtersFor(Class, action).flatMap((filter) => filter.admits ?? []),
      ),
    );
  return known.get(action)?.every((test) => test(action)) ?? true;
}
