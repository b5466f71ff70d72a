import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { ApiToken } from '#app/models/api_token.ts';
import { db, unrestricted } from '#railsish';
import { Browser, useApp } from '#railsish/testing';
import userFixtures, { PASSWORD } from '#test/fixtures/users.ts';
import { logIn, passwordFields } from '#test/support/login.ts';
import { withToken } from '#test/support/token.ts';

const ask = (more: object = {}) =>
  new Browser().json('POST', '/api/tokens', {
    login: 'one',
    password: PASSWORD,
    name: 'Laptop',
    ...more,
  });
const end = async (client: Browser) => (await client.json('DELETE', '/api/tokens/current')).status;

describe('API tokens', () => {
  useApp();

  it('are given for a password, stored as a hash, and note their use', async () => {
    const { status, json } = await ask();
    const token = String(json.token);

    assert.equal(status, 201);
    assert.ok(
      !JSON.stringify(await db().selectFrom('api_tokens').selectAll().execute()).includes(token),
    );
    assert.equal((await ApiToken.lookUp(token))?.user_id, userFixtures.id('one'));
    // The use is noted in the background, and a Browser's request waits for such work.
    await new Browser().get('/up');
    assert.ok((await ApiToken.findBy({ name: 'Laptop' }))?.last_used_at);
  });

  it('are refused for a wrong password, and throttled like the login', async () => {
    const statuses = [];
    for (let tries = 0; tries < 6; tries += 1)
      statuses.push((await ask({ password: 'wrong' })).status);

    assert.deepEqual(statuses, [401, 401, 401, 401, 401, 429]);
  });

  it('end when their holder says so', async () => {
    const client = await withToken('one');

    assert.deepEqual([await end(client), await end(client)], [204, 401]);
  });

  it('end with a new password', async () => {
    const [client, user] = [await withToken('one'), await userFixtures.find('one')];
    await unrestricted(() => user.update(passwordFields('another long password')));

    assert.equal(await end(client), 401);
  });

  it('end when they expire', async () => {
    const client = await withToken('one');
    await ApiToken.query().updateAll({ expires_at: new Date(0) });

    assert.equal(await end(client), 401);
    assert.equal((await ask({ expires_at: new Date(0) })).status, 422);
  });

  it('count only under /api, where a session does not', async () => {
    assert.equal(await end(await logIn('one')), 401);
    assert.equal((await (await withToken('one')).get('/user/tokens')).location, '/user/login');
  });

  it('are made on a page, shown once, and revoked there by their user alone', async () => {
    const [own, other] = [await logIn('one'), await logIn('two')];
    const made = await own.post('/user/tokens', { name: 'Phone' });
    const token = /id="token">([^<]+)/.exec(made.body)?.[1] ?? '';
    const path = `/user/tokens/${(await ApiToken.lookUp(token))?.id}/destroy`;
    const { text } = await own.get('/user/tokens');

    assert.ok(text.includes('Phone') && !text.includes(token));
    assert.equal((await other.post(path)).status, 404);
    assert.equal((await own.post(path)).status, 303);
    assert.equal(await ApiToken.lookUp(token), undefined);
  });

  it('are not made again when their page is reloaded, even after they were revoked', async () => {
    const browser = await logIn('one');
    const openForm = async () => ({
      name: 'Phone',
      _form_id: /name="_form_id" value="([^"]+)/.exec(
        (await browser.get('/user/tokens')).body,
      )?.[1],
    });
    const form = await openForm();
    await browser.post('/user/tokens', form);
    await browser.post('/user/tokens', form);
    assert.equal(await ApiToken.query().deleteAll(), 1);
    await browser.post('/user/tokens', form);
    assert.equal(await ApiToken.count(), 0);

    await browser.post('/user/tokens', await openForm());
    assert.equal(await ApiToken.count(), 1);
  });
});
