/** @jsxRuntime automatic @jsxImportSource preact */
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { z } from 'zod';
import {
  belongsTo,
  date,
  datetime,
  decimal,
  exact,
  FormField,
  float,
  formatDate,
  formatNumber,
  HiddenField,
  hasMany,
  integer,
  model,
  RecordForm,
  routes,
  SelectField,
  scaffold,
  string,
  submit,
  time,
  useTimeZone,
  withLocale,
} from '#railsish';
import { Browser } from '#railsish/testing';
import {
  inputSpelling,
  readDate,
  readNumber,
} from '../../../runtime/src/kernel/language/typed_values.ts';
import { formatSize } from '../../../runtime/src/kernel/text/words.ts';
import { PageForm, useMigrated } from '../../support/forms.ts';
import { speak } from '../../support/languages.ts';
import { HeaderLogin, useTables } from '../../support/runtime.ts';

const CODES = [
  'de',
  'de-CH',
  'de-AT',
  'fr',
  'es',
  'en-US',
  'en-IN',
  'ar-EG',
  'fa',
  'sv',
  'he',
  'bn',
  'th',
];
const LANGUAGES = Object.fromEntries(CODES.map((code) => [code, {}]));
const RUNS = { seed: 1, numRuns: 3000 };
const EURO = { style: 'currency', currency: 'EUR' };

const digits = (maxLength) =>
  fc.string({ unit: fc.constantFrom(...'0123456789'), minLength: 1, maxLength });
const decimals = (most) =>
  fc
    .tuple(fc.constantFrom('', '-'), digits(most), fc.option(digits(most)))
    .map(([sign, whole, fraction]) => `${sign}${BigInt(whole)}${fraction ? `.${fraction}` : ''}`);
const locales = fc.constantFrom(...CODES);

describe('formatNumber and formatDate', () => {
  speak(LANGUAGES);
  const german = (work) => withLocale('de', work);

  it('leave plain English as it is', () => {
    assert.equal(formatNumber('1234567.50'), '1234567.50');
    assert.equal(formatDate('2026-12-31'), '2026-12-31');
    assert.equal(formatSize(1536), '1.5 KB');
    assert.equal(formatNumber('1234.5', EURO), '€1,234.50');
  });

  it('keep every digit, and make no number of an empty text', () => {
    const long = '0.123456789012345678901234567890';
    const cases = [
      ['-1234.50', '-1.234,50'],
      [2026, '2026'],
      [12345n, '12.345'],
      [1e-7, '0,0000001'],
      [exact('9007199254740993.1'), '9.007.199.254.740.993,1'],
      [long, long.replace('.', ',')],
      ['', ''],
      ['NaN', 'NaN'],
    ];
    for (const [value, text] of cases) {
      assert.equal(
        german(() => formatNumber(value)),
        text,
      );
      assert.equal(
        german(() => formatNumber(value, {})),
        text,
      );
    }
  });

  it('round only when the options ask for it', () => {
    german(() => {
      assert.equal(formatNumber('1234.567', EURO), '1.234,567\u00a0€');
      assert.equal(
        formatNumber('1234.565', { ...EURO, maximumFractionDigits: 2 }),
        '1.234,57\u00a0€',
      );
      assert.equal(formatNumber('0.195', { style: 'percent' }), '19,5\u00a0%');
      assert.equal(formatSize(1536), '1,5 kB');
    });
  });

  it('agree with Intl wherever it is exact', () => {
    fc.assert(
      fc.property(locales, decimals(20), (code, plain) => {
        const places = plain.split('.')[1]?.length ?? 0;
        const options = { minimumFractionDigits: places, useGrouping: places ? 'auto' : 'min2' };
        const expected = new Intl.NumberFormat(code, options).format(plain);
        assert.equal(
          withLocale(code, () => formatNumber(plain)),
          expected,
        );
      }),
      { ...RUNS, numRuns: 500 },
    );
  });

  it('use the Gregorian calendar, and leave what is no date', () => {
    assert.match(
      withLocale('th', () => formatDate('2026-12-31')),
      /2026/,
    );
    assert.match(
      withLocale('fa', () => formatDate('2026-12-31')),
      /۲۰۲۶/,
    );
    for (const text of ['2026-02-30', 'soon', ''])
      assert.equal(
        german(() => formatDate(text)),
        text,
      );
    const options = { dateStyle: 'long', timeZone: 'Pacific/Honolulu' };
    assert.equal(
      german(() => formatDate('2026-01-01', options)),
      '1. Januar 2026',
    );
  });
});

