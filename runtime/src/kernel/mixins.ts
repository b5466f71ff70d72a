import { SetupError } from './settings.ts';
import { type Camelized, camelize, capitalize } from './text/words.ts';

export type Constructor = new (...args: never[]) => object;

/** The class `Base`, with more members on its instances and on itself. */
export type Extended<Base extends Constructor, Members, Statics = unknown> = Omit<
  Base,
  'prototype'
> &
  Statics &
  (new (
    ...args: ConstructorParameters<Base>
  ) => InstanceType<Base> & Members);

/**
 * A mixin for models or controllers. The parameter's type says which classes it fits:
 * `concern((Base: typeof Controller) => class extends Base { … })`.
 */
export function concern<Needed extends Constructor, Mixed extends Constructor>(
  mix: (Base: Needed) => Mixed,
): <Base extends Needed>(
  Base: Base,
) => Extended<Base, InstanceType<Mixed>, Omit<Mixed, keyof Needed | 'prototype'>>;
export function concern(mix: (Base: Constructor) => Constructor): unknown {
  return mix;
}

/** The name that a pattern such as `is*` or `*MinutesTilNext` gives to one word of a list. */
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
 * Extends `Base` with one method for each word of a list, or each key of a table. `body` gets the
 * instance, the word, and the method's own arguments.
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
