import assert from 'node:assert/strict';
import { afterEach, describe, it } from 'node:test';
import { db } from '#railsish';
import { Browser, sentMail, useApp } from '#railsish/testing';
import { PASSWORD } from '#test/fixtures/users.ts';
import { logIn, passwordFields, whoIs } from '#test/support/login.ts';
import { codeOf, offeredSecret, setUpTwoFactor } from '#test/support/two_factor.ts';
import { twoFactorSettings } from '../../config/two_factor.ts';
import resetTwoFactor from '../../lib/tasks/reset_two_factor.ts';

const NEW_PASSWORD = 'another long password';

async function withPassword(password = PASSWORD): Promise<Browser> {
  const browser = new Browser();
  await browser.post('/user/login', { login: 'one', password });
  return browser;
}

function sendCode(browser: Browser, code: string | undefined) {
  return browser.post('/user/two_factor/login', { code });
}

async function logsIn(code: string | undefined): Promise<boolean> {
  const browser = await withPassword();
  await sendCode(browser, code);
  return (await whoIs(browser)) === 'one';
}

async function resetPassword(browser: Browser) {
  await browser.post('/user/forgot_password', { email: 'one@example.com' });
  const token = /token=(\S+)/.exec(sentMail.at(-1)?.text ?? '')?.[1];
  return browser.post('/user/reset_password', { token, ...passwordFields(NEW_PASSWORD) });
}