describe('a typed number or date', () => {
  speak(LANGUAGES);

  it('is read back exactly from an input, and from a page unless that could mean two things', () => {
    fc.assert(
      fc.property(locales, decimals(40), (code, plain) => {
        assert.equal(readNumber(inputSpelling(plain, code), code, false).text, plain);
        const shown = withLocale(code, () => formatNumber(plain));
        assert.equal(readNumber(shown, code, !plain.includes('.')).text, plain);
        const { text, problem } = readNumber(shown, code, false);
        assert.ok(text === plain || /two things/.test(problem), shown);
      }),
      RUNS,
    );
  });

  it('never has one value in one language, and another in a second', () => {
    const texts = fc.string({
      unit: fc.constantFrom('1', '0', '234', '56', '.', ',', ' ', "'"),
      maxLength: 6,
    });
    fc.assert(
      fc.property(texts, fc.boolean(), (typed, isWhole) => {
        const column = isWhole ? integer() : decimal();
        const values = ['en', ...CODES].flatMap(
          (code) => column.cast(readNumber(typed, code, isWhole).text).value ?? [],
        );
        assert.ok(new Set(values).size <= 1, `${typed}: ${values}`);
      }),
      RUNS,
    );
  });

  it("is not 1 in a field without decimals, if it is another language's thousand", () => {
    for (const column of [integer(), decimal({ precision: 10, scale: 0 })]) {
      const valueIn = (code, typed) => column.cast(readNumber(typed, code, true).text).value;
      assert.equal(String(valueIn('de', '1.000')), '1000');
      assert.equal(String(valueIn('en', '1,000')), '1000');
      assert.notEqual(String(valueIn('de', '1,000')), '1');
      assert.notEqual(String(valueIn('en', '1.000')), '1');
    }
    assert.equal(readNumber('-25,000', 'de', true).problem, 'must be written like 1234');
    assert.equal(readNumber('25,00', 'de', true).text, '25.00');
  });

  it('may have groups, other digits and other signs', () => {
    const cases = {
      de: ['-1.234,5', '−1234,5', ' -1 234,5 '],
      fr: ['-1 234,5', '-1\u00a0234,5', '-1\u202f234,5', '-1\u2009234,5'],
      'de-CH': ["-1'234.5", '-1’234.5'],
      'ar-EG': ['\u061c-١٬٢٣٤٫٥', '-1234.5'],
      en: ['-1,234.5'],
    };
    for (const [code, texts] of Object.entries(cases))
      for (const typed of texts)
        assert.equal(readNumber(typed, code, false).text, '-1234.5', typed);
  });

  it('is refused with an example if it is in doubt', () => {
    for (const typed of ['1.5', '1,234.5', '1.23.4', '1,2,3', '12 34', '0.234', '1.234 567'])
      assert.equal(readNumber(typed, 'de', false).problem, 'must be written like 1234,5', typed);
    assert.match(readNumber('1.234', 'de', false).problem, /Write 1234 or 1,234$/);
    assert.match(readNumber('1,234', 'en', false).problem, /Write 1234 or 1\.234$/);
    assert.equal(readNumber('1.234', 'de', true).text, '1234');
  });

  it('is a date only if day and month cannot be mistaken', () => {
    assert.equal(readDate('1.2.2026', 'de').text, '2026-02-01');
    assert.equal(readDate('31/12/2026', 'fr').text, '2026-12-31');
    assert.equal(readDate('12/31/2026', 'en-US').text, '2026-12-31');
    assert.equal(readDate('31.12.2026, 9:30', 'de').text, '2026-12-31T9:30');
    assert.match(readDate('01/02/2026', 'fr').problem, /Write 2026-02-01 or 2026-01-02/);
    assert.equal(readDate('31.12.2026', 'en').text, '31.12.2026');
  });
});

class Bill extends model('bills', {
  title: string({ required: true }),
  rate: decimal({ precision: 30, scale: 3 }),
  units: integer(),
  weight: float(),
  due_on: date(),
  opens_at: time(),
  sent_at: datetime(),
  items: hasMany(() => Item, { inside: true }),
}) {}

