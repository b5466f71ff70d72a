/** @jsxRuntime automatic @jsxImportSource preact */
import assert from 'node:assert/strict';
import {
  always,
  belongsTo,
  datetime,
  db,
  FormField,
  integer,
  model,
  paginate,
  RecordForm,
  routes,
  scaffold,
  string,
  text,
  unrestricted,
} from '#railsish';
import { Browser } from '#railsish/testing';
import { HeaderLogin, useTables } from '../../support/runtime.ts';

const [CLERK, BOSS] = [1, 2];

class Customer extends model('customers', {
  name: string(),
  email: string(),
  pin: string(),
  notes: text(),
  level: integer(),
}) {
  static {
    this.letSee(() => ({ level: 0 }));
    this.letSee((user) => ({ level: user.id === BOSS ? 1 : 0 }));
    this.letRead(['name', 'email', 'notes', 'level'], { if: always });
    this.letRead('pin', { if: (_customer, user) => user?.id === BOSS });
  }
}

class Ticket extends model('tickets', {
  title: string({ required: true }),
  due_at: datetime(),
  customer: belongsTo(() => Customer),
  payer: belongsTo(() => Customer),
}) {
  static {
    this.letAccess(['title', 'due_at', 'customer'], { if: always });
    this.letAccess('payer', { if: (_ticket, user) => user?.id === BOSS });
  }
}

class Tickets extends scaffold(HeaderLogin, Ticket) {
  static {
    this.before((c) => c.currentUser ?? c.redirect('/login'));
  }
  quick() {
    const Quick = () => (
      <RecordForm record={Ticket.build()} action="/tickets" button="Add">
        <FormField record={Ticket.build()} name="customer" />
      </RecordForm>
    );
    return this.render(Quick);
  }
}

function visit(user = CLERK, Customers = scaffold(HeaderLogin, Customer)) {
  const browser = new Browser(
    routes((r) => {
      r.get('/quick', Tickets, 'quick');
      r.resources('/tickets', Tickets);
      if (Customers) r.resources('/customers', Customers);
    }),
  );
  if (user) browser.headers['x-user'] = String(user);
  return browser;
}

function lookUp(browser, term, { url = '/tickets/new', name = 'customer_id' } = {}) {
  const asked = String(new URLSearchParams({ name, term }));
  return browser.request({ url, headers: { 'railsish-lookup': asked } });
}

async function found(term, browser = visit(), options = {}) {
  const { matches } = (await lookUp(browser, term, options)).json;
  return matches.map(({ label, detail }) => (detail ? `${label} / ${detail}` : label));
}

const selected = ({ body }) =>
  /<option (?:selected value="(\d+)"|value="(\d+)" selected)/.exec(body)?.slice(1).join('');
const stored = () => unrestricted(() => Ticket.query().pluck('customer_id'));

