// Tests for the invoicing sample: requests at the same moment, and rights that end in between.
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { Customer } from '#app/models/customer.ts';
import { Invoice } from '#app/models/invoice.ts';
import { Membership } from '#app/models/membership.ts';
import { currentTeam } from '#app/models/team.ts';
import { db } from '#railsish';
import { runJobs } from '#railsish/jobs';
import { sentMail, useApp } from '#railsish/testing';
import { logIn } from '#test/support/login.ts';
import { setRoles } from '#test/support/roles.ts';
import { withToken } from '#test/support/token.ts';

const times = (count, work) => Promise.all(Array.from({ length: count }, (_, at) => work(at)));
const upTo = (count) => Array.from({ length: count }, (_, at) => at + 1);
const statuses = (answers) => answers.map(({ status }) => status).sort();
const drafts = () => currentTeam.acrossAll(() => Invoice.where({ status: 'draft' }).count());
const membershipPath = async (user_id) =>
  `/teams/1/memberships/${(await Membership.findBy({ user_id })).id}`;

describe('requests to teams at the same moment', () => {
  useApp({ unrestricted: true, tenant: 'one' });

  const WAYS_OUT = {
    leave: async (who, id) => who.json('DELETE', await membershipPath(id)),
    'step down': async (who, id) => who.json('PATCH', await membershipPath(id), { role: 'admin' }),
  };
  for (const [name, wayOut] of Object.entries(WAYS_OUT))
    it(`let only one of two owners ${name}`, async () => {
      const owners = [await logIn('one'), await logIn('two')];
      for (const _ of upTo(25)) {
        for (const user of ['one', 'two']) await setRoles(user, { one: 'owner' });
        const answers = await times(2, (at) => wayOut(owners[at], at + 1));

        assert.equal(statuses(answers)[1], 409);
        assert.equal(await Membership.where({ role: 'owner' }).count(), 1);
      }
    });

  it('use an invitation once', async () => {
    await setRoles('two', { one: null });
    const [owner, guest] = [await logIn('one'), await logIn('two')];
    await owner.json('POST', '/teams/1/invitations', { email: 'two@example.com', role: 'member' });
    await runJobs();
    const [link] = /\/invitations\/\S+/.exec(sentMail.at(-1).text);

    const answers = await times(6, () => guest.json('POST', link, {}));
    assert.deepEqual(statuses(answers), [200, 410, 410, 410, 410, 410]);
  });

  it('number the invoices of each team without a gap, though some are refused', async () => {
    await setRoles('one', { two: 'owner' });
    const client = await withToken('one');
    const other = await currentTeam.acrossAll(() => Customer.create({ name: 'Bolt', team_id: 2 }));
    // Every third request names the other team's customer.
    const answers = await times(60, (at) =>
      client.json('POST', `/api/teams/${1 + (at % 2)}/invoices`, {
        customer_id: [1, other.id][(at + (at % 3 ? 0 : 1)) % 2],
        status: 'draft',
      }),
    );
    const numbersOf = async (team) => {
      const rows = db().selectFrom('invoices').select('number').where('team_id', '=', team);
      return (await rows.orderBy('number').execute()).map(({ number }) => number);
    };

    assert.equal(answers.filter(({ status }) => status === 422).length, 20);
    assert.deepEqual([await numbersOf(1), await numbersOf(2)], [upTo(22), upTo(20)]);
  });
});

describe('a user with more teams than the switcher offers', () => {
  useApp();

  it('gets into each of them', async () => {
    const browser = await logIn('two');
    for (const at of upTo(12)) {
      const { id } = (await browser.json('POST', '/teams', { name: `Team ${at}` })).json;
      const { status, text } = await browser.get(`/teams/${id}/customers`);

      assert.deepEqual([status, text.match(/Switch to/g).length], [200, Math.min(at, 10)]);
    }
  });
});

describe('a member who has been removed', () => {
  useApp({ unrestricted: true, tenant: 'one' });

  it('cannot go on with a token', async () => {
    const client = await withToken('two');
    assert.equal((await client.get('/api/teams/1/invoices')).status, 200);
    await (await logIn('one')).json('DELETE', await membershipPath(2));

    assert.equal((await client.get('/api/teams/1/invoices')).status, 404);
  });

  for (const [role, error] of [
    [null, /Team not found/],
    ['viewer', /may not write Invoice/],
  ])
    it(`has a waiting job refused, with the role ${role}`, async () => {
      await (await logIn('two')).json('POST', '/teams/1/invoices/send_drafts', {});
      await setRoles('two', { one: role });

      await assert.rejects(runJobs(), error);
      assert.equal(await drafts(), 1);
    });
});
