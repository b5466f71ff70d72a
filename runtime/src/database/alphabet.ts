// The order of text, which is the same on both databases and in every language. Neither database has
// a collation that the other can match, so each turns a text into the key below and sorts by that.
// `postgresql/alphabetical.ts` takes the same steps in SQL, from the same tables.
import { isAscii } from '../kernel/text/unicode.ts';

/** Only so many characters are respelled, which bounds the work for a long text or a pile of accents. */
export const MOST_RESPELLED = 200;

/** Sorts before any letter or space, so that what follows it only breaks ties. */
export const TIE_BREAK = '\u0001';

/** Each character of `from` becomes the one at the same place in `to`. */
export interface Swaps {
  readonly from: string;
  readonly to: string;
  /** The swaps are slow in PostgreSQL, so they are made only if the original text matches this. */
  readonly neededFor: RegExp;
}

export const ACCENTS = /[\u0300-\u036f]/g;

/** Unicode takes й apart as if it had an accent, but it is a letter of its own. */
export const REJOINED: readonly (readonly [string, string])[] = [
  ['и\u0306', 'й'],
  ['И\u0306', 'й'],
];

/** The letters that Unicode does not take apart, and typographic quotes and dashes. */
export const LATIN: Swaps = {
  from: 'øØłŁđĐðÐħĦıəƏẞÆŒÞ‘’“”„«»–—',
  to: 'oollddddhhieeßæœþ\'\'"""""--',
  neededFor: /[øØǿǾłŁđĐðÐħĦıəƏẞÆǢǼŒÞ‘’“”„«»–—]/,
};

export const LIGATURES: readonly (readonly [string, string])[] = [
  ['ß', 'ss'],
  ['æ', 'ae'],
  ['œ', 'oe'],
  ['þ', 'th'],
];

const GREEK = 'αβγδεζηθικλμνξοπρστυφχψω';
const CYRILLIC = 'абвгдђеєжзѕиійјклљмнњопрстћуфхцчџшщъыьэюя';
/** Unicode has the letters that Russian lacks after я, so the alphabet is numbered anew. */
const RENUMBERED = [...CYRILLIC].map((_, place) => String.fromCharCode(0x430 + place)).join('');

/** The space and the small letters come first, because PostgreSQL searches from the start for each character. */
export const OTHER_ALPHABETS: Swaps = {
  from: ` ${CYRILLIC}${CYRILLIC.toUpperCase()}${GREEK.toUpperCase()}ςґҐ`,
  to: ` ${RENUMBERED}${RENUMBERED}${GREEK}σгг`,
  neededFor: /[\u0370-\u04ff\u1f00-\u1fff]/,
};

function swapped(text: string, { from, to, neededFor }: Swaps, original: string): string {
  if (!neededFor.test(original)) return text;
  let result = '';
  for (const char of text) result += to[from.indexOf(char)] ?? char;
  return result;
}

function replaced(text: string, pairs: typeof LIGATURES): string {
  return pairs.reduce((result, [old, fresh]) => result.replaceAll(old, fresh), text);
}

function startOf(text: string): string {
  if (text.length <= MOST_RESPELLED) return text;
  return [...text.slice(0, 2 * MOST_RESPELLED)].slice(0, MOST_RESPELLED).join('');
}

function respelled(text: string): string {
  const bare = replaced(text.normalize('NFKD'), REJOINED).replace(ACCENTS, '');
  return swapped(replaced(swapped(bare, LATIN, text), LIGATURES), OTHER_ALPHABETS, text);
}

/** In a text without these, no character's spelling depends on its neighbours. */
const UNUSUAL = /[^ -\u02ff\u0370-\u0482\u1e00-\u1eff\u2010-\u2027]/u;
const spellings = new Array<string | undefined>(0x2028);

/** The same as `respelled`, and several times as fast. SQLite calls it for each row. */
function respelledQuickly(text: string): string {
  if (UNUSUAL.test(text)) return respelled(text);
  let result = '';
  for (let place = 0; place < text.length; place += 1) {
    const code = text.charCodeAt(place);
    spellings[code] ??= respelled(text.charAt(place));
    result += spellings[code];
  }
  return result;
}

/** What a text sorts by, once the case of its ASCII letters is ignored. An ASCII text is its own key. */
export function alphabeticalKey(text: string): string {
  return isAscii(text) ? text : respelledQuickly(startOf(text)) + TIE_BREAK + text;
}

/** As bytes, because JavaScript's own order of strings differs from the databases' beyond U+FFFF. */
function bytesOf(text: string): Buffer {
  return Buffer.from(alphabeticalKey(text).replace(/[A-Z]+/g, (upper) => upper.toLowerCase()));
}

/**
 * Compares two texts in the order that lists and `order` use, which is the same in every language.
 *
 * @example
 * ```ts
 * ['Zoe', 'Özlem', 'adam'].sort(compareText); // ['adam', 'Özlem', 'Zoe']
 * ```
 */
export function compareText(one: string, other: string): number {
  if (!isAscii(one) || !isAscii(other)) return Buffer.compare(bytesOf(one), bytesOf(other));
  const [first, second] = [one.toLowerCase(), other.toLowerCase()];
  return first < second ? -1 : Number(first > second);
}
