import type { ComponentChildren, VNode } from 'preact';
import { jsxEscape, jsxTemplate } from 'preact/jsx-runtime';

/**
 * For what a page has in each row or field, where JSX's check of every tag and attribute is most of its time.
 * Values are escaped as in JSX. One in an attribute has to stand between double quotes.
 */
export function markup(parts: TemplateStringsArray, ...values: ComponentChildren[]): VNode {
  // The renderer escapes what is in an array, and would do so a second time.
  return jsxTemplate(
    [...parts],
    ...values.map((value) => (Array.isArray(value) ? value : jsxEscape(value))),
  );
}
