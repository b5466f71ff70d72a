/** @jsxRuntime automatic @jsxImportSource preact */
import assert from 'node:assert/strict';
import { boolean, Controller, db, integer, model, routes, scaffold, string, z } from '#railsish';
import { csv } from '#railsish/csv';
import { fieldType } from '#railsish/extend';
import { Browser } from '#railsish/testing';
import { importInto, problemsOf } from '../../support/office.ts';
import { useTables } from '../../support/runtime.ts';

const money = fieldType({
  name: 'money',
  storedAs: integer({ max: 100_000 }),
  cast: z.coerce
    .string()
    .regex(/^\d+(\.\d\d?)?$/, 'is not an amount')
    .transform((text) => Number(text).toFixed(2)),
  toDatabase: (amount) => Number(amount.replace('.', '')),
  fromDatabase: (cents) => (cents / 100).toFixed(2),
  Input: ({ attributes, text }) => <input {...attributes} value={text} class="money" />,
  Display: ({ value, brief }) => (
    <data value={value}>{brief ? `€${value}` : `${value} euros`}</data>
  ),
});

const handle = fieldType({
  name: 'handle',
  storedAs: string({ maxLength: 4 }),
  cast: z.string().transform((text) => `@${text.replace(/^@/, '')}`),
  toDatabase: (value) => value.slice(1),
  fromDatabase: (stored) => `@${stored}`,
});

class Fee extends model('fees', {
  amount: money({ required: true }),
  payer: handle({ unique: true }),
}) {}

describe('a field type of a part', () => {
  useTables({
    fees(t) {
      t.integer('amount');
      t.string('payer');
    },
  });
  const visit = () =>
    new Browser(routes((r) => r.resources('/fees', csv(scaffold(Controller, Fee)))));
  const stored = async () =>
    (await db().selectFrom('fees').selectAll().orderBy('id').execute()).map(
      ({ amount, payer }) => `${amount} ${payer}`,
    );

  it('casts a form, stores its own way, and is shown by its components', async () => {
    const browser = visit();
    const refused = await browser.post('/fees', { amount: '<much>' });
    assert.match(refused.body, /value="&lt;much>" class="money".*Amount is not an amount/s);
    await browser.post('/fees', { amount: '12.5', payer: 'ann' });
    assert.deepEqual(await stored(), ['1250 ann']);
    assert.match((await browser.get('/fees')).body, /<data value="12.50">€12.50</);
    assert.match((await browser.get('/fees/1')).text, /12.50 euros.*@ann/s);
    assert.match((await browser.get('/fees/1/edit')).body, /value="12.50" class="money"/);
    assert.equal((await browser.json('GET', '/fees/1')).json.amount, '12.50');
  });

  it('keeps to the limits of its column, and is compared as it is stored', async () => {
    await Fee.create({ amount: '9', payer: 'ann' });
    await Fee.create({ amount: '10' });
    await assert.rejects(Fee.create({ amount: '1000.01' }), /Amount must be at most/);
    await assert.rejects(Fee.create({ amount: '1', payer: 'annabel' }), /Payer is too long/);
    await assert.rejects(
      Fee.create({ amount: '1', payer: '@ann' }),
      /Payer has already been taken/,
    );
    assert.deepEqual(await Fee.where({ payer: '@ann', amount: '9.00' }).pluck('id'), [1]);
    const found = async (query) =>
      (await visit().json('GET', `/fees?${query}`)).json.records.map(({ id }) => id);
    assert.deepEqual(
      [await found('filter[amount][from]=9.50'), await found('sort=amount')],
      [[2], [1, 2]],
    );
  });

  it('comes back whole from an export, and a bad cell is named', async () => {
    await Fee.create({ amount: '12.50', payer: 'ann' });
    const [browser, file] = [visit(), (await visit().get('/fees.csv')).body];
    await Fee.query().deleteAll();
    assert.equal((await importInto(browser, file, {}, '/fees')).status, 200);
    assert.deepEqual(await stored(), ['1250 ann']);
    assert.deepEqual(problemsOf(await importInto(browser, 'amount\nten', {}, '/fees')), [
      '2 amount is not an amount',
    ]);
  });

  it('names a mistake in its declaration', () => {
    const cast = z.string();
    assert.throws(
      () => fieldType({ name: 'x', storedAs: boolean(), cast }),
      /needs storedAs, one of/,
    );
    assert.throws(
      () => fieldType({ name: 'x', storedAs: string(), cast, toDatabase: String }),
      /needs both/,
    );
  });
});
