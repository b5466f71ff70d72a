import assert from 'node:assert/strict';
import fs from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { mock } from 'node:test';
import { inflateSync } from 'node:zlib';
import { faker } from '@faker-js/faker/locale/en';
import {
  attachment,
  boolean,
  date,
  datetime,
  decimal,
  enumeration,
  float,
  integer,
  json,
  model,
  string,
  text,
  time,
  transaction,
  uuid,
  z,
} from '#railsish';
import { fieldType } from '#railsish/extend';
import { Schema } from '../../../../runtime/src/database/schema/schema.ts';
import { appPath } from '../../../../runtime/src/kernel/settings.ts';
import { useAppModels } from '../../../support/app-models.ts';
import { useTables } from '../../../support/runtime.ts';
import { rowsOf, TODAY, useSample } from '../../../support/sample.ts';

const required = true;
const hexColor = fieldType({
  name: 'color',
  storedAs: string({ maxLength: 7 }),
  cast: z.string().regex(/^#[\da-f]{6}$/),
});

class Customer extends model('customers', {
  id: uuid(),
  first_name: string({ required }),
  last_name: string({ required }),
  email: string({ required, unique: true, ignoreCase: true }),
  phone: string({ required }),
  website: string(),
  birthday: date({ required }),
  starts_at: datetime({ required }),
  ends_at: datetime({ required }),
  paid_at: datetime({ required }),
  opens: time({ required }),
}) {}

class Product extends model('products', {
  name: string({ required, unique: true, maxLength: 12 }),
  pin: string({ required, unique: true, maxLength: 2 }),
  slogan: text({ required, minLength: 200, maxLength: 220 }),
  plate: string({ required, format: /^[A-Z]{2}-\d{3}$/ }),
  paint: hexColor({ required }),
  price: decimal({ required, precision: 3, scale: 2 }),
  rating: integer({ required }),
  floor: integer({ required, unique: true, min: 500 }),
  depth: float({ required, min: -9, max: -2 }),
  status: enumeration(['draft', 'live', 'sold']),
  published: boolean(),
  settings: json(),
}) {}

class Photo extends model('photos', { caption: string(), file: attachment({ required }) }) {}

const distinct = (records, name) => new Set(records.map((record) => record[name]));

describe('a sample record for a test', () => {
  class Loan extends model('loans', {
    status: enumeration(['out', 'returned', 'lost'], { default: 'out' }),
    code: string({ default: 'none', unique: true }),
  }) {}
  useTables({
    loans(t) {
      t.string('status');
      t.string('code');
    },
  });
  const newSample = useSample();

  it("keeps a field's default, unless that is refused", async () => {
    const sample = newSample();
    for (let count = 0; count < 10; count += 1) await sample.create(Loan);
    const loans = await Loan.all();

    assert.deepEqual([...distinct(loans, 'status')], ['out']);
    assert.equal(distinct(loans, 'code').size, 10);
  });
});

describe('sample values', () => {
  useTables({
    products(t) {
      for (const name of ['name', 'pin', 'plate', 'paint', 'status']) t.string(name);
      t.text('slogan');
      t.decimal('price', { precision: 3, scale: 2 });
      t.integer('rating');
      t.integer('floor');
      t.float('depth');
      t.boolean('published');
      t.json('settings');
    },
    photos(t) {
      t.string('caption');
      t.attachment('file');
    },
  });
  beforeEach(() =>
    new Schema().createTable(
      'customers',
      (t) => {
        for (const name of ['first_name', 'last_name', 'email', 'phone', 'website']) t.string(name);
        for (const name of ['starts_at', 'ends_at', 'paid_at']) t.datetime(name);
        t.date('birthday');
        t.time('opens');
        t.timestamps();
      },
      { id: 'uuid' },
    ),
  );
  useAppModels({ Customer, Photo, Product });
  const newSample = useSample();

  it('fit the names of their fields, and each other', async () => {
    await newSample().fill();
    const customers = await Customer.all();

    assert.equal(customers.length, 30);
    for (const each of customers) {
      assert.equal(each.email.slice(0, 2), each.first_name.slice(0, 2).toLowerCase());
      assert.match(each.email, /^[a-z.]+@example\.com$/);
      assert.match(each.phone, /^\+1 \d{3} 555 01\d\d$/);
      assert.match(each.website ?? 'https://a.example.com', /^https:\/\/[\w-]+\.example\.com$/);
      assert.ok(each.birthday < '2008' && each.birthday > '1940');
      assert.ok(each.created_at < each.starts_at && each.starts_at < each.ends_at);
      assert.ok(
        each.created_at <= each.paid_at && each.paid_at <= new Date(Date.parse(TODAY) + 60_000),
      );
      assert.ok(each.created_at <= each.updated_at && each.updated_at <= new Date(TODAY));
    }
    assert.ok(distinct(customers, 'website').has(null));
    assert.ok(new Set(customers.map((each) => each.created_at.getUTCMonth())).size >= 11);
  });

  it('keep to limits, formats and uniqueness, also when there are many', async () => {
    const sample = newSample();
    sample.count(Photo, 0);
    await sample.fill({ count: 600 });
    const products = await Product.all();

    for (const name of ['name', 'pin', 'floor']) assert.equal(distinct(products, name).size, 600);
    assert.equal(distinct(await Customer.all(), 'email').size, 600);
    for (const each of products) {
      assert.match(each.price, /^\d\.\d\d$/);
      assert.match(each.plate, /^[A-Z]{2}-\d{3}$/);
      assert.ok(each.slogan.length >= 200 && each.depth >= -9 && each.depth <= -2);
    }
    assert.deepEqual([...distinct(products, 'rating')].sort(), [1, 2, 3, 4, 5]);
    assert.equal(distinct(products, 'status').size, 3);
    assert.equal(distinct(products, 'published').size, 2);
    assert.ok(products.some(({ settings }) => settings?.theme));
  });

  it('include real pictures', async () => {
    await newSample().fill({ count: 2 });
    const [{ file }] = await Photo.all();
    const bytes = await buffer(await file.open());

    assert.equal(file.contentType, 'image/png');
    const pixels = inflateSync(bytes.subarray(bytes.indexOf('IDAT') + 4, -16));
    assert.equal(pixels.length, (bytes.readUInt32BE(16) + 1) * bytes.readUInt32BE(20));
  });

  it('are the same for the same seed, on any day, and differ for another', async () => {
    const outcome = async (seed) => {
      let rows = [];
      const sample = newSample({ seed });
      sample.override(Customer, { paid_at: () => faker.date.past() });
      await transaction(async () => {
        await sample.fill({ count: 8 });
        rows = [
          await rowsOf('customers'),
          (await rowsOf('products')).map((row) => ({ ...row, id: 0 })),
        ];
        throw new RangeError('undo');
      }).catch((error) => assert.equal(error.message, 'undo'));
      return rows;
    };
    const first = await outcome(1);
    mock.timers.enable({ apis: ['Date'], now: new Date('2041-03-04') });
    const later = await outcome(1).finally(() => mock.timers.reset());

    assert.deepEqual(later, first);
    assert.notDeepEqual(await outcome(2), first);
  });

  it('come from an override where there is one', async () => {
    const sample = newSample();
    sample.override(Customer, {
      last_name: 'Smith',
      email: async ({ record, index }) => `${record.last_name}${index}@shop.example`,
    });
    sample.count(Customer, 2);
    await sample.fill({ count: 1 });

    assert.deepEqual(
      (await Customer.order('email').all()).map(({ email }) => email),
      ['Smith0@shop.example', 'Smith1@shop.example'],
    );
    assert.throws(
      () => sample.override(Customer, { emial: 'a' }),
      /has no option "emial". It takes: first_name/,
    );
  });

  it('leave no row and no file behind when one model fails', async () => {
    const sample = newSample();
    sample.override(Product, { pin: 'too long' });

    await assert.rejects(
      sample.fill({ count: 3 }),
      /Product\.pin is too long.*\n.*sample\.override\(Product, …\)/,
    );
    assert.equal((await Customer.count()) + (await Photo.count()), 0);
    assert.deepEqual(fs.readdirSync(appPath('tmp/test-uploads')), []);
  });

  it('need sound options', () => {
    assert.throws(() => newSample({ today: '2026-02-30' }), /today .* must be a date such as/);
    assert.throws(() => newSample({ count: -1 }), /count .* whole number from 0/);
    assert.throws(() => newSample({ faker: undefined }), /locale\/en/);
  });
});
