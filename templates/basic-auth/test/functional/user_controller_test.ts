import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { UserToken } from '#app/models/user_token.ts';
import { db } from '#railsish';
import { Browser, sentMail, useApp } from '#railsish/testing';
import { PASSWORD } from '#test/fixtures/users.ts';
import { logIn, passwordFields } from '#test/support/login.ts';

const NEW_PASSWORD = 'another long password';
const DAY = 24 * 60 * 60_000;

function attempt(browser: Browser, login: string, password = PASSWORD, more = {}) {
  return browser.post('/user/login', { login, password, ...more });
}

/** False if the page redirects the visitor. Any other answer fails the test. */
async function opens(browser: Browser, path: string): Promise<boolean> {
  const { status, location } = await browser.get(path);
  assert.equal(status, location ? 302 : 200);
  return status === 200;
}

function isLoggedIn(browser: Browser): Promise<boolean> {
  return opens(browser, '/user/hidden');
}

async function resetToken(): Promise<string> {
  await new Browser().post('/user/forgot_password', { email: 'one@example.com' });
  return /token=(\S+)/.exec(sentMail.at(-1)?.text ?? '')?.[1] ?? '';
}

function isAlive(token: string): Promise<boolean> {
  return opens(new Browser(), `/user/reset_password?token=${token}`);
}

function setOnTokens(values: { expires_at?: Date; created_at?: Date }) {
  return db().updateTable('user_tokens').set(values).execute();
}

