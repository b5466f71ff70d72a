import type { Flag, Flags, FlagValue } from './flags.ts';
import { dasherize } from './inflection.ts';
import { Refusal } from './refusal.ts';
import { nearest } from './suggestion.ts';

export function flagName(key: string): string {
  return `--${dasherize(key)}`;
}

function spellings(flags: Flags): Map<string, Flag> {
  const byName = new Map<string, Flag>();
  for (const [key, flag] of Object.entries(flags)) {
    byName.set(flagName(key), flag).set(`--${key}`, flag);
    if (flag.spec.short) byName.set(`-${flag.spec.short}`, flag);
  }
  return byName;
}

function unknownFlag(name: string, flags: Flags): Refusal {
  const match = nearest(name, Object.keys(flags).map(flagName));
  return new Refusal(
    `There is no flag ${name}. ${match ? `Did you mean ${match}?` : 'See --help for the flags.'}`,
  );
}

/**
 * Sets `flags` from the words of a command line and returns the other words. With `passOn`, flags
 * that are not declared are returned too, for another generator to read.
 */
export function parseWords(words: readonly string[], flags: Flags, passOn = false): string[] {
  const known = spellings(flags);
  const queue = [...words];
  const rest: string[] = [];

  for (let word = queue.shift(); word !== undefined; word = queue.shift()) {
    if (word === '--') return [...rest, ...queue];
    if (/^-[A-Za-z]{2,}$/.test(word)) {
      const shorts = [...word.slice(1)].map((letter) => `-${letter}`);
      if (!shorts.every((short) => known.has(short))) throw unknownFlag(word, flags);
      queue.unshift(...shorts);
      continue;
    }

    const [, name = '', value] = /^(-[^=]+)(?:=(.*))?$/s.exec(word) ?? [];
    const flag = known.get(name);
    const negated = known.get(name.replace(/^--no-/, '--'));
    if (flag?.spec.placeholder) {
      const text = value ?? (queue[0]?.startsWith('-') ? undefined : queue.shift());
      if (text === undefined)
        throw new Refusal(`${name} needs a value: ${name}=${flag.spec.placeholder}`);
      flag.set(text, name);
    } else if (flag) flag.set(value ?? 'true', name);
    else if (negated && !negated.spec.placeholder) negated.set('false', name);
    else if (name && !passOn) throw unknownFlag(name, flags);
    else rest.push(word);
  }
  return rest;
}

/** Sets `flags` from options as Yeoman passes them. The others belong to Yeoman, and are ignored. */
export function applyOptions(options: object, flags: Flags): void {
  const known = spellings(flags);
  for (const [key, value] of Object.entries(options)) {
    if (value !== undefined && value !== null)
      known.get(`--${key}`)?.set(String(value), flagName(key));
  }
}

/** Sets the flags that have no value yet. An unknown option is a mistake in the file named `origin`. */
export function applyDefaults(options: object, flags: Flags, origin: string): void {
  const known = spellings(flags);
  for (const [key, value] of Object.entries(options)) {
    const flag = known.get(`--${key}`);
    if (!flag) throw new Refusal(`In ${origin}: ${unknownFlag(flagName(key), flags).message}`);
    if (flag.given) continue;
    flag.set(String(value), `${key} in ${origin}`);
    flag.isInherited = true;
  }
}

/** The flags that differ from their defaults, which is all it takes to repeat a run. */
export function chosenOptions(flags: Flags): Record<string, FlagValue> {
  const chosen = Object.entries(flags).filter(
    ([, flag]) => String(flag.value) !== String(flag.spec.default),
  );
  return Object.fromEntries(chosen.map(([key, flag]) => [key, flag.value]));
}
