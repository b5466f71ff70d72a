import assert from 'node:assert/strict';
import {
  attachment,
  attachments,
  belongsTo,
  belongsToOneOf,
  Controller,
  db,
  hasMany,
  integer,
  manyToMany,
  model,
  routes,
  scaffold,
  searchAction,
  sql,
  string,
  UploadedFile,
  withLocale,
} from '#railsish';
import { extendScaffold, performAction, replaceDestroy, shownRecord } from '#railsish/extend';
import { Browser } from '#railsish/testing';
import { ENGLISH } from '../../../runtime/src/assets/browser/enhancements/texts.ts';
import { scriptTexts } from '../../../runtime/src/assets/script_texts.ts';
import { narrowingParameter } from '../../../runtime/src/lists/criteria.ts';
import { PageForm, useMigrated } from '../../support/forms.ts';
import { pseudo, pseudoFile, pseudoMessages, speak } from '../../support/languages.ts';
import { useTables } from '../../support/runtime.ts';

class Customer extends model('customers', {
  name: string(),
  tickets: hasMany(() => Ticket, { dependent: 'destroy' }),
}) {}
class Tag extends model('tags', { name: string() }) {}
class Ticket extends model('tickets', {
  title: string({ required: true }),
  customer: belongsTo(() => Customer),
  watcher: belongsTo(() => Customer),
  tags: manyToMany(() => Tag, { through: 'taggings', keys: ['ticket_id', 'tag_id'] }),
  cover: attachment(),
  scans: attachments({ maxFiles: 5, maxSize: 2048 }),
  steps: hasMany(() => Step, { inside: true }),
  replies: hasMany(() => Reply),
}) {}
class Step extends model('steps', {
  ticket: belongsTo(() => Ticket, { required: true }),
  position: integer(),
  title: string({ required: true }),
}) {}
class Reply extends model('replies', { title: string(), ticket: belongsTo(() => Ticket) }) {}
class Note extends model('notes', {
  ticket: belongsTo(() => Ticket),
  customer: belongsTo(() => Customer),
  subject: belongsToOneOf(['ticket', 'customer'], { required: true }),
}) {}
class Memo extends model('tags', { name: string() }) {}
replaceDestroy(Memo, () => {}, { undo: 'Ask us to bring it back.' });

const emptying = (Base) =>
  extendScaffold(Base, 'emptying', {
    actions: {
      empty: {
        path: '/:id/empty',
        methods: ['POST'],
        guardedAs: 'update',
        async answer(pages) {
          const [record, { controller }] = [await shownRecord(pages), pages];
          const { errors } = await performAction(pages, 'update', { record, input: { title: '' } });
          return controller.wantsJson
            ? controller.json(errors)
            : controller.redirect('/tags', { alert: errors.title[0] });
        },
      },
    },
  });

class Tickets extends emptying(scaffold(Controller, Ticket)) {
  static {
    this.recordAction('close', { run() {} });
    this.recordAction('ring', { label: 'Ring up', notice: 'It rang.', run() {} });
    this.recordAction('reopen', { if: () => false, run() {} });
  }
}

const router = routes((r) => {
  r.resources('/customers', scaffold(Controller, Customer));
  r.resources('/tags', scaffold(Controller, Tag, { friendlyName: 'Keyword' }));
  r.resources('/memos', searchAction(scaffold(Controller, Memo), Memo, { title: 'Find a memo' }));
  r.resources('/notes', scaffold(Controller, Note));
  r.resources('/tickets', Tickets);
  r.resources(
    '/tickets/:ticket_id/replies',
    scaffold(Controller, Reply, { parent: Ticket, perPage: 5 }),
  );
});

