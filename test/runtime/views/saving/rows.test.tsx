/** @jsxRuntime automatic @jsxImportSource preact */
import assert from 'node:assert/strict';
import {
  Controller,
  db,
  never,
  RecordForm,
  RowsField,
  routes,
  scaffold,
  sql,
  submit,
  TextField,
} from '#railsish';
import { saveAll } from '#railsish/extend';
import { Browser } from '#railsish/testing';
import { PageForm, useMigrated } from '../../../support/forms.ts';
import {
  Line,
  Order,
  Product,
  TotalledOrder,
  textsOf,
  useOrders,
} from '../../../support/orders.ts';
import { queriesOf } from '../../../support/runtime.ts';

const draw = (Class) => routes((r) => r.resources('/orders', Class));
const router = draw(scaffold(Controller, TotalledOrder));
const open = (path = '/orders/1/edit', app = router) => PageForm.open(new Browser(app), path);
const shown = ({ controls }) =>
  controls.filter(({ name }) => /^lines\..*\.text$/.test(name)).map(({ value = '' }) => value);

/** Adds a row with this text, without JavaScript. */
async function add(form, text) {
  const next = await form.presses('add lines');
  const { name } = next.controls.findLast((each) => /^lines\..*\.text$/.test(each.name));
  return next.set({ [name]: text });
}

