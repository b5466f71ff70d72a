import { currentController } from './controller.ts';

/** A link to a form that then returns to the current page, at `#fragment` if one is given. */
export function modalPath(path: string, fragment?: string): string {
  const ret = currentController().request.originalUrl + (fragment ? `#${fragment}` : '');
  return `${path}${path.includes('?') ? '&' : '?'}ret=${encodeURIComponent(ret)}`;
}