class Item extends model('items', {
  bill: belongsTo(() => Bill, { required: true }),
  position: integer(),
  price: decimal({ precision: 10, scale: 3 }),
}) {}

class Zoned extends HeaderLogin {
  static {
    this.before((controller) => useTimeZone(controller.request.headers['x-zone']));
  }
}

function OwnForm({ bill }) {
  return (
    <RecordForm record={bill} action="/own" button="Save">
      <SelectField record={bill} name="rate" choices={[['2.345', 'High']]} />
      <HiddenField record={bill} name="weight" />
      <FormField record={bill} name="title" />
    </RecordForm>
  );
}

class Own extends HeaderLogin {
  edit() {
    return this.render(OwnForm, { bill: Bill.build({ title: 'Own', weight: 3.456 }) });
  }

  async create() {
    await submit(Bill.build().fill(this.params));
    return this.redirect('/bills');
  }

  async code() {
    const bill = await Bill.find(1);
    bill.fill({ rate: '2.345', 'items.a.price': '3.456' }).weight = '1.5';
    await bill.saveOrThrow();
    return this.redirect('/bills');
  }

  async parsed() {
    const input = this.parseParams(z.looseObject({ rate: z.string() }));
    await (await Bill.find(1)).fill(input).saveOrThrow();
    return this.redirect('/bills');
  }

  async picked() {
    await (await Bill.find(1)).fill({ rate: this.body.rate }).saveOrThrow();
    return this.redirect('/bills');
  }
}

function useBills() {
  useTables({
    bills(t) {
      t.string('title');
      t.decimal('rate', { precision: 30, scale: 3 });
      t.integer('units');
      t.float('weight');
      t.date('due_on');
      t.time('opens_at');
      t.datetime('sent_at');
    },
    items(t) {
      t.references('bill', 'bills', { required: true });
      t.integer('position');
      t.decimal('price', { precision: 10, scale: 3 });
    },
  });
  useMigrated();
  beforeEach(() =>
    Bill.create({
      title: 'First',
      rate: '1.234',
      units: 1234,
      weight: 1e-7,
      due_on: '2026-01-01',
      opens_at: '14:30',
      sent_at: new Date('2026-01-01T05:00Z'),
      items: [{ price: '1.234' }, { price: '1234' }],
    }),
  );
}

const router = routes((r) => {
  r.resources('/bills', scaffold(Zoned, Bill));
  r.get('/own', Own, 'edit');
  r.post('/own', Own, 'create');
  r.post('/code', Own, 'code');
  r.post('/parsed', Own, 'parsed');
  r.post('/picked', Own, 'picked');
});

function visitor(code) {
  const browser = new Browser(router);
  Object.assign(browser.headers, { 'accept-language': code, 'x-user': '1' });
  return browser;
}

function switched(form, code) {
  form.browser.headers['accept-language'] = code;
  return form;
}

const edit = (code) => PageForm.open(visitor(code), '/bills/1/edit');
const stored = async () => JSON.parse(JSON.stringify(await Bill.preload('items').find(1)));
const prices = async () => (await stored()).items.map(({ price }) => price);

