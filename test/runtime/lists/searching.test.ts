import assert from 'node:assert/strict';
import {
  belongsTo,
  model,
  routes,
  scaffold,
  searchAction,
  string,
  text,
  unrestricted,
} from '#railsish';
import { addScope } from '#railsish/extend';
import { Browser } from '#railsish/testing';
import { HeaderLogin, useTables } from '../../support/runtime.ts';

function helpDesk({ customerRules, ticketRules, options, base = HeaderLogin } = {}) {
  class Customer extends model(
    'customers',
    { first: string(), last: string(), email: string() },
    { label: ['first', 'last'] },
  ) {}
  class Ticket extends model('tickets', {
    subject: string(),
    body: text(),
    customer: belongsTo(() => Customer),
  }) {}
  customerRules?.(Customer);
  ticketRules?.(Ticket);
  const browser = new Browser(
    routes((r) => {
      r.resources('/customers', scaffold(base, Customer));
      r.resources('/tickets', scaffold(base, Ticket, options));
      r.resources('/of/:customer_id/tickets', scaffold(base, Ticket, { parent: Customer }));
      r.resources('/plain', searchAction(base, Ticket));
    }),
  );
  const get = (path, user = 1) => browser.request({ url: path, headers: { 'x-user': `${user}` } });
  const found = async (term, path = '/tickets', user = 1) => {
    const page = await get(`${path}.json?term=${encodeURIComponent(term)}`, user);
    assert.equal(page.status, 200);
    return page.json.records.map(({ id }) => id);
  };
  return { Customer, Ticket, get, found };
}

describe("a list's search", () => {
  useTables({
    customers(t) {
      for (const name of ['first', 'last', 'email']) t.string(name);
    },
    tickets(t) {
      t.string('subject');
      t.text('body');
      t.references('customer', 'customers');
    },
  });
  beforeEach(async () => {
    const { Customer, Ticket } = helpDesk();
    await Customer.create({ first: 'Thomas', last: 'Schmidt', email: 'boss@example.com' });
    await Customer.create({ first: 'Émile', last: 'Thomas' });
    await Ticket.create({ subject: 'Printer jam', body: 'Paper is stuck', customer_id: 1 });
    await Ticket.create({ subject: 'Jam in printer', body: 'Room 1', customer_id: 2 });
    await Ticket.create({ subject: 'Call Schmidt' });
  });

  it('finds the records that have every word, in any order and in any column', async () => {
    const { found } = helpDesk();
    assert.deepEqual(await found('Schmidt Thomas', '/customers'), [1]);
    assert.deepEqual(await found('schmidt,\u00a0 THOMAS', '/customers'), [1]);
    assert.deepEqual(await found('printer jam'), [1, 2]);
    assert.deepEqual(await found('stuck printer'), [1]);
    assert.deepEqual(await found('stuck room'), []);
    assert.deepEqual(await found('"printer jam" paper'), [1]);
    assert.deepEqual(await found('"jam printer"'), []);
  });

  it('leaves no word of a long term out', async () => {
    const { found } = helpDesk();
    assert.deepEqual(await found('p r i n t e r j a m is stuck'), [1]);
    assert.deepEqual(await found('p r i n t e r j a m is nowhere'), []);
  });

  it('finds a record by its number', async () => {
    const { found } = helpDesk();
    assert.deepEqual(await found('3'), [3]);
    assert.deepEqual(await found('1'), [1, 2]);
    assert.deepEqual(await found('#1'), [1]);
    assert.deepEqual(await found('#1 call'), []);
    for (const odd of ['#', '"', '""', '#0', '99999999999', '9'.repeat(30), '#\0', '%', '*'])
      assert.deepEqual(await found(odd), [], odd);
  });

  it('finds a record by the name of what it belongs to, and by nothing else of that', async () => {
    const { found } = helpDesk();
    assert.deepEqual(await found('Schmidt'), [1, 3]);
    assert.deepEqual(await found('Schmidt printer Thomas'), [1]);
    assert.deepEqual(await found('émile'), [2]);
    assert.deepEqual(await found('boss'), []);
  });

  it('does not match every child by the name of their parent', async () => {
    const { found } = helpDesk();
    assert.deepEqual(await found('Schmidt', '/of/1/tickets'), []);
    assert.deepEqual(await found('jam', '/of/1/tickets'), [1]);
  });

  const isFirst = (_record, user) => user?.id === 1;
  for (const [hidden, rules] of Object.entries({
    'the name': { customerRules: (Customer) => Customer.letRead('last', { if: isFirst }) },
    'some names': {
      customerRules: (Customer) =>
        Customer.letRead('last', {
          if: (record, user) => user?.id === 1 || record.id === user?.id,
        }),
    },
    'the reference': { ticketRules: (Ticket) => Ticket.letRead('customer', { if: isFirst }) },
    'the other row': { customerRules: (Customer) => Customer.letSee(({ id }) => ({ id })) },
  }))
    it(`tells nothing when a rule hides ${hidden}`, async () => {
      const { found } = helpDesk(rules);
      assert.deepEqual(await found('Schmidt', '/tickets', 1), [1, 3]);
      assert.deepEqual(await found('Schmidt', '/tickets', 2), [3]);
    });

  it('finds nothing through a record that a scope leaves out, and no hidden row by its number', async () => {
    const { found } = helpDesk({
      customerRules: (Customer) => addScope(Customer, 'active', () => ({ id: 2 })),
      ticketRules: (Ticket) => Ticket.letSee(() => ({ id: [1, 2] })),
    });
    assert.deepEqual(await found('Thomas'), [2]);
    assert.deepEqual(await found('#3'), []);
  });

  it('keeps to the columns that the app has chosen', async () => {
    const { found } = helpDesk({ options: { search: ['subject'] } });
    assert.deepEqual([await found('Thomas'), await found('2'), await found('#2')], [[], [], [2]]);
    const wider = helpDesk({ options: { search: ['subject', 'customer_id'] } });
    assert.deepEqual(await wider.found('Thomas'), [1, 2]);
  });

  it("does not look at other records' names for an API, which does not show them", async () => {
    class Api extends HeaderLogin {
      static jsonOnly = true;
    }
    assert.deepEqual(await helpDesk({ base: Api }).found('Schmidt'), [3]);
  });

  it("calls only the visitor's own records theirs, and says whose the others are", async () => {
    const { get, found, Ticket } = helpDesk({
      ticketRules(Ticket) {
        Ticket.assignCurrentUser('customer');
        Ticket.letSee(({ id }) => id === 1 || { customer_id: id });
      },
    });
    await unrestricted(() => Ticket.where({ id: 3 }).deleteAll());
    for (const path of ['/tickets/search', '/plain/search']) {
      const [all, own] = [(await get(path, 1)).text, (await get(path, 2)).text];
      assert.match(all, /Printer jam belongs to Thomas Schmidt Jam in printer belongs to Émile/);
      assert.doesNotMatch(all, /Your tickets/);
      assert.match(own, /Your tickets .* Jam in printer/);
      assert.doesNotMatch(own, /belongs to/);
    }
    assert.deepEqual(await found('Émile', '/tickets', 2), []);
  });
});
