import assert from 'node:assert/strict';
import {
  asUser,
  Controller,
  currentLocale,
  db,
  decimal,
  humanize,
  model,
  routes,
  scaffold,
  UploadedFile,
  unrestricted,
  withLocale,
} from '#railsish';
import { ApiDocs, describeApi } from '#railsish/api';
import { bulk } from '#railsish/bulk';
import { csv } from '#railsish/csv';
import { history, keepHistory } from '#railsish/history';
import { summary } from '#railsish/summary';
import { Browser } from '#railsish/testing';
import { trash } from '#railsish/trash';
import { useAppModels } from '../../support/app-models.ts';
import { PageForm, useMigrated } from '../../support/forms.ts';
import { useBills } from '../../support/history.ts';
import { pseudo, pseudoMessages, speak } from '../../support/languages.ts';
import { Order, useOffice } from '../../support/office.ts';
import { HeaderLogin } from '../../support/runtime.ts';
import { useSample } from '../../support/sample.ts';
import { Sale, Shop, useSales } from '../../support/totals.ts';
import { Book, Note, useLibrary } from '../../support/trash.ts';

const labelsOf = (names) =>
  Object.fromEntries(names.split(' ').map((name) => [name, pseudo(humanize(name))]));

const models = Object.fromEntries(
  Object.entries({
    Order:
      'title code status price count weight urgent due opens placed_at note extra client watchers',
    Client: 'name',
    Sale: 'status shop paid city sold_on sold_at total rate units weight',
    Bill: 'title total note due_at data person tags watchers lines',
    Line: 'text quantity gift position',
    Tag: 'name',
    Book: 'title isbn user_id cover shelf sequel pinned labels pages',
    Note: 'book code',
  }).map(([name, fields]) => [
    name,
    {
      name: pseudo(name),
      plural: pseudo(`${name}s`),
      fields: labelsOf(fields),
      values: { status: labelsOf('draft in_review paid open closed') },
    },
  ]),
);
const messages = { ...pseudoMessages(), Rename: pseudo('Rename') };
const LANGUAGES = { ru: { messages, models }, de: {} };

function visit(path, Class, language = 'ru') {
  const browser = new Browser(routes((r) => r.resources(path, Class)));
  Object.assign(browser.headers, { 'accept-language': language, 'x-user': '1' });
  return browser;
}

/** `english` is a phrase that the page must have in its translated form. `names` are words that stay Latin. */
function assertTranslated(page, english, names = []) {
  // What is around it comes from the app's layout.
  const [main] = /<main.*<\/main>/s.exec(page.body) ?? [page.body];
  const labels = [...main.matchAll(/(?:label|title|placeholder)="([^"]*)"/g)].map(
    ([, label]) => label,
  );
  const text = [main.replace(/<[^>]*>/g, ' '), ...labels]
    .join(' ')
    .replaceAll('&quot;', '"')
    .replace(/\s+/g, ' ');
  assert.ok(text.includes(pseudo(english)), `“${english}” is not in: ${text}`);
  const latin = (text.match(/[A-Za-z_]{2,}/g) ?? []).filter(
    (word) => !['UTC', 'UTF', ...names].includes(word),
  );
  assert.equal([...new Set(latin)].join(' '), '', text);
}

