import { midSentence } from '../text/labels.ts';
import { listed } from '../text/words.ts';
import { currentLocale } from './languages.ts';

/** These languages begin every noun with a capital. */
const CAPITAL_NOUNS = /^(?:de|gsw|lb|nds)\b/;

/**
 * Turns a label into the form that it has in the middle of a sentence, in the current language.
 *
 * @example
 * ```ts
 * inSentence('Due date'); // 'due date'
 * withLocale('de', () => inSentence('Rechnung')); // 'Rechnung'
 * ```
 */
export function inSentence(label: string): string {
  const locale = currentLocale();
  if (locale === 'en') return midSentence(label);
  if (CAPITAL_NOUNS.test(locale)) return label;
  // Only the first word, because a translator chose the capitals of the others.
  return label.replace(/^\p{Lu}(?![\p{L}\p{M}]*\p{Lu})/u, (first) =>
    first.toLocaleLowerCase(locale),
  );
}

const listFormats = new Map<string, Intl.ListFormat>();

/**
 * Joins words into a list with "and", or with "or", in the current language.
 *
 * @example
 * ```ts
 * formatList(['title', 'body', 'tags']); // 'title, body and tags'
 * formatList(['PNG', 'PDF'], 'or'); // 'PNG or PDF'
 * ```
 */
export function formatList(words: readonly string[], joiner: 'and' | 'or' = 'and'): string {
  const locale = currentLocale();
  if (words.length < 2 || (locale === 'en' && joiner === 'and')) return listed(words);
  const key = `${locale} ${joiner}`;
  const format =
    listFormats.get(key) ??
    new Intl.ListFormat(locale === 'en' ? 'en-GB' : locale, {
      type: joiner === 'or' ? 'disjunction' : 'conjunction',
    });
  listFormats.set(key, format);
  return format.format(words);
}
