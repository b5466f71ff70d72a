/** @jsxRuntime automatic @jsxImportSource preact */
import assert from 'node:assert/strict';
import { Controller, db, HttpError, routes, scaffold, transaction } from '#railsish';
import { extendScaffold, performAction, shownList, shownRecord, useLoaded } from '#railsish/extend';
import { Browser } from '#railsish/testing';
import { Order, useOffice } from '../../support/office.ts';

function stamped(Base) {
  return extendScaffold(Base, 'stamped', {
    actions: {
      tally: {
        path: '/tally',
        methods: ['GET'],
        guardedAs: 'index',
        answer: async (each) => each.controller.json(await (await shownList(each)).query.count()),
      },
      label: {
        path: '/:id/label',
        methods: ['GET'],
        guardedAs: 'show',
        answer: async (each) => each.controller.json(String(await shownRecord(each))),
      },
      run: {
        path: '/run',
        methods: ['POST'],
        guardedAs: 'index',
        async answer(each) {
          const { action, id, input } = each.controller.body;
          const record = id && (await Order.find(id));
          return each.controller.json(await performAction(each, action, { record, input }));
        },
      },
    },
    ListButtons: ({ scaffold: { path }, list }) => <a href={`${path}/tally`}>Tally {list.total}</a>,
    RecordButtons: ({ scaffold: each, record }) => (
      <a href={`${each.memberPath(record)}/label`}>Label</a>
    ),
    RecordSection: () => <p>One of {useLoaded('count', () => Order.count())}</p>,
  });
}

function visit(change = () => {}, options = {}) {
  class Orders extends stamped(scaffold(Controller, Order)) {}
  change(Orders);
  return new Browser(routes((r) => r.resources('/orders', Orders, options)));
}

const replacing = (action, method) =>
  visit((Orders) => Object.assign(Orders.prototype, { [action]: method }));
const run = async (browser, action, id, input = {}) =>
  (await browser.json('POST', '/orders/run', { action, id, input })).json;

describe('additions to a scaffold', () => {
  useOffice();
  beforeEach(async () => {
    for (const title of ['A', 'B']) await Order.create({ title });
  });

  it('appear on its list and on its record, and nowhere else', async () => {
    const browser = visit();
    const textOf = async (path) =>
      (await browser.get(path)).body.match(/Tally \d|>Label<|One of \d/g);
    assert.deepEqual(await textOf('/orders'), ['Tally 2']);
    assert.deepEqual(await textOf('/orders/1'), ['>Label<', 'One of 2']);
    assert.equal(await textOf('/orders/1/edit'), null);
    assert.equal((await browser.get('/orders/tally?term=A')).body, '1');
    assert.equal((await browser.get('/orders/2/label')).body, '"B"');
  });

  it('are closed with the action that they are guarded as, however that is closed', async () => {
    const closed = [
      visit((Orders) => Orders.before((each) => each.head(403), { only: ['show'] })),
      visit(undefined, { except: ['show'] }),
      replacing('show', () => Promise.reject(new HttpError(403))),
      replacing('show', function away() {
        return this.redirect('/');
      }),
    ];
    const statuses = [];
    for (const browser of closed) statuses.push((await browser.get('/orders/1/label')).status);
    assert.deepEqual(statuses, [403, 404, 403, 403]);
  });

  it('name a mistake when the app loads', () => {
    const Base = scaffold(Controller, Order);
    const adding = (name, action) => () =>
      extendScaffold(Base, 'mine', { actions: { [name]: action } });
    assert.throws(() => stamped(Controller), /stamped\(\) takes a scaffold/);
    assert.throws(() => stamped(stamped(Base)), /"tally", which the scaffold has already/);
    assert.throws(adding('show', {}), /"show", which the scaffold has already/);
    assert.throws(adding('open', { path: '/open', methods: ['GET'] }), /needs guardedAs/);
    assert.throws(() => extendScaffold(Base, 'mine', { Buttons() {} }), /no option "Buttons"/);
  });

  it('get the result of an action, with its errors', async () => {
    const browser = visit();
    assert.deepEqual(await run(browser, 'create', undefined, { title: 'C' }), { ok: true, id: 3 });
    assert.deepEqual(await run(browser, 'update', 1, { title: '' }), {
      ok: false,
      status: 422,
      errors: { title: ["can't be blank"] },
    });
    assert.equal((await run(visit(undefined, { except: ['destroy'] }), 'destroy', 1)).status, 404);
    assert.equal(await Order.count(), 3);
  });

  const destroy = async ({ params }) => (await Order.find(params.id)).destroy();
  const undone = (each) =>
    transaction(() => destroy(each).then(() => Promise.reject(new Error('no')))).catch(() => {});
  const redirects = {
    'destroyed it and says nothing': [destroy, {}, true],
    'deleted it with SQL': [() => db().deleteFrom('orders').execute(), { notice: 'Gone' }, true],
    'did nothing and has a notice': [() => {}, { notice: 'Paid orders stay' }, false],
    'destroyed another record': [() => destroy({ params: { id: 2 } }), { notice: 'Gone' }, false],
    'rolled its destroy back': [undone, { notice: 'Gone' }, false],
    'saved it and has an alert': [async () => (await Order.find(1)).save(), { alert: 'No' }, false],
  };
  for (const [what, [work, flash, isOk]] of Object.entries(redirects))
    it(`an own method that redirects has ${isOk ? 'succeeded' : 'refused'} if it ${what}`, async () => {
      const browser = replacing('destroy', async function own() {
        await work(this);
        return this.redirect('/orders', flash);
      });
      assert.equal((await run(browser, 'destroy', 1)).ok, isOk);
    });
});
