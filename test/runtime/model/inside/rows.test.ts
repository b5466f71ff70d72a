import assert from 'node:assert/strict';
import {
  asUser,
  attachment,
  belongsTo,
  db,
  hasMany,
  integer,
  model,
  never,
  RecordInUse,
  SecurityViolation,
  sql,
  transaction,
  unrestricted,
} from '#railsish';
import { onWrite, saveAll } from '#railsish/extend';
import { Line, Order, TotalledOrder, textsOf, useOrders } from '../../../support/orders.ts';
import { queriesOf } from '../../../support/runtime.ts';

/** A pair of models on the same tables, whose rules and callbacks stay in one test. */
function models() {
  class Row extends Line {}
  class Parent extends model('orders', {
    user_id: integer(),
    lines: hasMany(() => Row, { inside: true }),
  }) {}
  return { Parent, Row };
}

async function errorsOf(record) {
  assert.equal(await record.save(), false);
  return record.errors.toJSON();
}

describe('rows inside a record', () => {
  useOrders();

  it('are added, changed, moved and removed by one save', async () => {
    const order = await Order.find(1);
    await order.update({ lines: [{ id: 3 }, { text: 'new' }, { id: 1, text: 'A' }] });

    assert.deepEqual(await textsOf(), ['c', 'new', 'A']);
    const expected = [
      [3, 1, 1],
      [5, 2, null],
      [1, 3, 1],
    ];
    for (const { lines } of [order, await Order.preload('lines').find(1)])
      assert.deepEqual(
        lines.map(({ id, position, quantity }) => [id, position, quantity]),
        expected,
      );
    assert.deepEqual(await textsOf(2), ['other']);
  });

  it('can be assigned as records, and changed in place', async () => {
    const order = await Order.preload('lines').find(1);
    const added = Line.build({ text: 'd' });
    order.lines = [...order.lines.slice(1), added];
    await order.saveOrThrow();
    order.lines[0].text = 'B';
    await order.saveOrThrow();

    assert.deepEqual([added.id, added.order_id], [5, 1]);
    assert.deepEqual(await textsOf(), ['B', 'c', 'd']);
    assert.throws(() => order.lines.push(Line.build()), TypeError);
  });

  it('move the updated_at of their parent only when they change', async () => {
    await Line.create({ order_id: 1, text: 'added directly' });
    const order = await Order.preload('lines').find(1);
    const before = JSON.stringify(order);
    await order.fill(JSON.parse(before)).saveOrThrow();
    assert.equal(JSON.stringify(await Order.preload('lines').find(1)), before);
    assert.equal(order.lines.at(-1).text, 'added directly');

    await order.update({ lines: [{ id: 1 }] });
    assert.ok(order.updated_at > new Date(JSON.parse(before).updated_at));
  });

  it('report errors by their index, and nothing is saved', async () => {
    const order = await Order.find(1);
    order.fill({ title: 'New', lines: [{ id: 2, text: 'B' }, { quantity: 'many' }] });

    assert.deepEqual(Object.keys(await errorsOf(order)), ['lines.1.text', 'lines.1.quantity']);
    assert.equal(order.errors.fullMessages()[0], "Lines, row 2: Text can't be blank");
    assert.deepEqual([(await Order.find(1)).title, await textsOf()], ['First', ['a', 'b', 'c']]);
  });

  it("refuse another parent's id in the same words as an unknown one", async () => {
    const answers = [];
    for (const id of [4, 99, 'x', {}, [1]])
      answers.push(await errorsOf((await Order.find(1)).fill({ lines: [{ id, text: 'mine' }] })));
    const stranger = await Line.find(4);
    answers.push(await errorsOf((await Order.find(1)).assign({ lines: [stranger] })));
    answers.push(await errorsOf(Order.build({ title: 'T', lines: [{ id: 1, text: 'mine' }] })));

    for (const errors of answers)
      assert.deepEqual(errors, { 'lines.0.id': ['is not that of a row of this record'] });
    assert.deepEqual([await textsOf(), await textsOf(2)], [['a', 'b', 'c'], ['other']]);
  });

  it('cannot be sent to another parent or position by a request', async () => {
    const order = await Order.find(1);
    await order.fill({ lines: [{ id: 1, order_id: 2, position: 9 }] }).saveOrThrow();

    const { order_id, position } = await Line.find(1);
    assert.deepEqual([order_id, position], [1, 1]);
  });

  it('refuse a repeated id, what is no list of objects, and more than 1,000', async () => {
    const problem = async (lines) => errorsOf((await Order.find(1)).fill({ lines }));
    const many = (length) => Array.from({ length }, () => ({ text: 'x' }));

    assert.deepEqual(await problem([{ id: 1 }, { id: '1' }]), {
      'lines.1.id': ['is in the list twice'],
    });
    for (const lines of [null, 'a', 3, {}, [1], [null], [[]]])
      assert.deepEqual(await problem(lines), { lines: ['must be a list of objects'] });
    assert.deepEqual(await problem(many(1001)), { lines: ['can have at most 1,000 rows'] });
    assert.equal(await Order.build({ title: 'T', lines: many(1001) }).save(), false);
    assert.deepEqual(await textsOf(), ['a', 'b', 'c']);
  });

  it('take as many queries for 400 rows as for 4', async () => {
    const queries = async (length) => {
      const lines = Array.from({ length }, (_, at) => ({ text: 'x', product_id: 1 + (at % 2) }));
      const order = Order.build({ title: 'T', lines });
      const creating = await queriesOf(() => order.saveOrThrow());
      const moving = await queriesOf(() => order.update({ lines: order.lines.toReversed() }));
      return [creating.length, moving.length];
    };

    assert.deepEqual(await queries(400), await queries(4));
  });

  it("are seen by the parent's validations and callbacks as they would be saved", async () => {
    const order = await TotalledOrder.find(1);
    assert.deepEqual(await errorsOf(order.assign({ lines: [] })), {
      lines: ['must have at least one row'],
    });
    await order.update({ lines: [{ id: 1 }, { text: 'd', quantity: 5 }] });
    assert.equal(order.total, 6);

    await Line.create({ order_id: 1, text: 'e', quantity: 10 });
    await (await TotalledOrder.find(1)).update({ title: 'Without loading the rows' });
    assert.equal((await Order.find(1)).total, 16);
  });

  it('leave a right total after saves from stale records, also at the same moment', async () => {
    const orders = [];
    for (let count = 0; count < 4; count += 1)
      orders.push(await TotalledOrder.preload('lines').find(1));
    await orders[0].update({ lines: [{ text: 'x', quantity: 50 }] });
    // Its total is what this stale record thinks is stored.
    await orders[1].update({ lines: [{ text: 'y', quantity: 3 }] });
    assert.deepEqual([(await Order.find(1)).total, await textsOf()], [3, ['y']]);

    await Promise.all(
      orders.map((order, at) => order.update({ lines: [{ text: `n${at}`, quantity: 10 + at }] })),
    );
    const { total, lines } = await Order.preload('lines').find(1);
    assert.deepEqual(
      lines.map(({ quantity }) => quantity),
      [total],
    );
  });

  it('are rolled back with a new parent, and can be saved again', async () => {
    const order = Order.build({ title: 'T', lines: [{ text: 'x' }] });
    const failing = transaction(async () => {
      await order.saveOrThrow();
      throw new Error('Later');
    });
    await assert.rejects(failing, /Later/);
    assert.deepEqual([order.isNew, order.lines[0].isNew, await Line.count()], [true, true, 4]);

    await Order.create({ title: 'Takes the id' });
    await order.saveOrThrow();
    assert.deepEqual(await textsOf(order.id), ['x']);
  });

  it("undo the parent's save when a row's callback or the database refuses", async () => {
    const { Parent, Row } = models();
    Row.beforeSave((row) => row.text === 'bad' && row.errors.add('text', 'is rude'));
    Row.beforeDestroy((row) => {
      if (row.text === 'a') throw new RecordInUse('It has been shipped');
    });
    await sql`create unique index one_text on lines (text)`.execute(db());
    const problem = async (...lines) =>
      errorsOf((await Parent.find(1)).assign({ user_id: 9, lines }));

    assert.deepEqual(await problem({ id: 1 }, { text: 'ok' }, { text: 'bad' }), {
      'lines.2.text': ['is rude'],
    });
    assert.deepEqual(await problem({ id: 1 }, { text: 'other' }), {
      'lines.1.text': ['has already been taken'],
    });
    assert.deepEqual(await problem({ id: 2 }), { lines: ['must keep “a”: It has been shipped'] });
    assert.deepEqual([(await Order.find(1)).user_id, await textsOf()], [1, ['a', 'b', 'c']]);
  });

  it('are unique among themselves, and may take the value of a removed row', async () => {
    const { Parent, Row } = models();
    Row.uniqueTogether('order', 'text');
    const twice = Parent.build({ lines: [{ text: 'x' }, { text: 'x' }] });
    assert.deepEqual(await errorsOf(twice), { 'lines.1.text': ['has already been taken'] });

    await (await Parent.find(1)).update({ lines: [{ text: 'a' }, { id: 2, text: 'c' }] });
    assert.deepEqual(await textsOf(), ['a', 'c']);
  });

  it('can read a parent that is not saved yet, and run their callbacks first', async () => {
    const { Parent, Row } = models();
    Row.beforeValidation((row) => {
      row.quantity = row.order.user_id;
    });
    Parent.beforeValidation(({ lines: [first] }) => {
      first.text = `${first.quantity} of them`;
    });
    const { id } = await Parent.create({ user_id: 7, lines: [{ text: 'x' }] });

    assert.deepEqual(await textsOf(id), ['7 of them']);
  });

  it('reach write listeners, go with their parent, and are saved by saveAll', async () => {
    const { Parent, Row } = models();
    const events = [];
    onWrite(Row, (changes) => events.push(...changes.map(({ event, id }) => `${event} ${id}`)));
    const order = await Parent.find(1);
    await order.update({ lines: [{ id: 1, text: 'A' }, { id: 2 }, { text: 'd' }] });
    assert.deepEqual(events, ['destroy 3', 'update 1', 'create 5']);

    await order.destroy();
    await saveAll(['x', 'y'].map((text) => Parent.build({ lines: [{ text }] })));
    assert.deepEqual(await Line.order('id').pluck('text'), ['other', 'x', 'y']);
  });

  it("obey the parent's rule for the association, and their own field rules", async () => {
    const { Parent, Row } = models();
    Parent.letWrite('lines', { if: (_, user) => user?.id === 1 });
    Row.letWrite('quantity', { if: never });
    const as = (id, input) =>
      asUser({ id }, async () => (await Parent.preload('lines').find(1)).fill(input).saveOrThrow());
    const asRead = JSON.parse(JSON.stringify(await Parent.preload('lines').find(1)));

    await as(2, asRead);
    await assert.rejects(as(2, { lines: asRead.lines.toReversed() }), SecurityViolation);
    await assert.rejects(as(1, { lines: [{ id: 1, quantity: 9 }] }), SecurityViolation);
    const unloaded = (await Parent.find(1)).id;
    await assert.rejects(
      asUser({ id: 1 }, async () =>
        (await Parent.find(unloaded)).update({ lines: [{ id: 1, quantity: 9 }] }),
      ),
      SecurityViolation,
    );
    assert.deepEqual(await textsOf(), ['a', 'b', 'c']);

    await as(1, { lines: [{ id: 3, quantity: 1 }, { text: 'd' }] });
    const trusted = await Parent.find(1);
    unrestricted(() => trusted.assign({ lines: [{ id: 3, quantity: 9 }] }));
    await trusted.saveOrThrow();
    assert.deepEqual(await Line.where({ order_id: 1 }).pluck('quantity'), [9]);
  });

  it('cannot be replaced by someone who may not read them', async () => {
    const { Parent } = models();
    Parent.letRead('lines', { if: never });
    const order = await Parent.preload('lines').find(1);

    assert.equal('lines' in order.toJSON(), false);
    assert.throws(() => order.fill({ lines: [] }), SecurityViolation);
  });

  it('name what is wrong with their model', () => {
    const holding = (fields) => {
      class Row extends model('lines', { order: belongsTo(() => Parent), ...fields }) {}
      class Parent extends model('orders', { lines: hasMany(() => Row, { inside: true }) }) {}
      return () => Parent.build({ lines: [] });
    };

    assert.throws(holding({}), /no integer field position/);
    assert.throws(holding({ position: integer({ unique: true }) }), /position is unique/);
    assert.throws(holding({ position: integer(), scan: attachment() }), /has the field scan/);
  });
});
