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

export const GREEK_OR_CYRILLIC = /[\u0370-\u04ff\u1f00-\u1fff]/;

/** The small letters come first, because PostgreSQL searches from the start for each character. */
export const OTHER_ALPHABETS: Swaps = {
  from: `${CYRILLIC}${CYRILLIC.toUpperCase()}${GREEK.toUpperCase()}ςґҐ`,
  to: `${RENUMBERED}${RENUMBERED}${GREEK}σгг`,
};

function swapping({ from, to }: Swaps): (text: string) => string {
  const pattern = new RegExp(`[${from}]`, 'g');
  return (text) => text.replace(pattern, (char) => to.charAt(from.indexOf(char)));
}

function replaced(text: string, pairs: typeof LIGATURES): string {
  return pairs.reduce((result, [old, fresh]) => result.replaceAll(old, fresh), text);
}

const [swapLatin, swapOthers] = [swapping(LATIN), swapping(OTHER_ALPHABETS)];

function startOf(text: string): string {
  if (text.length <= MOST_RESPELLED) return text;
  return [...text.slice(0, 2 * MOST_RESPELLED)].slice(0, MOST_RESPELLED).join('');
}

/** What a text sorts by, once the case of its ASCII letters is ignored. An ASCII text is its own key. */
export function alphabeticalKey(text: string): string {
  if (isAscii(text)) return text;
  const start = startOf(text);
  const bare = replaced(start.normalize('NFKD'), REJOINED).replace(ACCENTS, '');
  const latin = replaced(swapLatin(bare), LIGATURES);
  return (GREEK_OR_CYRILLIC.test(start) ? swapOthers(latin) : latin) + TIE_BREAK + text;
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
