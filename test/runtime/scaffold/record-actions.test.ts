import assert from 'node:assert/strict';
import { setImmediate } from 'node:timers/promises';
import {
  always,
  belongsTo,
  enumeration,
  filtersOf,
  HttpError,
  integer,
  manyToMany,
  model,
  never,
  routes,
  SecurityViolation,
  scaffold,
  string,
  unrestricted,
} from '#railsish';
import { describeApi } from '#railsish/api';
import { bulk } from '#railsish/bulk';
import { csv } from '#railsish/csv';
import { Browser } from '#railsish/testing';
import { importInto } from '../../support/office.ts';
import { HeaderLogin, useTables } from '../../support/runtime.ts';

class Desk extends model('desks', { name: string() }) {}
class Ticket extends model('tickets', {
  title: string({ required: true }),
  status: enumeration(['open', 'closed'], { default: 'open' }),
  closings: integer({ default: 0 }),
  desk: belongsTo(() => Desk),
}) {
  static {
    this.setByApp('status', 'closings');
  }
}

const CLOSE = {
  label: 'Close <now>',
  if: (ticket) => ticket.status === 'open',
  run: (ticket) => ticket.update({ status: 'closed', closings: ticket.closings + 1 }),
};

function tickets({ Model = Ticket, Base = HeaderLogin, options, close } = {}) {
  return class TicketsController extends scaffold(Base, Model, options) {
    static {
      this.recordAction('close', { ...CLOSE, ...close });
    }
  };
}

function visit(Class = tickets(), options = {}) {
  const browser = new Browser(routes((r) => r.resources('/tickets', Class, options)));
  browser.headers['x-user'] = '1';
  return browser;
}

const close = (browser, id = 1) => browser.json('POST', `/tickets/${id}/close`);
const hasButton = async (browser) => (await browser.get('/tickets/1')).text.includes(CLOSE.label);
const stored = async () =>
  (await Ticket.all()).map(({ status, closings }) => status + closings).join();
class Api extends HeaderLogin {
  static jsonOnly = true;
}

function useTickets() {
  useTables({
    desks: (t) => t.string('name'),
    tickets(t) {
      for (const name of ['title', 'status']) t.string(name);
      t.integer('closings');
      t.references('desk', 'desks');
    },
  });
  beforeEach(async () => {
    for (const name of ['Front', 'Back']) await Desk.create({ name });
    await Ticket.create({ title: 'Printer', desk_id: 1 });
  });
}

