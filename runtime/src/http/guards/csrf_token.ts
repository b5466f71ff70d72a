import { randomBytes, timingSafeEqual } from 'node:crypto';
import { randomToken } from '../../kernel/secrets.ts';
import type { Cookies } from '../cookies.ts';

export const TOKEN_FIELD = '_csrf';
/**
 * Marks a form whose CSRF token was rendered into the page. That token has a random mask, so it
 * identifies this one copy of the form.
 */
export const ONCE_FIELD = '_once';
export const TOKEN_COOKIE = 'csrf';

const TOKEN_LENGTH = 43;
const TOKEN = /^[\w-]{43}$/;
/** A mask and the masked token, together in base64url. */
const MASKED_TOKEN = /^[\w-]{115}$/;

function storedToken(cookies: Cookies): string | undefined {
  return TOKEN.exec(cookies.get(TOKEN_COOKIE) ?? '')?.[0];
}

let unusedRandom = Buffer.alloc(0);

/** Random bytes are drawn for many masks at once, since each call costs more than the rest of the masking. */
function newMask(): Buffer {
  if (unusedRandom.length === 0) unusedRandom = randomBytes(TOKEN_LENGTH * 128);
  const mask = unusedRandom.subarray(0, TOKEN_LENGTH);
  unusedRandom = unusedRandom.subarray(TOKEN_LENGTH);
  return mask;
}

/** Changes `bytes` in place. Applying the same mask again undoes it. */
function applyMask(bytes: Buffer, mask: Buffer): Buffer {
  for (let index = 0; index < bytes.length; index += 1)
    bytes[index] = (bytes[index] ?? 0) ^ (mask[index] ?? 0);
  return bytes;
}

/** The random token that identifies this browser. It sets the cookie if there is none. */
export function browserToken(cookies: Cookies): string {
  const known =
    storedToken(cookies) ?? cookies.written().find(({ name }) => name === TOKEN_COOKIE)?.value;
  if (known) return known;
  const token = randomToken();
  cookies.set(TOKEN_COOKIE, token);
  return token;
}

/**
 * The visitor's token, under a new random mask. If it were the same text on every page, an attacker
 * could guess it letter by letter from the length of compressed pages (the BREACH attack).
 */
export function issueToken(cookies: Cookies): string {
  const token = browserToken(cookies);
  const mask = newMask();
  return Buffer.concat([mask, applyMask(Buffer.from(token), mask)]).toString('base64url');
}

export function isMasked(offered: unknown): boolean {
  return typeof offered === 'string' && MASKED_TOKEN.test(offered);
}

function unmasked(offered: string): Buffer {
  if (!isMasked(offered)) return Buffer.from(offered);
  const bytes = Buffer.from(offered, 'base64url');
  return applyMask(bytes.subarray(TOKEN_LENGTH), bytes.subarray(0, TOKEN_LENGTH));
}

/** Accepts the cookie's token under any mask, and also as it is, which is how a client that reads the cookie sends it. */
export function isValidToken(cookies: Cookies, offered: unknown): boolean {
  const stored = storedToken(cookies);
  if (!stored || typeof offered !== 'string') return false;
  const sent = unmasked(offered);
  return sent.length === TOKEN_LENGTH && timingSafeEqual(sent, Buffer.from(stored));
}
