import type { Actor } from '../../kernel/scope.ts';
import { assertKeys, SetupError } from '../../kernel/settings.ts';
import type { AnyRecord } from '../record.ts';

export type Access = 'read' | 'write' | 'display';

type MethodOf<R> = {
  [K in keyof R & string]: R[K] extends (user: Actor | undefined) => unknown ? K : never;
}[keyof R & string];

/**
 * A test that grants access by returning a truthy value. If it throws or returns a promise, access
 * is denied and the mistake is logged.
 */
export type RuleTest<R extends AnyRecord> = (record: R, user: Actor | undefined) => unknown;

export interface RuleOptions<R extends AnyRecord> {
  /**
   * A function of the record and the current user, which grants access by returning a truthy value.
   * It cannot be asynchronous. You can also name a method of the record, which receives the user.
   */
  if: RuleTest<R> | MethodOf<R>;
}

/** The fields that a rule covers: one name, an array of names, or `'all'`. */
export type RuleFields<R extends AnyRecord> =
  'all' | R['$types']['field'] | readonly R['$types']['field'][];

export interface Rule {
  model: string;
  access: Access;
  fields: readonly string[] | 'all';
  test(record: AnyRecord, user: Actor | undefined): unknown;
}

/**
 * A test for a field rule that passes for everyone, including visitors who are not logged in.
 *
 * @example
 * ```ts
 * User.letRead('all', { if: (record, user) => record.id === user?.id });
 * User.letRead('name', { if: always });
 * ```
 */
export const always = (): boolean => true;
/**
 * A test for a field rule that passes for nobody. The fields are then closed, except where another
 * rule opens them or the code runs inside `unrestricted`.
 *
 * @example
 * ```ts
 * User.letWrite('admin', { if: never });
 * ```
 */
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
