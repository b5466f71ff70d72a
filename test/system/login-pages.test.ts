import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { launch, SCREENS, visitor } from '../support/chromium.ts';
import { freePort } from '../support/postgresql.ts';
import { newApp } from '../support/project.ts';
import { startServer } from '../support/server.ts';
import { addAuthenticator, codeOf, cookieClient, startProvider } from '../support/sign-in.ts';

const PASSWORD = 'a long password';

describe('ways to log in, in Chromium', () => {
  let [url, server, provider, browser] = [];

  async function signUp(login, screen) {
    const who = await visitor(browser, url, screen);
    await who.page.goto('/user/signup');
    await who.fill({
      Login: login,
      Email: `${login}@example.com`,
      Password: PASSWORD,
      'Password confirmation': PASSWORD,
    });
    await who.press('Sign up');
    return who;
  }

  async function logIn(who, login) {
    await who.page.goto('/user/login');
    await who.fill({ Login: login, Password: PASSWORD });
    await who.press('Log in');
  }

  async function withPasskey(login, screen) {
    const who = await signUp(login, screen);
    await addAuthenticator(who.page);
    await who.open('/user/passkeys');
    await who.fill({ Name: 'Laptop <b>', 'Current password': PASSWORD });
    await who.press('Add a passkey');
    return who;
  }

  async function allow(who, name) {
    await who.page.getByLabel('Who').fill(name);
    await who.press('Allow');
  }

  before(async () => {
    const commands = ['passkeys', 'openid google', 'openid acme', 'openid unset', 'two-factor'];
    const app = await newApp(...commands.map((command) => `${command} --skip-install`));
    app.linkPackages().script('db:migrate');
    const PORT = String(await freePort());
    url = `http://localhost:${PORT}`;
    provider = await startProvider(
      ['google', 'acme'].map((name) => `${url}/user/openid/${name}/callback`),
    );
    const env = { ...provider.env('GOOGLE'), ...provider.env('ACME'), PORT, APP_URL: url };
    server = await startServer(app, env);
    browser = await launch();
  });
  after(async () => {
    await browser?.close();
    await server?.stop();
    provider?.stop();
  });

  it('sets up a second factor on a phone, and logs in with a code and a recovery code', async () => {
    const ann = await signUp('ann', SCREENS.phone);
    await ann.open('/user/account');
    await ann.press('Set up two-factor');
    const [, secret] = /otpauth:\/\/totp\/Blog:ann\S+secret=(\w+)/.exec(
      await ann.page.innerText('main'),
    );
    assert.ok(await ann.page.getByRole('img').evaluate((image) => image.naturalWidth > 0));
    await ann.fill({ Code: '000000', 'Current password': PASSWORD });
    await ann.press('Turn on');
    await ann.sees(new RegExp(`code is wrong.*${secret}`, 's'));
    await ann.fill({ Code: codeOf(secret), 'Current password': PASSWORD });
    await ann.page.getByRole('button', { name: 'Turn on' }).dblclick();
    await ann.page.waitForURL('**/recovery_codes');
    await ann.audit();
    const codes = await ann.page.locator('code').allInnerTexts();
    await ann.page.reload();
    await ann.audit();
    await ann.sees(/shown only once.*Codes left: 10/s);

    for (const Code of [codeOf(secret, 1), codes[0]]) {
      await ann.press('Log out');
      await logIn(ann, 'ann');
      await ann.fill({ Code });
      await ann.press('Verify');
      await ann.sees(/Welcome, ann/);
    }
    await ann.page.goBack();
    await ann.sees(/Welcome, ann/);
  });

  it('ends another session, after asking for the password', async () => {
    const [bo, other] = [await signUp('bo'), await visitor(browser, url)];
    await logIn(other, 'bo');
    await bo.open('/user/account');
    await bo.sees(/Chrome on Linux.*This session.*Chrome on Linux/s);
    await bo.press('End session');
    await bo.fill({ 'Current password': PASSWORD });
    await bo.press('Confirm');
    await bo.sees(/The session has ended/);

    await other.page.goto('/user/hidden');
    await other.sees(/Please log in/);
  });

  it('adds, renames and removes a passkey, and logs in with it', async () => {
    const cy = await withPasskey('cy', SCREENS.phone);
    await cy.sees(/has been added.*Laptop <b>/s);
    for (const [password, problem] of [
      ['wrong', /password is wrong/],
      [PASSWORD, /already has a passkey/],
    ]) {
      await cy.fill({ 'Current password': password });
      await cy.page.getByRole('button', { name: 'Add a passkey' }).click();
      await cy.page.getByText(problem).waitFor();
    }
    await cy.press('Rename');
    await cy.fill({ Name: 'Phone' });
    await cy.press('Rename');
    await cy.press('Log out');

    await cy.open('/user/passkeys');
    await cy.press('Log in with a passkey');
    await cy.sees(/You have logged in.*Phone.*Last used/s);
    await cy.press('Remove');
    await cy.press('Confirm with a passkey');
    await cy.press('Remove');
    await cy.press('Log out');
    await cy.page.goto('/user/login');
    await cy.press('Log in with a passkey');
    await cy.sees(/was not accepted/);
  });

  it("refuses a passkey's answer that is replayed, or was given to another origin", async () => {
    const di = await withPasskey('di');
    const path = `${url}/user/passkeys/login`;
    async function answerAt(origin) {
      const client = cookieClient();
      const options = JSON.parse((await client.send(`${path}/options`, { body: {} })).text);
      await di.page.goto(origin);
      const credential = await di.page.evaluate(async (json) => {
        const publicKey = PublicKeyCredential.parseRequestOptionsFromJSON(json);
        return JSON.stringify(await navigator.credentials.get({ publicKey }));
      }, options);
      return {
        client,
        post: async (who) => (await who.send(path, { body: { credential } })).status,
      };
    }

    const { client, post } = await answerAt(url);
    const [withCookie, withNewChallenge] = [client.copy(), cookieClient()];
    await withNewChallenge.send(`${path}/options`, { body: {} });
    assert.deepEqual(
      [await post(withNewChallenge), await post(client), await post(withCookie)],
      [401, 200, 401],
    );

    // The same host on another port can ask for the passkey, but is another origin.
    const site = createServer((_, response) => response.end('Another site'));
    await once(site.listen(0, '127.0.0.1'), 'listening');
    const phished = await answerAt(`http://localhost:${site.address().port}`).finally(() =>
      site.close().closeAllConnections(),
    );
    assert.equal(await phished.post(phished.client), 401);
    assert.match(server.log, /Unexpected authentication response origin/);
  });

  it('signs up through a provider, and keeps that as the last way to log in', async () => {
    const ed = await visitor(browser, url);
    await ed.open('/user/hidden');
    await ed.press('Log in with Acme');
    await allow(ed, 'ed');
    await ed.sees(/You have signed up.*Hidden/s);

    await ed.open('/user/account');
    await ed.press('Unlink Acme');
    await ed.sees(/only way to log in/);
    await ed.press('Set a password');
    await ed.press('Confirm with Acme');
    await allow(ed, 'ed');
    await ed.fill({ Password: 'Password123', 'Password confirmation': 'Password123' });
    await ed.press('Set a password');
    await ed.sees(/Password is too common/);
    await ed.fill({ Password: PASSWORD, 'Password confirmation': PASSWORD });
    await ed.press('Set a password');
    await ed.press('Log out');
    await logIn(ed, 'ed');
    await ed.sees(/Welcome, ed/);
  });

  it('sends someone with a matching email to log in and link the provider', async () => {
    const flo = await signUp('flo', SCREENS.phone);
    await flo.press('Log out');
    await flo.open('/user/login');
    await flo.press('Log in with Google');
    await allow(flo, 'flo');
    await flo.sees(/exists already\. Log in another way first/);

    await logIn(flo, 'flo');
    await flo.open('/user/account');
    await flo.press('Link Google');
    await flo.fill({ 'Current password': PASSWORD });
    await flo.page.getByRole('button', { name: 'Confirm' }).click();
    await flo.page.getByText('Linked to flo@example.com').waitFor();
    await flo.audit();
    await flo.press('Log out');
    await flo.page.goto('/user/login');
    await flo.press('Log in with Google');
    await flo.sees(/Welcome, flo/);
  });

  it('names the settings that a provider lacks, in development', async () => {
    const guest = await visitor(browser, url);
    assert.equal(await guest.open('/user/openid/unset'), 503);
    await guest.sees(/Set UNSET_ISSUER, UNSET_CLIENT_ID, UNSET_CLIENT_SECRET/);
  });
});
