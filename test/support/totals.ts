import assert from 'node:assert/strict';
import fc from 'fast-check';
import {
  belongsTo,
  boolean,
  date,
  datetime,
  decimal,
  enumeration,
  float,
  integer,
  model,
  sql,
  string,
} from '#railsish';
import { db } from '../../runtime/src/database/connection.ts';
import { chooseAppTimeZone } from '../../runtime/src/kernel/time_zone.ts';
import { setTimeZone } from './office.ts';
import { useTables } from './runtime.ts';

export class Shop extends model('shops', { name: string() }) {}

export const SALE_FIELDS = {
  status: enumeration(['open', 'in_review', 'closed']),
  shop: belongsTo(() => Shop),
  paid: boolean({ nullable: true }),
  city: string({ ignoreCase: true }),
  sold_on: date(),
  sold_at: datetime(),
  total: decimal({ precision: 30, scale: 2 }),
  rate: decimal(),
  units: integer(),
  weight: float(),
};

export class Sale extends model('sales', SALE_FIELDS) {}

export function useSales() {
  useTables({
    shops: (t) => t.string('name'),
    sales(t) {
      for (const name of ['status', 'city']) t.string(name);
      t.references('shop', 'shops');
      t.date('sold_on');
      t.datetime('sold_at');
      t.decimal('total', { precision: 30, scale: 2 });
      t.decimal('rate');
      t.integer('units');
      t.float('weight');
    },
  });
  beforeEach(async () => {
    await sql`alter table sales add column paid boolean`.execute(db());
    for (const name of ['West', 'East']) await Shop.create({ name });
  });
  afterEach(chooseAppTimeZone);
}

/** Each has moments at which its clocks change, or a period ends. */
const ZONES = {
  UTC: ['2026-01-01T00:00Z', '1970-01-01T00:00Z'],
  'Europe/Berlin': ['2026-03-29T01:00Z', '2026-10-25T01:00Z', '2026-03-31T22:00Z'],
  'America/New_York': [
    '2000-01-01T00:00Z',
    '1999-10-31T06:00Z',
    '2090-07-01T04:00Z',
    '1969-12-31T05:00Z',
  ],
  CET: ['2026-06-30T22:00Z', '2026-12-31T23:00Z'],
  'America/Sao_Paulo': ['2017-10-15T03:00Z', '2018-02-18T02:00Z'],
  'America/St_Johns': ['2009-11-01T02:31Z'],
  'Australia/Lord_Howe': ['2026-04-04T15:00Z', '2026-10-03T15:30Z'],
  'Africa/Casablanca': ['2024-03-10T02:00Z', '2024-03-31T23:30Z', '2024-04-14T02:00Z'],
  'Asia/Kathmandu': ['2024-02-29T18:15Z'],
  'Pacific/Apia': ['2011-12-30T10:00Z'],
  'Etc/GMT+5': ['2026-01-01T05:00Z'],
};

const orNull = (values) => fc.option(values, { freq: 5 });
const decimalText = (units, places) => {
  const digits = String(units < 0n ? -units : units).padStart(places + 1, '0');
  return `${units < 0n ? '-' : ''}${places ? `${digits.slice(0, -places)}.${digits.slice(-places)}` : digits}`;
};

function salesIn(zone, digits, places) {
  const units = fc.bigInt(-(10n ** digits), 10n ** digits);
  const moment = fc
    .tuple(
      fc.constantFrom(...ZONES[zone]),
      fc.oneof(fc.integer({ min: -8, max: 8 }), fc.integer({ min: -400, max: 400 })),
      fc.constantFrom(0, -1),
    )
    .map(([near, quarters, ms]) => new Date(Date.parse(near) + quarters * 900_000 + ms));
  const sale = fc.record({
    status: orNull(fc.constantFrom('open', 'in_review', 'closed')),
    shop_id: orNull(fc.constantFrom(1, 2)),
    paid: orNull(fc.boolean()),
    city: orNull(fc.constantFrom('Rome', 'ROME', 'Écija', 'écija', 'athens')),
    sold_on: orNull(moment.map((each) => each.toISOString().slice(0, 10))),
    sold_at: orNull(moment),
    total: orNull(units.map((each) => decimalText(each, 2))),
    rate: orNull(fc.tuple(units, fc.nat(places)).map((each) => decimalText(...each))),
    units: orNull(fc.integer()),
  });
  return fc.tuple(fc.constant(zone), fc.array(sale, { maxLength: 25, size: 'max' }));
}

