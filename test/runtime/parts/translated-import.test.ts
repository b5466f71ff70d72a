import assert from 'node:assert/strict';
import { Controller, scaffold, UploadedFile } from '#railsish';
import { csv } from '#railsish/csv';
import { PageForm } from '../../support/forms.ts';
import { speak } from '../../support/languages.ts';
import { importInto, Order, problemsOf, useOffice, valuesOf, visit } from '../../support/office.ts';

const LANGUAGES = {
  de: {
    messages: { Yes: 'Ja', No: 'Nein' },
    models: {
      Order: {
        fields: {
          title: 'Titel',
          price: 'Preis',
          count: 'Maße',
          weight: 'Masse',
          urgent: 'Eilig',
          due: 'Fällig am',
          placed_at: 'Bestellt',
          client: 'Kunde',
          note: 'Text',
          extra: 'Code',
          opens: 'Zeit',
        },
        values: { status: { draft: 'Entwurf', in_review: 'In Prüfung', paid: 'Bezahlt' } },
      },
    },
  },
  cs: {
    messages: { Yes: 'Ano', No: 'Ne' },
    models: {
      Order: {
        fields: { title: 'Název', code: 'Text', due: 'Datum', placed_at: 'Datum' },
        values: { status: { draft: 'Paid', in_review: 'Čeká', paid: 'Čeká' } },
      },
    },
  },
  fr: {},
};

function visitIn(language) {
  const browser = visit();
  browser.headers['accept-language'] = language;
  return browser;
}

const upload = (browser, content, choices = {}) =>
  browser.post('/orders/import', { file: UploadedFile.of('rows.csv', content), ...choices });

async function imports(language, content, choices) {
  const page = await upload(visitIn(language), content, choices);
  assert.equal(page.status, 303, page.text);
}

async function refusalOf(language, content) {
  const page = await upload(visitIn(language), content);
  assert.deepEqual([page.status, await Order.count()], [422, 0]);
  return page.text;
}

