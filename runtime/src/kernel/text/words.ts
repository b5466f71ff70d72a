import { formatNumber, PLAIN } from '../language/formats.ts';
import { currentLocale } from '../language/languages.ts';
import { labelOf } from './labels.ts';

export type Camelized<S extends string> = S extends `${infer Head}_${infer Tail}`
  ? `${Head}${Capitalize<Camelized<Tail>>}`
  : S;

export function capitalize(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function camelize(text: string): string {
  const [head = '', ...tail] = text.split('_');
  return head + tail.map(capitalize).join('');
}

const MOST_REMEMBERED = 2000;
/** A list page asks for a label once for each cell, so the results are cached. */
const humanized = new Map<string, string>();

/**
 * Turns the name of a field or a class into a label. Common acronyms are written in capitals.
 *
 * @example
 * ```ts
 * humanize('published_at'); // 'Published at'
 * humanize('BlogPost'); // 'Blog post'
 * humanize('api_key'); // 'API key'
 * ```
 */
export function humanize(name: string): string {
  const known = humanized.get(name);
  if (known !== undefined) return known;
  const spaced = name
    .replace(/([A-Z])([A-Z][a-z])/g, '$1 $2')
    .replace(/([a-z\d])([A-Z])/g, '$1 $2');
  const text = labelOf(spaced.toLowerCase().split(/[_ ]/));
  if (humanized.size < MOST_REMEMBERED && name.length < 100) humanized.set(name, text);
  return text;
}

let listFormat: Intl.ListFormat | undefined;

/**
 * Joins words into an English list.
 *
 * @example
 * ```ts
 * listed(['title', 'body', 'tags']); // 'title, body and tags'
 * ```
 */
export function listed(names: readonly string[]): string {
  // Loading the locale's data takes longer than a whole page.
  if (names.length < 2) return names.join('');
  listFormat ??= new Intl.ListFormat('en-GB');
  return listFormat.format(names);
}

/**
 * Formats a number of bytes in the current language, with 1,024 bytes to a KB.
 *
 * @example
 * ```ts
 * formatSize(1536); // '1.5 KB'
 * ```
 */
export function formatSize(bytes: number): string {
  const power = Math.min(3, Math.floor(Math.log2(bytes || 1) / 10));
  const size = Number((bytes / 1024 ** power).toFixed(1));
  if (currentLocale().split('-')[0] === PLAIN)
    return `${formatNumber(size)} ${['bytes', 'KB', 'MB', 'GB'][power]}`;
  const unit = ['byte', 'kilobyte', 'megabyte', 'gigabyte'][power];
  return formatNumber(size, { style: 'unit', unit, unitDisplay: power === 0 ? 'long' : 'short' });
}

/**
 * Turns a value of an `enumeration` into its label. A value that is not spelt like a name in code
 * stays as it is.
 *
 * @example
 * ```ts
 * choiceLabel('in_review'); // 'In review'
 * choiceLabel('PG-13'); // 'PG-13'
 * ```
 */
export function choiceLabel(value: string): string {
  return /^[a-z][a-zA-Z\d_]*$/.test(value) ? humanize(value) : value;
}