const OWN_TEXTS = [
  'Close',
  'Ring up',
  'It rang.',
  'Reopen',
  'Keyword',
  'Keywords',
  'Find a memo',
  'Ask us to bring it back.',
  'Audits',
];
const FIELDS = 'name title customer watcher tags cover scans steps replies ticket tickets subject';
const fields = Object.fromEntries(FIELDS.split(' ').map((name) => [name, `The ${name}`]));
const models = pseudoFile(
  Object.fromEntries(
    [Customer, Tag, Ticket, Step, Reply, Note, Memo].map(({ name }) => [
      name,
      { name, plural: `${name}s`, fields },
    ]),
  ),
);

const POLISH = {
  models: {
    Reply: { name: 'Odpowiedź', plural: 'Odpowiedzi', gender: 'feminine' },
    Customer: { name: 'Klient', plural: 'Klienci', gender: 'masculine', fields: { name: 'Nazwa' } },
  },
  messages: {
    Edit: 'Edytuj',
    'New {model}': '{gender, select, feminine {Nowa} other {Nowy}} {model}',
    'Page {page} of {pages}': 'Stron: {pages}, to jest {page}.',
    '{count, plural, =0 {No matches.} one {# match.} other {# matches.}}':
      '{count, plural, =0 {Brak.} one {# wynik.} few {# wyniki.} other {# wyników.}}',
    'This cannot be destroyed while {records} {count, plural, one {refers} other {refer}} to it.':
      'Nie, bo {count, plural, one {istnieje} few {istnieją} other {istnieje aż}} {records}.',
    'Add to {label}': '{label}: dodaj',
  },
};

const HOSTILE = '<b>"x"</b><script>alert(1)</script>';
const messages = pseudoMessages();

/** What a visitor can see or hear of a page's content. */
function wordsOn({ body }) {
  const main = /<main[^>]*>(.*)<\/main>/s.exec(body)[1];
  const attributes = main.matchAll(/ (?:aria-label|title|placeholder|data-label|alt)="([^"]*)"/g);
  return [main.replace(/<[^>]*>/g, ' '), ...[...attributes].map(([, text]) => text)]
    .join(' ')
    .replace(/&#?\w+;/g, ' ');
}

function assertTranslated(page, expected) {
  const words = wordsOn(page);
  assert.deepEqual(words.replaceAll('UTC', '').match(/[A-Za-z]+/g) ?? [], [], words);
  assert.ok(words.includes(pseudo(expected)), `No "${expected}" in ${words}`);
}

function visitor(language) {
  const browser = new Browser(router);
  browser.headers['accept-language'] = language;
  return browser;
}

async function lookUp(browser, term) {
  const headers = { 'railsish-lookup': `name=customer_id&term=${encodeURIComponent(term)}` };
  return JSON.parse((await browser.request({ url: '/tickets/new', headers })).body);
}

const run = (statement) => sql.raw(statement).execute(db());
const file = (name) => UploadedFile.of(name, 'Text');

async function addReplies(count) {
  for (let at = 0; at < count; at += 1) await Reply.create({ title: `Ответ ${at}`, ticket_id: 1 });
}

/** The pages, each with a text that shows it to be the one that is meant. */
const PAGES = {
  '/customers?page=4': 'Previous',
  '/customers?term=ъ': 'Nothing matches',
  '/customers/search?term=Анна': 'Your',
  '/customers/1': 'On this page',
  '/customers/1?confirm_destroy=customers-1': 'or to what goes with it',
  '/customers/2?confirm_destroy=customers-2': 'This clears',
  '/tags/new': 'Create keyword',
  '/tags/1?confirm_destroy=tags-1': 'This removes the link',
  '/memos/1?confirm_destroy=tags-1': 'Ask us to bring it back.',
  '/memos/search': 'Find a memo',
  '/notes': 'There is nothing here yet.',
  '/notes/new': 'and leave the other empty',
  '/tickets': '2 files',
  [`/tickets?${narrowingParameter('customer_id')}=1`]: 'by the customer',
  '/tickets/1': 'more in the full list',
  '/tickets/1?confirm_destroy=tickets-1': '1 row of audits',
  '/tickets/1/edit': 'Remove this file',
  '/tickets/1/replies': 'Page 1 of 3',
  '/tickets/2': 'No the steps.',
  '/tickets/new?_find_customer_id=Анна': 'Found for',
};

