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
const humanized = new Map<string, string>();

/** `published_at` and `PublishedAt` give "Published at", and `api_key` "API key". A list asks once for each cell, so answers are kept. */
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

/** "a, b and c" */
export function listed(names: readonly string[]): string {
  // Loading the locale's data takes longer than a whole page.
  if (names.length < 2) return names.join('');
  listFormat ??= new Intl.ListFormat('en-GB');
  return listFormat.format(names);
}

export function formatSize(bytes: number): string {
  const power = Math.min(3, Math.floor(Math.log2(bytes || 1) / 10));
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${['bytes', 'KB', 'MB', 'GB'][power]}`;
}

/** `in_review` is "In review". A value that is not spelt as ours are, such as `PG-13`, is for people already. */
export function choiceLabel(value: string): string {
  return /^[a-z][a-zA-Z\d_]*$/.test(value) ? humanize(value) : value;
}
