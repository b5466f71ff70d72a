import assert from 'node:assert/strict';
import { after, before, beforeEach, describe, it } from 'node:test';
import { User } from '#app/models/user.ts';
import { UserIdentity } from '#app/models/user_identity.ts';
import { Browser, sentMail, useApp } from '#railsish/testing';
import { PASSWORD } from '#test/fixtures/users.ts';
import { logIn, passwordFields, whoIs } from '#test/support/login.ts';
import { TestProvider } from '#test/support/openid_provider.ts';
import { openidSettings } from '../../config/openid.ts';

const START = '/user/openid/example';
const CONFIRM = '/user/account/confirm/openid/example';
const NEW_PASSWORD = 'another long password';

const provider = new TestProvider();

/** The app's callback, after a visit to the provider. `edit` tampers with the address on the way there. */
async function callbackFor(browser: Browser, path = START, edit = (url = '') => url) {
  return provider.visit(edit((await browser.get(path)).location));
}

async function goThrough(browser: Browser, path = START) {
  return browser.get(await callbackFor(browser, path));
}

/** Fills in the form, if the account needs more than the provider knows. */
async function signUp(browser: Browser, login = 'ann'): Promise<Browser> {
  const fields = { login, email: `${login}@example.com` };
  const { location } = await goThrough(browser);
  if (location === `${START}/signup`) await browser.post(location, fields);
  return browser;
}

