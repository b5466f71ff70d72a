import type { Flash } from '../rendering/render.tsx';
import type { Cookies } from './cookies.ts';

const COOKIE = 'flash';
/** Keeps the cookie under the 4 KB that browsers accept, whatever the alphabet. */
const LONGEST_MESSAGE = 300;

export function storeFlash(cookies: Cookies, { notice = '', alert = '' }: Flash): void {
  const messages = [notice, alert].map((message) =>
    message.slice(0, LONGEST_MESSAGE).replaceAll('\n', ' '),
  );
  if (notice || alert) cookies.set(COOKIE, Buffer.from(messages.join('\n')).toString('base64url'));
}

/** The messages that the last redirect left. They are shown once. */
export function takeFlash(cookies: Cookies): Flash {
  const stored = cookies.get(COOKIE);
  if (!stored) return {};
  cookies.delete(COOKIE);
  const [notice, alert] = Buffer.from(stored, 'base64url').toString().split('\n');
  return { notice, alert };
}
