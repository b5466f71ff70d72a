import { localPath } from '../kernel/text/urls.ts';
import type { Flash } from '../rendering/flash_messages.tsx';
import type { Cookies } from './cookies.ts';

const COOKIE = 'flash';
/** These keep the cookie under the 4 KB that browsers accept, whatever the alphabet. */
const LONGEST_MESSAGE = 300;
const LONGEST_LINK_TEXT = 100;
const LONGEST_PATH_BYTES = 700;

function line(text: string, length: number): string {
  return text.slice(0, length).replaceAll('\n', ' ');
}

/** Leaves messages for the page at `destination`. */
export function storeFlash(
  cookies: Cookies,
  { notice = '', alert = '', link, button }: Flash,
  destination: string,
): void {
  if (!notice && !alert) return;
  const lines = [line(notice, LONGEST_MESSAGE), line(alert, LONGEST_MESSAGE)];
  const target = button ?? (link?.href !== destination.replace(/[?#].*/s, '') && link);
  if (target && Buffer.byteLength(target.href) <= LONGEST_PATH_BYTES)
    lines.push(line(target.text, LONGEST_LINK_TEXT), target.href, ...(button ? ['post'] : []));
  cookies.set(COOKIE, Buffer.from(lines.join('\n')).toString('base64url'));
}

/** The messages that the last redirect left. They are shown once. */
export function takeFlash(cookies: Cookies): Flash {
  const stored = cookies.get(COOKIE);
  if (!stored) return {};
  cookies.delete(COOKIE);
  const [notice, alert, text, path, isButton] = Buffer.from(stored, 'base64url')
    .toString()
    .split('\n');
  // The cookie is not signed, so its link is checked like any other input.
  const href = localPath(path);
  return text && href
    ? { notice, alert, [isButton ? 'button' : 'link']: { text, href } }
    : { notice, alert };
}
