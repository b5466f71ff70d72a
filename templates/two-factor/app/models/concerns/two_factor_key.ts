import { digest, environment, SetupError } from '#railsish';

// Secrets are encrypted with a key from the environment, so a copy of the database gives no codes.

const SHORTEST_KEY = 32;
const DEVELOPMENT_KEY = 'this key is for development and tests only';

/** TWO_FACTOR_KEY can list several, separated by commas. The first encrypts, and all of them decrypt. */
function keys(): Uint8Array[] {
  const fallback = environment() === 'production' ? '' : DEVELOPMENT_KEY;
  const texts = (process.env.TWO_FACTOR_KEY || fallback).split(',').map((text) => text.trim());
  if (texts.some((text) => text.length < SHORTEST_KEY))
    throw new SetupError(
      `Set TWO_FACTOR_KEY to at least ${SHORTEST_KEY} random characters. To make one: node -p "crypto.randomBytes(32).toString('base64url')"`,
    );
  return texts.map((text) => Buffer.from(digest(text), 'base64url'));
}

/** The result belongs to one user. Copied to another's row, it does not decrypt. */
export async function encrypt(text: string, userId: number): Promise<string> {
  const { EncryptJWT } = await import('jose');
  const [key = new Uint8Array()] = keys();
  return new EncryptJWT({ text })
    .setProtectedHeader({ alg: 'dir', enc: 'A256GCM' })
    .setSubject(String(userId))
    .encrypt(key);
}

/** Returns nothing if no key fits, or if the text is another user's. */
export async function decrypt(encrypted: string, userId: number): Promise<string | undefined> {
  const { jwtDecrypt } = await import('jose');
  const options = { subject: String(userId), keyManagementAlgorithms: ['dir'] };
  for (const key of keys()) {
    const opened = await jwtDecrypt(encrypted, key, options).catch(() => undefined);
    if (opened) return String(opened.payload.text);
  }
  return undefined;
}