describe('Two-factor authentication', () => {
  useApp();
  afterEach(() => {
    twoFactorSettings.requiredOf = 'nobody';
  });

  it('is off until both the code and the password are right', async () => {
    const browser = await logIn('one');
    const secret = await offeredSecret(browser);
    for (const fields of [
      { code: codeOf(secret, 5), old_password: PASSWORD },
      { code: codeOf(secret), old_password: 'wrong' },
      { code: codeOf(secret) },
    ])
      assert.equal((await browser.post('/user/two_factor', fields)).status, 422);

    assert.equal(await offeredSecret(browser), secret);
    assert.equal(await whoIs(await withPassword()), 'one');
  });

  it('ends the other sessions, sends a mail, and stores no secret in the clear', async () => {
    const [browser, other] = [await logIn('one'), await logIn('one')];
    const { secret, recoveryCodes } = await setUpTwoFactor(browser);

    assert.deepEqual([await whoIs(browser), await whoIs(other)], ['one', undefined]);
    assert.match(sentMail.at(-1)?.text ?? '', /authenticator app has been set up/);
    assert.equal(recoveryCodes.length, 10);
    assert.equal((await browser.get('/user/two_factor/recovery_codes')).status, 302);
    for (const table of ['user_second_factors', 'user_recovery_codes']) {
      const rows = JSON.stringify(await db().selectFrom(table).selectAll().execute());
      for (const text of [secret, ...recoveryCodes])
        assert.ok(!rows.includes(text) && !rows.includes(text.replaceAll('-', '')));
    }
  });

  it('asks for the code after the password, and then returns to the wanted page', async () => {
    const { code } = await setUpTwoFactor(await logIn('one'));
    const browser = new Browser();
    await browser.get('/user/hidden');
    const asked = await browser.post('/user/login', { login: 'one', password: PASSWORD });
    assert.equal(asked.location, '/user/two_factor/login');
    assert.equal(await whoIs(browser), undefined);

    const spaced = `${code.slice(0, 3)} ${code.slice(3)}`;
    assert.equal((await sendCode(browser, spaced)).location, '/user/hidden');
    assert.equal(await whoIs(browser), 'one');
  });

  it('takes no code without the password', async () => {
    const { code } = await setUpTwoFactor(await logIn('one'));

    assert.equal((await sendCode(new Browser(), code)).location, '/user/login');
  });

  it('takes each code once, also from requests that race', async () => {
    const { usedCode, code, recoveryCodes } = await setUpTwoFactor(await logIn('one'));
    assert.equal(await logsIn(usedCode), false);

    for (const each of [code, recoveryCodes[0]?.toUpperCase()]) {
      const outcomes = await Promise.all([logsIn(each), logsIn(each)]);
      assert.deepEqual(outcomes.toSorted(), [false, true]);
    }
    assert.match(sentMail.at(-1)?.text ?? '', /Codes left: 9/);
  });

  it("takes no code of another user's", async () => {
    await setUpTwoFactor(await logIn('one'));
    const { code, recoveryCodes } = await setUpTwoFactor(await logIn('two'));

    assert.deepEqual([await logsIn(code), await logsIn(recoveryCodes[0])], [false, false]);
  });

  it('throttles guesses for the account, whatever the address or the password', async () => {
    const { secret, code } = await setUpTwoFactor(await logIn('one'));
    for (let host = 2; host < 7; host += 1) {
      const guesser = await withPassword();
      guesser.address = `127.0.0.${host}`;
      assert.equal((await sendCode(guesser, codeOf(secret, 10))).status, 422);
    }
    const browser = new Browser();
    await resetPassword(browser);

    assert.equal((await sendCode(browser, code)).status, 429);
  });

  it('is not skipped by a password reset, which voids the logins that wait', async () => {
    const { code } = await setUpTwoFactor(await logIn('one'));
    const [thief, owner] = [await withPassword(), new Browser()];
    const page = await owner.follow(await resetPassword(owner));
    assert.match(page.text, /password has been changed.*Code/);
    assert.equal(await whoIs(owner), undefined);

    await sendCode(thief, code);
    await sendCode(owner, code);
    assert.deepEqual([await whoIs(thief), await whoIs(owner)], [undefined, 'one']);
  });

  it('takes the code of a JSON client beside its password, and refuses HTTP Basic', async () => {
    const { code } = await setUpTwoFactor(await logIn('one'));
    const [client, basic] = [new Browser(), new Browser()];
    const attempt = async (more: object) =>
      (await client.json('POST', '/user/login', { login: 'one', password: PASSWORD, ...more }))
        .status;
    basic.headers.authorization = `Basic ${btoa(`one:${PASSWORD}`)}`;

    assert.equal(await whoIs(basic), undefined);
    assert.deepEqual([await attempt({}), await attempt({ code: 'wrong' })], [401, 401]);
    assert.equal(await attempt({ code }), 200);
  });

  it('keeps the user logged in when they change their password', async () => {
    const browser = await logIn('one');
    await setUpTwoFactor(browser);
    const fields = { old_password: PASSWORD, ...passwordFields(NEW_PASSWORD) };
    await browser.post('/user/change_password', fields);

    assert.equal(await whoIs(browser), 'one');
  });

  it('replaces the recovery codes, given the password', async () => {
    const browser = await logIn('one');
    const { recoveryCodes } = await setUpTwoFactor(browser);
    const path = '/user/two_factor/recovery_codes';
    assert.equal((await browser.post(path)).status, 403);
    const { text } = await browser.follow(await browser.post(path, { old_password: PASSWORD }));

    assert.equal(await logsIn(recoveryCodes[0]), false);
    assert.equal(await logsIn(/(\w{6}-){3}\w{6}/.exec(text)?.[0]), true);
  });

  it('is turned off after a confirmation, for which a code will do', async () => {
    const browser = await logIn('one');
    const { code } = await setUpTwoFactor(browser);
    await browser.post('/user/account/confirm/code', { code: 'wrong' });
    assert.equal((await browser.post('/user/two_factor/destroy')).status, 403);
    await browser.post('/user/account/confirm/code', { code });
    await browser.post('/user/two_factor/destroy');

    assert.match(sentMail.at(-1)?.text ?? '', /has been turned off/);
    assert.equal(await whoIs(await withPassword()), 'one');
  });

  it('can be required, and then cannot be turned off', async () => {
    twoFactorSettings.requiredOf = 'everyone';
    const browser = await withPassword();
    assert.equal((await browser.get('/user/hidden')).location, '/user/two_factor');
    assert.equal((await browser.get('/user/account.json')).status, 403);

    await setUpTwoFactor(browser);
    assert.equal((await browser.get('/user/hidden')).status, 200);
    const refused = await browser.post('/user/two_factor/destroy', { old_password: PASSWORD });
    assert.match(refused.text, /cannot be turned off/);
  });

  it('is reset by a task, which logs the user out', async (context) => {
    context.mock.method(console, 'log', () => {});
    const browser = await logIn('one');
    await setUpTwoFactor(browser);
    await resetTwoFactor('one');

    assert.deepEqual([await whoIs(browser), await whoIs(await withPassword())], [undefined, 'one']);
  });
});