async function link(browser: Browser) {
  const { body } = await browser.post(`${START}/link`, { old_password: PASSWORD });
  const url = /url=([^"]+)/.exec(body)?.[1]?.replaceAll('&amp;', '&');
  return browser.get(await provider.visit(url));
}

async function whoLogsIn(): Promise<unknown> {
  const browser = new Browser();
  await goThrough(browser);
  return whoIs(browser);
}

async function unlinkPath(): Promise<string> {
  return `/user/identities/${(await UserIdentity.query().first())?.id}/destroy`;
}

describe('Logging in through OpenID Connect', () => {
  useApp();
  before(() => provider.start());
  after(() => provider.stop());
  beforeEach(() => {
    provider.person = { sub: 'Ann', email: 'ann@example.com', email_verified: true };
    provider.fault = undefined;
    openidSettings.timeoutSeconds = 30;
  });

  it('gives a newcomer an account without a password, and knows them by their subject', async () => {
    assert.equal(await whoIs(await signUp(new Browser())), 'ann');
    assert.equal((await User.findByLoginOrEmail('ann'))?.hasPassword, false);
    for (const password of ['', '!'])
      assert.equal(await User.authenticate('ann', password), undefined);

    provider.person.email = 'two@example.com';
    assert.equal(await whoLogsIn(), 'ann');
    provider.person.sub = 'ann';
    assert.equal(await whoLogsIn(), undefined);
  });

  it('asks for an email if the provider gives none', async () => {
    provider.person = { sub: 'Bo' };
    const browser = new Browser();
    assert.match((await browser.follow(await goThrough(browser))).text, /Finish signing up/);
    const taken = await browser.post(`${START}/signup`, { login: 'bo', email: 'one@example.com' });
    assert.match(taken.text, /Email has already been taken/);

    await signUp(browser, 'bo');
    assert.ok(await User.findByLoginOrEmail('bo@example.com'));
  });

  it('never attaches an identity because the emails match', async () => {
    provider.person.email = 'ONE@example.com';
    const browser = new Browser();

    assert.match((await goThrough(browser)).text, /exists already\. Log in another way first/);
    assert.deepEqual([await whoIs(browser), await UserIdentity.count()], [undefined, 0]);
  });

  it('is linked given the password, to one account only, and can be unlinked', async () => {
    const browser = await logIn('one');
    assert.equal((await browser.post(`${START}/link`)).status, 403);
    await link(browser);
    assert.match(sentMail.at(-1)?.text ?? '', /Example has been linked/);
    assert.match((await link(await logIn('two'))).text, /linked to another account/);
    assert.equal(await whoLogsIn(), 'one');

    const [path, fields] = [await unlinkPath(), { old_password: PASSWORD }];
    assert.equal((await (await logIn('two')).post(path, fields)).status, 404);
    await browser.post(path, fields);
    assert.equal(await UserIdentity.count(), 0);
  });

  it('keeps the last way to log in, until the user has confirmed and set a password', async () => {
    const browser = await signUp(new Browser());
    const setPassword = () => browser.post('/user/change_password', passwordFields(NEW_PASSWORD));
    assert.equal((await setPassword()).status, 403);
    const refused = await browser.follow(await browser.post(await unlinkPath()));
    assert.match(refused.text, /only way to log in/);

    await goThrough(browser, CONFIRM);
    await setPassword();
    await browser.post(await unlinkPath(), { old_password: NEW_PASSWORD });
    assert.equal(await UserIdentity.count(), 0);
  });

  it("confirms a change only by a fresh login to the user's own identity", async () => {
    const browser = await signUp(new Browser());
    const withoutAsking = (url = '') => url.replace(/&prompt=login|&max_age=0/g, '');
    const stale = await browser.get(await callbackFor(browser, CONFIRM, withoutAsking));
    assert.match(stale.text, /did not report/);

    provider.person.sub = 'Eve';
    assert.match((await goThrough(browser, CONFIRM)).text, /not the Example account/);
    assert.equal((await browser.post('/user/account/sessions/destroy_others')).status, 403);
  });

  it('is removed by a password reset if its email was not verified, unless the user keeps it', async () => {
    provider.person.email_verified = false;
    await signUp(new Browser());
    async function reset(choice: object) {
      const owner = new Browser();
      await owner.post('/user/forgot_password', { email: 'ann@example.com' });
      const token = /token=(\S+)/.exec(sentMail.at(-1)?.text ?? '')?.[1];
      await owner.post('/user/reset_password', {
        token,
        ...passwordFields(NEW_PASSWORD),
        ...choice,
      });
      return [await whoIs(owner), await whoLogsIn()];
    }

    assert.deepEqual(await reset({ remove_others: '0' }), ['ann', 'ann']);
    assert.deepEqual(await reset({}), ['ann', undefined]);
  });

  it('takes an answer once, in the browser that asked, with its state, nonce and PKCE', async () => {
    await link(await logIn('one'));
    for (const name of ['state', 'nonce', 'code_challenge']) {
      const browser = new Browser();
      const forge = (url = '') =>
        url.replace(new RegExp(`${name}=[^&]+`), `${name}=${'a'.repeat(43)}`);
      assert.ok((await browser.get(await callbackFor(browser, START, forge))).status >= 400, name);
      assert.equal(await whoIs(browser), undefined);
    }

    const [browser, other] = [new Browser(), new Browser()];
    const callback = await callbackFor(browser);
    assert.equal((await other.get(callback)).status, 400);
    Object.assign(other.cookies, browser.cookies);
    assert.equal((await browser.get(callback)).location, '/user/welcome');
    assert.equal((await other.get(callback)).status, 400);
  });

  it('waits for a click if another site starts the login', async () => {
    const browser = new Browser();
    browser.headers['sec-fetch-site'] = 'cross-site';

    assert.match((await browser.get(START)).text, /Continue to Example/);
  });

  it('explains a login that was cancelled', async () => {
    provider.person = {};

    assert.match((await goThrough(new Browser())).text, /was cancelled/);
  });

  it('explains a provider that is down, refuses or is slow', async () => {
    const browser = new Browser();
    const pageWith = async (fault: TestProvider['fault']) => {
      provider.fault = undefined;
      const callback = await callbackFor(browser);
      provider.fault = fault;
      return (await browser.get(callback)).text;
    };
    assert.match(await pageWith((request) => request.destroy()), /cannot be reached/);
    assert.match(await pageWith((_, reply) => reply.writeHead(503).end()), /cannot be reached/);
    assert.match(await pageWith((_, reply) => reply.writeHead(400).end()), /refused the login/);

    provider.fault = () => {};
    openidSettings.timeoutSeconds = 1;
    assert.match((await browser.get(START)).text, /took too long/);
  });
});
