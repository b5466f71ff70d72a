import { type ComponentChildren, isValidElement, type VNode } from 'preact';
import { jsxEscape, jsxTemplate } from 'preact/jsx-runtime';

/** A value's HTML, unless it holds an element or a component, which only the renderer can write. */
function htmlOf(value: ComponentChildren): string | undefined {
  if (typeof value !== 'object') return String(jsxEscape(value) ?? '');
  if (Array.isArray(value)) {
    const parts = value.map(htmlOf);
    return parts.includes(undefined) ? undefined : parts.join('');
  }
  if (!isValidElement(value)) return '';
  const parts = typeof value.type === 'function' && 'tpl' in value.props && value.props.tpl;
  return Array.isArray(parts) && parts.length === 1 ? parts[0] : undefined;
}

/**
 * For what a page has in each row or field, where JSX's check of every tag and attribute is most of its time.
 * Values are escaped as in JSX. One in an attribute has to stand between double quotes.
 */
export function markup(parts: TemplateStringsArray, ...values: ComponentChildren[]): VNode {
  const between = [parts[0] ?? ''];
  const elements: ComponentChildren[] = [];
  for (let index = 0; index < values.length; index += 1) {
    const html = htmlOf(values[index]);
    const after = parts[index + 1] ?? '';
    if (html === undefined) {
      elements.push(values[index]);
      between.push(after);
    } else between[elements.length] += html + after;
  }
  return jsxTemplate(between, ...elements);
}
