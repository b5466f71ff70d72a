import type { Actor } from '../../kernel/scope.ts';
import { assertKeys, SetupError } from '../../kernel/settings.ts';
import type { AnyRecord } from '../record.ts';

export type Access = 'read' | 'write' | 'display';

type MethodOf<R> = {
  [K in keyof R & string]: R[K] extends (user: Actor | undefined) => unknown ? K : never;
}[keyof R & string];

/** It passes by returning something truthy. One that throws, or returns a promise, denies and is logged. */
export type RuleTest<R extends AnyRecord> = (record: R, user: Actor | undefined) => unknown;

export interface RuleOptions<R extends AnyRecord> {
  /** A test, or the name of a method of the record, which is given the user. */
  if: RuleTest<R> | MethodOf<R>;
}

export type RuleFields<R extends AnyRecord> =
  'all' | R['$types']['field'] | readonly R['$types']['field'][];

export interface Rule {
  model: string;
  access: Access;
  fields: readonly string[] | 'all';
  test(record: AnyRecord, user: Actor | undefined): unknown;
}

export const always = (): boolean => true;
export const never = (): boolean => false;

/** One model's rules. */
export class Rules {
  /** Whether a `letDisplay` has listed the fields that are worth showing, so that the others are not. */
  listsDisplayed: boolean;
  /** One rule for each test that may look at the record. */
  readonly conditional: Rule[];
  readonly #all: Rule[];
  readonly #found: Record<Access, Map<string, Rule[]>> = {
    read: new Map(),
    write: new Map(),
    display: new Map(),
  };

  constructor(inherited?: Rules) {
    this.#all = inherited ? [...inherited.#all] : [];
    this.conditional = [...(inherited?.conditional ?? [])];
    this.listsDisplayed = inherited?.listsDisplayed ?? false;
  }

  add(
    Class: { name: string },
    access: Access,
    fields: Rule['fields'],
    options: { if: Rule['test'] | string },
  ): void {
    assertKeys('A rule', options, ['if']);
    const { if: given } = options;
    const prototype: object = Reflect.get(Class, 'prototype');
    if (typeof (typeof given === 'string' ? Reflect.get(prototype, given) : given) !== 'function') {
      throw new SetupError(
        `A rule of ${Class.name} needs { if: … }, with a function or the name of one of its methods.`,
      );
    }
    const test: Rule['test'] =
      typeof given === 'string'
        ? (record, user) => Reflect.get(Object.getPrototypeOf(record), given).call(record, user)
        : given;
    const rule = { model: Class.name, access, fields, test };
    this.#all.push(rule);
    if (test !== always && test !== never && !this.conditional.some((each) => each.test === test))
      this.conditional.push(rule);
    this.listsDisplayed ||= access === 'display' && test === always;
    this.#found[access].clear();
  }

  get isEmpty(): boolean {
    return this.#all.length === 0;
  }

  /** The rules for the field, and those for `'all'`. */
  for(access: Access, field: string): readonly Rule[] {
    let found = this.#found[access].get(field);
    if (!found) {
      found = this.#all.filter(
        (rule) => rule.access === access && (rule.fields === 'all' || rule.fields.includes(field)),
      );
      this.#found[access].set(field, found);
    }
    return found;
  }
}