function periodOf(day, period) {
  const monday = new Date(day);
  while (monday.getUTCDay() !== 1) monday.setUTCDate(monday.getUTCDate() - 1);
  const [year, month] = day.split('-');
  const quarter = `${year}-Q${Math.floor((month - 1) / 3) + 1}`;
  return { day, week: monday.toISOString().slice(0, 10), month: `${year}-${month}`, quarter, year }[
    period
  ];
}

/** Worked out with Intl and BigInt, which the code under test does not use for this. */
function expectedGroups(sales, by, name, timeZone) {
  const [field, period] = by.split('.');
  const local = new Intl.DateTimeFormat('sv', { timeZone });
  const keyOf = (value) => {
    if (value === null) return null;
    if (period) return periodOf(value instanceof Date ? local.format(value) : value, period);
    return field === 'city' ? value.replace(/[A-Z]/g, (each) => each.toLowerCase()) : value;
  };
  const order = {
    status: ['open', 'in_review', 'closed'],
    city: ['athens', 'Écija', 'écija', 'rome'],
  }[field];
  const keys = sales.map((sale) => keyOf(sale[field === 'shop' ? 'shop_id' : field]));
  const sorted = order ?? [...new Set(keys)].filter((key) => key !== null).sort();
  return [...sorted, null]
    .filter((key) => keys.includes(key))
    .map((key) => {
      const own = sales.filter((_sale, index) => keys[index] === key);
      const terms = own.flatMap((sale) =>
        sale[name] === null ? [] : [String(sale[name]).split('.')],
      );
      const places = Math.max(
        name === 'total' ? 2 : 0,
        ...terms.map((term) => term[1]?.length ?? 0),
      );
      const sum = terms.reduce(
        (all, [whole, part = '']) => all + BigInt(whole + part.padEnd(places, '0')),
        0n,
      );
      const group = { key, count: own.length, sum: decimalText(sum, places), average: null };
      if (name === 'units') group.sum = Number(sum);
      if (terms.length === 0) return group;
      if (name === 'units') return { ...group, average: Number(sum) / terms.length };
      const shown = name === 'total' ? 2 : 10;
      const [over, under] = [
        (sum < 0n ? -sum : sum) * 10n ** BigInt(shown),
        BigInt(terms.length) * 10n ** BigInt(places),
      ];
      const rounded = (2n * over + under) / (2n * under);
      return { ...group, average: decimalText(sum < 0n ? -rounded : rounded, shown) };
    });
}

/** Compares the totals of random records with those that are worked out one record at a time. */
export function assertRandomTotals() {
  const periods = ['day', 'week', 'month', 'quarter', 'year'];
  const groupings = [
    'status',
    'shop',
    'paid',
    'city',
    ...periods.flatMap((each) => [`sold_on.${each}`, `sold_at.${each}`]),
  ];
  const cases = fc
    .tuple(
      fc.constantFrom(...Object.keys(ZONES)),
      fc.constantFrom(3n, 9n, 18n, 26n),
      fc.constantFrom(2, 4, 12),
    )
    .chain((each) => salesIn(...each));
  const agrees = async ([zone, inputs]) => {
    await setTimeZone(zone);
    await Sale.query().deleteAll();
    const sales = [];
    for (const input of inputs) sales.push(await Sale.create(input));
    for (const by of groupings)
      for (const name of ['total', 'rate', 'units'])
        assert.deepEqual(
          await Sale.query().totalsBy(by, { sum: name, average: name, maxGroups: 25 }),
          expectedGroups(sales, by, name, zone),
        );
  };
  const seed = Number(process.env.TOTALS_SEED ?? 1);
  return fc.assert(fc.asyncProperty(cases, agrees), { seed, numRuns: 45, endOnFailure: true });
}
