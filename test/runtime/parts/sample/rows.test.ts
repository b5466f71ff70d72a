import assert from 'node:assert/strict';
import { belongsTo, hasMany, integer, model, string } from '#railsish';
import { useAppModels } from '../../../support/app-models.ts';
import { useTables } from '../../../support/runtime.ts';
import { useSample } from '../../../support/sample.ts';

class Order extends model('orders', {
  total: integer(),
  lines: hasMany(() => Line, { inside: true }),
}) {
  static {
    this.validate(({ lines, errors }) => lines.length || errors.add('lines', 'must have a row'));
    this.beforeSave((order) => {
      order.total = order.lines.reduce((sum, { quantity }) => sum + quantity, 0);
    });
  }
}

class Line extends model('lines', {
  order: belongsTo(() => Order, { required: true }),
  position: integer(),
  quantity: integer({ required: true }),
  product: belongsTo(() => Product, { required: true }),
}) {
  static {
    this.uniqueTogether('order', 'product');
  }
}

class Product extends model('products', { name: string() }) {}

describe('sample data for rows inside a record', () => {
  const newSample = useSample();
  useTables({
    products: (t) => t.string('name'),
    orders: (t) => t.integer('total'),
    lines(t) {
      t.references('order', 'orders');
      t.references('product', 'products');
      t.integer('position');
      t.integer('quantity');
    },
  });
  useAppModels({ Line, Order, Product });

  it('makes them with their parent, so that its total is right', async () => {
    const sample = newSample({ count: 10 });
    sample.override(Line, { quantity: 2 });
    const { models } = await sample.fill();

    const orders = await Order.preload('lines').all();
    assert.equal(orders.length, 10);
    for (const { total, lines, created_at } of orders)
      assert.deepEqual(
        [total, lines[0].position, lines[0].created_at],
        [2 * lines.length, 1, created_at],
      );
    const count = await Line.count();
    assert.ok(count > 10);
    assert.deepEqual(models.at(-1), { name: 'Line', added: count, total: count });
  });

  it('gives a single record the row that its validation asks for', async () => {
    const { id } = await newSample().create(Order);

    assert.equal(await Line.where({ order_id: id }).count(), 1);
  });
});
