import {
  belongsTo,
  boolean,
  Controller,
  date,
  datetime,
  decimal,
  enumeration,
  float,
  integer,
  json,
  manyToMany,
  model,
  routes,
  scaffold,
  string,
  text,
  time,
  UploadedFile,
} from '#railsish';
import { csv } from '#railsish/csv';
import { Browser } from '#railsish/testing';
import { Schema } from '../../runtime/src/database/schema/schema.ts';
import { chooseAppTimeZone } from '../../runtime/src/kernel/time_zone.ts';
import { useTables, withEnv } from './runtime.ts';

export class Client extends model('clients', { name: string() }) {}

export class Order extends model('orders', {
  title: string({ required: true }),
  code: string({ unique: true }),
  status: enumeration(['draft', 'in_review', 'paid']),
  price: decimal({ precision: 8, scale: 2 }),
  count: integer({ min: -10 }),
  weight: float(),
  urgent: boolean(),
  due: date(),
  opens: time(),
  placed_at: datetime(),
  note: text(),
  extra: json(),
  client: belongsTo(() => Client),
  watchers: manyToMany(() => Client, { through: 'watchings', keys: ['order_id', 'watcher_id'] }),
}) {}

export function useOffice() {
  useTables({
    clients: (t) => t.string('name'),
    orders(t) {
      for (const name of ['title', 'status']) t.string(name);
      t.string('code', { unique: true });
      t.decimal('price', { precision: 8, scale: 2 });
      t.integer('count');
      t.float('weight');
      t.boolean('urgent');
      t.date('due');
      t.time('opens');
      t.datetime('placed_at');
      t.text('note');
      t.json('extra');
      t.references('client', 'clients');
    },
  });
  beforeEach(async () => {
    await new Schema().createTable('watchings', (t) => {
      t.references('order', 'orders');
      t.references('watcher', 'clients');
    });
    for (const name of ['Ann', 'Bob']) await Client.create({ name });
  });
  afterEach(chooseAppTimeZone);
}

export function setTimeZone(name) {
  return withEnv({ TIME_ZONE: name }, async () => chooseAppTimeZone());
}

export function importInto(browser, content, choices = {}, path = '/orders') {
  return browser.json('POST', `${path}/import`, {
    file: UploadedFile.of('rows.csv', content),
    ...choices,
  });
}

export function visit(Class = csv(scaffold(Controller, Order))) {
  return new Browser(routes((r) => r.resources('/orders', Class)));
}

export const valuesOf = async (...names) =>
  (await Order.all()).map((order) => names.map((name) => order[name]).join('|'));

export const problemsOf = ({ json }) =>
  (json.errors ?? []).map(({ line, column, message }) => `${line} ${column} ${message}`);