describe('an import in an app with several languages', () => {
  useOffice();
  speak(LANGUAGES);

  it("reads a German visitor's spreadsheet", async () => {
    const file = [
      'Titel;Status;Preis;Eilig;Fällig am;Bestellt;Kunde',
      'Tür;In Prüfung;1.234,5;Ja;03.04.2026;01.02.2026 14:30;Ann',
      'Öl;ENTWURF;1,5;Nein;31.12.2026;;Bob',
    ].join('\r\n');
    await imports('de', Buffer.from(file, 'latin1'));
    assert.deepEqual(await valuesOf('title', 'status', 'price', 'urgent', 'due', 'client_id'), [
      'Tür|in_review|1234.50|true|2026-04-03|1',
      'Öl|draft|1.50|false|2026-12-31|2',
    ]);
    assert.equal((await Order.find(1)).placed_at.toISOString(), '2026-02-01T14:30:00.000Z');
  });

  it("lists the choices in the visitor's words", async () => {
    assert.match(
      await refusalOf('de', 'Titel;Status\nTür;Offen'),
      /: Entwurf, In Prüfung, Bezahlt/,
    );
  });

  it('takes the words of any language, however their letters are composed', async () => {
    await imports('fr', 'NA\u0301ZEV;fällig_am;Eilig;Preis\nA;2026-01-02;ano;1\u202f234,5\nB;;Ne;');
    assert.deepEqual(await valuesOf('title', 'due', 'urgent', 'price'), [
      'A|2026-01-02|true|1234.50',
      'B||false|',
    ]);
  });

  it("prefers a real name to a translation, and then the visitor's language", async () => {
    await imports('de', 'Titel;Code;Text;Maße;Masse\nA;a;b;1;2');
    await imports('cs', 'Titel;Text;Status\nB;c;Paid');
    assert.deepEqual(await valuesOf('code', 'note', 'count', 'weight', 'status'), [
      'a|b|1|2|',
      'c||||paid',
    ]);
  });

  it('refuses a heading or a label that could mean two things', async () => {
    assert.match(await refusalOf('fr', 'Titel;Text\nA;b'), /“Text” could mean note ou code/);
    assert.match(await refusalOf('cs', 'Titel;Datum\nA;'), /“Datum” could mean due nebo/);
    assert.match(await refusalOf('en', 'title;status\nA;Čeká'), /could mean in_review or paid/);
    assert.match(await refusalOf('de', 'Titel;title\nA;B'), /title is in the header twice/);
    const skipping = await importInto(visit(), 'Titel;Text\nA;b', { skip_unknown: '1' });
    assert.deepEqual(problemsOf(skipping), [
      '1 Text “Text” could mean note or code. Write the one that you mean',
    ]);
  });

  it('asks about a number or a date that could mean two things', async () => {
    for (const [language, content] of [
      ['de', 'Titel;Masse\nA;1.234'],
      ['de', 'Titel,Masse\nA,1.234'],
      ['de', 'Title,Weight\nA,1.234'],
      ['en', 'Titel,Masse\nA,1.234'],
      ['de', 'Titel;Fällig am\nA;03/04/2026'],
      ['en', 'Titel;Fällig am\nA;03.04.2026'],
    ])
      assert.match(await refusalOf(language, content), /is ambiguous/, content);
    assert.match(await refusalOf('de', 'title;due\nA;12.31.2026'), /is not a valid date/);

    await imports('de', 'Titel,Masse,due\nA,1.234,03.04.2026', { numbers: 'comma', dates: 'mdy' });
    await imports('en', 'Title,Weight\nB,1.234');
    assert.deepEqual(await valuesOf('weight', 'due'), ['1234|2026-03-04', '1.234|']);
  });

  it('exports the same file in every language, and reads it back unchanged', async () => {
    const input = { title: 'A', status: 'paid', price: '1234.5', weight: 1.234, due: '2026-04-03' };
    await Order.create({ ...input, count: 12_345, urgent: true, client_id: 2 });
    const { body } = await visit().get('/orders.csv');
    for (const language of Object.keys(LANGUAGES))
      assert.equal((await visitIn(language).get('/orders.csv')).body, body);
    for (const language of Object.keys(LANGUAGES))
      await imports(language, body, { ignore_ids: '1' });
    const all = await valuesOf(...Object.keys(input), 'count', 'urgent', 'client_id');
    assert.deepEqual(all, Array(4).fill('A|paid|1234.50|1.234|2026-04-03|12345|true|2'));
  });

  it("gives the app's own action numbers that are not read the local way again", async () => {
    class Orders extends csv(scaffold(Controller, Order)) {
      async create() {
        return this.json(await new Order().fill(this.body, ['title', 'weight']).saveOrThrow());
      }
    }
    const browser = visit(Orders);
    browser.headers['accept-language'] = 'de';
    await upload(browser, 'Titel;Masse\nA;1,234\nB;1.234', { numbers: 'comma' });
    assert.deepEqual(await valuesOf('weight'), ['1.234', '1234']);
  });

  it('does what was previewed, if the language changes before the confirmation', async () => {
    await Order.create({ title: 'A' });
    const browser = visitIn('de');
    const asked = await upload(browser, 'id;Text;Fällig am\n1;x;03.04.2026');
    browser.headers['accept-language'] = 'cs';
    assert.equal((await new PageForm(browser, asked).send()).status, 303);
    assert.deepEqual(await valuesOf('note', 'code', 'due'), ['x||2026-04-03']);
  });

  it('does what was tried, if the language changes before the import', async () => {
    const browser = visitIn('de');
    const tried = await upload(browser, 'Titel;Text\nA;x', { dry_run: '1' });
    browser.headers['accept-language'] = 'cs';
    assert.equal((await new PageForm(browser, tried).send()).status, 303);
    assert.deepEqual(await valuesOf('note', 'code'), ['x|']);
  });

  it('asks again if a confirmation has lost its language', async () => {
    await Order.create({ title: 'A' });
    const browser = visitIn('de');
    const form = new PageForm(browser, await upload(browser, 'id;due\n1;31.12.2026'));
    browser.headers['accept-language'] = 'en';
    assert.equal((await form.set({ language: '' }).send()).status, 409);
    assert.deepEqual(await valuesOf('due'), ['']);
  });

  it('reads the file of a script in the language that it names, and reports in English', async () => {
    const file = 'Titel;Fällig am\nA;03.04.2026';
    assert.deepEqual(problemsOf(await importInto(visitIn('de'), file)), [
      '2 Fällig am “03.04.2026” is ambiguous: 3 April 2026 or 4 March 2026. Choose the date format',
    ]);
    const { json } = await importInto(visitIn('de'), file, { language: 'de' });
    assert.equal(json.read_as, 'UTF-8 with semicolons');
    assert.deepEqual(await valuesOf('due'), ['2026-04-03']);
  });

  it('suggests a label as a heading only if it is read as that field', async () => {
    const { text } = await visitIn('de').get('/orders/import');
    assert.match(text, /columns: Titel, Code, Status, Preis, .* Text, extra, Kunde/);
  });
});
