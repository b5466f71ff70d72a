import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { User } from '#app/models/user.ts';
import { db, unrestricted } from '#railsish';
import { Browser, sentMail, useApp } from '#railsish/testing';
import userFixtures, { PASSWORD } from '#test/fixtures/users.ts';
import { logIn, passwordFields } from '#test/support/login.ts';
import { signIn } from '../../config/sign_in.ts';

// The fixture "one" is an administrator, and "two" is not.
const [one, two] = [userFixtures.id('one'), userFixtures.id('two')];

const NEW_EMAIL = { email: 'new@example.com', old_password: PASSWORD };

function signUp(browser: Browser, login: string, more = {}) {
  return browser.post('/user/new', {
    login,
    email: `${login}@example.com`,
    ...passwordFields(PASSWORD),
    ...more,
  });
}

function attempt(login: string) {
  return new Browser().post('/user/login', { login, password: PASSWORD });
}

function countAdministrators(): Promise<number> {
  return unrestricted(() => User.where({ admin: true }).count());
}

/** The path of the link in the last mail to this address. */
function linkFor(address: string): string {
  const { text = '' } = sentMail.findLast(({ to }) => to === address) ?? {};
  return /https?:\/\/[^/]+(\S+)/.exec(text)?.[1] ?? '/no-link';
}

async function resetLinkFor(email: string): Promise<string> {
  await new Browser().post('/user/forgot_password', { email });
  return linkFor(email);
}

function setConfirmation(mail_confirmation: boolean) {
  return db().updateTable('user_settings').set({ mail_confirmation }).execute();
}

function emailOf(id: number): Promise<string> {
  return unrestricted(async () => (await User.find(id)).email);
}

/** Signs "three" up, with mail confirmation on, and gives the path on which an administrator edits it. */
async function signUpToWait(): Promise<string> {
  await setConfirmation(true);
  await signUp(new Browser(), 'three');
  return `/user/edit/${(await User.findByLoginOrEmail('three'))?.id}`;
}

function correct(login: string, email: string, password = PASSWORD) {
  return new Browser().post('/user/correct_email', { login, email, password });
}

async function forgetEveryone(): Promise<void> {
  await userFixtures.take('two');
  await userFixtures.take('one');
}

