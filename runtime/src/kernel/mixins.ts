import { SetupError } from './settings.ts';
import { type Camelized, camelize, capitalize } from './text/words.ts';

export type Constructor = new (...args: never[]) => object;

/**
 * The type of the class `Base` with extra instance members and, optionally, extra static members.
 * Use it as the return type of a function that extends a class.
 *
 * @example
 * ```ts
 * type Printable<Base extends ControllerClass> = Extended<Base, { print(): Promise<Answer> }>;
 * ```
 */
export type Extended<Base extends Constructor, Members, Statics = unknown> = Omit<
  Base,
  'prototype'
> &
  Statics &
  (new (
    ...args: ConstructorParameters<Base>
  ) => InstanceType<Base> & Members);

/**
 * Defines a mixin that shares methods, callbacks or filters between models or between controllers.
 * The type of the `Base` parameter says which classes the mixin can be added to.
 *
 * @example
 * ```ts
 * const Publishable = concern(
 *   (Base: ModelWith<{ published: boolean }>) =>
 *     class extends Base {
 *       publish(): Promise<boolean> {
 *         this.published = true;
 *         return this.save();
 *       }
 *     },
 * );
 *
 * class Page extends Publishable(model('pages', { published: boolean() })) {}
 * ```
 */
export function concern<Needed extends Constructor, Mixed extends Constructor>(
  mix: (Base: Needed) => Mixed,
): <Base extends Needed>(
  Base: Base,
) => Extended<Base, InstanceType<Mixed>, Omit<Mixed, keyof Needed | 'prototype'>>;
export function concern(mix: (Base: Constructor) => Constructor): unknown {
  return mix;
}

/** The method name that a pattern such as `is*` gives to one word. */
export type FamilyName<
  Pattern extends string,
  Word extends string,
> = Pattern extends `${infer Before}*${infer After}`
  ? `${Before}${Before extends '' ? Camelized<Word> : Capitalize<Camelized<Word>>}${After}`
  : never;

/** Defines a member, unless it would hide one that is there. */
export function addMember(
  owner: object,
  name: string,
  descriptor: PropertyDescriptor,
  ownerName: string,
): void {
  if (name in owner)
    throw new SetupError(`${ownerName} already has a member "${name}". Choose another name.`);
  Object.defineProperty(owner, name, { configurable: true, ...descriptor });
}

export function defineFamily(
  owner: object,
  ownerName: string,
  pattern: string,
  words: readonly string[],
  make: (word: string) => unknown,
): void {
  for (const word of words) {
    const name = pattern.replace(
      '*',
      pattern.startsWith('*') ? camelize(word) : capitalize(camelize(word)),
    );
    addMember(owner, name, { value: make(word), writable: true }, ownerName);
  }
}

/**
 * Returns a subclass of `Base` with one method for each word in an array, or for each key of an
 * object. The word replaces the `*` in `pattern` to give the method's name. `body` receives the
 * instance, the word and the method's own arguments.
 *
 * @example
 * ```ts
 * const Base = model('members', { role: string() });
 *
 * class Member extends methodFamily(Base, 'is*', ['editor', 'viewer'], (member, role) => {
 *   return member.role === role;
 * }) {}
 *
 * Member.build({ role: 'editor' }).isEditor(); // true
 * ```
 */
export function methodFamily<
  Base extends Constructor,
  const Pattern extends `${string}*${string}`,
  const Word extends string,
  Args extends unknown[],
  Result,
>(
  Base: Base,
  pattern: Pattern,
  words: readonly Word[] | Record<Word, unknown>,
  body: (self: InstanceType<Base>, word: NoInfer<Word>, ...args: Args) => Result,
): Extended<Base, Record<FamilyName<Pattern, Word>, (...args: Args) => Result>>;
export function methodFamily(
  Base: Constructor,
  pattern: string,
  words: object,
  body: (...args: never[]) => unknown,
): object {
  const Family = class extends Base {};
  const method = (word: string) =>
    function call(this: object, ...args: unknown[]): unknown {
      return Reflect.apply(body, undefined, [this, word, ...args]);
    };
  defineFamily(
    Family.prototype,
    Base.name || 'The class',
    pattern,
    Array.isArray(words) ? words : Object.keys(words),
    method,
  );
  return Family;
}