describe('the optional parts in another language', () => {
  speak(LANGUAGES);

  describe('csv', () => {
    useOffice();
    const browser = () => visit('/orders', csv(scaffold(Controller, Order), { maxBytes: 2000 }));
    const send = (content, choices) =>
      browser().post('/orders/import', { file: UploadedFile.of('файл', content), ...choices });
    const header = (...names) => names.map((name) => pseudo(name)).join(';');

    it('has a translated form, trial, confirmation and notice', async () => {
      await Order.create({ title: 'Я' });
      assertTranslated(await browser().get('/orders'), 'Export CSV');
      assertTranslated(await browser().get('/orders/import'), 'Try without saving');
      const file = `Отчёт\n\n${header('ID', 'Title')}\n;Э\n1;Ю\n---;---`;
      assertTranslated(await send(file, { dry_run: '1' }), 'Every row is good');
      const visitor = browser();
      const asked = await visitor.post('/orders/import', { file: UploadedFile.of('файл', file) });
      assertTranslated(asked, 'Change 1 order?');
      const done = await visitor.follow(await new PageForm(visitor, asked).send());
      assertTranslated(done, 'with semicolons, from its header in line 3');
    });

    it('has translated problems', async () => {
      const columns = header('Title', 'Weight', 'Due', 'Client');
      for (const [content, english] of [
        ['', 'has no header'],
        [columns, 'has no rows'],
        ['<html>', 'This is a workbook'],
        [`${columns};Икс\nЯ`, 'matches no field'],
        [`${columns}\n;;;Ю`, 'must exist'],
        [`${columns}\n;1;;`, "can't be blank"],
        [`${columns}\nЯ;1,234;03/04/2026;`, 'Choose the date format'],
        [`${columns}\nЯ;1`, 'may be misplaced'],
        [`${columns}\n"Я;1;;`, 'A quotation mark opens'],
        [`${header('ID', 'Title')}\n9;Я`, 'names no order'],
      ])
        assertTranslated(await send(content), english);
      // The rest of that page is the app's own view.
      assert.ok((await send('Я'.repeat(2000))).text.includes(pseudo('Split it into several')));
    });
  });

  describe('bulk', () => {
    useOffice();
    class Orders extends bulk(scaffold(Controller, Order)) {
      static {
        this.bulkAction('rename', (order) => order.update({ title: '' }));
      }
    }

    it('has a translated confirmation, refusal and notice', async () => {
      for (let count = 0; count < 12; count++) await Order.create({ title: 'Я' });
      const browser = visit('/orders', Orders);
      const ask = (action) => browser.post('/orders/bulk', { action, all: '1' });
      assertTranslated(await browser.get('/orders'), 'Apply to all 12 matching');
      assertTranslated(await ask('rename'), 'Rename 12 orders?');
      const refused = await new PageForm(browser, await ask('rename')).send();
      assertTranslated(refused, "Title can't be blank");
      const none = await browser.post('/orders/bulk', { action: 'destroy' });
      assertTranslated(await browser.follow(none), 'Select some rows first');
      assertTranslated(await ask('destroy'), 'and 2 more');
      const done = await new PageForm(browser, await ask('destroy')).send();
      assertTranslated(await browser.follow(done), 'Destroyed 12 orders');
    });
  });

  describe('history', () => {
    const m = useBills();
    const browser = (language) => visit('/bills', history(scaffold(HeaderLogin, m.Bill)), language);

    it('is shown in the language, but stored and answered as JSON in none', async () => {
      const bill = await withLocale('ru', () =>
        m.Bill.create({ title: 'Я', lines: [{ text: 'а', gift: true }, { text: 'б' }] }),
      );
      await asUser({ id: 7 }, () =>
        bill.update({ total: 12_345, tag_ids: [1], lines: [{ id: 1, text: 'в' }] }),
      );
      await db().deleteFrom('tags').execute();
      const page = await browser().get('/bills/1/history');
      for (const english of ['Changed by User #7', 'Line removed', 'Tag #1 (destroyed)', 'Yes'])
        assertTranslated(page, english);
      assert.match((await browser('de').get('/bills/1/history')).text, /12\.345/);
      const json = async (language) => (await browser(language).get('/bills/1/history.json')).body;
      assert.equal(await json('ru'), await json('en'));
    });

    it('goes back to a number that would mean another in the language', async () => {
      class Weighed extends model('bills', { title: decimal() }) {}
      keepHistory(Weighed);
      await (await Weighed.create({ title: '1.234' })).update({ title: '2' });
      const visitor = visit('/bills', history(scaffold(HeaderLogin, Weighed)), 'de');
      const form = await PageForm.open(visitor, '/bills/1/history');
      assert.match(form.page.text, /1,234 2/);
      await form.send();
      assert.equal((await Weighed.find(1)).title, '1.234');
    });

    it('says why it cannot go back', async () => {
      const bill = await m.Bill.create({ title: 'Я', lines: [{ text: 'а' }] });
      await bill.update({ lines: [{ id: 1, text: 'б' }] });
      m.Line.validate(({ text, errors }) => text === 'а' && errors.add('text', 'плох'));
      const visitor = browser();
      const form = await PageForm.open(visitor, '/bills/1/history');
      assertTranslated(await visitor.follow(await form.send()), 'Lines, row 1: text плох');
    });
  });

  describe('trash', () => {
    useLibrary();
    useMigrated();

    it('has translated pages, refusals and notices', async () => {
      const create = () => unrestricted(() => Book.create({ title: 'Я', isbn: '1', user_id: 1 }));
      const browser = visit('/books', trash(scaffold(HeaderLogin, Book)));
      const post = async (path) => browser.follow(await browser.post(path, {}));
      const book = await create();
      await unrestricted(() => Note.create({ book_id: 1 }));
      assertTranslated(await browser.get('/books/trash'), 'The trash is empty');
      assertTranslated(await browser.get('/books/1?confirm_destroy=books-1'), 'at least 30 days');
      await unrestricted(() => book.destroy());
      assertTranslated(await browser.get('/books/trash'), 'Books in the trash');
      assertTranslated(await browser.get('/books/1/delete_for_good'), 'are deleted too');
      const other = await create();
      assertTranslated(await post('/books/1/restore'), 'another book has the same');
      assertTranslated(await post('/books/trash/1/undo'), 'There is nothing to undo');
      await unrestricted(() => other.destroy());
      assertTranslated(await post('/books/1/restore'), 'Book was successfully restored');
      assertTranslated(await post('/books/2/delete_for_good'), 'Book was deleted for good');
    });
  });

  describe('summary', () => {
    useSales();
    const ask = (query, language, options) =>
      visit('/sales', summary(scaffold(Controller, Sale), options), language).get(
        `/sales/${query}`,
      );
    beforeEach(async () => {
      for (const month of [1, 2, 3, 5])
        await Sale.create({
          status: 'open',
          paid: true,
          sold_on: `2026-0${month}-15`,
          total: '12345678901234567890.10',
          weight: 0.1 * month,
        });
      await Sale.create({});
    });

    it('has translated pages and problems', async () => {
      for (const [query, english] of [
        ['by=status&sum=total', 'Total of sales by status'],
        ['by=paid', 'Yes'],
        ['by=sold_on.week', 'Week of'],
        ['by=sold_on.month', 'records that have no date'],
        ['by=sold_on.quarter', 'Q2 2026'],
      ])
        assertTranslated(await ask(`summary?${query}`), english);
      assertTranslated(await ask('summary?by=sold_on', 'ru', { maxGroups: 2 }), 'than 2 groups');
      const parameters = ['total', 'rate', 'units', 'weight'];
      assertTranslated(await ask('summary?by=paid&sum=я'), 'cannot add up', parameters);
    });

    it('translates the refusal of a sum that is too large', async () => {
      for (const units of [Number.MAX_SAFE_INTEGER, 2]) await Sale.create({ paid: true, units });
      const page = await ask('summary?by=paid&sum=units');
      assert.equal(page.status, 400);
      assertTranslated(page, 'too large for a number');
    });

    it('writes sums exactly, and leaves links and JSON alone', async () => {
      const query = 'by=sold_on.month&sum=total';
      const [german, english] = [
        await ask(`summary?${query}`, 'de'),
        await ask(`summary?${query}`, 'en'),
      ];
      assert.match(german.text, /März 2026 1 12\.345\.678\.901\.234\.567\.890,10/);
      assert.match(german.text, /All 5 49\.382\.715\.604\.938\.271\.560,40/);
      assert.match((await ask('summary?by=paid&sum=weight', 'de')).text, /All 5 1,1\b/);
      const linksOf = ({ body }) => body.match(/<th scope="row"><a href="[^"]+"/g);
      assert.equal(linksOf(german).length, 5);
      assert.deepEqual(linksOf(german), linksOf(english));
      const json = async (language) => (await ask(`summary.json?${query}`, language)).body;
      assert.equal(await json('ru'), await json('en'));
    });
  });
});

describe('what is for programmers, in an app whose default is not English', () => {
  useSales();
  useAppModels({ Shop });
  const newSample = useSample();
  class Api extends Controller {
    static jsonOnly = true;
  }
  const router = () => routes((r) => r.resources('/sales', summary(scaffold(Api, Sale))));
  let withoutLanguages: string;
  beforeEach(async () => {
    withoutLanguages = JSON.stringify(await describeApi({}, router()));
  });
  speak(LANGUAGES, 'ru');

  it('is the same OpenAPI description, on a page that is marked as English', async () => {
    const api = await describeApi({}, router());
    assert.equal(JSON.stringify(api), withoutLanguages);
    const { lang, dir } = ApiDocs({ api, file: '/openapi.json' }).props;
    assert.deepEqual([lang, dir], ['en', 'ltr']);
  });

  it('is the same sample data', async () => {
    const sample = newSample({ count: 3 });
    sample.override(Shop, { name: () => currentLocale() });
    await sample.fill();
    assert.deepEqual([(await Shop.find(3)).name, (await sample.build(Shop)).name], ['en', 'en']);
  });
});