describe('numbers and dates on pages', () => {
  speak(LANGUAGES);
  useBills();

  it('are shown the local way, and a day is the same in every zone', async () => {
    await (await Bill.find(1)).update({ rate: '1234.5' });
    const browser = visitor('de');
    browser.headers['x-zone'] = 'Pacific/Honolulu';
    assert.match(
      (await browser.get('/bills/1')).text,
      /1\.234,500 Units 1234 Weight 0,0000001 Due on 01\.01\.2026 Opens at 14:30 Sent at 31\.12\.2025, 19:00 HST/,
    );
    assert.match(
      (await visitor('en-US').get('/bills/1')).text,
      /1,234\.500 .*Jan 1, 2026 Opens at 2:30\sPM/,
    );
    assert.match((await visitor('en').get('/bills/1')).text, /1234\.500 .*2026-01-01 05:00 UTC/);
  });

  it('are typed the local way, with a keyboard that has every sign', async () => {
    const form = await edit('de');
    assert.deepEqual(
      ['rate', 'units', 'due_on'].map((name) => form.value(name)),
      ['1,234', '1234', '2026-01-01'],
    );
    assert.deepEqual(
      [form.control('rate').type, form.control('rate').inputmode],
      ['text', undefined],
    );
    await form
      .set({
        rate: '-9.007.199.254.740.993,5',
        units: '12.345',
        due_on: '31.12.2026',
        sent_at: '1.2.2026 9:30',
        'items.r1.price': '2,5',
      })
      .saves();
    const { rate, units, due_on, sent_at } = await stored();
    assert.deepEqual(
      [rate, units, due_on, sent_at],
      ['-9007199254740993.500', 12345, '2026-12-31', '2026-02-01T09:30:00.000Z'],
    );
    assert.deepEqual(await prices(), ['2.500', '1234.000']);
  });

  for (const [from, to] of [
    ['de', 'en'],
    ['en', 'de'],
    ['ar-EG', 'de'],
    ['fr', 'fa'],
  ]) {
    it(`stay as they are in an untouched form from ${from} that is saved in ${to}`, async () => {
      const before = await stored();
      await switched(await edit(from), to).saves();
      assert.deepEqual(await stored(), before);

      const back = await switched((await edit(from)).set({ title: '' }), to).comesBack(422);
      await (await Item.find(1)).update({ price: '7' });
      await switched(back.set({ title: 'First' }), from).saves();
      assert.equal((await stored()).rate, '1.234');
      assert.deepEqual(await prices(), ['7.000', '1234.000']);
    });

    it(`keep their meaning if typed in ${from} and saved in ${to}`, async () => {
      const typed = inputSpelling('2.345', from);
      const form = (await edit(from)).set({ title: '', rate: typed, 'items.r2.price': typed });
      const back = await switched(form, to).comesBack(422);
      assert.equal(back.value('rate'), inputSpelling('2.345', to));
      await switched(back.set({ title: 'T' }), from).saves();
      assert.equal((await stored()).rate, '2.345');
      assert.deepEqual(await prices(), ['1.234', '2.345']);
    });
  }

  it('come back as typed if refused, and stay refused in another language', async () => {
    const before = await stored();
    const typed = { rate: '1.234', weight: '1.5', units: '1,5', 'items.r1.price': '1.234,5678' };
    const first = await (await edit('de')).set(typed).comesBack(422);
    assert.match(first.page.text, /Rate could mean two things\. Write 1234 or 1,234/);
    const second = await switched(first, 'en').comesBack(422);
    const third = await second.comesBack(422);
    for (const [name, text] of Object.entries(typed)) assert.equal(third.value(name), text);
    assert.match(third.page.text, /Rate could mean .* Weight must be written like 1234,5/);
    assert.deepEqual(await stored(), before);
  });

  it('keep their meaning in a draft', async () => {
    const form = (await edit('de')).set({
      rate: '2,345',
      weight: '1.5',
      'items.r2.price': '3,456',
      _csrf: 'x'.repeat(115),
    });
    const { body, text } = await form.send();
    assert.doesNotMatch(text, /Locale/i);
    const way = /href="([^"]*_draft=[^"]+)"/.exec(body)[1];
    const draft = await PageForm.open(switched(form, 'en').browser, way);
    assert.deepEqual([draft.value('rate'), draft.value('weight')], ['2.345', '1.5']);
    await (await draft.comesBack(422)).set({ weight: '1,5' }).saves();
    assert.equal((await stored()).rate, '2.345');
    assert.deepEqual(await prices(), ['1.234', '3.456']);
  });

  it('are shown the local way in a conflict, and merge across languages', async () => {
    const [ann, bob] = [await edit('en'), await edit('de')];
    await ann.set({ rate: '2,000.5', units: '5' }).saves();
    const back = await bob.set({ rate: '3,456' }).comesBack(409);
    assert.match(back.page.text, /Their value 2\.000,500 Your value 3,456/);
    await switched(back, 'en').saves();
    const { rate, units } = await stored();
    assert.deepEqual([rate, units], ['3.456', 5]);
  });

  it('are read from a form without marks, unless they are in doubt', async () => {
    const post = (fields) => visitor('de').post('/bills/1', fields);
    for (const [typed, rate] of [
      ['1.234', '1.234'],
      ['1.5', '1.500'],
      ['2,5', '2.500'],
      ['1.234,5', '1234.500'],
    ]) {
      assert.equal((await post({ rate: typed })).status, 303);
      assert.equal((await stored()).rate, rate);
    }
    assert.match((await post({ rate: '1.234' })).text, /could mean two things/);
    assert.match((await post({ 'items.a.price': '2.345' })).text, /could mean two things/);
    await post({ units: '2.345', rate: '2.345', _locale_rate: 'en', 'items[a][price]': '1,5' });
    const { rate, units } = await stored();
    assert.deepEqual([rate, units, await prices()], ['2.345', 2345, ['1.500']]);
  });

  it('are sent as in code by a select and a hidden input', async () => {
    await (await PageForm.open(visitor('de'), '/own')).set({ rate: '2.345' }).saves();
    const { rate, weight } = await Bill.find(2);
    assert.deepEqual([rate, weight], ['2.345', 3.456]);
  });

  it('keep their mark when an action picks them out of the body', async () => {
    await visitor('en').post('/picked', { rate: '2,345', _locale_rate: 'de' });
    assert.equal((await stored()).rate, '2.345');
  });

  it('are never read the local way from code or JSON', async () => {
    await visitor('de').post('/code', { rate: '9,9', _locale_rate: 'de' });
    const { rate, weight } = await stored();
    assert.deepEqual([rate, weight, await prices()], ['2.345', 1.5, ['3.456']]);
    const patch = (body) =>
      visitor('de').json('PATCH', '/bills/1', { ...body, _locale_rate: 'de' });
    assert.equal((await patch({ rate: '1,5' })).status, 422);
    assert.equal((await patch({ rate: '4.567' })).status, 200);
    assert.equal((await stored()).rate, '4.567');
    assert.equal(await withLocale('de', () => Bill.where({ rate: '4.567' }).count()), 1);
  });

  it('are respelt for parseParams, which refuses one that is in doubt', async () => {
    const post = (rate) => visitor('en').post('/parsed', { rate, _locale_rate: 'de' });
    assert.equal((await post('2,345')).status, 303);
    assert.equal((await post('1.234')).status, 422);
    assert.equal((await stored()).rate, '2.345');
  });

  it('mean the same in the address of a list to every visitor', async () => {
    await Bill.create({ title: 'Second', rate: '1500', units: 1 });
    for (const code of ['de', 'en', 'ar-EG'])
      for (const query of ['filter[rate][to]=1.234', 'filter[rate][to]=1,234&_locale=de']) {
        const { text, body } = await visitor(code).get(`/bills?${query}&filter[units][to]=5000`);
        assert.match(text, /First/);
        assert.doesNotMatch(text, /Second/);
        assert.ok(body.includes(`name="filter[rate][to]" value="${inputSpelling('1.234', code)}"`));
        assert.ok(body.includes(`name="_locale" value="${code}"`));
        assert.match(body, /href="\?[^"]*rate\]\[to\]=1\.234"/);
      }
    const { text } = await visitor('de').get(
      '/bills?filter[rate][from]=1234.5&filter[due_on][to]=2026-12-31',
    );
    assert.match(text, /Rate: from 1\.234,5 .*Due on: to 31\.12\.2026/);
    const refused = await visitor('de').get(
      '/bills?filter[rate][to]=1.234&filter[units][to]=5&_locale=de',
    );
    assert.equal(refused.status, 422);
    assert.match(refused.text, /“1\.234” could mean two things/);
    // The link that clears the other filter keeps this one, and it is still refused.
    const [, link] = /href="(\?[^"]*1\.234[^"]*)"/.exec(refused.body);
    const followed = await visitor('en').get(`/bills${link.replaceAll('&amp;', '&')}`);
    assert.equal(followed.status, 422);
    assert.match(followed.text, /“1\.234” could mean two things/);
  });
});

describe('numbers in an app without languages', () => {
  useBills();

  it('have no marks, and no separators', async () => {
    const form = await edit('de');
    assert.doesNotMatch(form.page.body, /_locale/);
    assert.equal(form.control('rate').inputmode, 'decimal');
    const back = await form.set({ rate: '1,234.5' }).comesBack(422);
    assert.match(back.page.text, /Rate must be written without separators/);
  });
});
