import { randomToken } from '../../kernel/secrets.ts';
import type { Cookies } from '../cookies.ts';

export const TOKEN_FIELD = '_csrf';
export const TOKEN_COOKIE = 'csrf';

export function storedToken(cookies: Cookies): string | undefined {
  return /^[\w-]{43}$/.exec(cookies.get(TOKEN_COOKIE) ?? '')?.[0];
}

export function issueToken(cookies: Cookies): string {
  const stored = storedToken(cookies);
  if (stored) return stored;
  const token = randomToken();
  cookies.set(TOKEN_COOKIE, token);
  return token;
}
