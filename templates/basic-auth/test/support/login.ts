import { SESSION_COOKIE } from '#app/controllers/concerns/authentication.ts';
import { UserToken } from '#app/models/user_token.ts';
import { Browser } from '#railsish/testing';
import userFixtures from '#test/fixtures/users.ts';

/** A browser in which a fixture is logged in: `const browser = await logIn('one')`. */
export async function logIn(label: Parameters<typeof userFixtures.find>[0]): Promise<Browser> {
  const browser = new Browser();
  browser.cookies[SESSION_COOKIE] = await UserToken.issue(
    await userFixtures.find(label),
    'session',
  );
  return browser;
}

/** The login of whoever is logged in in this browser, if anyone is. */
export async function whoIs(browser: Browser): Promise<unknown> {
  return (await browser.get('/user/account.json')).json.login;
}

export function passwordFields(password: string) {
  return { password, password_confirmation: password };
}
