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

/** Where a request's language came from, from the strongest sign to the weakest. */
export type LocaleSource = 'query' | 'cookie' | 'browser' | 'default';

/** What this process saved lately, by address, so that most requests need no query. */
const saved = new Map<string, { code: string; source: LocaleSource; until: number }>();
const MOST_REMEMBERED = 10_000;
/** Another instance may save another language meanwhile. */
const REMEMBERED_FOR_MS = 10 * 60 * 1000;

export function forgetSavedLocales(): void {
  saved.clear();
}

export function isSaved(address: string, code: string, source: LocaleSource): boolean {
  const last = saved.get(address);
  return (
    source !== 'query' && last?.code === code && last.source === source && last.until > Date.now()
  );
}

/** A browser's setting does not replace the user's choice, and the app's default replaces nothing. */
function valueAfter(before: string | undefined, code: string, source: LocaleSource): string {
  if (source === 'default') return before ?? code;
  if (source === 'browser') return before?.endsWith(CHOSEN) ? before : code;
  return code + CHOSEN;
}

export async function saveReaderLocale(
  address: string,
  code: string,
  source: LocaleSource,
): Promise<void> {
  if (saved.size >= MOST_REMEMBERED) saved.clear();
  // First, so that a database that refuses is not asked again by every request.
  saved.set(address, { code, source, until: Date.now() + REMEMBERED_FOR_MS });
  const [store, key] = [await valueStore(), keyOf(address)];
  const before = await store.read(key);
  const value = valueAfter(before, code, source);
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
