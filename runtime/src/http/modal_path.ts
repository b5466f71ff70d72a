import { hasLanguages } from '../kernel/language/languages.ts';
import { currentController } from './controller.ts';
import { withoutLocale } from './language_choice.ts';

/**
 * Adds the current page's address to a path, as the `ret` parameter. Use it for a link to a form
 * that should return here afterwards, with this page's search and page number. `fragment` is the id
 * of an element to scroll to. Despite the name, no dialog is opened.
 *
 * `Form` and `RecordForm` pass `ret` on, and `this.redirectBack` follows it. A scaffold's actions
 * do that already.
 *
 * @example
 * ```tsx
 * function EditLink({ post }: { post: Post }) {
 *   return <a href={modalPath(`/posts/${post.id}/edit`)}>Edit</a>;
 * }
 * ```
 */
export function modalPath(path: string, fragment?: string): string {
  const { originalUrl, url, raw } = currentController().request;
  // A list inside a record's page has an address of its own. Only the raw request has the one that the visitor is at.
  const page = originalUrl === url ? (raw.url ?? url) : originalUrl;
  // Coming back must not choose the language again, which may have been changed since.
  const ret = (hasLanguages() ? withoutLocale(page) : page) + (fragment ? `#${fragment}` : '');
  return `${path}${path.includes('?') ? '&' : '?'}ret=${encodeURIComponent(ret)}`;
}
