import { belongsTo, boolean, hasMany, integer, model, string } from '#railsish';
import { useTables } from './runtime.ts';

// Orders with lines inside them.

export class Product extends model('products', { name: string() }) {}

export class Order extends model('orders', {
  title: string({ required: true }),
  total: integer(),
  user_id: integer(),
  lines: hasMany(() => Line, { inside: true }),
}) {}

export class Line extends model('lines', {
  order: belongsTo(() => Order, { required: true }),
  position: integer(),
  text: string({ required: true }),
  quantity: integer({ min: 1 }),
  product: belongsTo(() => Product),
  gift: boolean(),
}) {}

/** Needs a line, and keeps the sum of the quantities. */
export class TotalledOrder extends Order {
  static {
    this.validate(({ lines, errors }) => {
      if (lines.length === 0) errors.add('lines', 'must have at least one row');
    });
    this.beforeSave((order) => {
      order.total = order.lines.reduce((sum, line) => sum + (line.quantity ?? 0), 0);
    });
  }
}

/** Order 1 has the lines 1 to 3, named a to c. Order 2 has line 4. */
export function useOrders() {
  useTables({
    products: (t) => t.string('name'),
    orders(t) {
      t.string('title');
      t.integer('total');
      t.integer('user_id');
    },
    lines(t) {
      t.references('order', 'orders', { required: true });
      t.integer('position');
      t.string('text');
      t.integer('quantity');
      t.references('product', 'products');
      t.boolean('gift');
    },
  });
  beforeEach(async () => {
    await Product.create({ name: 'Tea' });
    await Product.create({ name: 'Milk' });
    const lines = ['a', 'b', 'c'].map((text) => ({ text, quantity: 1 }));
    await Order.create({ title: 'First', total: 3, user_id: 1, lines });
    await Order.create({ title: 'Second', user_id: 2, lines: [{ text: 'other' }] });
  });
}

/** The stored lines of an order, in order. */
export function textsOf(order_id = 1) {
  return Line.where({ order_id }).order('position').pluck('text');
}
