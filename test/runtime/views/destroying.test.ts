import assert from 'node:assert/strict';
import {
  belongsTo,
  Controller,
  currentUser,
  DestroyButton,
  db,
  hasMany,
  integer,
  manyToMany,
  model,
  paginate,
  routes,
  scaffold,
  sql,
  string,
} from '#railsish';
import { bulk } from '#railsish/bulk';
import { addScope, replaceDestroy } from '#railsish/extend';
import { Browser } from '#railsish/testing';
import { HeaderLogin, queriesOf, useTables } from '../../support/runtime.ts';

const LINKS = { through: 'taggings', keys: ['ticket_id', 'tag_id'] };
const BUTTON = /Yes, destroy it/;

/** Each test gets models of its own, to add rules to. With `dependent`, replies go with their ticket. */
function helpDesk({ dependent } = {}) {
  class Customer extends model('customers', {
    name: string(),
    tickets: hasMany(() => Ticket, { dependent: 'destroy' }),
    replies: hasMany(() => Reply, { dependent: 'destroy' }),
  }) {}
  class Tag extends model('tags', { name: string() }) {}
  class Ticket extends model('tickets', {
    title: string(),
    level: integer(),
    customer: belongsTo(() => Customer),
    watcher: belongsTo(() => Customer),
    tags: manyToMany(() => Tag, LINKS),
    replies: hasMany(() => Reply, dependent ? { dependent: 'destroy' } : {}),
  }) {}
  class Reply extends model('replies', {
    body: string(),
    ticket: belongsTo(() => Ticket),
    customer: belongsTo(() => Customer),
  }) {}
  const pages = {
    '/customers': scaffold(HeaderLogin, Customer),
    '/tags': scaffold(HeaderLogin, Tag),
    '/tickets': bulk(scaffold(HeaderLogin, Ticket)),
    '/tickets/:ticket_id/replies': scaffold(HeaderLogin, Reply, { parent: Ticket }),
  };
  return { Customer, Tag, Ticket, Reply, pages };
}

function visit(pages) {
  const browser = new Browser(
    routes((r) => {
      for (const [path, Class] of Object.entries(pages)) r.resources(path, Class);
    }),
  );
  browser.headers['x-user'] = '1';
  return browser;
}

