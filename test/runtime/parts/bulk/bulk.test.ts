import assert from 'node:assert/strict';
import {
  belongsTo,
  Controller,
  filtersOf,
  HttpError,
  model,
  paginate,
  routes,
  scaffold,
  string,
} from '#railsish';
import { bulk } from '#railsish/bulk';
import { csv } from '#railsish/csv';
import { Browser } from '#railsish/testing';
import { Client, importInto, Order, useOffice } from '../../../support/office.ts';
import { HeaderLogin, useTables } from '../../../support/runtime.ts';

function office(Model = Order, options = {}, Base = HeaderLogin) {
  return class extends bulk(csv(scaffold(Base, Model, options))) {
    static {
      this.bulkAction('pay', (order) => order.update({ status: 'paid' }));
    }
  };
}

function visit(Class = office(), options = {}) {
  return new Browser(routes((r) => r.resources('/orders', Class, options)));
}

const act = (browser, action, ids, path = '/orders/bulk') =>
  browser.json('POST', path, { action, ids, count: ids.length });
const state = async () =>
  (await Order.all()).map(({ title, status }) => title + (status === 'paid' ? '$' : '')).join(' ');

function useOrders() {
  useOffice();
  beforeEach(async () => {
    for (const title of ['A', 'B', 'C'])
      await Order.create({ title, urgent: title === 'C', client_id: title === 'C' ? 2 : 1 });
  });
}

describe('bulk actions', () => {
  useOrders();
  const fieldsOf = ({ body }) =>
    Object.fromEntries(
      [...body.matchAll(/type="hidden" name="(\w+)" value="(.*?)"/g)].map((match) =>
        match.slice(1),
      ),
    );

  it('ask with the count, and then act on all that match', async () => {
    const [browser, path] = [
      visit(office(Order, { perPage: 1 })),
      '/orders/bulk?filter[urgent]=false',
    ];
    const asked = await browser.post(path, { action: 'pay', all: 1, ids: 3 });
    assert.match(asked.text, /Pay 2 orders\?/);
    assert.equal(await state(), 'A B C');
    const done = await browser.post(path, fieldsOf(asked));
    assert.equal(done.location, '/orders?filter[urgent]=false');
    assert.equal(await state(), 'A$ B$ C');
  });

  it('ask again if other records match by then', async () => {
    const [browser, path] = [visit(), '/orders/bulk?filter[urgent]=true'];
    const asked = await browser.post(path, { action: 'destroy', all: 1 });
    await Order.where({ title: 'C' }).updateAll({ urgent: false });
    await Order.where({ title: 'A' }).updateAll({ urgent: true });
    assert.equal((await browser.post(path, fieldsOf(asked))).status, 409);
    assert.equal(await state(), 'A B C');
  });

  it('do nothing for a bad filter, action or id, or without a choice', async () => {
    const requests = [
      ['?filter[urgnet]=true', { action: 'destroy', all: true, count: 3 }, 422],
      ['', { action: 'constructor', ids: [1], count: 1 }, 422],
      ['', { action: 'destroy', ids: [1, 9], count: 2 }, 404],
      ['', { action: 'destroy', ids: [1, 'x'], count: 1 }, 404],
      ['', { action: 'destroy', count: 3 }, 422],
      ['', { action: 'destroy', ids: [1] }, 409],
    ];
    for (const [query, body, status] of requests)
      assert.equal(
        (await visit().json('POST', `/orders/bulk${query}`, body)).status,
        status,
        JSON.stringify(body),
      );
    assert.equal(await state(), 'A B C');
  });

  it("are all or nothing, by each record's rules and callbacks", async () => {
    const committed = [];
    class Ruled extends Order {
      static {
        this.letWrite('status', { if: (order) => !order.urgent });
        this.afterCommit((order) => committed.push(order.title));
      }
    }
    const browser = visit(office(Ruled));
    for (const action of ['pay', 'destroy']) {
      const { status, json } = await act(browser, action, [1, 2, 3]);
      assert.equal(status, 403);
      assert.match(json.error, /Nothing was changed, because of “C”/);
    }
    assert.deepEqual([await state(), committed], ['A B C', []]);
    await act(browser, 'destroy', [1, 2]);
    assert.deepEqual([await state(), committed], ['C', ['A', 'B']]);
  });
});

describe('destroying in bulk', () => {
  useTables({
    parts(t) {
      t.string('name');
      t.references('whole', 'parts');
    },
  });

  it('takes records that refer to each other, unless another still does', async () => {
    class Part extends model('parts', { name: string(), whole: belongsTo(() => Part) }) {}
    for (const whole_id of [null, 1, 2]) await Part.create({ whole_id });
    const browser = visit(bulk(scaffold(Controller, Part)));
    assert.equal((await act(browser, 'destroy', [1, 2])).status, 409);
    assert.equal((await act(browser, 'destroy', [1, 2, 3])).status, 200);
    assert.equal(await Part.count(), 0);
  });
});