describe("a record's action", () => {
  useTickets();

  it('has a button while its condition holds, and is refused afterwards', async () => {
    const browser = visit();
    assert.match(
      (await browser.get('/tickets/1')).body,
      /action="\/tickets\/1\/close".*Close &lt;now/,
    );
    const done = await browser.follow(await browser.post('/tickets/1/close'));
    assert.match(done.text, /done for “Printer”/);
    assert.equal(await hasButton(browser), false);
    const again = await browser.follow(await browser.post('/tickets/1/close'));
    assert.match(again.text, /Nothing was changed\. “Close <now>” is not possible for “Printer”/);
    assert.equal((await browser.get('/tickets/1/close')).status, 404);
    assert.equal(await stored(), 'closed1');
  });

  it('runs once for requests at the same time, and answers with the record', async () => {
    async function run(ticket) {
      // Time for the others to read the record.
      for (let turn = 0; turn < 20; turn += 1) await Promise.all([Desk.count(), setImmediate()]);
      await CLOSE.run(ticket);
    }
    const browser = visit(tickets({ Base: Api, close: { run } }));
    await Promise.all([1, 2, 3, 4].map(() => browser.get('/tickets/1')));
    const answers = await Promise.all([1, 2, 3, 4].map(() => close(browser)));
    assert.deepEqual(answers.map(({ status }) => status).sort(), [200, 409, 409, 409]);
    assert.equal(answers.find(({ status }) => status === 200).json.status, 'closed');
    assert.equal(await stored(), 'closed1');
  });

  it('keeps to If-Match', async () => {
    const browser = visit();
    browser.headers['if-match'] = (await browser.json('GET', '/tickets/1')).headers.etag;
    await Ticket.query().updateAll({ title: 'Mouse' });
    assert.equal((await close(browser)).status, 409);
    browser.headers['if-match'] = (await browser.json('GET', '/tickets/1')).headers.etag;
    assert.equal((await close(browser)).status, 200);
  });

  it('is undone, and says why, if its function fails', async () => {
    const failures = [
      [(ticket) => ticket.update({ title: '' }), 422, /Title can't be blank/],
      [(ticket) => ticket.assign({ title: '' }).save(), 422, /Title can't be blank/],
      [() => Promise.reject(new HttpError(409, 'It has open tasks')), 409, /It has open tasks\./],
    ];
    for (const [fail, status, message] of failures) {
      const run = async (ticket) => fail(await CLOSE.run(ticket));
      const browser = visit(tickets({ close: { run } }));
      assert.equal((await close(browser)).status, status);
      assert.match((await browser.follow(await browser.post('/tickets/1/close'))).text, message);
    }
    assert.equal(await stored(), 'open0');
  });

  it('leads to the list if the record is gone afterwards', async () => {
    const browser = visit(tickets({ close: { run: (each) => each.destroy(), notice: 'Dropped' } }));
    await Ticket.create({ title: 'Mouse' });
    assert.equal((await close(browser, 2)).status, 204);
    const done = await browser.post('/tickets/1/close');
    assert.equal(done.location, '/tickets');
    assert.match((await browser.follow(done)).text, /Dropped/);
  });

  const ruled = (declare) => {
    const Model = class Ruled extends Ticket {};
    declare(Model);
    // So that it is the guard that refuses, and not the save.
    const run = (ticket) => unrestricted(() => CLOSE.run(ticket));
    return visit(tickets({ Model, close: { run } }));
  };
  const guards = {
    'a filter of update'() {
      const Class = tickets();
      const filter = Object.assign((each) => each.head(403), { admits: () => false });
      Class.before(filter, { only: ['update'] });
      return visit(Class);
    },
    'a route without update': () => visit(tickets(), { except: ['update'] }),
    'a rule for writing fields': () => ruled((Model) => Model.letWrite('all', { if: never })),
    'a rule for changing rows': () => ruled((Model) => Model.letChange(() => ({ desk_id: 2 }))),
    'a rule for seeing rows': () => ruled((Model) => Model.letSee(() => ({ desk_id: 2 }))),
    'a rule that hides what the condition reads': () =>
      ruled((Model) => Model.letRead('status', { if: never })),
  };
  for (const [guard, guarded] of Object.entries(guards))
    it(`is closed by ${guard}`, async () => {
      const browser = guarded();
      assert.ok([403, 404].includes((await close(browser)).status));
      assert.equal(await hasButton(browser), false);
      assert.equal(await stored(), 'open0');
    });

  it("is refused where the app's own update refuses", async () => {
    class Own extends tickets() {
      async update() {
        if (this.currentUser.id === 1) throw new HttpError(403, 'Not yours.');
        return super.update();
      }
    }
    const browser = visit(Own);
    assert.equal((await close(browser)).status, 403);
    browser.headers['x-user'] = '2';
    assert.equal((await close(browser)).json.status, 'closed');
  });

  it("keeps to its parent, and to the parent's filters", async () => {
    const [Desks, Nested] = [scaffold(HeaderLogin, Desk), tickets({ options: { parent: Desk } })];
    Desks.before((each) => !each.currentUser && each.head(401), { only: ['update'] });
    Nested.before(filtersOf(Desks, 'desk_id'));
    const browser = new Browser(routes((r) => r.resources('/desks/:desk_id/tickets', Nested)));
    const statusAt = async (id) =>
      (await browser.json('POST', `/desks/${id}/tickets/1/close`)).status;
    assert.equal(await statusAt(1), 401);
    browser.headers['x-user'] = '1';
    assert.match((await browser.get('/desks/1/tickets/1')).body, /"\/desks\/1\/tickets\/1\/close"/);
    assert.deepEqual([await statusAt(2), await statusAt(1)], [404, 200]);
  });

  it("is inherited through other macros, and replaced by a subclass's", async () => {
    class Sub extends bulk(tickets()) {
      static {
        this.recordAction('close', { label: 'Shut', run: (each) => each.update({ closings: 7 }) });
        this.recordAction('markUrgent', { run: (each) => each.update({ title: 'Urgent' }) });
      }
    }
    const browser = visit(Sub);
    assert.match((await browser.get('/tickets/1')).text, /Printer Shut Mark urgent Edit/);
    assert.equal((await close(browser)).json.closings, 7);
    assert.equal((await browser.json('POST', '/tickets/1/mark_urgent')).json.title, 'Urgent');
  });

  it('is in the OpenAPI description', async () => {
    const router = routes((r) => r.resources('/tickets', tickets({ Base: Api })));
    const { post } = (await describeApi({}, router)).paths['/tickets/{id}/close'];
    assert.deepEqual([post.operationId, post.summary], ['closeTickets', CLOSE.label]);
    assert.match(post.responses[200].content['application/json'].schema.$ref, /Ticket$/);
    assert.ok(post.responses[409]);
  });

  it('names a mistake in its declaration', () => {
    const mistakes = [
      ['close it', CLOSE, /needs a name such as/],
      ['shut', CLOSE.run, /needs options/],
      ['shut', { if: CLOSE.if }, /needs a function as run/],
      ['shut', { ...CLOSE, if: undefined }, /needs a function as if/],
      ['shut', { ...CLOSE, if: async () => false }, /async condition/],
      ['shut', { ...CLOSE, when: CLOSE.if }, /when/],
      ['shut', { ...CLOSE, label: ' ' }, /needs some text/],
      ...['close', 'destroy', 'render', 'reply'].map((name) => [name, CLOSE, /uses already/]),
    ];
    for (const [name, options, message] of mistakes)
      assert.throws(() => tickets().recordAction(name, options), message);
    assert.throws(() => tickets({ options: { except: ['update'] } }), /scaffold that has update/);
  });

  it('does not take a promise for a yes', async () => {
    const browser = visit(tickets({ close: { if: () => Promise.resolve(false) } }));
    assert.deepEqual([(await close(browser)).status, await stored()], [500, 'open0']);
  });
});

describe('a field that the app sets', () => {
  useTickets();

  it('is shown, and taken from no form, JSON or CSV file', async () => {
    const browser = visit(csv(tickets()));
    const sent = { title: 'Mouse', status: 'closed', closings: 'many' };
    assert.match((await browser.get('/tickets/1/edit')).text, /Status Open/);
    for (const path of ['/tickets/new', '/tickets/1/edit'])
      assert.doesNotMatch((await browser.get(path)).body, /name="(status|closings)"/);
    assert.equal((await browser.post('/tickets', sent)).status, 303);
    assert.equal((await browser.json('PATCH', '/tickets/1', sent)).json.status, 'open');
    const file = 'id,title,status\n1,Screen,closed\n,Cable,closed';
    assert.equal((await importInto(browser, file, {}, '/tickets')).status, 200);
    assert.equal(await stored(), 'open0,open0,open0');
  });

  it('may be sent back as it was read, also once the app has changed it', async () => {
    const browser = visit();
    const { json } = await browser.json('GET', '/tickets/1');
    await close(browser);
    const saved = await browser.json('PUT', '/tickets/1', { ...json, title: 'Mouse' });
    assert.deepEqual([saved.json.title, saved.json.status], ['Mouse', 'closed']);
  });

  it("is free of the rules for 'all', and no obstacle to destroying", async () => {
    class Ruled extends Ticket {
      static {
        this.letWrite('all', { if: never });
        this.letWrite(['title', 'desk'], { if: always });
      }
    }
    const browser = visit(tickets({ Model: Ruled }));
    assert.equal((await close(browser)).status, 200);
    Ruled.letWrite('status', { if: never });
    await assert.rejects((await Ruled.find(1)).update({ status: 'open' }), SecurityViolation);
    assert.equal((await browser.json('DELETE', '/tickets/1')).status, 204);
  });

  it('is read-only in OpenAPI', async () => {
    const router = routes((r) => r.resources('/tickets', tickets({ Base: Api })));
    const { schemas } = (await describeApi({}, router)).components;
    assert.equal(schemas.Ticket.properties.status.readOnly, true);
    assert.equal(schemas.Ticket.properties.title.readOnly, undefined);
    for (const name of ['TicketCreate', 'TicketUpdate'])
      assert.deepEqual(Object.keys(schemas[name].properties), ['title', 'desk_id']);
  });

  it('has to be a column or a reference', () => {
    const desks = manyToMany(() => Desk, { through: 'seats', keys: ['team_id', 'desk_id'] });
    class Team extends model('teams', { name: string(), desks }) {}
    for (const name of ['nmae', 'desks', 'id'])
      assert.throws(() => Team.setByApp(name), /cannot take.*Choose from.*: name\./);
    assert.throws(() => Team.setByApp(), /names no field/);
  });
});
