import assert from 'node:assert/strict';
import { z } from 'zod';
import {
  attachment,
  attachments,
  Controller,
  date,
  decimal,
  enumeration,
  float,
  integer,
  json,
  model,
  RecordInUse,
  routes,
  scaffold,
  string,
  time,
  UploadedFile,
  uuid,
  withLocale,
} from '#railsish';
import { fieldType } from '#railsish/extend';
import { Browser } from '#railsish/testing';
import { PageForm, useMigrated } from '../../support/forms.ts';
import { pseudoMessages, speak } from '../../support/languages.ts';
import { Line, Order, Product, useOrders } from '../../support/orders.ts';

const german = {
  messages: {
    "can't be blank": 'fehlt',
    'must be at least {limit}': 'muss mindestens {limit} sein',
    'is too long (at most {count} characters)':
      'ist zu lang ({count, plural, one {ein} other {#}} Zeichen)',
    '{field} {message}': '{field}: {message}',
    '{rows}, row {number}: {message}': '{rows}, Zeile {number} – {message}',
    '{Model} cannot be destroyed while other records refer to it': '{Model} wird noch gebraucht',
    'is too dull': 'ist zu langweilig',
    'Not today': 'Heute nicht',
  },
  models: {
    Order: { name: 'Auftrag', fields: { title: 'Titel', lines: 'Posten' } },
    Line: { name: 'Posten', fields: { quantity: 'Menge' } },
    Product: { name: 'Produkt' },
  },
};

const inGerman = (work) => withLocale('de', work);
const custom = (cast) => fieldType({ name: 'custom', storedAs: string(), cast })();

async function messagesOf(record) {
  await record.isValid();
  return record.errors.fullMessages();
}

describe('translated errors', () => {
  speak({ de: german, ru: { messages: pseudoMessages() } });
  useOrders();
  useMigrated();
  const router = routes((r) => r.resources('/orders', scaffold(Controller, Order)));
  const invalid = () => Order.build({ lines: [{ text: 'a', quantity: 0 }] });

  it('have the labels of the model, and of its rows', async () => {
    assert.deepEqual(await inGerman(() => messagesOf(invalid())), [
      'Posten, Zeile 1 – Menge: muss mindestens 1 sein',
      'Titel: fehlt',
    ]);
    await assert.rejects(
      inGerman(() => Order.query().updateAll({ title: '' })),
      { message: 'Titel: fehlt' },
    );
  });

  it('are in the language of each piece of work, also at the same time', async () => {
    const codes = ['de', 'en', 'de', 'en'];
    const all = await Promise.all(
      codes.map((code) => withLocale(code, () => messagesOf(Order.build()))),
    );
    assert.deepEqual(all.flat(), [
      'Titel: fehlt',
      "Title can't be blank",
      'Titel: fehlt',
      "Title can't be blank",
    ]);
  });

  it('write limits the local way, and let a translation choose a plural', () => {
    const [short, heavy] = [string({ maxLength: 1 }), float({ min: 1234.5 })];
    assert.equal(
      inGerman(() => short.cast('ab').problem),
      'ist zu lang (ein Zeichen)',
    );
    assert.equal(
      inGerman(() => heavy.cast(1).problem),
      'muss mindestens 1.234,5 sein',
    );
    assert.equal(heavy.cast(1).problem, 'must be at least 1234.5');
  });

  it("translate an app's fixed texts, and never parse one", () => {
    inGerman(() => {
      const { errors } = Order.build();
      for (const text of ['is too dull', 'is too dull', "has a { and an ' in it"])
        errors.add('title', text);
      assert.deepEqual(errors.on('title'), ['ist zu langweilig', "has a { and an ' in it"]);
      assert.equal(custom(z.string().min(5, 'is too dull')).cast('a').problem, 'ist zu langweilig');
      assert.equal(new RecordInUse('Not today').message, 'Heute nicht');
    });
  });

  it('leave no English in what a field refuses, and keep the words of Zod in English', () => {
    const cases = [
      [string({ minLength: 3 }), 'a'],
      [string({ format: /^1$/ }), 'a'],
      [string(), 5],
      [string(), '\0'],
      [integer({ max: 1 }), 2],
      [integer(), '1.5'],
      [integer(), '1,5'],
      [float(), 'x'],
      [decimal({ precision: 3, scale: 1 }), '1.25'],
      [decimal({ precision: 3 }), '1234'],
      [date(), 'x'],
      [time(), 'x'],
      [uuid(), 'x'],
      [json(), () => {}],
      [enumeration(['1']), '2'],
      [attachment(), 'x'],
      [attachments(), 5],
      [custom(z.email()), 'x'],
      [custom(z.string().min(2)), 'x'],
      [custom(z.string().max(1)), 'xx'],
      [custom(z.string().regex(/1/)), 'x'],
      [custom(z.coerce.number().positive()), '0'],
    ];
    for (const [column, input] of cases)
      assert.match(
        withLocale('ru', () => column.cast(input).problem),
        /^[^a-z]+$/i,
      );
    assert.equal(custom(z.email()).cast('x').problem, 'Invalid email address');
  });

  it('say why files are refused', async () => {
    class Box extends model('products', { name: attachments({ maxSize: 1, thumbnails: false }) }) {}
    const box = Box.build({ name: [UploadedFile.of('1', '11'), UploadedFile.of('2', '22')] });
    await withLocale('ru', () => box.isValid());
    assert.match(box.errors.on('name')[0], /^[^a-z]+“1”[^a-z]+“2”[^a-z]+$/i);
  });

  it('name the model in a refusal, and in the name of a record', async () => {
    await (await Line.find(1)).update({ product_id: 1 });
    await assert.rejects(
      inGerman(async () => (await Product.find(1)).destroy()),
      { message: 'Produkt wird noch gebraucht' },
    );
    const nameless = await Product.create();
    assert.deepEqual(
      [inGerman(() => String(nameless)), String(nameless)],
      ['Produkt #3', 'Product #3'],
    );
  });

  it('are translated in a form, and English in JSON', async () => {
    const browser = new Browser(router);
    browser.headers['accept-language'] = 'de';
    const form = await PageForm.open(browser, '/orders/1/edit');
    assert.match((await form.set({ title: '' }).comesBack(422)).page.text, /Titel Titel: fehlt/);
    assert.match((await browser.json('PATCH', '/orders/1', { title: '' })).body, /can't be blank/);
  });

  it('leave no English in the words about a conflict', async () => {
    const form = await PageForm.open(new Browser(router), '/orders/1/edit?locale=ru');
    await (await Order.find(1)).update({ title: '1' });
    const { page } = await form.set({ title: '2' }).comesBack(409);
    assert.match(page.body, /class="details conflict"/);
    assert.doesNotMatch(page.text, /Someone|value|Cancel/);
  });
});