describe('export, import and bulk open no hole:', () => {
  useOrders();
  /** Which of them did their work. */
  async function doors(browser, path = '/orders') {
    const tries = {
      export: () => browser.get(`${path}.csv`),
      create: () => importInto(browser, 'title\nD', { dry_run: 1 }, path),
      update: () => importInto(browser, 'id,title\n1,E', { dry_run: 1 }, path),
      pay: () => act(browser, 'pay', [1], `${path}/bulk`),
      destroy: () => act(browser, 'destroy', [2], `${path}/bulk`),
    };
    const open = [];
    for (const [name, attempt] of Object.entries(tries))
      if ((await attempt()).status === 200) open.push(name);
    assert.equal(
      await state(),
      `A${open.includes('pay') ? '$' : ''} ${open.includes('destroy') ? '' : 'B '}C`,
    );
    return open.join(' ');
  }
  const LEFT_OPEN = {
    index: 'create update',
    create: 'export update pay destroy',
    update: 'export create destroy',
    destroy: 'export create update pay',
  };
  const forbid = (controller) => controller.head(403);
  const guarded = (filter, options) => {
    const Class = office();
    Class.before(filter, options);
    return visit(Class);
  };
  const replacing = (action, method) => {
    const Class = office();
    Class.prototype[action] = method;
    return visit(Class);
  };
  const ways = {
    'a filter that names it': (action) => guarded(forbid, { only: [action] }),
    'a filter that looks at the action': (action) =>
      guarded((each) => each.actionName === action && each.redirect('/login')),
    'a method that throws': (action) => replacing(action, () => Promise.reject(new HttpError(403))),
    'a method that redirects': (action) =>
      replacing(action, function turnAway() {
        return this.redirect('/');
      }),
    'the macro leaves it out': (action) => visit(office(Order, { except: [action] })),
    'the route leaves it out': (action) => visit(office(), { except: [action] }),
  };

  it('all are open without a guard', async () =>
    assert.equal(await doors(visit()), 'export create update pay destroy'));
  for (const [way, close] of Object.entries(ways))
    for (const [action, open] of Object.entries(LEFT_OPEN))
      it(`${action}, where ${way}`, async () => {
        // Whoever is kept from the action `create` is kept from the import as a whole.
        const wanted =
          action === 'create' && !way.includes('method') ? open.replace('update ', '') : open;
        assert.equal(await doors(close(action)), wanted);
      });

  it('a filter sees each record and each row', async () => {
    const browser = guarded(
      (each) => (each.params.id === '3' || each.body.status === 'paid') && forbid(each),
    );
    assert.equal((await act(browser, 'destroy', [1, 3])).status, 403);
    assert.deepEqual(
      (await importInto(browser, 'id,title,status\n3,X,\n,Y,paid\n,Z,')).json.errors.map(
        ({ line }) => line,
      ),
      [2, 3],
    );
    assert.equal(await state(), 'A B C');
  });

  it('what a list leaves out is not exported or acted on, and own actions do the work', async () => {
    class Own extends office() {
      async list() {
        return this.json(await paginate(Order.where({ urgent: false })));
      }
      async create() {
        return this.json(await Order.create({ title: `${this.body.title}!` }), 201);
      }
      async destroy() {
        await (await Order.find(this.params.id)).update({ title: 'gone' });
        return this.head(204);
      }
    }
    const browser = visit(Own);
    assert.deepEqual((await browser.get('/orders.csv')).body.match(/^\d/gm), ['1', '2']);
    assert.equal((await act(browser, 'destroy', [3])).status, 404);
    await act(browser, 'destroy', [1]);
    await importInto(browser, 'title,status\nD,paid');
    assert.equal(await state(), 'gone B C D!');
  });

  it('a list that shows only some fields is not exported', async () => {
    const browser = replacing('list', async function titles() {
      return this.json((await paginate(Order.query())).records.map(({ title }) => title));
    });
    assert.equal((await browser.get('/orders.csv')).status, 403);
  });

  it("a nested scaffold keeps to its parent, and to the parent's filters", async () => {
    const Clients = scaffold(HeaderLogin, Client);
    Clients.before((each) => each.params.id === '2' && forbid(each), { only: ['show'] });
    const Nested = office(Order, { parent: Client });
    Nested.before(filtersOf(Clients, 'client_id'));
    const browser = new Browser(routes((r) => r.resources('/clients/:client_id/orders', Nested)));
    assert.equal(await doors(browser, '/clients/2/orders'), '');
    assert.equal((await act(browser, 'destroy', [3], '/clients/1/orders/bulk')).status, 404);
    for (const file of ['id,title\n3,X', 'title,client_id\nX,2'])
      assert.equal((await importInto(browser, file, {}, '/clients/1/orders')).status, 422);
    assert.equal(await doors(browser, '/clients/1/orders'), 'export create update pay destroy');
  });

  it("a controller's own export, import or bulk gets no route", async () => {
    class Old extends scaffold(Controller, Order) {
      export() {}
      import() {}
      bulk() {}
    }
    assert.doesNotMatch(
      routes((r) => r.resources('/orders', Old))
        .table.map(({ path }) => path)
        .join(),
      /csv|import|bulk/,
    );
  });
});
