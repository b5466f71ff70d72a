import type { VNode } from 'preact';
import { currentController } from '../http/controller.ts';
import { pageOfForm } from '../http/forms/drafts.ts';
import { withoutLocale } from '../http/language_choice.ts';
import { availableLocales, currentLocale } from '../kernel/language/languages.ts';
import { translate } from '../kernel/language/messages.ts';
import { markup } from '../rendering/markup.ts';

const names = new Map<string, string>();

/** Each language is named in itself, so that its speakers find it on a page that they cannot read. */
function nameOf(code: string): string {
  const known = names.get(code);
  if (known) return known;
  const name = new Intl.DisplayNames(code, { type: 'language' }).of(code) ?? code;
  const label = name.replace(/^\p{Ll}/u, (first) => first.toLocaleUpperCase(code));
  names.set(code, label);
  return label;
}

/**
 * Links to the current page in each of the app's languages. It renders nothing if the app has only
 * one.
 *
 * @example
 * ```tsx
 * function Footer() {
 *   return (
 *     <footer class="site-footer">
 *       <Languages />
 *     </footer>
 *   );
 * }
 * ```
 */
export function Languages(): VNode | null {
  const [codes, current] = [availableLocales(), currentLocale()];
  if (codes.length < 2) return null;
  // The address of a form's answer may have no page.
  const page = withoutLocale(pageOfForm(currentController()) ?? '/');
  const links = codes.map((code) => {
    const href = `${page}${page.includes('?') ? '&' : '?'}locale=${code}`;
    const mark = code === current && markup` aria-current="true"`;
    return markup`<a href="${href}" lang="${code}" hreflang="${code}"${mark}>${nameOf(code)}</a>`;
  });
  return markup`<nav class="languages" aria-label="${translate('Language')}">${links}</nav>`;
}
