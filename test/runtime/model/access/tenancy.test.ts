import assert from 'node:assert/strict';
import {
  belongsTo,
  Controller,
  db,
  hasMany,
  manyToMany,
  model,
  RecordNotFound,
  routes,
  SecurityViolation,
  scaffold,
  string,
  tenancy,
  unrestricted,
} from '#railsish';
import { captureContext, restoreContext, saveAll, tenancyOf } from '#railsish/extend';
import { Browser } from '#railsish/testing';
import { carriedValues } from '../../../../runtime/src/kernel/context.ts';
import { tenantKinds } from '../../../../runtime/src/model/access/tenants.ts';
import { useAppModels } from '../../../support/app-models.ts';
import { step, useTables } from '../../../support/runtime.ts';

describe('a model that belongs to a tenant', () => {
  const seenByCallbacks = [];
  class Shop extends model('shops', {
    name: string(),
    orders: hasMany(() => Order, { dependent: 'destroy' }),
    buyers: hasMany(() => Buyer, { dependent: 'destroy' }),
  }) {}
  class Country extends model('countries', {
    name: string(),
    buyers: hasMany(() => Buyer, { dependent: 'destroy' }),
  }) {}
  class Buyer extends model('buyers', {
    name: string(),
    country: belongsTo(() => Country),
    last_order: belongsTo(() => Order),
    shop: belongsTo(() => Shop, { required: true }),
    orders: hasMany(() => Order),
    watched: manyToMany(() => Order, {
      through: 'watchers',
      keys: ['watcher_id', 'order_id'],
      inverse: true,
    }),
  }) {
    static {
      this.belongsToTenant('shop');
      this.uniqueTogether('shop', 'name');
      this.beforeDestroy(async () => seenByCallbacks.push(await Buyer.query().pluck('name')));
    }
  }
  class Order extends model('orders', {
    title: string(),
    buyer: belongsTo(() => Buyer),
    watchers: manyToMany(() => Buyer, { through: 'watchers', keys: ['order_id', 'watcher_id'] }),
    shop: belongsTo(() => Shop, { required: true }),
  }) {
    static {
      this.belongsToTenant('shop');
      // It would open every row, if the tenant were only another rule.
      this.letSee(() => true, { visitors: true });
      this.letChange(() => true, { visitors: true });
    }
  }

  let currentShop = null;
  let [north, south, ann, bob] = [];
  before(() => {
    currentShop = tenancy('shop', Shop, { isReadOnly: ({ name }) => name === 'Closed' });
  });
  after(() => {
    tenantKinds.delete('shop');
    carriedValues.delete('shop');
  });
  useTables({ shops: (t) => t.string('name'), countries: (t) => t.string('name') });
  useAppModels({ Shop, Country, Buyer, Order });
  beforeEach(async () => {
    seenByCallbacks.length = 0;
    await step(async (schema) => {
      await schema.createTable('buyers', (t) => {
        t.string('name');
        t.references('country', 'countries');
        t.references('shop', 'shops');
        t.timestamps();
      });
      await schema.addIndex('buyers', ['shop_id', 'name'], { unique: true });
      await schema.createTable('orders', (t) => {
        t.string('title');
        t.references('buyer', 'buyers', { within: 'shop_id' });
        t.references('shop', 'shops');
        t.timestamps();
      });
      await schema.addColumns('buyers', (t) => t.references('last_order', 'orders'));
      await schema.createTable('watchers', (t) => {
        t.references('order', 'orders');
        t.references('watcher', 'buyers');
      });
    });
    [north, south] = [await Shop.create({ name: 'North' }), await Shop.create({ name: 'South' })];
    ann = await currentShop.with(north, () => Buyer.create({ name: 'Ann' }));
    bob = await currentShop.with(south, () => Buyer.create({ name: 'Bob' }));
    await currentShop.with(north, () => Order.create({ title: 'Nails', buyer: ann }));
    await currentShop.with(south, () => Order.create({ title: 'Screws', buyer: bob }));
  });
  const inNorth = (work) => currentShop.with(north, work);
  const everywhere = (work) => currentShop.acrossAll(work);
  const titles = () => Order.query().pluck('title');

  it("totals only the current one's records", async () => {
    assert.deepEqual(await inNorth(() => Order.query().totalsBy('title')), [
      { key: 'Nails', count: 1 },
    ]);
  });

  it('is limited to the current one, whatever the row rules say', async () => {
    assert.deepEqual(await inNorth(titles), ['Nails']);
    assert.deepEqual(await inNorth(() => unrestricted(titles)), ['Nails']);
    assert.deepEqual(await everywhere(titles), ['Nails', 'Screws']);
    assert.deepEqual(await everywhere(() => inNorth(titles)), ['Nails']);
    assert.equal(await inNorth(() => Order.query().updateAll({ title: 'Pins' })), 1);
    assert.equal(await inNorth(() => Order.query().deleteAll()), 1);
    await assert.rejects(
      inNorth(() => bob.update({ name: 'Rob' })),
      RecordNotFound,
    );
    assert.deepEqual(await everywhere(titles), ['Screws']);
    assert.equal(tenancyOf(Order), currentShop);
    assert.equal(tenancyOf(Country), undefined);
  });

  it('throws outside any, and says how to enter one or all', async () => {
    for (const work of [
      () => Order.count(),
      () => unrestricted(() => Order.all()),
      () => Order.create({ title: 'Glue' }),
      () => Order.create({ title: 'Glue', shop: north }),
      () => ann.update({ name: 'Anne' }),
      () => ann.destroy(),
      () => Order.query().deleteAll(),
      () => Shop.preload('orders').all(),
      () => Shop.query().withCount('orders').all(),
      () => Shop.where({ orders: Order.where({ title: 'Nails' }) }).count(),
      () => currentShop.id,
    ])
      await assert.rejects(
        async () => work(),
        /no shop is current.*currentShop\.with\(shop, .*currentShop\.acrossAll\(/,
        String(work),
      );
  });

  it('cannot be given another tenant, by a client or by code', async () => {
    await inNorth(async () => {
      assert.equal(Order.build().fill({ shop_id: south.id }).shop_id, north.id);
      await assert.rejects(Order.create({ shop: south }), SecurityViolation);
    });
    await everywhere(async () => {
      await assert.rejects(Order.create({ title: 'Glue' }), /Shop can't be blank/);
      await assert.rejects(ann.update({ shop: south }), /Shop cannot be changed/);
      await assert.rejects(Buyer.query().updateAll({ shop: south }), /Shop cannot be changed/);
    });
  });

  for (const [where, run] of [
    ['inside one', inNorth],
    ['across all', everywhere],
  ])
    it(`refuses a reference or a link to another tenant's record, ${where}`, () =>
      run(async () => {
        const order = await Order.findBy({ title: 'Nails' });
        const foreign = await everywhere(() => Order.findBy({ title: 'Screws' }));
        await assert.rejects(order.addLinks('watchers', bob), /must exist/);
        await assert.rejects(ann.addLinks('watched', foreign), /must exist/);
        await assert.rejects(Order.create({ shop: north, buyer: bob }), /Buyer must exist/);
        await assert.rejects(Order.create({ shop: north, watchers: [bob] }), /must exist/);
        await assert.rejects(Order.query().updateAll({ buyer: bob }), /must exist|Enter one shop/);
        const batch = [ann, bob, ann].map((buyer) => Order.build({ shop: north, buyer }));
        assert.deepEqual([...(await saveAll(batch)).keys()], [batch[1]]);
        await order.addLinks('watchers', ann);
        assert.equal((await db().selectFrom('watchers').selectAll().execute()).length, 1);
      }));

  it('is kept from such a reference by the database too', async () => {
    for (const change of [{ buyer_id: bob.id }, { shop_id: south.id }])
      await assert.rejects(
        db().updateTable('orders').set(change).where('title', '=', 'Nails').execute(),
        /foreign key/i,
      );
  });

  it('can only be read where the tenancy says so', async () => {
    await north.update({ name: 'Closed' });
    await inNorth(async () => {
      const order = await Order.query().first();
      assert.deepEqual([order.isWritable(), Order.build().isWritable()], [false, false]);
      for (const work of [
        () => order.update({ title: 'Pins' }),
        () => order.destroy(),
        () => order.addLinks('watchers', ann),
        () => ann.addLinks('watched', order),
        () => Order.create({}),
        () => Order.query().updateAll({ title: 'Pins' }),
        () => Order.query().deleteAll(),
      ])
        await assert.rejects(async () => work(), SecurityViolation, String(work));
      await unrestricted(() => order.update({ title: 'Pins' }));
    });
  });

  it('goes with its tenant, from outside too', async () => {
    await north.destroy();

    assert.deepEqual(await everywhere(titles), ['Screws']);
    assert.deepEqual(seenByCallbacks, [['Ann']]);
  });

  it('goes with its tenant also where records refer to each other', async () => {
    await inNorth(async () => ann.update({ last_order: await Order.query().first() }));
    await north.destroy();

    assert.deepEqual(await everywhere(titles), ['Screws']);
  });

  it('keeps such references if the tenant cannot be destroyed after all', async () => {
    await inNorth(async () => ann.update({ last_order: await Order.query().first() }));
    await db().updateTable('buyers').set({ last_order_id: 1 }).where('id', '=', bob.id).execute();

    await assert.rejects(north.destroy(), /other records refer to it/);
    assert.equal((await inNorth(() => Buyer.find(ann.id))).last_order_id, 1);
  });

  it('goes with a record that all tenants share, each inside its own tenant', async () => {
    const country = await Country.create({ name: 'Chile' });
    await everywhere(() => Order.query().deleteAll());
    await everywhere(() => Buyer.query().updateAll({ country }));
    await inNorth(() => country.destroy());

    assert.deepEqual(seenByCallbacks, [['Ann'], ['Bob']]);
  });

  it('is worked on later in the tenant in which that was asked for', async () => {
    const run = await restoreContext(JSON.parse(JSON.stringify(inNorth(captureContext))));
    let seen = [];
    await currentShop.with(south, () =>
      run(async () => {
        seen = await titles();
      }),
    );

    assert.deepEqual(seen, ['Nails']);
  });

  describe('with rows from before', () => {
    beforeEach(async () => {
      await everywhere(() => Order.where({ title: 'Screws' }).deleteAll());
      await db().updateTable('orders').set({ shop_id: null }).execute();
      await db().updateTable('buyers').set({ shop_id: null }).where('id', '=', ann.id).execute();
    });

    it('has a tenant adopt them all, though they refer to each other', async () => {
      assert.deepEqual(await inNorth(titles), []);
      const counts = await currentShop.adoptRows(north);

      assert.deepEqual(Object.fromEntries(counts), { buyers: 1, orders: 1 });
      assert.deepEqual(await inNorth(titles), ['Nails']);
    });

    it('adopts none if a unique value or a reference stands in the way', async () => {
      await db().updateTable('orders').set({ buyer_id: bob.id }).execute();
      await assert.rejects(currentShop.adoptRows(north), /refer to records of another shop/);
      await currentShop.with(south, () => bob.update({ name: 'Ann' }));
      await assert.rejects(currentShop.adoptRows(south), /would have the same name/);

      assert.equal(await everywhere(() => Buyer.where({ shop_id: null }).count()), 1);
      assert.equal(await everywhere(() => Order.where({ shop_id: null }).count()), 1);
    });
  });

  describe('on pages', () => {
    class InShop extends Controller {
      static {
        this.before(async (controller) =>
          currentShop.set(await Shop.find(controller.params.shop_id ?? controller.params.id)),
        );
      }
    }
    const router = routes((r) => {
      r.resources('/countries', class extends scaffold(Controller, Country) {});
      r.resources('/shops', class extends scaffold(InShop, Shop) {});
      r.resources('/shops/:shop_id/buyers', class extends scaffold(InShop, Buyer) {});
      r.resources('/shops/:shop_id/orders', class extends scaffold(InShop, Order) {});
    });
    const get = (path) => new Browser(router).get(path);

    it('links within the tenant, and has no field for it', async () => {
      const [list, form] = [await get('/shops/2/orders'), await get('/shops/2/orders/new')];

      assert.match(list.body, /href="\/shops\/2\/buyers\/2"/);
      assert.doesNotMatch(list.body + form.body, /shop_id|Ann|Nails/);
      assert.equal((await get('/shops/2/orders?filter[shop_id]=1')).status, 422);
    });

    it("shows a record's children, and the tenant's own lists", async () => {
      const [buyer, shop] = [await get('/shops/2/buyers/2'), await get('/shops/2')];

      assert.match(buyer.body, /Screws/);
      assert.match(buyer.body, /href="\/shops\/2\/orders\/new\?buyer_id=2/);
      assert.match(shop.text, /Orders.*Screws.*Buyers.*Bob/);
      assert.doesNotMatch(shop.text, /Ann|Nails/);
    });

    it('says what goes with the tenant, and what blocks a record', async () => {
      const shop = await get('/shops/2?confirm_destroy=shops-2');
      assert.match(shop.text, /1 order.*1 buyer/);
      assert.doesNotMatch(shop.text, /cannot see|cannot be destroyed/);

      const buyer = await get('/shops/2/buyers/2?confirm_destroy=buyers-2');
      assert.match(buyer.body, /href="\/shops\/2\/orders\?filter\[buyer_id]=2"/);
    });

    it("neither names nor counts any tenant's records on the page of a shared one", async () => {
      const country = await Country.create({ name: 'Chile' });
      await everywhere(() => Order.query().deleteAll());
      await everywhere(() => Buyer.query().updateAll({ country }));

      for (const path of ['/countries/1', '/countries/1?confirm_destroy=countries-1']) {
        const { status, text } = await get(path);
        assert.equal(status, 200);
        assert.doesNotMatch(text, /[Bb]uyer|Ann|Bob/);
      }
    });
  });
});
