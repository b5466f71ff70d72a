import assert from 'node:assert/strict';
import { belongsTo, Controller, model, paginate, routes, scaffold, string } from '#railsish';
import { describeApi } from '#railsish/api';
import { csv } from '#railsish/csv';
import { summary } from '#railsish/summary';
import { Browser } from '#railsish/testing';
import { setTimeZone } from '../../../support/office.ts';
import { queriesOf } from '../../../support/runtime.ts';
import { SALE_FIELDS, Sale, Shop, useSales } from '../../../support/totals.ts';

const routesOf = (Class) => routes((r) => r.resources('/sales', Class));
const visit = (Class = summary(scaffold(Controller, Sale))) => new Browser(routesOf(Class));
const ask = (query, browser = visit()) => browser.json('GET', `/sales/summary?${query}`);
const linksOf = ({ body }) =>
  [...body.matchAll(/<th scope="row"><a href="([^"]+)"/g)].map(([, href]) =>
    href.replaceAll('&amp;', '&'),
  );

describe('a summary', () => {
  useSales();
  beforeEach(async () => {
    for (const input of [
      {
        status: 'closed',
        shop_id: 1,
        total: '1000.10',
        city: 'Rome',
        paid: true,
        sold_at: '2026-03-31T22:30Z',
      },
      {
        status: 'closed',
        shop_id: 2,
        total: '0.20',
        city: '<b>&',
        paid: false,
        sold_at: '2026-03-31T21:30Z',
      },
      { status: 'in_review', shop_id: 1, total: '-5', city: 'Rome', sold_on: '2026-02-28' },
      {},
    ])
      await Sale.create(input);
  });

  it("has only groups in its JSON, and takes the list's search and filters", async () => {
    assert.deepEqual((await ask('by=status&sum=total')).json, {
      groups: [
        { key: 'in_review', count: 1, sum: '-5.00' },
        { key: 'closed', count: 2, sum: '1000.30' },
        { key: null, count: 1, sum: '0.00' },
      ],
    });
    assert.deepEqual(
      (await ask('by=shop_id&term=rome&filter[total][from]=0&page=7&sort=city')).json,
      {
        groups: [{ key: 1, count: 1, sum: null }],
      },
    );
  });

  it('takes one statement', async () => {
    assert.equal((await queriesOf(() => ask('by=status&sum=total&term=rome'))).length, 1);
  });

  it('shows a table, a chart and forms that keep each other', async () => {
    const browser = visit();
    assert.match(
      (await browser.get('/sales?term=rome')).body,
      /href="\/sales\/summary\?term=rome"/,
    );
    const { body } = await browser.get('/sales/summary?by=shop&sum=total&filter[status]=closed');
    assert.match(body, /<h1>Total of sales by shop/);
    assert.match(
      body,
      /<svg role="img".*East.*West.*<\/svg>.*East.*0\.20.*West.*1,000\.10.*All.*1,000\.30/s,
    );
    assert.match(body, /<form class="search">.*?name="by" value="shop".*?<\/form>/s);
    assert.match(
      body,
      /<form class="grouping"><input type="hidden" name="filter\[status\]" value="closed"/,
    );
    assert.doesNotMatch(body, /style=|NaN/);
    assert.doesNotMatch((await browser.get('/sales/summary?by=city')).body, /<b>/);
    assert.match((await browser.get('/sales/summary?term=nowhere')).body, /nothing to group/);
  });

  it('links each group to a list of as many records', async () => {
    await setTimeZone('Europe/Berlin');
    const browser = visit();
    for (const by of [
      'status',
      'shop',
      'paid',
      'city',
      'total',
      'sold_on',
      'sold_on.quarter',
      'sold_at.month',
      'sold_at.week',
      'sold_at.year',
    ]) {
      const counts = [];
      for (const link of linksOf(await browser.get(`/sales/summary?by=${by}`)))
        counts.push((await browser.json('GET', link)).json.records.length);
      assert.deepEqual(
        counts.sort(),
        (await ask(`by=${by}`)).json.groups.map(({ count }) => count).sort(),
        by,
      );
    }
  });

  it('leaves a gap in the chart for a period without records', async () => {
    for (const month of ['03', '04', '06']) await Sale.create({ sold_on: `2026-${month}-01` });
    const { body } = await visit().get('/sales/summary?by=sold_on.month');
    assert.deepEqual(
      [...body.matchAll(/<rect x="([\d.]+)%/g)].map(([, x]) => Number(x)),
      [4, 24, 44, 84],
    );
    assert.match(body, /leaves out the records that have no date/);
  });

  it('answers 400 to a bad parameter, and names the choices', async () => {
    for (const query of [
      '',
      'by=x',
      'by=id',
      'by=sold_at',
      'by=sold_on.hour',
      'by=status.day',
      'by=paid&by=city',
      'by=%00',
      'by=__proto__',
    ]) {
      const { status, json } = await ask(query);
      assert.equal(status, 400, query);
      assert.match(
        json.error,
        /Choose from: status, shop, paid, city, sold_on\.PERIOD.*The periods are day, week/,
      );
    }
    assert.match(
      (await ask('by=paid&sum=shop_id')).json.error,
      /add up “shop_id”\. Choose from: total, rate, units, weight\./,
    );
    const page = await visit().get('/sales/summary?by=<i>');
    assert.equal(page.status, 400);
    assert.match(page.body, /role="alert">A summary cannot group by “&lt;i>.*<select id="by"/s);
    assert.equal((await ask('by=paid&filter[total][from]=x')).status, 422);
  });

  it('refuses too many groups, and does not cut them off', async () => {
    const browser = visit(summary(scaffold(Controller, Sale), { maxGroups: 2 }));
    const { status, json } = await ask('by=status', browser);
    assert.equal(status, 400);
    assert.match(json.error, /more than 2 groups\. Narrow the list/);
    assert.match(
      (await browser.get('/sales/summary?by=status')).body,
      /more than 2 groups.*Apply filters/s,
    );
    assert.equal((await ask('by=status&term=rome', browser)).status, 200);
  });

  it("follows the controller's filters and its own list", async () => {
    class Closed extends summary(scaffold(Controller, Sale)) {
      static {
        this.before((controller) => controller.head(401), { only: ['index'] });
      }
    }
    class Paid extends summary(scaffold(Controller, Sale)) {
      async list() {
        return this.json(await paginate(Sale.where({ paid: true })));
      }
    }
    class Cities extends summary(scaffold(Controller, Sale)) {
      async list() {
        return this.json((await paginate(Sale.query())).records.map(({ city }) => city));
      }
    }
    assert.equal((await ask('by=paid', visit(Closed))).status, 401);
    assert.deepEqual((await ask('by=paid', visit(Paid))).json.groups, [
      { key: true, count: 1, sum: null },
    ]);
    assert.equal((await ask('by=paid', visit(Cities))).status, 403);
  });

  it('gives away no hidden field, and no name of a hidden record', async () => {
    class Hidden extends model('shops', { name: string() }) {
      static {
        this.letSee(() => ({ id: 2 }), { visitors: true });
      }
    }
    class Ruled extends model('sales', { ...SALE_FIELDS, shop: belongsTo(() => Hidden) }) {
      static {
        this.letRead('total', { if: (sale) => sale.paid });
      }
    }
    const browser = visit(summary(scaffold(Controller, Ruled)));
    for (const query of ['by=total', 'by=paid&sum=total'])
      assert.equal((await ask(query, browser)).status, 403);
    const { body } = await browser.get('/sales/summary?by=shop');
    assert.match(body, /East.*#1/s);
    assert.doesNotMatch(body, /West|value="total"/);
  });

  it("covers only its parent's records", async () => {
    const Class = summary(scaffold(Controller, Sale, { parent: Shop }));
    const browser = new Browser(routes((r) => r.resources('/shops/:shop_id/sales', Class)));
    const { json } = await browser.json('GET', '/shops/1/sales/summary?by=city&sum=total');
    assert.deepEqual(json.groups, [{ key: 'rome', count: 2, sum: '995.10' }]);
    assert.equal((await browser.json('GET', '/shops/9/sales/summary?by=city')).status, 404);
  });

  it('is served and described for an API', async () => {
    class Api extends Controller {
      static jsonOnly = true;
    }
    class ApiSalesController extends summary(scaffold(Api, Sale)) {}
    const page = await visit(ApiSalesController).get('/sales/summary?by=paid');
    assert.equal(page.json.groups.length, 3);
    const { get } = (await describeApi({}, routesOf(ApiSalesController))).paths['/sales/summary'];
    assert.deepEqual(
      get.parameters.slice(0, 4).map(({ name }) => name),
      ['by', 'sum', 'term', 'filter[id]'],
    );
    assert.deepEqual(get.parameters[1].schema.enum, ['total', 'rate', 'units', 'weight']);
    assert.throws(() => csv(scaffold(Api, Sale)), /has pages/);
  });
});
