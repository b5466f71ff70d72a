import assert from 'node:assert/strict';
import { sql } from 'kysely';
import { db } from '../../../../runtime/src/database/connection.ts';
import { baseline } from '../../../../runtime/src/database/schema/baseline.ts';
import { Schema } from '../../../../runtime/src/database/schema/schema.ts';
import {
  belongsTo,
  decimal,
  enumeration,
  hasMany,
  integer,
  model,
  string,
  uuid,
} from '../../../../runtime/src/index.ts';
import { settings } from '../../../../runtime/src/kernel/settings.ts';
import { Project, REPOSITORY } from '../../../support/project.ts';
import { queriesOf, useTables } from '../../../support/runtime.ts';

const FOREIGN = { existing: true, timestamps: false };
class Shop extends model(
  'My Shops',
  {
    id: string({ column: 'Code', required: true }),
    name: string({ column: 'Name' }),
    lines: hasMany(() => Line),
  },
  FOREIGN,
) {}
class Line extends model(
  'Shop.Lines',
  {
    shop: belongsTo(() => Shop, { column: 'Shop', required: true }),
    number: integer({ column: 'No', required: true }),
    price: decimal({ column: 'Price', precision: 8, scale: 2 }),
  },
  { ...FOREIGN, key: ['shop', 'number'] },
) {}

describe('a model that fits a table', () => {
  useTables();
  beforeEach(async () => {
    for (const statement of [
      'create table "My Shops" ("Code" text primary key, "Name" text, "Unknown" text default \'kept\')',
      'create table "Shop.Lines" ("Shop" text not null references "My Shops", "No" integer not null, "Price" numeric(8, 2) constraint positive check ("Price" > 0), primary key ("Shop", "No"))',
    ])
      await sql.raw(statement).execute(db());
    await Shop.create({ id: 'a,~', name: 'First' });
    for (const number of [10, 2, 1]) await Line.create({ shop_id: 'a,~', number, price: '1.50' });
  });

  it('is queried, preloaded and counted under its own names', async () => {
    assert.deepEqual(
      await Line.where({ shop: Shop.where({ name: 'First' }) }).pluck('number'),
      [1, 2, 10],
    );
    assert.equal((await Shop.preload('lines.shop').find('a,~')).lines[0].shop.name, 'First');
    const { id } = await Line.findByOrThrow({ number: 10 });
    assert.equal((await Line.find(id)).price, '1.50');
    assert.equal(await Line.findBy({ id: 'a,10' }), undefined);
  });

  it('writes only the column that changed, and follows a key that did', async () => {
    const line = await Line.findByOrThrow({ number: 1 });
    const statements = await queriesOf(() => line.update({ number: 5 }));
    assert.match(
      statements.find((each) => each.startsWith('update')),
      /^update "Shop\.Lines" set "No" = \S+ where/,
    );
    assert.equal((await Line.find(line.id)).number, 5);
    await Line.where({ number: [2, 5] }).destroyAll();
    assert.deepEqual(await Line.query().pluck('number'), [10]);
  });

  it('has a refusal of the database among its errors', async () => {
    const line = Line.build({ shop_id: 'a,~', number: 3, price: '-1' });
    assert.equal(await line.save(), false);
    assert.match(String(line.errors.toJSON().base), /fails the check positive/);
    await assert.rejects((await Shop.find('a,~')).destroy(), /other records refer to it/);
  });

  it('takes a typed key once, and makes UUIDs in order', async () => {
    await assert.rejects((await Shop.find('a,~')).update({ id: 'b' }), /cannot be assigned/);
    await new Schema().createTable('pins', (t) => t.timestamps(), { id: 'uuid' });
    class Pin extends model('pins', { id: uuid() }) {}
    const ids = [];
    for (let count = 0; count < 20; count += 1) ids.push((await Pin.create({})).id);
    assert.deepEqual(await Pin.query().pluck('id'), ids);
    assert.match(ids[0], /^\w{8}-\w{4}-7\w{3}-[89ab]/);
  });

  it('lets no migration drop a table of the baseline', async () => {
    const app = new Project();
    app.write('package.json', '{ "type": "module" }');
    app.write(
      'db/baseline.ts',
      `import { baseline } from '${REPOSITORY}runtime/src/database/schema/baseline.ts';\nexport default baseline({ tables: ['Shop.Lines'] });`,
    );
    settings.root = app.root;
    await assert.rejects(new Schema().dropTable('Shop.Lines'), /was there before this app/);
    await assert.rejects(baseline({}).build(), /another kind of database/);
    assert.equal(await Line.count(), 3);
  });

  it('can have the enum value "visible"', () => {
    assert.ok(
      model('posts', { state: enumeration(['visible']) })
        .build({ state: 'visible' })
        .isVisible(),
    );
  });
});
