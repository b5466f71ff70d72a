import { currentController } from './controller.ts';

/** A link to a form that then returns to the current page, at `#fragment` if one is given. */
export function modalPath(path: string, fragment?: string): string {
  const { originalUrl, url, raw } = currentController().request;
  // A list inside a record's page has an address of its own. Only the raw request has the one that the visitor is at.
  const page = originalUrl === url ? (raw.url ?? url) : originalUrl;
  const ret = page + (fragment ? `#${fragment}` : '');
  return `${path}${path.includes('?') ? '&' : '?'}ret=${encodeURIComponent(ret)}`;
}