/** Presses Destroy on a page. */
async function confirmation(browser, path) {
  const { body } = await browser.get(path);
  const [, action, value] =
    /<form method="get" action="([^"]*)"><input type="hidden" name="confirm_destroy" value="([^"]*)"/.exec(
      body,
    );
  const page = await browser.get(`${action}?confirm_destroy=${value}`);
  assert.equal(page.status, 200);
  return page;
}
const ask = (pages, path) => confirmation(visit(pages), path);
const run = (statement) => sql.raw(statement).execute(db());

describe('the confirmation of a destroy', () => {
  useTables({
    customers: (t) => t.string('name'),
    tags: (t) => t.string('name'),
    tickets(t) {
      t.string('title');
      t.integer('level');
      t.references('customer', 'customers');
      t.references('watcher', 'customers', { onDelete: 'set null' });
    },
    replies(t) {
      t.string('body');
      t.references('ticket', 'tickets');
      t.references('customer', 'customers');
    },
  });
  beforeEach(async () => {
    await run(`create table taggings (ticket_id integer references tickets on delete cascade,
      tag_id integer references tags on delete cascade)`);
    const { Customer, Tag, Ticket, Reply } = helpDesk();
    for (const name of ['Ann', 'Bob']) await Customer.create({ name });
    await Tag.create({ name: 'Billing' });
    await Ticket.create({
      title: 'Printer',
      level: 1,
      customer_id: 1,
      watcher_id: 1,
      tag_ids: [1],
    });
    await Ticket.create({ title: 'Mouse', level: 2, customer_id: 1, tag_ids: [1] });
    await Ticket.create({ title: 'Screen', level: 1, customer_id: 2, watcher_id: 1, tag_ids: [1] });
    await Reply.create({ body: 'Jammed', ticket_id: 1, customer_id: 1 });
    await Reply.create({ body: 'Secret', ticket_id: 1, customer_id: 2 });
    await Reply.create({ body: 'Dark', ticket_id: 3, customer_id: 1 });
  });

  it("costs the record's page no query, and takes its place when asked for", async () => {
    const browser = visit(helpDesk().pages);
    assert.equal((await queriesOf(() => browser.get('/tags/1'))).length, 1);
    const { text, body } = await confirmation(browser, '/tags/1');
    assert.match(text, /Destroy “Billing”\? This removes the links with 3 tickets, which are kept/);
    assert.match(body, /action="\/tags\/1\/destroy".*href="\/tags\/1">Cancel/);
    assert.doesNotMatch(text, /Created at/);
    assert.match((await browser.get('/tags/1?confirm_destroy=tags-2')).text, /Created at/);
  });

  it('counts dependents at any depth and once, links, and references that are cleared', async () => {
    const { pages, Ticket, Reply } = helpDesk({ dependent: true });
    const { text } = await ask(pages, '/customers/1');
    assert.match(text, /This also destroys 2 tickets and 3 replies\./);
    assert.match(text, /removes the link with 1 tag, which is kept\./);
    assert.match(text, /This clears “Watcher” in 1 ticket\./);
    assert.match(text, BUTTON);
    await visit(pages).post('/customers/1/destroy');
    assert.deepEqual([await Ticket.count(), await Reply.count()], [1, 0]);
  });

  it('links to what blocks, and then has no button', async () => {
    const { text, body } = await ask(helpDesk().pages, '/tickets/1');
    assert.match(text, /This cannot be destroyed while 2 replies refer to it\./);
    assert.match(
      body,
      /href="\/tickets\/1\/replies">2 replies<.*href="\/tickets\/1\/replies\/2">Secret/,
    );
    assert.doesNotMatch(text, BUTTON);
  });

  it('finds what blocks a dependent, but not among what goes too', async () => {
    const { pages } = helpDesk();
    const { text } = await ask(pages, '/customers/1');
    assert.match(text, /while 1 reply refers to it or to what goes with it/);
    assert.match(text, /1 reply : Secret They refer to: 1 ticket : Printer/);
    assert.equal((await visit(pages).json('DELETE', '/customers/1')).status, 409);
    await run("delete from replies where body = 'Secret'");
    assert.match((await ask(pages, '/customers/1')).text, BUTTON);
    assert.equal((await visit(pages).json('DELETE', '/customers/1')).status, 204);
  });

  it('finds a key that no model declares, and an association that has no key', async () => {
    await run('create table audits (tag integer references tags on delete restrict)');
    await run('insert into audits values (1)');
    assert.match((await ask(helpDesk().pages, '/tags/1')).text, /while 1 row of audits refers/);
    class Level extends model('tags', {
      tickets: hasMany(() => Graded, { dependent: 'destroy' }),
    }) {}
    class Graded extends model('tickets', { level: belongsTo(() => Level, { column: 'level' }) }) {}
    const { text } = await ask({ '/levels': scaffold(Controller, Level) }, '/levels/1');
    assert.match(text, /would also destroy 2 tickets/);
  });

  it('is blocked by dependents that a scope keeps from the model', async () => {
    const { pages, Reply } = helpDesk({ dependent: true });
    addScope(Reply, 'kept', () => ({ body: 'Jammed' }));
    const { text } = await ask(pages, '/tickets/1');
    assert.match(text, /while records that are hidden from you refer to it.*destroy 1 reply\./);
    assert.equal((await visit(pages).json('DELETE', '/tickets/1')).status, 409);
  });

  const REPLIES = '/tickets/:ticket_id/replies';
  const hidings = {
    'a row rule': ({ Reply }) => Reply.letSee(() => ({ body: 'Jammed' })),
    'a list of its own'({ pages, Reply }) {
      pages[REPLIES] = class extends pages[REPLIES] {
        async list() {
          return this.json(await paginate(Reply.where({ body: 'Jammed' })));
        }
      };
    },
  };
  for (const [way, hide] of Object.entries(hidings))
    it(`neither names nor counts a record that ${way} hides`, async () => {
      const [blocked, going] = [helpDesk(), helpDesk({ dependent: true })];
      for (const desk of [blocked, going]) hide(desk);
      const partly = await ask(blocked.pages, '/tickets/1');
      assert.match(partly.text, /while 1 reply refers to it/);
      assert.doesNotMatch(partly.body, /Secret|replies\/2/);
      const wholly = await ask(blocked.pages, '/tickets/3');
      assert.match(wholly.text, /cannot be destroyed while records that are hidden from you refer/);
      assert.doesNotMatch(wholly.text, /Dark|1 reply|Yes, destroy/);
      assert.match((await ask(going.pages, '/tickets/1')).text, /destroys 1 reply\. Any records/);
    });

  it("asks a nested list's filters for each parent", async () => {
    const { pages } = helpDesk();
    pages[REPLIES].before((each) => each.params.ticket_id === '3' && each.head(403));
    const { text } = await visit(pages).post('/tickets/bulk', { action: 'destroy', all: 1 });
    assert.match(text, /while 2 replies refer to them.*They refer to: 1 ticket : Printer/);
    assert.doesNotMatch(text, /Dark/);
  });

  it('counts no link with a hidden record, nor any where the links may not be read', async () => {
    const [rows, fields] = [helpDesk(), helpDesk()];
    rows.Ticket.letSee(() => ({ level: 1 }));
    fields.Ticket.letRead('tags', { if: () => false });
    assert.match((await ask(rows.pages, '/tags/1')).text, /links with 2 tickets.*hidden from you/);
    assert.doesNotMatch((await ask(fields.pages, '/tags/1')).text, /ticket/);
  });

  const unblockings = {
    callback: ({ Ticket, Reply }) =>
      Ticket.beforeDestroy((ticket) => Reply.where({ ticket }).destroyAll()),
    replacement: ({ Ticket }) => replaceDestroy(Ticket, (ticket) => ticket.update({ level: 0 })),
    action({ pages }) {
      pages['/tickets'] = class extends pages['/tickets'] {
        async destroy() {
          return this.head(204);
        }
      };
    },
  };
  for (const [way, unblock] of Object.entries(unblockings))
    it(`keeps the button where the app's own ${way} may get past what blocks`, async () => {
      const desk = helpDesk();
      unblock(desk);
      assert.match((await ask(desk.pages, '/tickets/1')).text, /probably cannot.*Yes, destroy it/);
      const all = await visit(desk.pages).post('/tickets/bulk', { action: 'destroy', all: 1 });
      assert.match(all.body, /<button[^>]*>Destroy 3 tickets/);
    });

  it("works on a page of the app's own, also one that answers a form", async () => {
    const { Ticket } = helpDesk();
    const View = ({ ticket }) => DestroyButton({ record: ticket, action: '/gone' });
    class Own extends Controller {
      static strictDestroy = true;

      async show() {
        return this.render(View, { ticket: await Ticket.find(1) });
      }
    }
    const browser = new Browser(routes((r) => r.group('/own', Own, (own) => own.forms('show'))));
    assert.match((await browser.get('/own/show?tab=2')).body, /name="tab" value="2"/);
    const asked = await browser.get('/own/show?tab=2&confirm_destroy=tickets-1');
    assert.match(asked.body, /href="\/own\/show\?tab=2">Cancel/);
    for (const { text } of [asked, await browser.post('/own/show')]) {
      assert.match(text, /This cannot be destroyed while 2 replies refer to it/);
      assert.doesNotMatch(text, BUTTON);
    }
  });

  it('stops counting at 100,000, and takes none of the rest for a blocker', async () => {
    await run(`insert into replies (ticket_id, customer_id, created_at, updated_at)
      with recursive n (i) as (select 1 union all select i + 1 from n where i < 100010)
      select 3, 2, created_at, updated_at from n, tags`);
    await run("delete from replies where body = 'Dark'");
    const { text } = await ask(helpDesk().pages, '/customers/2');
    assert.match(text, /1 ticket and at least 100,001 replies.*Yes, destroy it/);
    assert.match(
      (await ask(helpDesk().pages, '/tickets/3')).text,
      /while at least 100,001 replies/,
    );
  });

  it('says "at least" where it has not asked a nested list about every parent', async () => {
    const desk = helpDesk({ dependent: true });
    hidings['a list of its own'](desk);
    for (let count = 0; count < 201; count += 1)
      await desk.Reply.create({ body: 'Jammed', ticket: await desk.Ticket.create({ level: 9 }) });
    const all = { action: 'destroy', all: 1 };
    const { text } = await visit(desk.pages).post('/tickets/bulk?filter[level]=9', all);
    assert.match(text, /also destroys at least 201 replies/);
  });

  describe('in bulk', () => {
    const ALL = { action: 'destroy', all: 1 };

    it('speaks of no hidden record for a tag that several of them share', async () => {
      const { text } = await visit(helpDesk({ dependent: true }).pages).post('/tickets/bulk', ALL);
      assert.match(text, /removes the link with 1 tag/);
      assert.doesNotMatch(text, /hidden/);
    });

    it('shows what blocks and which records that holds, and says why it failed', async () => {
      const { pages, Ticket } = helpDesk();
      const { text, body } = await visit(pages).post('/tickets/bulk', ALL);
      assert.match(text, /These cannot be destroyed while 3 replies refer to them/);
      assert.match(body, /2 tickets<.*href="\/tickets\/1">Printer.*href="\/tickets\/3">Screen/);
      assert.doesNotMatch(body, /<button/);
      const { status, json } = await visit(pages).json('POST', '/tickets/bulk', {
        ...ALL,
        count: 3,
      });
      assert.equal(status, 409);
      assert.match(json.error, /In all, 3 replies refer to them\./);
      assert.equal(await Ticket.count(), 3);
    });

    it('links to a filtered list of what blocks', async () => {
      const { pages, Reply } = helpDesk();
      const browser = visit({ ...pages, '/replies': scaffold(HeaderLogin, Reply) });
      const { body } = await browser.post('/tickets/bulk', { action: 'destroy', ids: 3 });
      const [, path] = /href="([^"]*)">1 reply</.exec(body);
      const { json } = await browser.json('GET', path);
      assert.deepEqual(
        json.records.map((reply) => reply.body),
        ['Dark'],
      );
    });

    for (const [rule, add] of Object.entries({
      field: (Ticket) => Ticket.letWrite('title', { if: (ticket) => ticket.level === 1 }),
      row: (Ticket) => Ticket.letChange(() => ({ level: 1 })),
    }))
      it(`names those that a ${rule} rule keeps, and has no button`, async () => {
        const { pages, Ticket } = helpDesk({ dependent: true });
        add(Ticket);
        const { text, body } = await visit(pages).post('/tickets/bulk', ALL);
        assert.match(text, /You may not destroy 1 of them\. Mouse Cancel/);
        assert.doesNotMatch(body, /<button/);
      });

    it("says whose they are, unless all are the visitor's own or the owner is hidden", async () => {
      const { pages, Ticket, Customer } = helpDesk({ dependent: true });
      Ticket.assignCurrentUser('customer');
      const textFor = async (fields) => (await visit(pages).post('/tickets/bulk', fields)).text;
      assert.match(await textFor(ALL), /Screen \(Bob\) They belong to Ann \(2\) and Bob \(1\)/);
      assert.doesNotMatch(await textFor({ action: 'destroy', ids: 1 }), /Ann/);
      Customer.letSee(() => ({ id: currentUser().id }));
      assert.match(await textFor(ALL), /Screen They belong to Ann \(2\) and others \(1\)/);
    });
  });
});

