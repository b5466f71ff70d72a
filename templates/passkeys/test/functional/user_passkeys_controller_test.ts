import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { UserPasskey } from '#app/models/user_passkey.ts';
import { db, unrestricted } from '#railsish';
import { Browser, sentMail, useApp } from '#railsish/testing';
import userFixtures, { PASSWORD } from '#test/fixtures/users.ts';
import { Authenticator } from '#test/support/authenticator.ts';
import { logIn, passwordFields, whoIs } from '#test/support/login.ts';

const WITH_PASSWORD = { old_password: PASSWORD };

async function add(browser: Browser, device = new Authenticator()): Promise<Authenticator> {
  const options = await browser.json('POST', '/user/passkeys/options', WITH_PASSWORD);
  await browser.post('/user/passkeys', { name: 'Laptop', credential: device.create(options.json) });
  return device;
}

async function answer(browser: Browser, device: Authenticator, path = '/user/passkeys/login') {
  return { credential: device.get((await browser.json('POST', `${path}/options`, {})).json) };
}

/** Whom the device logs in, if anyone. */
async function loginBy(device: Authenticator): Promise<unknown> {
  const browser = new Browser();
  await browser.post('/user/passkeys/login', await answer(browser, device));
  return whoIs(browser);
}

async function confirm(browser: Browser, device: Authenticator) {
  const path = '/user/account/confirm/passkey';
  return browser.post(path, await answer(browser, device, path));
}

async function paths(): Promise<string[]> {
  return (await UserPasskey.order('id').all()).map(({ id }) => `/user/passkeys/${id}`);
}

describe('Passkeys', () => {
  useApp();

  it('are added given the password, and log in without one', async () => {
    const browser = await logIn('one');
    assert.equal((await browser.json('POST', '/user/passkeys/options', {})).status, 403);
    const device = await add(browser);

    assert.match(sentMail.at(-1)?.text ?? '', /"Laptop" has been added/);
    assert.equal(await loginBy(device), 'one');
  });

  it("are not added with another session's challenge", async () => {
    const [browser, victim] = [await logIn('two'), await logIn('one')];
    const options = await browser.json('POST', '/user/passkeys/options', WITH_PASSWORD);
    Object.assign(browser.cookies, victim.cookies);
    await browser.post('/user/passkeys', { credential: new Authenticator().create(options.json) });

    assert.equal(await UserPasskey.count(), 0);
  });

  it('refuse an answer that is sent again, also with its cookie', async () => {
    const device = await add(await logIn('one'));
    const [browser, thief] = [new Browser(), new Browser()];
    const fields = await answer(browser, device);
    Object.assign(thief.cookies, browser.cookies);
    await browser.post('/user/passkeys/login', fields);
    // Many devices do not count, so the challenge alone has to stop it.
    await db().updateTable('user_passkeys').set({ counter: 0 }).execute();
    await thief.post('/user/passkeys/login', fields);

    assert.deepEqual([await whoIs(browser), await whoIs(thief)], ['one', undefined]);
  });

  it('refuse another origin, a device that checked no PIN, and a count that went back', async () => {
    for (const change of [{ origin: 'https://example.org' }, { verifies: false }, { counter: 0 }]) {
      const device = await add(await logIn('one'));
      assert.equal(await loginBy(device), 'one');
      assert.equal(await loginBy(Object.assign(device, change)), undefined);
    }
  });

  it('refuse an unknown passkey, and an answer that is not one', async () => {
    assert.equal(await loginBy(new Authenticator()), undefined);
    for (const credential of ['', '{', 'null', '{"id":"a"}']) {
      const browser = new Browser();
      await browser.json('POST', '/user/passkeys/login/options', {});
      assert.equal((await browser.post('/user/passkeys/login', { credential })).status, 422);
    }
  });

  it('are renamed and removed by their owner only', async () => {
    const [owner, stranger] = [await logIn('one'), await logIn('two')];
    const device = await add(owner);
    const [path] = await paths();
    assert.equal((await stranger.post(`${path}/edit`, { name: 'Mine' })).status, 404);
    assert.equal((await stranger.post(`${path}/destroy`, WITH_PASSWORD)).status, 404);
    assert.equal((await owner.post(`${path}/destroy`)).status, 403);

    await owner.post(`${path}/edit`, { name: 'Phone' });
    await owner.post(`${path}/destroy`, WITH_PASSWORD);
    assert.match(sentMail.at(-1)?.text ?? '', /"Phone" has been removed/);
    assert.equal(await loginBy(device), undefined);
  });

  it("confirm a change, but not for another user's account", async () => {
    const browser = await logIn('one');
    const [own, other] = [await add(browser), await add(await logIn('two'))];
    const end = async () => (await browser.post('/user/account/sessions/destroy_others')).status;

    await confirm(browser, other);
    assert.equal(await end(), 403);
    await confirm(browser, own);
    assert.equal(await end(), 303);
  });

  it('outlive a password reset, unless the user chooses to remove them there', async () => {
    const device = await add(await logIn('one'));
    async function reset(choice: object) {
      const owner = new Browser();
      await owner.post('/user/forgot_password', { email: 'one@example.com' });
      const path = /\/\w+\/reset_password\S+/.exec(sentMail.at(-1)?.text ?? '')?.[0] ?? '';
      assert.match((await owner.get(path)).text, /Passkeys: Laptop/);
      await owner.post(path, { ...passwordFields('another long password'), ...choice });
      return loginBy(device);
    }

    assert.equal(await reset({}), 'one');
    assert.equal(await reset({ remove_others: '1' }), undefined);
  });

  it('keep the last way to log in, also if the last two are removed at once', async () => {
    const browsers = [await logIn('one'), await logIn('one')];
    for (const browser of browsers) await confirm(browser, await add(browser));
    const user = await userFixtures.find('one');
    user.goWithoutPassword();
    await unrestricted(() => user.save());
    const both = await paths();
    await Promise.all(browsers.map((browser, index) => browser.post(`${both[index]}/destroy`)));

    assert.equal(await UserPasskey.count(), 1);
  });
});
