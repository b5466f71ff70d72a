import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { Membership } from '#app/models/membership.ts';
import { User } from '#app/models/user.ts';
import { Browser, useApp } from '#railsish/testing';
import membershipFixtures from '#test/fixtures/memberships.ts';
import teamFixtures from '#test/fixtures/teams.ts';
import userFixtures from '#test/fixtures/users.ts';
import { logIn } from '#test/support/login.ts';
import { setRoles } from '#test/support/roles.ts';

const path = `/teams/${teamFixtures.id('one')}/memberships`;
const [first, second] = [
  `${path}/${membershipFixtures.id('one')}`,
  `${path}/${membershipFixtures.id('two')}`,
];

async function storedRoles() {
  return (await Membership.all()).map(({ role }) => role);
}

describe('MembershipsController', () => {
  useApp({ unrestricted: true, tenant: 'one' });

  it('lists the members for each of them, and for nobody else', async () => {
    const browser = await logIn('two');
    assert.match((await browser.get(path)).text, /one Owner .*two Member/);

    await setRoles('two', { one: null, two: 'owner' });
    assert.equal((await browser.get(path)).status, 404);
    assert.equal((await new Browser().json('GET', path)).status, 401);
  });

  it('lets an owner change a role, and remove a member, who loses access at once', async () => {
    const [owner, member] = [await logIn('one'), await logIn('two')];
    await owner.post(second, { role: 'admin' });
    assert.deepEqual(await storedRoles(), ['owner', 'admin']);

    await owner.post(`${second}/destroy`);
    assert.equal((await member.get(path)).status, 404);
  });

  for (const role of ['viewer', 'member'] as const)
    it(`lets the role ${role} leave, but change nothing else`, async () => {
      await setRoles('one', { one: 'viewer' });
      await setRoles('two', { one: role });
      const browser = await logIn('two');

      assert.equal((await browser.json('PATCH', second, { role: 'admin' })).status, 403);
      assert.equal((await browser.json('PATCH', first, { role: 'member' })).status, 403);
      assert.equal((await browser.json('DELETE', first)).status, 403);
      assert.equal((await browser.json('DELETE', second)).status, 204);
    });

  it('lets an admin neither make an owner nor touch one', async () => {
    await setRoles('two', { one: 'admin' });
    const browser = await logIn('two');

    assert.equal((await browser.json('PATCH', second, { role: 'owner' })).status, 403);
    assert.equal((await browser.json('PATCH', first, { role: 'member' })).status, 403);
    assert.equal((await browser.json('DELETE', first)).status, 403);
    assert.deepEqual(await storedRoles(), ['owner', 'admin']);
  });

  it('keeps the last owner', async () => {
    const browser = await logIn('one');

    assert.equal((await browser.json('DELETE', first)).status, 409);
    const page = await browser.follow(await browser.post(first, { role: 'admin' }));
    assert.match(page.text, /cannot lose its last owner/);
    assert.deepEqual(await storedRoles(), ['owner', 'member']);
  });

  it('keeps an owner when two leave at the same moment', async () => {
    await setRoles('two', { one: 'owner' });
    const [one, two] = [await logIn('one'), await logIn('two')];
    await Promise.all([one.json('DELETE', first), two.json('DELETE', second)]);

    assert.deepEqual(await storedRoles(), ['owner']);
  });

  it("does not destroy the last owner's account", async () => {
    await setRoles('two', { two: 'owner' });
    const user = await userFixtures.find('two');

    await assert.rejects(user.destroy(), /cannot lose its last owner/);
    assert.ok(await User.findBy({ id: user.id }));
  });
});
