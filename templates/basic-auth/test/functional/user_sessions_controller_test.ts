import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { Browser, sentMail, useApp } from '#railsish/testing';
import { PASSWORD } from '#test/fixtures/users.ts';
import { logIn, passwordFields, whoIs } from '#test/support/login.ts';

const FIREFOX = 'Mozilla/5.0 (Windows NT 10.0; Win64; x64; rv:140.0) Gecko/20100101 Firefox/140.0';

async function pathThatEndsOther(browser: Browser): Promise<string> {
  const { body } = await browser.get('/user/account');
  return (
    /\/\w+\/account\/sessions\/\d+\/destroy/.exec(body)?.[0] ?? assert.fail('No other session')
  );
}

describe('UserSessionsController', () => {
  useApp();

  it('lists where the user is logged in', async () => {
    const laptop = new Browser();
    laptop.address = '192.0.2.7';
    laptop.headers['user-agent'] = FIREFOX;
    await laptop.post('/user/login', { login: 'one', password: PASSWORD });

    const listed = /Firefox on Windows 192\.0\.2\.7/;
    assert.match((await (await logIn('one')).get('/user/account')).text, listed);
    assert.doesNotMatch((await (await logIn('two')).get('/user/account')).text, listed);
  });

  it('ends a session, given the password', async () => {
    const [browser, other] = [await logIn('one'), await logIn('one')];
    const path = await pathThatEndsOther(browser);
    assert.match((await browser.post(path)).text, /Confirm that it is you/);
    assert.match((await browser.post(path, { old_password: 'wrong' })).text, /password is wrong/);
    assert.equal(await whoIs(other), 'one');

    await browser.post(path, { old_password: PASSWORD });
    assert.deepEqual([await whoIs(browser), await whoIs(other)], ['one', undefined]);
  });

  it("does not end another user's session", async () => {
    const [browser, other] = [await logIn('one'), await logIn('one')];
    const path = await pathThatEndsOther(browser);

    assert.equal((await (await logIn('two')).post(path, { old_password: PASSWORD })).status, 404);
    assert.equal(await whoIs(other), 'one');
  });

  it('ends all other sessions, and any copy of this one', async () => {
    const [browser, other, stranger] = [await logIn('one'), await logIn('one'), await logIn('two')];
    const thief = new Browser();
    Object.assign(thief.cookies, browser.cookies);
    await browser.post('/user/account/sessions/destroy_others', { old_password: PASSWORD });

    assert.deepEqual(await Promise.all([browser, other, thief, stranger].map(whoIs)), [
      'one',
      undefined,
      undefined,
      'two',
    ]);
  });

  it('takes a confirmation for one change, in the session that gave it', async () => {
    const [browser, other] = [await logIn('one'), await logIn('one')];
    await browser.post('/user/account/confirm', { old_password: PASSWORD });
    other.cookies.confirmation = browser.cookies.confirmation ?? assert.fail('Not confirmed');
    const end = async (who: Browser) =>
      (await who.post('/user/account/sessions/destroy_others')).status;

    assert.deepEqual([await end(other), await end(browser), await end(browser)], [403, 303, 403]);
  });

  it('does not renew a confirmation without the password', async () => {
    const browser = await logIn('one');
    const confirm = async (old_password: unknown) =>
      (await browser.json('POST', '/user/account/confirm', { old_password })).status;

    assert.deepEqual(
      [await confirm(PASSWORD), await confirm(''), await confirm(true)],
      [204, 403, 403],
    );
  });

  it('tells the owner by mail that the password was changed', async () => {
    const fields = { old_password: PASSWORD, ...passwordFields('another long password') };
    await (await logIn('one')).post('/user/change_password', fields);

    assert.equal(sentMail.at(-1)?.to, 'one@example.com');
    assert.match(sentMail.at(-1)?.text ?? '', /Your password has been changed/);
  });
});
