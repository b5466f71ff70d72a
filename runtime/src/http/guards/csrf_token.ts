import { randomBytes, timingSafeEqual } from 'node:crypto';
import { randomToken } from '../../kernel/secrets.ts';
import type { Cookies } from '../cookies.ts';

export const TOKEN_FIELD = '_csrf';
export const TOKEN_COOKIE = 'csrf';

const TOKEN_LENGTH = 43;
const TOKEN = /^[\w-]{43}$/;
/** A mask and the masked token, together in base64url. */
const MASKED_TOKEN = /^[\w-]{115}$/;

function storedToken(cookies: Cookies): string | undefined {
  return TOKEN.exec(cookies.get(TOKEN_COOKIE) ?? '')?.[0];
}

function xor(bytes: Uint8Array, mask: Uint8Array): Uint8Array {
  return bytes.map((byte, index) => byte ^ (mask[index] ?? 0));
}

/**
 * The visitor's token, under a new random mask. If it were the same text on every page, an attacker
 * could guess it letter by letter from the length of compressed pages (the BREACH attack).
 */
export function issueToken(cookies: Cookies): string {
  const stored = storedToken(cookies);
  const token = stored ?? randomToken();
  if (!stored) cookies.set(TOKEN_COOKIE, token);
  const mask = randomBytes(TOKEN_LENGTH);
  return Buffer.concat([mask, xor(Buffer.from(token), mask)]).toString('base64url');
}

function unmasked(offered: string): Uint8Array {
  if (!MASKED_TOKEN.test(offered)) return Buffer.from(offered);
  const bytes = Buffer.from(offered, 'base64url');
  return xor(bytes.subarray(TOKEN_LENGTH), bytes.subarray(0, TOKEN_LENGTH));
}

/** Accepts the cookie's token under any mask, and also as it is, which is how a client that reads the cookie sends it. */
export function isValidToken(cookies: Cookies, offered: unknown): boolean {
  const stored = storedToken(cookies);
  if (!stored || typeof offered !== 'string') return false;
  const sent = unmasked(offered);
  return sent.length === TOKEN_LENGTH && timingSafeEqual(sent, Buffer.from(stored));
}