describe('rows on a form', () => {
  useOrders();
  useMigrated();

  it('are created with their parent, leaving out those that were left empty', async () => {
    let form = (await open('/orders/new')).set({ title: 'T', 'lines.n1.text': 'x' });
    form = await add(await add(form, ''), 'y');
    assert.deepEqual([shown(form), await Order.count()], [['x', '', 'y'], 2]);
    await form.saves();

    assert.deepEqual(await textsOf(3), ['x', 'y']);
  });

  it('are moved and removed by plain buttons, which save nothing and lose nothing', async () => {
    let form = (await open()).set({ title: '', 'lines.r3.quantity': 'lots' });
    for (const button of ['up lines.r3', 'remove lines.r1', 'up lines.r3', 'down lines.r2'])
      form = await form.presses(button);
    assert.deepEqual(shown(form), ['c', 'b']);
    assert.deepEqual([form.value('title') ?? '', form.value('lines.r3.quantity')], ['', 'lots']);
    assert.doesNotMatch(form.page.text, /could not be saved/);
    assert.deepEqual(await textsOf(), ['a', 'b', 'c']);

    await form.set({ title: 'T', 'lines.r3.quantity': '4' }).saves();
    assert.deepEqual([await textsOf(), (await Order.find(1)).total], [['c', 'b'], 5]);
  });

  it('show each error once, at its row', async () => {
    const form = (await open()).set({ 'lines.r2.text': '', 'lines.r3.text': 'C' });
    const back = await form.comesBack(422);

    assert.equal(back.page.text.match(/can't be blank/g).length, 1);
    assert.equal(back.control('lines.r2.text')['aria-describedby'], 'lines.r2.text-error');
    assert.deepEqual(shown(back), ['a', '', 'C']);
  });

  it("show the parent's error when all are removed", async () => {
    const form = await (await open('/orders/2/edit')).presses('remove lines.r4');

    assert.match((await form.comesBack(422)).page.text, /Lines must have at least one row/);
  });

  it('come back if they were removed but cannot be destroyed', async () => {
    await sql`create table uses (line_id integer references lines (id))`.execute(db());
    await sql`insert into uses values (2)`.execute(db());
    const form = await (await (await open()).presses('remove lines.r2')).presses('remove lines.r1');
    const back = await form.set({ title: 'Kept' }).comesBack(422);
    assert.match(back.page.text, /Lines must keep “b”: .* This row cannot be removed/);

    await back.saves();
    assert.deepEqual([(await Order.find(1)).title, (await textsOf()).sort()], ['Kept', ['b', 'c']]);
  });

  it('change nothing if the form is untouched', async () => {
    const stored = async () => JSON.stringify(await Order.preload('lines').find(1));
    const before = await stored();
    await (await open()).saves();

    assert.equal(await stored(), before);
  });

  it("refuse another parent's id", async () => {
    const back = await (await open()).set({ 'lines.r1.id': '4' }).comesBack(422);

    assert.match(back.page.text, /ID is not that of a row of this record/);
    assert.deepEqual(await textsOf(2), ['other']);
  });

  it('come from hand-written inputs in either spelling', async () => {
    const fields = { 'lines[0][id]': 2, 'lines[0][text]': 'B', 'lines.1.text': 'd' };
    await new Browser(router).post('/orders/1', fields);

    assert.deepEqual(await textsOf(), ['B', 'd']);
  });

  it('are not added twice if the same form is saved again after Back', async () => {
    const form = await add(await open(), 'd');
    await form.saves();
    await form.set({ 'lines.n4.text': 'D', 'lines.r1.text': 'A' }).saves();
    await form.set({ 'lines.r1.text': 'a' }).saves();
    assert.deepEqual(await textsOf(), ['a', 'b', 'c', 'D']);

    form.controls = form.controls.filter(({ name }) => !name.includes('lines.n4.'));
    await form.saves();
    assert.deepEqual(await textsOf(), ['a', 'b', 'c']);
  });

  it('can be 1,000, with as many queries as three, and keep each reference', async () => {
    await saveAll(Array.from({ length: 150 }, (_, at) => Product.build({ name: `P${at}` })));
    await Line.where({ id: 1 }).updateAll({ product_id: 150 });
    await open();
    const few = await queriesOf(open);
    const lines = Array.from({ length: 1000 }, (_, at) => ({
      text: `${at} `.padEnd(200, 'é'),
      product_id: 1 + (at % 150),
    }));
    await (await Order.find(1)).update({ lines });
    assert.equal((await queriesOf(open)).length, few.length);

    const form = await open();
    assert.match(form.page.body, /value="add lines" disabled/);
    await form.set({ 'lines.r1004.text': 'last' }).saves();
    const saved = (await Order.preload('lines').find(1)).lines;
    assert.deepEqual(
      saved.map(({ product_id }) => product_id),
      lines.map(({ product_id }) => product_id),
    );
    assert.equal(saved.at(-1).text, 'last');
  });

  it('have pickers, also in a row that the script has added', async () => {
    await saveAll(Array.from({ length: 120 }, (_, at) => Product.build({ name: `P${at}` })));
    const { json } = await new Browser(router).request({
      url: '/orders/1/edit',
      headers: { 'railsish-lookup': 'name=lines.nxyz.product_id&term=P119' },
    });
    assert.deepEqual(
      json.matches.map(({ label }) => label),
      ['P119'],
    );

    const form = (await open()).set({ '_find_lines.r2.product_id': 'P119' });
    await (await form.comesBack(422)).saves();
    assert.deepEqual(await Line.where({ order_id: 1 }).pluck('product_id'), [null, 122, null]);
  });

  it('are a table on the page, and on the form of someone who may only read them', async () => {
    class Fixed extends Order {
      static {
        this.letWrite('lines', { if: never });
      }
    }
    await Line.where({ id: 2 }).updateAll({ product_id: 1 });
    const app = draw(scaffold(Controller, Fixed));
    const form = await open('/orders/1/edit', app);

    for (const { text } of [form.page, await new Browser(app).get('/orders/1')])
      assert.match(text, /Lines Text Quantity Product Gift a 1 — No b 1 Tea No c/);
    await form.set({ title: 'T' }).saves();
    assert.deepEqual(await textsOf(), ['a', 'b', 'c']);
  });

  it('can have inputs that the app chooses', async () => {
    const View = ({ order }) => (
      <RecordForm record={order} action="/orders/1" button="Save">
        <RowsField record={order} name="lines">
          {(line) => <TextField record={line} name="quantity" />}
        </RowsField>
      </RecordForm>
    );
    class Own extends Controller {
      async edit() {
        return this.render(View, { order: await Order.find(1) });
      }
      async update() {
        const order = (await Order.find(1)).fill(this.body, ['lines']);
        return (await submit(order))
          ? this.redirect('/')
          : this.renderInvalid(order, View, { order });
      }
    }
    const form = await (await open('/orders/1/edit', draw(Own))).presses('add lines');
    const back = await form.set({ 'lines.n4.quantity': '2' }).comesBack(422);
    assert.match(back.page.text, /Line 4 Quantity .*Remove Text can't be blank/);

    await (await back.presses('remove lines.n4')).set({ 'lines.r1.quantity': '7' }).saves();
    assert.deepEqual(await Line.where({ order_id: 1 }).pluck('quantity'), [7, 1, 1]);
  });
});

describe('two people who edit the rows of one record', () => {
  useOrders();
  useMigrated();
  let [ann, bob] = [];
  beforeEach(async () => {
    [ann, bob] = [await open(), await open()];
  });

  it('both keep their changes to different fields and rows, in the total too', async () => {
    await (await add(ann.set({ 'lines.r1.quantity': '5' }), 'ann')).saves();
    await (
      await add(await bob.set({ 'lines.r1.text': 'A' }).presses('remove lines.r2'), 'bob')
    ).saves();

    assert.deepEqual(await textsOf(), ['A', 'c', 'ann', 'bob']);
    assert.equal((await Order.find(1)).total, 6);
  });

  it('keep them when all save at the same moment', async () => {
    const forms = [];
    for (const text of ['w', 'x', 'y', 'z']) forms.push(await add(await open(), text));
    forms.push(ann.set({ 'lines.r1.quantity': '5' }), bob.set({ 'lines.r2.quantity': '7' }));
    await Promise.all(forms.map((form) => form.saves()));

    assert.deepEqual((await textsOf()).sort().join(''), 'abcwxyz');
    assert.deepEqual(
      await Line.where({ order_id: 1 }).order('position').pluck('position'),
      [1, 2, 3, 4, 5, 6, 7],
    );
    assert.equal((await Order.find(1)).total, 13);
  });

  it('see both values of a field that both have changed, also after pressing a button', async () => {
    await ann.set({ 'lines.r2.text': 'Ann' }).saves();
    const back = await (await add(bob.set({ 'lines.r2.text': 'Bob' }), 'd')).comesBack(409);
    assert.match(
      back.page.text,
      /Line 2 Text Someone else has changed “Text” Their value Ann Your value Bob/,
    );
    assert.deepEqual(await textsOf(), ['a', 'Ann', 'c']);

    await back.saves();
    assert.deepEqual(await textsOf(), ['a', 'Bob', 'c', 'd']);
  });

  it('do not bring back a removed row that they left alone', async () => {
    await (await ann.presses('remove lines.r2')).saves();
    await (await add(bob, 'd')).saves();

    assert.deepEqual(await textsOf(), ['a', 'c', 'd']);
  });

  it('are asked before they add back a removed row that they had changed', async () => {
    await (await ann.presses('remove lines.r2')).saves();
    const back = await bob.set({ 'lines.r2.text': 'B' }).comesBack(409);
    assert.match(back.page.text, /Line 2 .*Someone else has removed this row.* Line 3/);

    await back.saves();
    assert.deepEqual(await textsOf(), ['a', 'B', 'c']);
  });

  it('get a row back that they removed and someone else has changed', async () => {
    await ann.set({ 'lines.r2.text': 'B' }).saves();
    const back = await (await bob.presses('remove lines.r2')).comesBack(409);
    assert.match(back.page.text, /You removed this row, but someone else has changed it/);
    assert.deepEqual(shown(back), ['a', 'B', 'c']);

    await (await back.presses('remove lines.r2')).saves();
    assert.deepEqual(await textsOf(), ['a', 'c']);
  });

  it('keep an order that only one has changed, and conflict if both have', async () => {
    const cy = await open();
    await (await ann.presses('up lines.r3')).saves();
    await (await add(cy, 'd')).saves();
    assert.deepEqual(await textsOf(), ['a', 'c', 'b', 'd']);

    const back = await (await bob.presses('down lines.r1')).comesBack(409);
    assert.match(back.page.text, /Lines have been put in another order/);
    await back.saves();
    assert.deepEqual(await textsOf(), ['b', 'a', 'c', 'd']);
  });
});

describe('rows in JSON', () => {
  useOrders();
  const browser = new Browser(router);
  const texts = ({ lines }) => lines.map(({ text }) => text);

  it('go in and out in order, and stay if the key is left out', async () => {
    const lines = [{ text: 'x' }, { text: 'y', quantity: 2 }];
    const created = await browser.json('POST', '/orders', { title: 'T', lines });
    assert.deepEqual(
      [created.status, texts(created.json), created.json.total],
      [201, ['x', 'y'], 2],
    );

    await browser.json('PATCH', '/orders/3', { lines: created.json.lines.toReversed() });
    const renamed = await browser.json('PATCH', '/orders/3', { title: 'U' });
    const [one, all] = [
      await browser.json('GET', '/orders/3'),
      await browser.json('GET', '/orders'),
    ];
    for (const json of [renamed.json, one.json, all.json.records[2]])
      assert.deepEqual(texts(json), ['y', 'x']);
  });

  it('have their errors under their index', async () => {
    const lines = [{ id: 1 }, { text: 'x', quantity: 0, product_id: 9 }];
    const { status, json } = await browser.json('PATCH', '/orders/1', { lines });

    assert.deepEqual(
      [status, Object.keys(json.errors)],
      [422, ['lines.1.quantity', 'lines.1.product']],
    );
  });

  it('are part of the ETag', async () => {
    const patch = (etag, body) =>
      browser.request({
        method: 'PATCH',
        url: '/orders/1',
        body,
        headers: { accept: 'application/json', 'if-match': etag },
      });
    const { etag } = (await browser.json('GET', '/orders/1')).headers;
    const first = await patch(etag, { lines: [{ id: 3 }, { id: 2 }, { id: 1 }] });
    assert.deepEqual(
      [first.status, (await patch(etag, { lines: [{ id: 1 }] })).status],
      [200, 409],
    );

    const second = await patch(first.headers.etag, { lines: [{ id: 3, text: 'C' }, { id: 2 }] });
    await Line.where({ id: 2 }).updateAll({ text: 'B' });
    const third = await patch(second.headers.etag, { lines: [{ id: 3 }] });
    assert.deepEqual([second.status, third.status, await textsOf()], [200, 409, ['C', 'B']]);
  });
});
