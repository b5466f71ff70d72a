import { createHash, randomBytes } from 'node:crypto';
import { hasPileOfMarks } from './text/unicode.ts';

/** argon2id, which is the library's default, at OWASP's minimum: 19 MiB, two passes, one lane. */
const ARGON2 = { memoryCost: 19_456, timeCost: 2, parallelism: 1 };

/** In UTF-16 units. No account has a longer password, and up to here any text is cheap to normalize. */
const LONGEST_NORMALIZED = 2048;

/** One password typed on two keyboards can be two sequences of code points. Nothing else is changed. */
function normalized(password: string): string {
  return password.length > LONGEST_NORMALIZED && hasPileOfMarks(password)
    ? password
    : password.normalize('NFKC');
}

export async function hashPassword(password: string): Promise<string> {
  return (await import('@node-rs/argon2')).hash(normalized(password), ARGON2);
}

/** Without a hash it does the same work, so that the time taken does not tell whether an account exists. */
export async function verifyPassword(
  hash: string | null | undefined,
  password: string,
): Promise<boolean> {
  if (hash) return (await import('@node-rs/argon2')).verify(hash, normalized(password));
  await hashPassword(password);
  return false;
}

/** 256 random bits, safe in a URL or a cookie. */
export function randomToken(): string {
  return randomBytes(32).toString('base64url');
}

/** What to store in place of a token, so that a copy of the database opens nothing. */
export function digest(token: string): string {
  return createHash('sha256').update(token).digest('base64url');
}
