import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { Membership } from '#app/models/membership.ts';
import { currentTeam, Team } from '#app/models/team.ts';
import { Browser, useApp } from '#railsish/testing';
import teamFixtures from '#test/fixtures/teams.ts';
import userFixtures from '#test/fixtures/users.ts';
import { logIn } from '#test/support/login.ts';
import { setRoles } from '#test/support/roles.ts';

const path = `/teams/${teamFixtures.id('one')}`;
const otherPath = `/teams/${teamFixtures.id('two')}`;

/** The statuses of showing, of the form, of renaming and of destroying. */
async function tryAll(browser: Browser, at: string) {
  return [
    (await browser.json('GET', at)).status,
    (await browser.json('GET', `${at}/edit`)).status,
    (await browser.json('PATCH', at, { name: 'Renamed' })).status,
    (await browser.json('DELETE', at)).status,
  ];
}

describe('TeamsController', () => {
  useApp({ unrestricted: true });

  it('makes whoever creates a team its owner', async () => {
    const { json } = await (await logIn('two')).json('POST', '/teams', { name: 'Acme' });
    const members = await currentTeam.with(await Team.find(json.id), () => Membership.all());

    assert.deepEqual(
      members.map(({ user_id, role }) => [user_id, role]),
      [[userFixtures.id('two'), 'owner']],
    );
  });

  it("lists only the user's teams", async () => {
    const { text } = await (await logIn('one')).get('/teams');

    assert.match(text, /First company/);
    assert.doesNotMatch(text, /Second company/);
  });

  it('asks a visitor to log in, and treats a team as missing for anyone but its members', async () => {
    assert.deepEqual(await tryAll(new Browser(), path), [401, 401, 401, 401]);
    assert.deepEqual(await tryAll(await logIn('one'), otherPath), [404, 404, 404, 404]);
  });

  for (const role of ['viewer', 'member', 'admin'] as const)
    it(`lets the role ${role} neither rename nor destroy it`, async () => {
      await setRoles('two', { two: role });

      assert.deepEqual(await tryAll(await logIn('two'), otherPath), [200, 403, 403, 403]);
    });

  it('lets an owner rename and destroy it', async () => {
    await setRoles('two', { two: 'owner' });

    assert.deepEqual(await tryAll(await logIn('two'), otherPath), [200, 200, 200, 204]);
  });

  it('says what goes with a team before it is destroyed', async () => {
    const page = await (await logIn('one')).get(
      `${path}?confirm_destroy=teams-${teamFixtures.id('one')}`,
    );

    assert.match(page.text, /2 members/);
  });

  it("offers the user's other teams in the switcher", async () => {
    const browser = await logIn('one');
    assert.doesNotMatch((await browser.get(path)).text, /Second company/);

    await setRoles('one', { two: 'viewer' });
    assert.match((await browser.get(path)).text, /Switch to Second company/);
  });
});
