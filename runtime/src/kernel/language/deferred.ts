/**
 * A text, or a function that returns it. Use a function for a sentence that goes into a mail, so
 * that it is translated once the reader's language is known.
 *
 * @example
 * ```ts
 * const news: DeferredText = () => t('Your password has been changed.');
 * ```
 */
export type DeferredText = string | (() => string);

/**
 * Returns a `DeferredText` as a string, in the current language.
 *
 * @example
 * ```tsx
 * function NewsHtml({ news }: { news: DeferredText }) {
 *   return <p>{textOf(news)}</p>;
 * }
 * ```
 */
export function textOf(text: DeferredText): string {
  return typeof text === 'string' ? text : text();
}
