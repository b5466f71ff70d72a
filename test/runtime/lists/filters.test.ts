import assert from 'node:assert/strict';
import { sql } from 'kysely';
import { Controller, db, paginate, routes, scaffold, useTimeZone } from '#railsish';
import { Browser } from '#railsish/testing';
import { Order, setTimeZone, useOffice } from '../../support/office.ts';

function visit(Class = scaffold(Controller, Order)) {
  return new Browser(routes((r) => r.resources('/orders', Class)));
}

describe("a list's filters", () => {
  useOffice();
  beforeEach(async () => {
    await Order.create({
      title: 'A',
      status: 'paid',
      price: '9.50',
      count: 1,
      urgent: true,
      due: '2026-03-01',
      placed_at: new Date('2026-03-01T22:59:30Z'),
      client_id: 1,
      watcher_ids: [1, 2],
    });
    await Order.create({
      title: 'B',
      status: 'draft',
      price: '10',
      count: 2,
      opens: '09:30',
      due: '2026-03-02',
      placed_at: new Date('2026-03-01T23:00:00Z'),
      client_id: 2,
      watcher_ids: [2],
    });
    await Order.create({ title: 'C', note: 'x', weight: 0.5 });
  });
  const titles = async (query, browser = visit()) =>
    (await browser.get(`/orders.json?${query}`)).json.records.map(({ title }) => title).join('');

  it('follow from each kind of field, and combine with search and sort', async () => {
    const cases = {
      'filter[status]=paid': 'A',
      'filter[status]=paid&filter[status]=draft&sort=title&direction=desc': 'BA',
      'filter[status]=&filter[price][from]=': 'ABC',
      'filter[urgent]=false': 'BC',
      'filter[urgent]=1': 'A',
      'filter[client_id]=2': 'B',
      'filter[watcher_ids]=2': 'AB',
      'filter[watcher_ids]=1&filter[watcher_ids]=2&term=b': 'B',
      'filter[watcher_ids][empty]=true': 'C',
      'filter[client_id][empty]=false': 'AB',
      'filter[note][empty]=false': 'C',
      'filter[price][from]=1&filter[price][to]=9.50': 'A',
      'filter[price][from]=9.501': 'B',
      'filter[count][from]=-50&filter[count][to]=1': 'A',
      'filter[weight][to]=0.5': 'C',
      'filter[due][from]=2026-03-02': 'B',
      'filter[opens][to]=09:30': 'B',
      'filter[placed_at][to]=2026-03-01': 'AB',
      'filter[placed_at][to]=2026-03-01T22:59': 'A',
      'filter[placed_at][to]=9999-12-31': 'AB',
      'filter[title]=C': 'C',
    };
    for (const [query, wanted] of Object.entries(cases))
      assert.equal(await titles(query), wanted, query);
    await setTimeZone('Europe/Berlin');
    assert.equal(await titles('filter[placed_at][to]=2026-03-01'), 'A');
    assert.equal(await titles('filter[placed_at][from]=2026-03-01T23:00Z'), 'B');
  });

  it('name a bad value, in JSON and on the page, and show no rows', async () => {
    const cases = {
      'filter[status]=gone': 'must be one of',
      'filter[price][from]=1,5': 'without separators',
      'filter[count][to]=1.5': 'whole number',
      'filter[due][to]=2026-02-30': 'not a valid date',
      'filter[placed_at][to]=soon': 'not a valid date and time',
      'filter[client_id]=x': 'must be an id',
      'filter[urgent]=perhaps': 'true or false',
      'filter[titel]=A': 'not a filter',
      'filter[__proto__]=A': 'not a filter',
      'filter[status][from]=paid': 'not a filter',
      'filter[price][above]=1': 'only by',
      'filter[title]=%00': 'cannot be stored',
    };
    for (const [query, problem] of Object.entries(cases)) {
      const [json, page] = [
        await visit().get(`/orders.json?${query}`),
        await visit().get(`/orders?${query}`),
      ];
      assert.deepEqual([json.status, page.status], [422, 422], query);
      assert.match(Object.values(json.json.errors).join(), new RegExp(problem));
      assert.match(page.text, new RegExp(problem));
      assert.doesNotMatch(page.body, /<table/);
    }
  });

  it('stay in every link, and can be cleared one by one', async () => {
    const { body } = await visit(scaffold(Controller, Order, { perPage: 1 })).get(
      '/orders?filter[price][from]=1&filter[watcher_ids]=2',
    );
    const links = body.replaceAll('&amp;', '&');
    assert.ok(links.includes('href="?page=2&filter[price][from]=1&filter[watcher_ids]=2"'));
    assert.ok(links.includes('href="?page=1&filter[watcher_ids]=2" aria-label="Clear price from"'));
  });

  it('keep to the chosen fields, and to what the visitor may read', async () => {
    const chosen = visit(
      scaffold(Controller, Order, { filters: ['status'], columns: ['price', 'id'] }),
    );
    const { body } = await chosen.get('/orders');
    assert.deepEqual(body.match(/(?<=<legend>)\w+/g), ['Status']);
    assert.deepEqual([...new Set(body.match(/(?<=data-label=")\w+/g))], ['Price', 'ID']);
    assert.equal((await chosen.get('/orders.json?filter[count]=1')).status, 422);
    assert.throws(() => scaffold(Controller, Order, { columns: ['titel'] }), /cannot have "titel"/);

    class Discreet extends Order {
      static {
        this.letRead(['price', 'watchers'], { if: (order) => order.urgent });
      }
    }
    const browser = visit(scaffold(Controller, Discreet));
    assert.doesNotMatch((await browser.get('/orders')).body, /filter\[(price|watcher)/);
    for (const query of ['[price][from]=1', '[price][empty]=1', '[price]=x', '[watcher_ids]=1'])
      assert.equal((await browser.get(`/orders.json?filter${query}`)).status, 403);
  });

  it("show a few columns of a wide table, and leave other names to an action of the app's own", async () => {
    assert.deepEqual(
      [...new Set((await visit().get('/orders')).body.match(/(?<=data-label=")\w+/g))],
      ['Title', 'Code', 'Status', 'Price', 'Count', 'Weight'],
    );
    class Own extends Controller {
      async list() {
        return this.json(await paginate(Order.query()));
      }
    }
    assert.equal(await titles('filter[season]=spring&filter[status]=paid', visit(Own)), 'A');
  });
});

describe('time zones', () => {
  useOffice();
  const stored = async () => (await Order.find(1)).placed_at.toISOString();
  const inputOf = async (browser) =>
    /name="placed_at"[^>]* value="(.*?)"/.exec((await browser.get('/orders/1/edit')).body)[1];

  it('show and read moments there, while JSON stays in UTC', async () => {
    await setTimeZone('Europe/Berlin');
    const browser = visit();
    await browser.post('/orders', { title: 'A', placed_at: '2026-07-01T12:00' });
    assert.equal(await stored(), '2026-07-01T10:00:00.000Z');
    assert.match((await browser.get('/orders/1')).text, /2026-07-01 12:00 CEST/);
    assert.match((await browser.get('/orders/1/edit')).text, /In Europe\/Berlin/);
    const { json } = await browser.json('PATCH', '/orders/1', { placed_at: '2026-07-01T12:00' });
    assert.equal(json.placed_at, '2026-07-01T12:00:00.000Z');
    await assert.rejects(setTimeZone('Berlin'), /TIME_ZONE must name a zone/);
  });

  it('refuse a time that the clocks skip', async () => {
    for (const [zone, time] of [
      ['Europe/Berlin', '2026-03-29T02:30'],
      ['Australia/Lord_Howe', '2026-10-04T02:15'],
      ['Pacific/Apia', '2011-12-30T12:00'],
    ]) {
      await setTimeZone(zone);
      const page = await visit().post('/orders', { title: 'A', placed_at: time });
      assert.equal(page.status, 422);
      assert.ok(page.text.includes(`does not exist in ${zone}`) && page.body.includes(time));
    }
  });

  it('leave a moment where it is when its form is saved, also in the hour that comes twice', async () => {
    await setTimeZone('Europe/Berlin');
    const browser = visit();
    const order = await Order.create({ title: 'A' });
    for (const moment of [
      '2026-10-25T00:30:00.000Z',
      '2026-10-25T01:30:00.000Z',
      '2026-10-25T01:59:59.123Z',
      '1880-01-01T00:00:00.000Z',
    ]) {
      await order.update({ placed_at: new Date(moment) });
      assert.equal(
        (await browser.post('/orders/1', { title: moment, placed_at: await inputOf(browser) }))
          .status,
        303,
      );
      assert.equal(await stored(), moment);
    }
  });

  it("show a record's timestamps as they show any other moment", async () => {
    const order = await Order.create({ title: 'A' });
    const moment = '2026-01-01T00:00:30.500Z';
    await sql`update orders set created_at = ${moment}, placed_at = ${moment}`.execute(db());
    for (const [zone, text] of [
      ['UTC', '2026-01-01 00:00 UTC'],
      ['America/New_York', '2025-12-31 19:00 EST'],
    ]) {
      await setTimeZone(zone);
      const { body } = await visit().get(`/orders/${order.id}`);
      for (const label of ['Created at', 'Placed at'])
        assert.ok(
          body.includes(`${label}</dt><dd><time datetime="${moment}">${text}</time>`),
          zone,
        );
    }
  });

  it("are each visitor's own, where a controller says so", async () => {
    class Local extends scaffold(Controller, Order) {
      static {
        this.before((controller) => useTimeZone(controller.param('zone')));
      }
    }
    await Order.create({ title: 'A', placed_at: new Date('2026-01-01T00:00Z') });
    const pages = await Promise.all(
      ['Asia/Kolkata', 'America/New_York', 'Nowhere', ''].map((zone) =>
        visit(Local).get(`/orders/1?zone=${zone}`),
      ),
    );
    assert.deepEqual(
      pages.map(({ text }) => /Placed at (\S+ \S+ \S+)/.exec(text)[1]),
      [
        '2026-01-01 05:30 +05:30',
        '2025-12-31 19:00 EST',
        '2026-01-01 00:00 UTC',
        '2026-01-01 00:00 UTC',
      ],
    );
  });
});
