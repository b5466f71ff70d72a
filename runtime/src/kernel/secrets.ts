import { createHash, randomBytes } from 'node:crypto';
import { brotliDecompressSync } from 'node:zlib';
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

/**
 * Hashes a password with argon2id and a random salt. Store the hash, and check a login against it
 * with `verifyPassword`.
 *
 * @example
 * ```ts
 * const password_hash = await hashPassword('correct horse battery staple');
 * await unrestricted(() => user.update({ password_hash }));
 * ```
 */
export async function hashPassword(password: string): Promise<string> {
  return (await import('@node-rs/argon2')).hash(normalized(password), ARGON2);
}

/**
 * Checks a password against a hash from `hashPassword`. If there is no hash, it returns false after
 * doing the same amount of work, so the response time does not reveal whether an account exists.
 *
 * @example
 * ```ts
 * async function authenticate(email: string, password: string): Promise<User | undefined> {
 *   const user = await unrestricted(() => User.findBy({ email }));
 *   const hash = unrestricted(() => user?.password_hash);
 *   return (await verifyPassword(hash, password)) ? user : undefined;
 * }
 * ```
 */
export async function verifyPassword(
  hash: string | null | undefined,
  password: string,
): Promise<boolean> {
  if (hash) return (await import('@node-rs/argon2')).verify(hash, normalized(password));
  await hashPassword(password);
  return false;
}

let commonPasswords: Set<string> | undefined;

/**
 * Tells whether a password is one of the 20,000 most common ones that have 8 or more characters.
 * Case is ignored. The list is part of the runtime, so the password is not sent anywhere.
 *
 * @example
 * ```ts
 * await isCommonPassword('Password123'); // true
 * ```
 */
export async function isCommonPassword(password: string): Promise<boolean> {
  const { PACKED_PASSWORDS } = await import('./text/common_passwords.ts');
  commonPasswords ??= new Set(
    brotliDecompressSync(Buffer.from(PACKED_PASSWORDS, 'base64')).toString().split('\n'),
  );
  return commonPasswords.has(normalized(password).toLowerCase());
}

/**
 * Returns 256 cryptographically random bits as a string that is safe in a URL or a cookie.
 *
 * @example
 * ```ts
 * const link = appUrl(`/invitations/accept?token=${randomToken()}`);
 * ```
 */
export function randomToken(): string {
  return randomBytes(32).toString('base64url');
}

/**
 * Returns the SHA-256 hash of a token. Store the hash instead of the token, so that a stolen copy
 * of the database contains no usable tokens. For passwords, use `hashPassword`.
 *
 * @example
 * ```ts
 * class ApiKey extends model('api_keys', { token_hash: string({ unique: true }) }) {}
 *
 * const token = randomToken();
 * await ApiKey.create({ token_hash: digest(token) });
 * ```
 */
export function digest(token: string): string {
  return createHash('sha256').update(token).digest('base64url');
}