describe("a scaffold's pages in other languages", () => {
  speak({
    ru: {
      models,
      messages: {
        ...messages,
        ...Object.fromEntries(OWN_TEXTS.map((text) => [text, pseudo(text)])),
      },
    },
    pl: POLISH,
    nl: {
      models: {
        Ticket: { name: HOSTILE, plural: HOSTILE, fields: { title: HOSTILE, steps: HOSTILE } },
      },
      messages: Object.fromEntries(Object.keys(messages).map((key) => [key, key + HOSTILE])),
    },
  });
  useTables({
    customers: (t) => t.string('name'),
    tags: (t) => t.string('name'),
    tickets(t) {
      t.string('title');
      t.references('customer', 'customers');
      t.references('watcher', 'customers', { onDelete: 'set null' });
      t.attachment('cover');
      t.attachments('scans');
    },
    steps(t) {
      t.references('ticket', 'tickets', { required: true });
      t.integer('position');
      t.string('title');
    },
    replies(t) {
      t.string('title');
      t.references('ticket', 'tickets');
    },
    notes(t) {
      t.references('ticket', 'tickets');
      t.references('customer', 'customers');
    },
  });
  useMigrated();
  beforeEach(async () => {
    await run(`create table taggings (ticket_id integer references tickets on delete cascade,
      tag_id integer references tags on delete cascade)`);
    await run('create table audits (ticket_id integer references tickets on delete cascade)');
    const many = Array.from({ length: 100 }, (_, at) => `Клиент ${at}`);
    for (const name of ['Анна', 'Борис', 'Вера', 'Вероника', ...many])
      await Customer.create({ name });
    await Tag.create({ name: 'Счёт' });
    await Ticket.create({
      title: 'Принтер',
      customer_id: 1,
      watcher_id: 2,
      tag_ids: [1],
      cover: file('обложка'),
      scans: [file('один'), file('два')],
      steps: [{ title: 'Шаг' }],
    });
    await Ticket.create({ title: 'Мышь' });
    await run('insert into audits values (1)');
  });

  it('have no English word left', async () => {
    await addReplies(12);
    const browser = visitor('ru');
    for (const [path, expected] of Object.entries(PAGES))
      assertTranslated(await browser.get(encodeURI(path)), expected);
  });

  it('have none in what they answer to a form', async () => {
    const browser = visitor('ru');
    const send = async (path, body) => browser.follow(await browser.post(path, body));
    assertTranslated(await send('/tags', { name: 'Новый' }), 'Keyword was successfully created');
    assertTranslated(await send('/tags/2', { name: 'Иной' }), 'was successfully updated');
    assertTranslated(await send('/tags/2/destroy'), 'was successfully destroyed');
    assertTranslated(await send('/tickets/1/close'), 'Close: done for');
    assertTranslated(await send('/tickets/1/ring'), 'It rang.');
    assertTranslated(await send('/tickets/1/reopen'), 'Nothing was changed. “Reopen” is not');
    assertTranslated(await browser.post('/notes', { ticket_id: '' }), 'Choose one');
    const form = await PageForm.open(browser, '/tickets/new');
    const files = { cover: new File(['1'], 'фото'), scans: new File(['2'], 'скан') };
    const refused = await form.set(files).send();
    assertTranslated(refused, 'Use the file that you chose');
    assertTranslated(refused, 'Add the file that you chose');
  });

  it("give an added action its refusal in the page's language, and JSON in English", async () => {
    const browser = visitor('ru');
    assertTranslated(
      await browser.follow(await browser.post('/tickets/1/empty')),
      "can't be blank",
    );
    const json = async (path) => JSON.parse((await browser.json('POST', path, {})).body);
    assert.deepEqual(await json('/tickets/1/empty'), { title: ["can't be blank"] });
    assert.match((await json('/tickets/1/reopen')).error, /^“Reopen” is not possible/);
  });

  it("follow the language's plurals, genders and order of words", async () => {
    const browser = visitor('pl');
    const verbs = [];
    for (const more of [1, 1, 3]) {
      await addReplies(more);
      const { body } = await browser.get('/tickets/1?confirm_destroy=tickets-1');
      verbs.push(/Nie, bo ([^<]*)/.exec(body)[1]);
    }
    assert.deepEqual(verbs, [
      'istnieje 1 odpowiedź.',
      'istnieją 2 odpowiedzi.',
      'istnieje aż 5 odpowiedzi.',
    ]);
    assert.match((await browser.get('/tickets/1')).body, />Nowa odpowiedź</);
    assert.match(
      (await browser.get('/customers')).body,
      />Nowy klient<.*>Stron: 11, to jest 1\.</s,
    );
  });

  it('tell a picker the number of its matches in words', async () => {
    const [browser, said] = [visitor('pl'), []];
    for (const term of ['ъ', 'Анна', 'Вер', 'Клиент 7'])
      said.push((await lookUp(browser, term)).inWords);
    assert.deepEqual(said.slice(0, 3), ['Brak.', '1 wynik.', '2 wyniki.']);
    assert.match(said[3], /^1\d wyników\.$/);
  });

  it('show HTML in a translation as text', async () => {
    await addReplies(12);
    const browser = visitor('nl');
    for (const path of Object.keys(PAGES)) {
      const { body } = await browser.get(encodeURI(path));
      assert.match(body, /&lt;script>alert/, path);
      assert.doesNotMatch(body, /<b>|<script>|"x"/, path);
    }
  });

  it('do not mix the languages of requests that run at once', async () => {
    await addReplies(12);
    const browsers = ['ru', 'pl', 'en'].map(visitor);
    const read = async (browser) => wordsOn(await browser.get('/tickets/1'));
    const alone = [];
    for (const browser of browsers) alone.push(await read(browser));
    assertTranslated(await browsers[0].get('/tickets/1'), 'All');
    assert.match(alone[1], /Edytuj.*Nowa odpowiedź/s);
    assert.match(alone[2], /Edit.*New reply/s);
    assert.deepEqual(await Promise.all([...browsers, ...browsers].map(read)), [...alone, ...alone]);
  });

  it('search, sort and confirm a destroy on a page that was opened with ?locale=', async () => {
    const browser = new Browser(router);
    const { body } = await browser.get(encodeURI('/customers?locale=pl&term=Вер&sort=name'));
    assert.deepEqual(body.match(/data-label="Nazwa"/g).length, 2);
    assert.doesNotMatch(/<main.*/s.exec(body)[0], /name="locale"|class="error"/);
    assert.match((await browser.get('/customers?term=1')).body, />Nowy klient</);
    assertTranslated(
      await browser.get('/tags/1?locale=ru&confirm_destroy=tags-1'),
      'Yes, destroy it',
    );
  });

  it('give the script those of its texts that differ from English', async () => {
    const textsIn = async (language) => {
      const [, json] =
        / data-texts="([^"]*)"/.exec((await visitor(language).get('/tags/new')).body) ?? [];
      return json && JSON.parse(json.replaceAll('&quot;', '"'));
    };
    assert.deepEqual(await textsIn('ru'), pseudoFile(ENGLISH));
    assert.deepEqual(await textsIn('pl'), { addTo: '{label}: dodaj' });
    assert.equal(await textsIn('en'), undefined);
  });
});

describe("the script's texts in an app without languages", () => {
  it('add nothing to a page', () => {
    assert.equal(withLocale('pl', scriptTexts), undefined);
  });
});
