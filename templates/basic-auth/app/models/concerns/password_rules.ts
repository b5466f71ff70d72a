import type { User } from '#app/models/user.ts';
import { isCommonPassword, unrestricted } from '#railsish';
import { appName } from '#railsish/extend';
import { signIn } from '../../../config/sign_in.ts';

/** Words that an attacker would try on this site, beside the app's name. Add your company's and products' names. */
const SITE_WORDS: string[] = [];

/** How many letters a password needs beside such words. */
const FEWEST_OTHER_LETTERS = 4;

/** True for `Ann-2031!` as the password of ann, but not for a sentence that mentions her. */
function restsOn(password: string, words: string[]): boolean {
  const folded = password.normalize('NFKC').toLowerCase();
  const rest = words
    .map((word) => word.toLowerCase())
    .filter((word) => word.length >= 3)
    .sort((a, b) => b.length - a.length)
    .reduce((text, word) => text.replaceAll(word, ''), folded);
  return rest !== folded && (rest.match(/\p{L}/gu) ?? []).length < FEWEST_OTHER_LETTERS;
}

/** A validation. It looks only at a password that is being set, so existing ones keep working. */
export async function refuseGuessablePassword(user: User): Promise<void> {
  const [password, login, email] = unrestricted(() => [user.password, user.login, user.email]);
  if (!signIn.strict || !password || user.errors.on('password').length > 0) return;
  const words = [login, email, email?.split('@')[0], appName(), appName().replaceAll(' ', '')];
  if (await isCommonPassword(password))
    user.errors.add('password', 'is too common. Try a few words that do not belong together');
  else if (restsOn(password, [...words.flatMap((word) => word ?? []), ...SITE_WORDS]))
    user.errors.add('password', 'is too close to your login, your email or the name of this site');
}
