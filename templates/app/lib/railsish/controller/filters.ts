import { assertKeys, SetupError } from '../settings.ts';
import type { Controller } from './controller.ts';

/** Runs before an action. If it returns an answer, such as a redirect, the action does not run. */
export type Filter<C extends Controller = Controller> = (controller: C) => unknown;

export interface FilterOptions<Action extends string = string> {
  only?: readonly Action[];
  except?: readonly Action[];
}

interface Entry extends FilterOptions {
  run(controller: Controller): unknown;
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
  if (unknown)
    throw new SetupError(
      `A filter of ${Class.name} names the action "${unknown}", which it does not have.`,
    );
  declared.set(Class, [...(declared.get(Class) ?? []), { ...entry, ...options }]);
}

function covers({ only, except }: FilterOptions, action: string): boolean {
  return (!only || only.includes(action)) && !except?.includes(action);
}

/** An action's filters: the superclass's first, each class's in the order it declared them. */
export function filtersFor(Class: object | null, action: string): Filter[] {
  if (!Class) return [];
  let filters = filtersFor(Object.getPrototypeOf(Class), action);
  for (const { run, skips, ...options } of declared.get(Class) ?? []) {
    if (covers(options, action))
      filters = skips ? filters.filter((filter) => filter !== run) : filters.concat(run);
  }
  return filters;
}
