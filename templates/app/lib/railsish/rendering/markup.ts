import { type ComponentChildren, isValidElement, type VNode } from 'preact';
import { jsxEscape, jsxTemplate } from 'preact/jsx-runtime';

/** A value's HTML, unless it holds an element or a component, which only the renderer can write. */
function htmlOf(value: ComponentChildren): string | undefined {
  if (Array.isArray(value)) {
    const parts = value.map(htmlOf);
    return parts.includes(undefined) ? undefined : parts.join('');
  }
  if (!isValidElement(value))
    return typeof value === 'object' ? '' : String(jsxEscape(value) ?? '');
  const parts = typeof value.type === 'function' && 'tpl' in value.props && value.props.tpl;
  return Array.isArray(parts) && parts.length === 1 ? parts[0] : undefined;
}

/**
 * For what a page has in each row or field, where JSX's check of every tag and attribute is most of its time.
 * Values are escaped as in JSX. One in an attribute has to stand between double quotes.
 */
export function markup(parts: TemplateStringsArray, ...values: ComponentChildren[]): VNode {
  const between: string[] = [];
  const elements: ComponentChildren[] = [];
  let text = parts[0] ?? '';
  values.forEach((value, index) => {
    const [html, after = ''] = [htmlOf(value), parts[index + 1]];
    if (html === undefined) {
      between.push(text);
      elements.push(value);
      text = after;
    } else text += html + after;
  });
  between.push(text);
  return jsxTemplate(between, ...elements);
}