describe('choosing among many records', () => {
  useTables({
    customers: (t) => {
      for (const name of ['name', 'email', 'pin']) t.string(name);
      t.text('notes');
      t.integer('level');
    },
    tickets: (t) => {
      t.string('title');
      t.datetime('due_at');
      t.integer('customer_id');
      t.integer('payer_id');
    },
  });
  beforeEach(async () => {
    const at = new Date().toISOString();
    const rows = [
      { name: 'Thomas Schmidt', email: 'ts@north.example', pin: 'zebra', notes: 'walrus' },
      { name: 'Thomas Schmidt', email: 'tom@south.example' },
      { name: 'Twin' },
      { name: 'Twin' },
      { name: 'Émile 100%_!' },
      { name: 'Secret Schmidt', level: 1 },
      ...Array.from({ length: 120 }, (_, n) => ({ name: `Anna ${'abc'[n % 3]}` })),
      { name: 'Ann' },
    ];
    for (const row of rows)
      await db()
        .insertInto('customers')
        .values({ level: 0, created_at: at, updated_at: at, ...row })
        .execute();
  });
  const NORTH = 'Thomas Schmidt / ts@north.example';
  const SOUTH = 'Thomas Schmidt / tom@south.example';

  describe('a lookup', () => {
    it('finds by words in any order, by email and by number, and tells namesakes apart', async () => {
      for (const [term, expected] of Object.entries({
        'schmidt, THOMAS': [NORTH, SOUTH],
        'tom@south': [SOUTH],
        'north thomas': [NORTH],
        '#2': [SOUTH],
        twin: ['Twin / #3', 'Twin / #4'],
        éMILE: ['Émile 100%_!'],
        'e\u0301mile': ['Émile 100%_!'],
        èmile: [],
        '%': ['Émile 100%_!'],
        '_!': ['Émile 100%_!'],
        walrus: [],
        ',': [],
        '\0': [],
      }))
        assert.deepEqual(await found(term), expected, term);
    });

    it('gives twenty, with an exact name first', async () => {
      const { json, headers } = await lookUp(visit(), 'ann');
      assert.deepEqual([json.matches.length, json.hasMore], [20, true]);
      assert.equal(json.matches[0].label, 'Ann');
      assert.equal(headers['cache-control'], 'no-store');
    });

    it('obeys row rules and field rules', async () => {
      for (const term of ['secret', '#6', 'zebra']) assert.deepEqual(await found(term), []);
      assert.deepEqual(await found('secret', visit(BOSS)), ['Secret Schmidt']);
      const payer = { name: 'payer_id' };
      assert.deepEqual(await found('north', visit(BOSS), payer), [`${NORTH}, zebra`]);
      assert.doesNotMatch((await lookUp(visit(), 'north', payer)).body, /Schmidt/);
    });

    it("passes the filters of the field's page", async () => {
      const { location, body } = await lookUp(visit(0), 'schmidt');
      assert.deepEqual([location, body], ['/login', '']);
    });

    it("uses only names where the visitor could not read the rest in the model's list", async () => {
      class Guarded extends scaffold(HeaderLogin, Customer) {
        static {
          this.before((c) => c.head(403));
        }
      }
      class Narrowed extends scaffold(HeaderLogin, Customer) {
        async list() {
          const list = await paginate(Customer.where({ name: 'Ann' }));
          return this.render(() => 'Mine', { list });
        }
      }
      for (const Customers of [Guarded, Narrowed, null]) {
        const browser = visit(CLERK, Customers);
        assert.deepEqual(await found('north', browser), []);
        assert.deepEqual(await found('thomas', browser), [
          'Thomas Schmidt / #1',
          'Thomas Schmidt / #2',
        ]);
        assert.doesNotMatch((await browser.get('/tickets/new')).body, /example/);
      }
    });

    it('works for a hand-written page, a filter, and a form that came back with errors', async () => {
      const browser = visit();
      await browser.post('/tickets', { title: 'One' });
      const addressIn = ({ body }) => /data-lookup="(.*?)"/.exec(body)?.[1];
      const { body } = await browser.get('/quick');
      const _opened_at = /name="_opened_at" value="(.*?)"/.exec(body)[1];
      const urls = [
        addressIn(await browser.post('/tickets', { title: '', _opened_at })),
        addressIn(await browser.get('/tickets?sort=title&term=one&_choose=customer_id')),
      ];
      assert.deepEqual(urls, ['/quick', '/tickets']);
      for (const url of urls) assert.deepEqual(await found('north', browser, { url }), [NORTH]);
      const elsewhere = { title: '', _opened_at: '//other.example/' };
      assert.equal(addressIn(await browser.post('/tickets', elsewhere)), undefined);
    });

    it('leaves a waiting message for the next page', async () => {
      const browser = visit();
      const answer = await browser.post('/tickets', { title: 'One' });
      await lookUp(browser, 'ann');
      assert.match((await browser.follow(answer)).text, /successfully created/);
    });
  });

  describe('without JavaScript', () => {
    const FORM = { title: 'Typed', customer_id: '3', _find_customer_id: 'north' };

    it('tells namesakes apart in the select', async () => {
      const { text } = await visit().get('/tickets/new');
      assert.match(text, /Thomas Schmidt \(ts@north.example\) Twin \(#3\) Twin \(#4\)/);
    });

    it('searches on Find and on Enter, and opens at the field', async () => {
      for (const button of [{ _find_: 'customer_id' }, { _enter: 'Submit' }]) {
        const page = await visit().post('/tickets', { ...FORM, ...button });
        assert.match(page.body, /value="Typed".*<select[^>]* name="customer_id"[^>]* autofocus/);
        assert.deepEqual([selected(page), await stored()], ['1', []]);
      }
    });

    it('saves what is chosen when text is left in the box, and says so', async () => {
      const browser = visit();
      const { text } = await browser.follow(await browser.post('/tickets', FORM));
      assert.match(text, /created.*“north” was left in the search box for Customer/);
      const plain = { ...FORM, _find_customer_id: ' ', _enter: 'Submit' };
      assert.doesNotMatch(
        (await browser.follow(await browser.post('/tickets', plain))).text,
        /box/,
      );
      assert.deepEqual(await stored(), [3, 3]);
    });

    it('keeps the choice when such a save fails', async () => {
      const page = await visit().post('/tickets', { ...FORM, title: '' });
      assert.deepEqual([selected(page), page.headers['cache-control']], ['3', 'no-store']);
    });
  });

  describe("in a list's filters", () => {
    beforeEach(async () => {
      const browser = visit();
      await browser.post('/tickets', { title: 'Cold', customer_id: 1, due_at: '2026-03-01T09:00' });
      await browser.post('/tickets', { title: 'Warm', customer_id: 2, due_at: '2026-03-01T15:00' });
    });
    const list = (query) => visit().get(`/tickets?${query}`);
    const titles = ({ text }) => [...new Set(text.match(/Cold|Warm/g))].join();

    it('chooses the only match', async () => {
      const page = await list('filter[customer_id]=&_find_customer_id=south');
      assert.deepEqual([titles(page), selected(page)], ['Warm', '2']);
      assert.match(page.text, /Found for “south”: 1. It is chosen./);
      assert.match(page.body, /href="\?page=1&(amp;)?sort=title[^"]*filter\[customer_id\]=2"/);
    });

    it('says that nothing is chosen otherwise', async () => {
      for (const term of ['schmidt', 'secret']) {
        const page = await list(`filter[customer_id]=&_find_customer_id=${term}`);
        assert.equal(titles(page), 'Cold,Warm');
        assert.match(page.body, /<details class="filters" open.*Nothing is chosen/);
      }
    });

    it('takes a date with or without a time, under From and To', async () => {
      const day = 'filter[due_at][to]=2026-03-01&_time_filter[due_at][to]=';
      assert.equal(titles(await list(day)), 'Cold,Warm');
      const page = await list(`${day}12:00`);
      assert.equal(titles(page), 'Cold');
      assert.match(page.body, />From<.*>To<.*type="date"[^>]*value="2026-03-01".*value="12:00"/);
      assert.equal((await list('filter[due_at][to]=&_time_filter[due_at][to]=12:00')).status, 422);
    });
  });
});
