import type { Tree } from '../core/tree/tree.ts';
import { Refusal } from '../core/words/refusal.ts';
import { nearest } from '../core/words/suggestion.ts';

export const ENGLISH = 'en';
export const LOCALES_FOLDER = 'config/locales';

const LETTERS = [...'abcdefghijklmnopqrstuvwxyz'];

export function localePath(code: string): string {
  return `${LOCALES_FOLDER}/${code}.json`;
}

/** The usual spelling of a tag, which is the only one that the runtime accepts as a file's name. */
function canonical(typed: string): string | undefined {
  if (!/^(?!und\b)[a-z]{2,3}([-_][a-z\d]+)*$/i.test(typed)) return undefined;
  try {
    return Intl.getCanonicalLocales(typed.replaceAll('_', '-'))[0];
  } catch {
    return undefined;
  }
}

/** The languages with two letters, by their names in English and in themselves. */
function tagsByName(): Map<string, string> {
  const codes = LETTERS.flatMap((first) => LETTERS.map((second) => first + second));
  const nameOf = (code: string, language: string): string | undefined =>
    new Intl.DisplayNames(language, { type: 'language', fallback: 'none' }).of(code);
  const tags = new Map<string, string>();
  for (const code of Intl.DisplayNames.supportedLocalesOf(codes))
    for (const name of [nameOf(code, ENGLISH), nameOf(code, code)]) if (name) tags.set(name, code);
  return tags;
}

function guess(typed: string): string | undefined {
  const inPath = canonical(typed.replace(/^.*[/\\]/, '').replace(/[.,@].*/, ''));
  if (inPath || !/^[\p{L}\p{M} ]+$/u.test(typed)) return inPath;
  const tags = tagsByName();
  return tags.get(nearest(typed, tags.keys()) ?? '');
}

/** `pt_br` gives `pt-BR`. */
export function languageTag(typed: string): string {
  const tag = canonical(typed);
  if (tag) return tag;
  const meant = guess(typed);
  throw new Refusal(
    `${typed} is not a language tag. ${meant ? `Did you mean ${meant}?` : 'Use one such as de or pt-BR.'}`,
  );
}

/** The languages that have a file. The runtime reports a file that is named after none. */
export function localeCodes(tree: Tree): string[] {
  return tree
    .entries(LOCALES_FOLDER)
    .flatMap((name) => /^(.+)\.json$/.exec(name)?.[1] ?? [])
    .filter((code) => canonical(code) === code);
}
