import pluralize from 'pluralize';
import { isCompound, isWord } from './dictionary.ts';
import { labelOf } from './labels.ts';

/** Singulars that pluralize mistakes for plurals. */
const SINGULARS_IN_S = /(ss|sis|^(alias|atlas|bias|canvas|chaos|cosmos|gas|iris|lens|pancreas))$/;

/** Singulars whose plural pluralize takes back to a word that does not exist ("cooky"). */
const SINGULARS_IN_E =
  /^(brownie|calorie|cookie|genie|hoodie|movie|pie|rookie|selfie|smoothie|tie|zombie|cache|niche|base|database|codebase)$/;

/** `HTMLPage`, `html-page` and `htmlPage` all give `['html', 'page']`. */
export function words(text: string): string[] {
  return text
    .replace(/([A-Z]+)([A-Z](?!s(?![a-z]))[a-z])/g, '$1_$2')
    .replace(/([a-z\d])([A-Z])/g, '$1_$2')
    .toLowerCase()
    .split(/[-_/]+/)
    .filter(Boolean);
}

export function capitalize(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function underscore(text: string): string {
  return words(text).join('_');
}

export function dasherize(text: string): string {
  return words(text).join('-');
}

/** Keeps the capitals that were typed, so `APIKey` stays `APIKey`. */
export function classify(text: string): string {
  return text
    .split(/[-_/]+/)
    .map(capitalize)
    .join('');
}

export function camelize(text: string): string {
  return words(text)
    .map((word, index) => (index === 0 ? word : capitalize(word)))
    .join('');
}

export function humanize(text: string): string {
  return labelOf(words(text));
}

function pluralWord(word: string): string {
  if (word.endsWith('sis') || !SINGULARS_IN_S.test(word)) return pluralize.plural(word);
  return word === 'chaos' ? word : `${word}es`;
}

function guessSingular(word: string): string {
  if (SINGULARS_IN_S.test(word)) return word;
  if (word.endsWith('s') && SINGULARS_IN_E.test(word.slice(0, -1))) return word.slice(0, -1);
  if (word.endsWith('es') && SINGULARS_IN_S.test(word.slice(0, -2))) return word.slice(0, -2);
  const guess = pluralize.singular(word);
  return guess && pluralize.plural(guess) === word ? guess : word;
}

/** `Axis`, `Sms` and `Metadata` only look like plurals, as the word that they would give shows. */
function singularWord(word: string): string {
  const guess = guessSingular(word);
  if (guess === word || isWord(guess)) return guess;
  const stem = word.replace(/s$/, '');
  if (stem !== word && isWord(stem)) return stem;
  return word.endsWith('s') && !isWord(word) && isCompound(guess) ? guess : word;
}

/** Inflects the last word, and keeps the case of the letters that stay. */
function inflect(text: string, change: (word: string) => string): string {
  const last = words(text).at(-1) ?? '';
  const changed = change(last);
  let kept = 0;
  while (kept < last.length && last[kept] === changed[kept]) kept += 1;
  return text.slice(0, text.length - last.length + kept) + changed.slice(kept);
}

export function plural(text: string): string {
  return inflect(text, pluralWord);
}

/** Leaves a name as it is unless its singular is a known word. Where a model or the ledger knows it, ask that instead. */
export function singular(text: string): string {
  return inflect(text, singularWord);
}

export function looksPlural(text: string): boolean {
  return inflect(text, guessSingular) !== text;
}