describe('dependents in a circle', () => {
  useTables({
    pages(t) {
      t.references('parent', 'pages');
      t.references('pinned', 'pages');
    },
  });
  class Page extends model('pages', {
    parent: belongsTo(() => Page),
    pinned: belongsTo(() => Page),
    children: hasMany(() => Page, { foreignKey: 'parent_id', dependent: 'destroy' }),
  }) {}
  const pages = { '/pages': scaffold(Controller, Page) };
  beforeEach(async () => {
    for (const parent_id of [null, 1, 2, null]) await Page.create({ parent_id });
  });

  for (const [shape, change] of Object.entries({
    'its own parent': { parent_id: 1 },
    'the child of its grandchild': { parent_id: 3 },
    'pinned to its grandchild': { pinned_id: 3 },
  }))
    it(`are counted once and destroyed, for a record that is ${shape}`, async () => {
      await Page.where({ id: 1 }).updateAll(change);
      assert.match((await ask(pages, '/pages/1')).text, /also destroys 2 pages\..*Yes, destroy/);
      const browser = visit(pages);
      browser.headers['if-match'] = (await browser.json('GET', '/pages/1')).headers.etag;
      assert.equal((await browser.json('DELETE', '/pages/1')).status, 204);
      assert.deepEqual(await Page.query().pluck('id'), [4]);
    });

  it('keep their references if the destroy fails', async () => {
    await Page.where({ id: 1 }).updateAll({ pinned_id: 3 });
    await Page.where({ id: 4 }).updateAll({ pinned_id: 2 });
    const page = await Page.find(1);
    await assert.rejects(page.destroy(), /other records refer to it/);
    assert.deepEqual([page.pinned_id, (await Page.find(1)).pinned_id], [3, 3]);
  });
});
