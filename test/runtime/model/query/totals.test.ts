import assert from 'node:assert/strict';
import {
  asUser,
  date,
  datetime,
  decimal,
  model,
  SecurityViolation,
  sql,
  transaction,
} from '#railsish';
import { addScope } from '#railsish/extend';
import { db, dialect } from '../../../../runtime/src/database/connection.ts';
import { setTimeZone } from '../../../support/office.ts';
import { assertRandomTotals, SALE_FIELDS, Sale, useSales } from '../../../support/totals.ts';

async function create(...inputs) {
  for (const input of inputs) await Sale.create(input);
}

describe('totals', () => {
  useSales();

  it('agree with a calculation record by record, for random records and time zones', async function () {
    this.timeout(120_000);
    await assertRandomTotals();
  });

  it('cover what the query finds, also with a limit or a join', async () => {
    await create(
      { status: 'open', shop_id: 1, total: '0.10', weight: 0.5 },
      { status: 'open', shop_id: 2, total: '0.25', weight: 1 },
      { status: 'closed', total: '7' },
    );
    const cheapest = Sale.order('total').limit(2);
    assert.deepEqual(
      await cheapest.totalsBy('status', { sum: 'weight', average: 'total', places: 3 }),
      [{ key: 'open', count: 2, sum: 1.5, average: '0.175' }],
    );
    const joined = Sale.query().modify((select) =>
      select.innerJoin('shops', 'shops.id', 'sales.shop_id'),
    );
    assert.deepEqual(await joined.totalsBy('status'), [{ key: 'open', count: 2 }]);
    assert.deepEqual(
      [await cheapest.average('total'), await cheapest.average('weight')],
      ['0.18', 0.75],
    );
    const none = Sale.where({ status: 'in_review' });
    assert.deepEqual([await none.totalsBy('status'), await none.average('total')], [[], null]);
  });

  it('sort decimal keys as numbers', async () => {
    await create({ rate: '19' }, { rate: '7.5' }, { rate: '-1' }, {});
    const groups = await Sale.query().totalsBy('rate');
    assert.deepEqual(
      groups.map(({ key }) => key),
      ['-1', '7.5', '19', null],
    );
  });

  it('stay exact beyond 64 bits, inside a transaction too', async () => {
    await transaction(async () => {
      await create(
        ...Array(3).fill({ total: '90000000000000000.01', units: Number.MAX_SAFE_INTEGER }),
      );
      assert.equal(await Sale.query().sum('total'), '270000000000000000.03');
      await create({ total: '1' });
    });
    assert.equal(await Sale.count(), 4);
    await assert.rejects(Sale.query().totalsBy('status', { sum: 'units' }), /too large/);
  });

  it('read decimals that plain SQL wrote, and refuse what is no number', async () => {
    await create({}, {}, {});
    await sql`update sales set total = '12' where id = 1`.execute(db());
    await sql`update sales set total = '0.5' where id = 2`.execute(db());
    assert.equal(await Sale.query().sum('total'), '12.50');
    if (dialect().hasStrictTypes) return;
    for (const bad of ['n/a', 'ab.cd', '1,000.00', '1.234.56']) {
      await sql`update sales set total = ${bad}, rate = ${bad}`.execute(db());
      for (const name of ['total', 'rate'])
        await assert.rejects(Sale.query().sum(name), /not a number/, `${name} ${bad}`);
    }
  });

  it("read the dates and the numbers of another program's table", async () => {
    await sql`create table visits (id integer primary key, at integer, seen timestamp, day date, fee numeric)`.execute(
      db(),
    );
    await sql`insert into visits values (1, 1774994400, '2026-03-31 22:00:00', '2026-04-01', 0.1),
      (2, 1774994399, '2026-03-31 21:59:59', '2026-03-31', 2), (3, 1774994401, '2026-04-02 00:00:00', '2026-04-30', 0.2)`.execute(
      db(),
    );
    const fields = {
      at: datetime({ storedAs: 'unix' }),
      seen: datetime({ storedAs: 'YYYY-MM-DD HH:mm:ss' }),
      day: date(),
      fee: decimal({ precision: 8, scale: 2 }),
    };
    class Visit extends model('visits', fields, { existing: true, timestamps: false }) {}
    await setTimeZone('Europe/Berlin');
    for (const by of ['at.month', 'seen.month', 'day.month'])
      assert.deepEqual(await Visit.query().totalsBy(by, { sum: 'fee', maxGroups: 2 }), [
        { key: '2026-03', count: 1, sum: '2.00' },
        { key: '2026-04', count: 2, sum: '0.30' },
      ]);
    await assert.rejects(Visit.query().totalsBy('at.month', { maxGroups: 1 }), RangeError);
    if (dialect().hasStrictTypes) return;
    await sql`update visits set fee = '' where id = 2`.execute(db());
    assert.equal(await Visit.query().average('fee'), '0.15');
  });

  it('obey row rules, scopes and field rules', async () => {
    await create(
      { units: 1, total: '1', paid: true },
      { units: 1, total: '2' },
      { units: 2, total: '4', paid: true },
    );
    class Own extends model('sales', SALE_FIELDS) {
      static {
        this.letSee((user) => ({ units: user.id }));
        this.letRead(['rate', 'sold_at'], { if: (sale) => sale.weight > 1 });
      }
    }
    addScope(Own, 'paid', () => ({ paid: true }));
    await asUser({ id: 1 }, async () => {
      const query = Own.query();
      assert.deepEqual(await query.totalsBy('shop', { sum: 'total' }), [
        { key: null, count: 1, sum: '1.00' },
      ]);
      for (const ask of [
        () => query.totalsBy('sold_at.year'),
        () => query.totalsBy('shop', { sum: 'rate' }),
        () => query.totalsBy('shop', { average: 'rate' }),
        () => query.average('rate'),
      ])
        await assert.rejects(ask, SecurityViolation);
    });
  });

  it('count the groups, and not their days, against maxGroups', async () => {
    for (let day = 1; day <= 9; day += 1) await create({ sold_on: `2026-01-0${day}` });
    assert.equal((await Sale.query().totalsBy('sold_on.month', { maxGroups: 1 }))[0].count, 9);
    assert.equal((await Sale.query().totalsBy('sold_on.day', { maxGroups: 9 })).length, 9);
    await assert.rejects(
      Sale.query().totalsBy('sold_on.day', { maxGroups: 8 }),
      /more than 8 groups/,
    );
  });

  it('say what is wrong with their arguments', async () => {
    for (const [by, options, message] of [
      ['sold_at', {}, /such as sold_at\.day/],
      ['sold_on.hour', {}, /not one of: day, week/],
      ['status.month', {}, /not a date/],
      ['nothing', {}, /nothing/],
      ['status', { sum: 'city' }, /city is not a plain integer/],
      ['status', { total: 'total' }, /total/],
      ['status', { maxGroups: 0 }, /at least 1/],
    ])
      await assert.rejects(Sale.query().totalsBy(by, options), message);
  });
});
