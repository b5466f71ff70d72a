// The language of each user, for mail that is sent while the user is away. It is stored under a
// digest of the email address, so a mailer needs nothing but the address to find it.
import { hasLanguages, languageOf } from '../kernel/language/languages.ts';
import { digest } from '../kernel/secrets.ts';
import { readHere, valueStore } from './expiring_values.ts';

/** Each visit renews it, so only the languages of closed accounts expire. */
const KEPT_FOR_MS = 5 * 365 * 24 * 60 * 60 * 1000;
/** Follows the code of a language that the user picked. */
const CHOSEN = ' chosen';

function keyOf(address: string): string {
  return `locale ${digest(address.trim().normalize().toLowerCase())}`;
}

/** A browser's setting does not replace a language that the user has picked. */
export async function saveReaderLocale(
  address: string,
  code: string,
  isChosen: boolean,
): Promise<void> {
  const [store, key] = [await valueStore(), keyOf(address)];
  const before = await store.read(key);
  const value = isChosen ? code + CHOSEN : before?.endsWith(CHOSEN) ? before : code;
  await store.swap(key, before, { value, expires_at: Date.now() + KEPT_FOR_MS, file: null });
}

/**
 * Returns the language in which the user with this email address uses the app, or `undefined` if
 * that is not known. Mailers use it by themselves. Call it for anything else that a job writes for a
 * user, such as a PDF.
 *
 * @example
 * ```ts
 * const heading = withLocale(await readerLocale(user.email), () => t('Welcome'));
 * ```
 */
export async function readerLocale(address: string): Promise<string | undefined> {
  if (!hasLanguages()) return undefined;
  const stored = await readHere(keyOf(address));
  return languageOf(stored?.replace(CHOSEN, '') ?? '')?.code;
}
