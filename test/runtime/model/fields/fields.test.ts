import assert from 'node:assert/strict';
import fc from 'fast-check';
import {
  boolean,
  date,
  datetime,
  db,
  decimal,
  enumeration,
  float,
  integer,
  json,
  model,
  sql,
  string,
  text,
  time,
} from '#railsish';
import { useTables, withEnv } from '../../../support/runtime.ts';

class Sample extends model('samples', {
  name: string({ minLength: 2, maxLength: 5, format: /^[^x]+$/ }),
  body: text(),
  count: integer({ max: 2 ** 53 - 1 }),
  ratio: float({ min: -5 }),
  price: decimal({ precision: 22, scale: 2 }),
  done: boolean(),
  day: date(),
  clock: time(),
  moment: datetime(),
  data: json(),
  order: enumeration(['first_class', 'second']),
}) {}

describe('fields', () => {
  useTables({
    samples(t) {
      t.string('name', { limit: 5 });
      t.text('body');
      t.integer('count');
      t.float('ratio');
      t.decimal('price', { precision: 22, scale: 2 });
      t.boolean('done');
      t.date('day');
      t.time('clock');
      t.datetime('moment');
      t.json('data');
      t.string('order');
    },
  });

  for (const [field, input, value] of [
    ['name', '😀😀😀😀😀', '😀😀😀😀😀'],
    ['name', '  ', null],
    ['body', "a\r\nb'); --", "a\nb'); --"],
    ['count', ' +42 ', 42],
    ['count', '１２', 12],
    ['count', '−5', -5],
    ['count', '\u200e٤٢', 42],
    ['price', '－１．５', '-1.50'],
    ['day', '2026/1/5', '2026-01-05'],
    ['clock', '９：０５', '09:05:00'],
    ['moment', '2026-01-05 9:30', new Date('2026-01-05T09:30Z')],
    ['moment', '2026-01-05T09:30+0100', new Date('2026-01-05T08:30Z')],
    ['moment', '2026-01-05 09:30:00-05', new Date('2026-01-05T14:30Z')],
    ['moment', '2026-01-05 09:30 UTC', new Date('2026-01-05T09:30Z')],
    ['count', 2 ** 53 - 1, 2 ** 53 - 1],
    ['ratio', '1e-3', 0.001],
    ['price', '12345678901234567890.1', '12345678901234567890.10'],
    ['price', ' -00.500 ', '-0.50'],
    ['price', 19.9, '19.90'],
    ['done', ['0', '1'], true],
    ['done', 'off', false],
    ['done', null, false],
    ['day', '2024-02-29', '2024-02-29'],
    ['clock', '9:05', '09:05:00'],
    ['moment', '2026-03-29T02:30', new Date('2026-03-29T02:30:00Z')],
    ['moment', '2026-01-01 00:00:00.5+02:00', new Date('2025-12-31T22:00:00.500Z')],
    ['data', { b: [1, null], a: 'é' }, { b: [1, null], a: 'é' }],
    ['data', '123', '123'],
    ['order', 'second', 'second'],
  ]) {
    it(`stores ${JSON.stringify(input)} in ${field}, in any time zone`, async () => {
      const { id } = await withEnv({ TZ: 'Pacific/Kiritimati' }, () =>
        Sample.create({ [field]: input }),
      );
      const found = await withEnv({ TZ: 'America/Los_Angeles' }, () => Sample.find(id));
      assert.deepEqual(found[field], value);
    });
  }

  for (const [field, input, message] of [
    ['name', 'a', /too short/],
    ['name', 'abcdef', /too long/],
    ['name', 'ax', /is invalid/],
    ['name', 12, /must be text/],
    ['body', 'a\0b', /cannot be stored/],
    ['body', '\ud800', /cannot be stored/],
    ['count', '1,234', /without separators/],
    ['count', '1.000', /whole number/],
    ['count', '99999999999999999999', /too large/],
    ['count', '10²', /not a number/],
    ['count', '１．０００', /whole number/],
    ['moment', '2026-01-05 9:30 PM', /not a valid date/],
    ['count', '0x10', /not a number/],
    ['ratio', '1e999', /too large/],
    ['ratio', -6, /at least -5/],
    ['price', '1.005', /at most 2 decimal places/],
    ['price', '1 000', /without separators/],
    ['price', '1'.repeat(21), /too large/],
    ['done', 'maybe', /true or false/],
    ['day', '2023-02-29', /not a valid date/],
    ['day', '01/02/2024', /YYYY-MM-DD/],
    ['day', '0000-01-01', /too early/],
    ['clock', '24:01', /not a valid time/],
    ['moment', '2026-02-30T10:00', /not a valid date/],
    ['data', { a: '\0' }, /not valid JSON/],
    ['order', 'third', /one of: first_class, second/],
  ]) {
    it(`refuses ${JSON.stringify(input)} in ${field}`, async () => {
      const sample = Sample.build({ [field]: input });
      assert.equal(await sample.save(), false);
      assert.match(sample.errors.on(field).join(), message);
    });
  }

  it('saves or refuses whatever a client could send, and never throws', async () => {
    const fields = [
      'name',
      'body',
      'count',
      'ratio',
      'price',
      'done',
      'day',
      'clock',
      'moment',
      'data',
      'order',
    ];
    const input = fc.oneof(
      fc.jsonValue(),
      fc.string({ unit: 'binary' }),
      fc.stringMatching(/^[-+\d.e:T ]{1,24}$/),
    );
    await fc.assert(
      fc.asyncProperty(fc.constantFrom(...fields), input, async (field, value) => {
        const sample = Sample.build().fill({ [field]: value });
        assert.equal(await sample.save(), sample.errors.isEmpty);
      }),
      { seed: 7, numRuns: 600 },
    );
  });

  it('orders and compares decimals as numbers', async () => {
    for (const price of ['10', '9.5', '-1']) await Sample.create({ price });
    const found = await Sample.where('price', '>', '0').order('price').all();
    assert.deepEqual(
      found.map(({ price }) => price),
      ['9.50', '10.00'],
    );
  });

  it('saves a JSON value that was changed in place', async () => {
    const sample = await Sample.create({ data: { tags: [] } });
    sample.data.tags.push('new');
    await sample.save();
    assert.deepEqual((await sample.reload()).data, { tags: ['new'] });
  });

  it('survives a boolean in a query of the app, and refuses a NUL', async () => {
    await Sample.create({ done: true });
    assert.equal(
      (await sql`select id from samples where done = ${true}`.execute(db())).rows.length,
      1,
    );
    await assert.rejects(sql`select id from samples where body = ${'a\0'}`.execute(db()));
  });

  it('refuses a misspelt option or a clashing field when the model is defined', () => {
    assert.throws(() => string({ requird: true }), /no option "requird"/);
    assert.throws(() => model('things', { save: string() }), /already has a member "save"/);
  });
});