describe('UserAdminController', () => {
  useApp();

  it('makes exactly one of the first sign-ups an administrator, and logs them in', async () => {
    await forgetEveryone();
    await db()
      .updateTable('user_settings')
      .set({ had_first_user: false, mail_confirmation: true })
      .execute();
    const pages = await Promise.all(['a', 'b', 'c'].map((login) => signUp(new Browser(), login)));

    assert.deepEqual(pages.map(({ location }) => location).toSorted(), [
      '/user/login',
      '/user/login',
      '/user/welcome',
    ]);
    assert.equal(await countAdministrators(), 1);
  });

  it('makes nobody an administrator later, even when all accounts are gone', async () => {
    await forgetEveryone();
    assert.equal((await signUp(new Browser(), 'a', { admin: '1' })).status, 403);
    await signUp(new Browser(), 'a');

    assert.deepEqual([await User.count(), await countAdministrators()], [1, 0]);
  });

  it('activates by a mailed link, once an administrator asks for that', async () => {
    await (await logIn('one')).post('/user/configure', {
      mail_confirmation: '1',
      sender: 'desk@example.com',
    });
    await signUp(new Browser(), 'three');
    assert.match((await attempt('three')).text, /not activated yet/);
    assert.deepEqual(
      sentMail.map(({ from }) => from),
      ['desk@example.com', 'desk@example.com'],
    );

    const link = /https?:\/\/[^/]+(\S+)/.exec(sentMail[0]?.text ?? '')?.[1] ?? '';
    await new Browser().get(link.replace(/\/\d+\?/, `/${two}?`));
    assert.equal((await attempt('three')).status, 422);
    await new Browser().get(link);
    assert.equal((await attempt('three')).status, 303);
  });

  it('shows the address that a link went to, and lets whoever signed up correct it', async () => {
    await setConfirmation(true);
    const browser = new Browser();
    const page = await browser.follow(
      await signUp(browser, 'three', { email: 'typo@example.com' }),
    );
    assert.match(page.text, /typo@example\.com/);
    const [activation, reset] = [
      linkFor('typo@example.com'),
      await resetLinkFor('typo@example.com'),
    ];

    assert.match((await correct('three', 'two@example.com')).text, /already been taken/);
    await correct('three', 'three@example.com');
    await new Browser().get(activation);
    assert.equal((await new Browser().get(reset)).location, '/user/forgot_password');
    assert.match((await attempt('three')).text, /not activated yet.*three@example\.com/);
    await new Browser().get(linkFor('three@example.com'));
    assert.equal((await attempt('three')).status, 303);
  });

  it('corrects no email without the password, or of an account that does not wait', async () => {
    await signUpToWait();
    const known = await correct('three', 'new@example.com', 'wrong');
    assert.equal(known.text, (await correct('none', 'new@example.com', 'wrong')).text);
    assert.match((await correct('two', 'new@example.com')).text, /not waiting/);

    assert.equal(await User.findByLoginOrEmail('new@example.com'), undefined);
  });

  for (const sent of [{ _activation: 'block', login: 'three' }, { activated: '0' }]) {
    it(`blocks an account that waits, given ${Object.keys(sent)[0]}`, async () => {
      const [path, administrator] = [await signUpToWait(), await logIn('one')];
      assert.match((await administrator.get('/user/list')).text, /Waiting/);
      await administrator.post(path, sent);
      await new Browser().get(linkFor('three@example.com'));
      await new Browser().post(await resetLinkFor('three@example.com'), passwordFields(PASSWORD));

      assert.match((await attempt('three')).text, /deactivated/);
      assert.match((await correct('three', 'new@example.com')).text, /not waiting/);
      assert.match((await administrator.get('/user/list')).text, /Blocked/);
    });
  }

  it('leaves an account waiting when an administrator changes something else', async () => {
    const [path, administrator] = [await signUpToWait(), await logIn('one')];
    await administrator.post(path, { login: 'three', _activation: '' });
    await administrator.json('POST', path, { email: 'new@example.com', activated: false });
    assert.equal((await (await logIn('two')).post(path, { _activation: 'block' })).status, 403);
    await new Browser().get(linkFor('new@example.com'));

    assert.equal((await attempt('three')).status, 303);
  });

  it('shows a visitor nothing, a user their own email, and an administrator all', async () => {
    assert.equal((await new Browser().get('/user/list.json')).status, 401);
    const [user, administrator] = [await logIn('two'), await logIn('one')];
    for (const path of ['/user/list', '/user/list.json']) {
      assert.deepEqual((await user.get(path)).body.match(/\w+@example\.com/g), ['two@example.com']);
      assert.match(
        (await administrator.get(path)).body,
        /activated.*one@example\.com.*two@example\.com|one@.*two@.*activated/is,
      );
      assert.doesNotMatch((await administrator.get(path)).body, /argon2/);
    }
    assert.deepEqual((await user.get('/user/list.json?term=one@')).json.records, []);
  });

  it('lets users edit only themselves, and not their role', async () => {
    const user = await logIn('two');
    const saved = await user.post(`/user/edit/${two}`, { login: 'deux', ret: '/user/list#row-2' });
    assert.equal(saved.location, '/user/list#row-2');

    const pages = [
      await user.post(`/user/edit/${two}`, { admin: '1' }),
      await user.get(`/user/edit/${one}`),
      await user.post(`/user/edit/${one}`, { email: 'mine@example.com' }),
      await user.post(`/user/destroy/${two}`),
      await user.get('/user/configure'),
    ];
    assert.deepEqual(new Set(pages.map(({ status }) => status)), new Set([403]));
  });

  it('tells the old address of a new email, and kills the links that went there', async () => {
    await setConfirmation(false);
    const link = await resetLinkFor('two@example.com');
    await (await logIn('two')).post(`/user/edit/${two}`, NEW_EMAIL);

    assert.equal(await emailOf(two), 'new@example.com');
    assert.equal(sentMail.at(-1)?.to, 'two@example.com');
    assert.match(sentMail.at(-1)?.text ?? '', /changed to new@example\.com/);
    assert.equal((await new Browser().get(link)).location, '/user/forgot_password');
  });

  it('asks for the password before a new email, under the strict rules', async (context) => {
    const { strict } = signIn;
    context.after(() => Object.assign(signIn, { strict }));
    signIn.strict = true;
    await setConfirmation(false);
    const [user, administrator] = [await logIn('two'), await logIn('one')];
    const edit = (who: Browser, more = {}) =>
      who.post(`/user/edit/${two}`, { email: 'new@example.com', ...more });
    assert.match((await edit(user)).text, /Confirm that it is you/);
    // For another's email, a login in the last minutes would have been enough.
    const created_at = new Date(Date.now() - 60 * 60_000);
    await db().updateTable('user_tokens').set({ created_at }).execute();
    assert.match((await edit(administrator)).text, /Confirm that it is you/);
    assert.equal(await emailOf(two), 'two@example.com');

    await administrator.post('/user/account/confirm', { old_password: PASSWORD });
    await edit(administrator);
    await edit(administrator, { email: 'third@example.com' });
    assert.equal(await emailOf(two), 'new@example.com');
  });

  it('counts a new email once it is confirmed, and no other by the same link', async () => {
    await setConfirmation(true);
    await (await logIn('two')).post(`/user/edit/${two}`, NEW_EMAIL);
    assert.deepEqual(sentMail.map(({ to }) => to).toSorted(), [
      'new@example.com',
      'two@example.com',
    ]);

    const link = linkFor('new@example.com');
    await new Browser().get(link.replace(/[^.]+$/, btoa('other@example.com')));
    assert.equal(await emailOf(two), 'two@example.com');
    await new Browser().get(link);
    assert.equal(await emailOf(two), 'new@example.com');
  });

  it('forgets a new email when the password changes before it is confirmed', async () => {
    await setConfirmation(true);
    const user = await logIn('two');
    await user.post(`/user/edit/${two}`, NEW_EMAIL);
    await user.post('/user/change_password', {
      old_password: PASSWORD,
      ...passwordFields('a new password'),
    });
    await new Browser().get(linkFor('new@example.com'));

    assert.equal(await emailOf(two), 'two@example.com');
  });

  it('activates by a reset link, but not an account that was deactivated', async () => {
    const reset = async (email: string) => {
      const browser = new Browser();
      const page = await browser.post(await resetLinkFor(email), passwordFields(PASSWORD));
      return (await browser.follow(page)).text;
    };
    await setConfirmation(true);
    await signUp(new Browser(), 'three');
    await (await logIn('one')).post(`/user/edit/${two}`, { activated: '0' });

    assert.match(await reset('three@example.com'), /Welcome, three/);
    assert.match(await reset('two@example.com'), /has been deactivated/);
  });

  it("passes over a browser's Basic header, which is meant for a proxy", async () => {
    const [user, visitor] = [await logIn('two'), new Browser()];
    for (const { headers } of [user, visitor]) headers.authorization = `Basic ${btoa('proxy:x')}`;
    visitor.headers['sec-fetch-dest'] = 'document';

    assert.equal((await user.get('/user/list.json')).status, 200);
    assert.equal((await visitor.get('/user/login')).status, 200);
  });

  it('logs out a user whom an administrator deactivates, and mails them no way back', async () => {
    const user = await logIn('two');
    await (await logIn('one')).post(`/user/edit/${two}`, { activated: '0' });

    assert.equal((await user.get('/user/list.json')).status, 401);
    assert.match((await attempt('two')).text, /deactivated/);
    assert.equal(sentMail.length, 0);
  });

  it('destroys by POST only, and keeps the last administrator', async () => {
    const administrator = await logIn('one');
    await administrator.get(`/user/destroy/${two}`);
    assert.equal(await User.count(), 2);
    const { id } = await User.create({
      login: 'three',
      email: 'three@example.com',
      ...passwordFields(PASSWORD),
    });
    await administrator.post(`/user/destroy/${id}`);
    assert.equal(await User.count(), 2);

    assert.match(
      (await administrator.follow(await administrator.post(`/user/destroy/${one}`))).text,
      /last administrator/,
    );
    assert.equal((await administrator.post(`/user/edit/${one}`, { admin: '0' })).status, 422);
    assert.equal((await administrator.post(`/user/edit/${one}`, { activated: '0' })).status, 422);
  });

  it('does not let one of two administrators lock themselves out', async () => {
    const administrator = await logIn('one');
    await administrator.post(`/user/edit/${two}`, { admin: '1' });
    const pages = [
      await administrator.post(`/user/edit/${one}`, { activated: '0' }),
      await administrator.follow(await administrator.post(`/user/destroy/${one}`)),
    ];

    for (const { text } of pages) assert.match(text, /You cannot \w+ your own account/);
    assert.equal((await administrator.get('/user/configure')).status, 200);
  });

  it('keeps one of two administrators who demote each other at once', async () => {
    const [first, second] = [await logIn('one'), await logIn('two')];
    await first.post(`/user/edit/${two}`, { admin: '1' });
    await Promise.all([
      first.post(`/user/edit/${two}`, { admin: '0' }),
      second.post(`/user/edit/${one}`, { admin: '0' }),
    ]);

    assert.equal(await countAdministrators(), 1);
  });

  it('takes HTTP Basic, throttled like the form', async () => {
    const statuses = async (password: string) => {
      const client = new Browser();
      client.headers.authorization = `Basic ${btoa(`two:${password}`)}`;
      const pages = await Promise.all(
        Array.from({ length: 7 }, () => client.get('/user/list.json')),
      );
      return [...new Set(pages.map(({ status }) => status))].toSorted();
    };

    assert.deepEqual(await statuses(PASSWORD), [200]);
    assert.deepEqual(await statuses('wrong'), [401, 429]);
  });
});