describe('UserController', () => {
  useApp();

  it('signs up, and never sends a password back', async () => {
    const browser = new Browser();
    const fields = { login: 'one', email: 'three@example.com', ...passwordFields(NEW_PASSWORD) };
    const refused = await browser.post('/user/signup', fields);
    assert.equal(refused.status, 422);
    assert.ok(refused.body.includes(fields.email) && !refused.body.includes(NEW_PASSWORD));

    const page = await browser.follow(
      await browser.post('/user/signup', { ...fields, login: 'three' }),
    );
    assert.match(page.text, /Welcome, three/);
  });

  it('returns to the page that asked for a login, and tells JSON clients 401', async () => {
    const browser = new Browser();
    assert.equal((await browser.get('/user/hidden.json')).status, 401);
    assert.equal((await browser.get('/user/hidden?a=1')).location, '/user/login');
    assert.equal((await attempt(browser, 'one')).location, '/user/hidden?a=1');
  });

  it('never returns to another site', async () => {
    for (const ret of [
      '//example.org',
      '/\\example.org',
      '/%2Fexample.org',
      '/%255Cexample.org',
      '/\t/example.org',
      'https://example.org',
    ]) {
      const browser = new Browser();
      browser.cookies.return_to = ret;
      assert.equal((await attempt(browser, 'one', PASSWORD, { ret })).location, '/user/welcome');
    }
  });

  it('changes the session at login, stores it hashed, and kills it at logout', async () => {
    const [browser, thief] = [await logIn('one'), new Browser()];
    Object.assign(thief.cookies, browser.cookies);
    await attempt(browser, 'one');
    assert.equal(await isLoggedIn(thief), false);
    assert.ok(!JSON.stringify(await UserToken.all()).includes(String(browser.cookies.session)));

    Object.assign(thief.cookies, browser.cookies);
    await browser.get('/user/logout');
    assert.equal(await isLoggedIn(thief), true);
    await browser.post('/user/logout');
    assert.equal(await isLoggedIn(thief), false);
  });

  it('ends a session that is idle or old, and cleans it up', async () => {
    const idle = await logIn('one');
    await setOnTokens({ expires_at: new Date(Date.now() - 1) });
    assert.equal(await isLoggedIn(idle), false);

    const old = await logIn('one');
    assert.equal(await UserToken.count(), 1);
    await setOnTokens({ created_at: new Date(Date.now() - 30 * DAY + 60_000) });
    assert.equal(await isLoggedIn(old), true);
    assert.equal(
      await UserToken.where('expires_at', '>', new Date(Date.now() + 60_000)).count(),
      0,
    );
  });

  it('answers alike for known and unknown accounts', async () => {
    const [known, unknown] = [
      await attempt(new Browser(), 'one', 'wrong'),
      await attempt(new Browser(), 'none', 'wrong'),
    ];
    assert.deepEqual([known.status, unknown.status], [422, 422]);
    assert.equal(known.text, unknown.text);

    const forget = async (email: string) => {
      const browser = new Browser();
      return (await browser.follow(await browser.post('/user/forgot_password', { email }))).text;
    };
    assert.equal(await forget('one@example.com'), await forget('none@example.com'));
    assert.equal(sentMail.length, 1);
  });

  it('throttles a guesser, says for how long, and still lets the owner in', async () => {
    const guesser = new Browser();
    guesser.address = '127.0.0.2';
    const pages = await Promise.all(
      Array.from({ length: 8 }, () => attempt(guesser, 'one', 'wrong')),
    );
    const refused = pages.filter(({ status }) => status === 429);

    assert.equal(refused.length, 3);
    assert.match(refused[0]?.text ?? '', /again in 15 minutes/);
    assert.ok(Number(refused[0]?.headers['retry-after']) > 0);
    assert.equal((await attempt(new Browser(), 'one')).status, 303);
  });

  it('throttles a guesser who changes address within an IPv6 network', async () => {
    const guesser = new Browser();
    const statuses = [];
    for (let host = 1; host <= 6; host += 1) {
      guesser.address = `2001:db8::${host}`;
      statuses.push((await attempt(guesser, 'one', 'wrong')).status);
    }

    assert.deepEqual(statuses, [422, 422, 422, 422, 422, 429]);
  });

  it('throttles an account that is guessed at from many addresses, but not its reset', async () => {
    const browser = new Browser();
    for (let host = 2; host < 22; host += 1) {
      browser.address = `127.0.0.${host}`;
      await attempt(browser, 'one', 'wrong');
    }
    const owner = new Browser();
    assert.equal((await attempt(owner, 'one')).status, 429);
    await owner.post('/user/reset_password', {
      token: await resetToken(),
      ...passwordFields(NEW_PASSWORD),
    });
    assert.equal(await isLoggedIn(owner), true);
  });

  it('lets the owner of a throttled account in with a new password, from any address', async () => {
    const [laptop, phone] = [new Browser(), new Browser()];
    phone.address = '127.0.0.2';
    for (let tries = 0; tries < 5; tries += 1) await attempt(laptop, 'one', 'wrong');
    const token = await resetToken();
    await phone.post('/user/reset_password', { token, ...passwordFields('short') });
    assert.equal((await attempt(laptop, 'one')).status, 429);

    await phone.post('/user/reset_password', { token, ...passwordFields(NEW_PASSWORD) });
    assert.equal((await attempt(laptop, 'one', NEW_PASSWORD)).status, 303);
  });

  it("keeps an account throttled when another account's password is reset", async () => {
    const guesser = new Browser();
    for (let tries = 0; tries < 5; tries += 1) await attempt(guesser, 'two', 'wrong');
    const token = await resetToken();
    await guesser.post('/user/reset_password', { token, ...passwordFields(NEW_PASSWORD) });

    assert.equal((await attempt(guesser, 'two')).status, 429);
  });

  it('asks for the address to send a reset link to', async () => {
    const page = await new Browser().post('/user/forgot_password', { email: ' ' });

    assert.equal(page.status, 422);
    assert.match(page.text, /Please enter the email address/);
  });

  it('changes an email on the account page, given the password, and tells the old address', async () => {
    assert.equal((await new Browser().get('/user/account')).location, '/user/login');
    const [browser, token] = [await logIn('one'), await resetToken()];
    const change = (email: string, old_password = PASSWORD) =>
      browser.post('/user/account', { email, old_password });
    assert.match((await change('new@example.com', 'wrong')).text, /Current password is wrong/);
    assert.match((await change('two@example.com')).text, /Email has already been taken/);
    assert.match((await browser.get('/user/account')).text, /one@example\.com/);

    await change('new@example.com');
    assert.equal((await browser.get('/user/account.json')).json.email, 'new@example.com');
    assert.equal(sentMail.at(-1)?.to, 'one@example.com');
    assert.equal(await isAlive(token), false);
  });

  it('changes a password given the old one, and ends the other sessions and links', async () => {
    const [browser, other, token] = [await logIn('one'), await logIn('one'), await resetToken()];
    const change = (old_password: string, password = NEW_PASSWORD) =>
      browser.post('/user/change_password', { old_password, ...passwordFields(password) });
    assert.match((await change('wrong')).text, /Old password is wrong/);
    assert.match((await change(PASSWORD, '')).text, /Password can't be blank/);

    await change(PASSWORD);
    assert.deepEqual(
      [await isLoggedIn(browser), await isLoggedIn(other), await isAlive(token)],
      [true, false, false],
    );
    assert.equal((await attempt(new Browser(), 'one', NEW_PASSWORD)).status, 303);
  });

  it('resets a password once, by a link that survives being opened', async () => {
    const [other, token] = [await logIn('one'), await resetToken()];
    const reset = (password: string) =>
      new Browser().post('/user/reset_password', { token, ...passwordFields(password) });
    assert.ok((await isAlive(token)) && (await isAlive(token)));
    assert.equal((await reset('short')).status, 422);

    const pages = await Promise.all([reset(NEW_PASSWORD), reset(NEW_PASSWORD)]);
    assert.deepEqual(pages.map(({ location }) => location).toSorted(), [
      '/user/forgot_password',
      '/user/welcome',
    ]);
    assert.equal(await isLoggedIn(other), false);
  });

  it('lets a reset link die with time, and with a login', async () => {
    const expired = await resetToken();
    await setOnTokens({ expires_at: new Date(Date.now() - 1) });
    assert.equal(await isAlive(expired), false);

    const overtaken = await resetToken();
    await attempt(new Browser(), 'one');
    assert.equal(await isAlive(overtaken), false);
  });

  it('does not take the host of a link from the request', async () => {
    const browser = new Browser();
    browser.headers.host = 'example.org';
    await browser.post('/user/forgot_password', { email: 'one@example.com' });

    assert.doesNotMatch(sentMail[0]?.text ?? 'example.org', /example\.org/);
  });
});
