import assert from 'node:assert/strict';
import { beforeEach, describe, it } from 'node:test';
import { Invitation } from '#app/models/invitation.ts';
import { Membership } from '#app/models/membership.ts';
import { db } from '#railsish';
import { Browser, sentMail, useApp } from '#railsish/testing';
import teamFixtures from '#test/fixtures/teams.ts';
import userFixtures, { PASSWORD } from '#test/fixtures/users.ts';
import { logIn } from '#test/support/login.ts';
import { setRoles } from '#test/support/roles.ts';

const home = `/teams/${teamFixtures.id('one')}`;
const path = `${home}/invitations`;

/** Has the first user send an invitation, and returns the path that its mail links to. */
async function invite(email = 'two@example.com', role = 'viewer'): Promise<string> {
  const { status } = await (await logIn('one')).json('POST', path, { email, role });
  assert.equal(status, 201);
  return /\/invitations\/\S+/.exec(sentMail.at(-1)?.text ?? '')?.[0] ?? '';
}

async function roleOfSecondUser() {
  return (await Membership.findBy({ user_id: userFixtures.id('two') }))?.role;
}

describe('InvitationsController', () => {
  useApp({ unrestricted: true, tenant: 'one' });
  beforeEach(() => setRoles('two', { one: null }));

  it('mails a link that works once, and stores only its hash', async () => {
    const [link, browser] = [await invite('Two@Example.com'), await logIn('two')];
    const stored = JSON.stringify(await db().selectFrom('invitations').selectAll().execute());
    assert.ok(!stored.includes(link.replace(/.*=/, '')));

    assert.match((await browser.get(link)).text, /Accept invitation/);
    assert.equal(await roleOfSecondUser(), undefined);
    assert.equal((await browser.post(link)).location, home);
    assert.equal(await roleOfSecondUser(), 'viewer');
    assert.equal((await browser.post(link)).status, 410);
  });

  it('leads a visitor back to the invitation once they have logged in', async () => {
    const [link, browser] = [await invite(), new Browser()];

    assert.match((await browser.get(link)).text, /use an account with the email address two@/);
    const page = await browser.post('/user/login', { login: 'two', password: PASSWORD });
    assert.equal(page.location, link);
  });

  it('is accepted only by an account with the invited address', async () => {
    const link = await invite('three@example.com');

    assert.equal((await (await logIn('two')).post(link)).status, 403);
    assert.equal(await roleOfSecondUser(), undefined);
  });

  const endings: Record<string, () => Promise<unknown>> = {
    'it has expired': () => Invitation.query().updateAll({ expires_at: new Date(0) }),
    'it has been withdrawn': async () => {
      const { id } = await Invitation.query().firstOrThrow();
      await (await logIn('one')).post(`${path}/${id}/destroy`);
    },
    'a newer one has been sent': () => invite(),
    'its sender has been removed': () => setRoles('one', { one: null }),
    'its sender may no longer invite': () => setRoles('one', { one: 'member' }),
    'its sender has lost that right for a while': async () => {
      await Membership.grant(
        await teamFixtures.find('one'),
        await userFixtures.find('two'),
        'owner',
      );
      const sender = await Membership.findByOrThrow({ user_id: userFixtures.id('one') });
      await sender.update({ role: 'member' });
      await sender.update({ role: 'owner' });
      await setRoles('two', { one: null });
    },
  };
  for (const [ending, happen] of Object.entries(endings))
    it(`refuses a link once ${ending}`, async () => {
      const link = await invite();
      await happen();

      assert.equal((await (await logIn('two')).post(link)).status, 410);
      assert.equal(await roleOfSecondUser(), undefined);
    });

  it('lets only admins and owners invite, and never above their own role', async () => {
    const browser = await logIn('two');
    const send = async (role: string) =>
      (await browser.json('POST', path, { email: 'three@example.com', role })).status;

    assert.equal(await send('viewer'), 404);
    await setRoles('two', { one: 'member' });
    assert.deepEqual([await send('viewer'), (await browser.get(path)).status], [403, 403]);
    await setRoles('two', { one: 'admin' });
    assert.deepEqual([await send('owner'), await send('admin')], [403, 201]);
    assert.equal(sentMail.length, 1);
  });

  it('lets an admin neither withdraw nor replace the invitation of an owner', async () => {
    await invite('three@example.com', 'owner');
    await setRoles('two', { one: 'admin' });
    const [browser, { id }] = [await logIn('two'), await Invitation.query().firstOrThrow()];
    const fields = { email: 'three@example.com', role: 'viewer' };

    assert.doesNotMatch((await browser.get(path)).text, /Withdraw/);
    assert.match((await (await logIn('one')).get(path)).text, /Withdraw/);
    assert.equal((await browser.json('DELETE', `${path}/${id}`)).status, 403);
    assert.equal((await browser.json('POST', path, fields)).status, 403);
    assert.deepEqual(await Invitation.query().pluck('role'), ['owner']);
  });

  it('shows the form again for a malformed address, and for that of a member', async () => {
    const browser = await logIn('one');

    assert.equal((await browser.post(path, { email: 'two', role: 'member' })).status, 422);
    const page = await browser.post(path, { email: 'one@example.com', role: 'member' });
    assert.match(page.text, /belongs to a member already/);
    assert.equal(sentMail.length, 0);
  });

  it('limits the mails to one address', async () => {
    for (let count = 0; count < 5; count += 1) await invite();
    const fields = { email: 'two@example.com', role: 'viewer' };

    assert.equal((await (await logIn('one')).json('POST', path, fields)).status, 429);
    assert.equal(sentMail.length, 5);
  });
});
