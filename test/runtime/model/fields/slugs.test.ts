import assert from 'node:assert/strict';
import {
  asUser,
  Controller,
  db,
  integer,
  model,
  routes,
  scaffold,
  secret,
  slug,
  string,
  transaction,
  unrestricted,
} from '#railsish';
import { saveAll } from '#railsish/extend';
import { Browser } from '#railsish/testing';
import { slugify } from '../../../../runtime/src/kernel/text/slugs.ts';
import { queriesOf, step, useTables } from '../../../support/runtime.ts';

describe('the text of a slug', () => {
  for (const [text, expected] of Object.entries({
    '  Crème Brûlée: it’s *easy*! ': 'creme-brulee-its-easy',
    'Straße, Łódź, Ærø, İstanbul, Việt': 'strasse-lodz-aero-istanbul-viet',
    'Мой Ёж': 'мой-ёж',
    Καλημέρα: 'καλημερα',
    'हिन्दी भाषा': 'हिन्दी-भाषा',
    'ガイド、한국어 ＡＢ１': 'ガイド-한국어-ab1',
    '../a.json?b#c': 'a-json-b-c',
    '❤️ !!!': 'untitled',
  }))
    it(`is ${expected}`, () => assert.equal(slugify(text), expected));

  it('has at most 80 characters, and ends with a whole word where it can', () => {
    assert.equal(slugify('abcdef '.repeat(100)), Array(11).fill('abcdef').join('-'));
    assert.equal(slugify(`a ${'𠀋'.repeat(900)}`), `a-${'𠀋'.repeat(78)}`);
  });
});

describe('a slug field', () => {
  const fields = (options) => ({ slug: slug('title', options), title: string(), shelf: integer() });
  class Article extends model('articles', fields({ unique: true })) {}
  class Follower extends model('articles', fields({ unique: true, follow: true })) {}
  class Book extends model('books', fields({})) {
    static {
      this.uniqueTogether('shelf', 'slug');
    }
  }
  const columns = (unique) => (t) => {
    t.string('slug', { required: true, unique });
    t.string('title');
    t.integer('shelf');
  };
  useTables({ articles: columns(true), books: columns(false), notes: (t) => t.integer('shelf') });
  const add = async (title, more) => (await Article.create({ title, ...more })).slug;
  const numbered = (base, count) =>
    Array.from({ length: count }, (_none, index) => (index ? `${base}-${index + 1}` : base));

  it('takes the first number that is free', async () => {
    const slugs = [];
    for (const title of ['A', 'A 3', 'á', 'a!', 'A 2', null, '?']) slugs.push(await add(title));
    assert.deepEqual(slugs, ['a', 'a-3', 'a-2', 'a-4', 'a-2-2', 'untitled', 'untitled-2']);
    assert.equal(String(await Article.find(1)), 'A');
  });

  it('is unique among saves at once', async () => {
    const slugs = await Promise.all(Array.from({ length: 30 }, () => add('Same')));
    assert.deepEqual(slugs.sort(), numbered('same', 30).sort());
  });

  it('is unique in saveAll, with few queries', async () => {
    const records = Array.from({ length: 1200 }, () => Article.build({ title: 'Same' }));
    records.splice(5, 0, Article.build({ slug: 'same' }));
    const queries = await queriesOf(async () => assert.equal((await saveAll(records)).size, 0));
    assert.deepEqual(records.map(({ slug }) => slug).sort(), numbered('same', 1201).sort());
    assert.ok(queries.length < 50, `${queries.length} queries`);
  });

  it('counts the rows that the user may not see', async () => {
    class Private extends Article {
      static {
        this.letSee((user) => ({ shelf: user.id }));
      }
    }
    await add('A', { shelf: 1 });
    const made = await asUser({ id: 2 }, () => Private.create({ title: 'A', shelf: 2 }));
    assert.equal(
      unrestricted(() => made.slug),
      'a-2',
    );
  });

  it('is unique within the others of its uniqueTogether, also after a move', async () => {
    const books = [];
    for (const shelf of [1, 2, 1, 3]) books.push(await Book.create({ title: 'A', shelf }));
    assert.deepEqual(
      books.map(({ slug }) => slug),
      ['a', 'a', 'a-2', 'a'],
    );
    await books[1].update({ shelf: 1 });
    await books[2].update({ shelf: 3, title: 'B' });
    assert.deepEqual([books[1].slug, books[2].slug], ['a-3', 'a-2']);
  });

  it('stays when its source changes, until code sets or clears it', async () => {
    const article = await Article.create({ title: 'A' });
    await add('Taken');
    const after = async (changes) =>
      (await Object.assign(article, changes).save())
        ? article.slug
        : article.errors.toJSON().slug[0];
    assert.equal(await after({ title: 'B' }), 'a');
    assert.equal(await after({ slug: 'taken' }), 'has already been taken');
    assert.equal(await after({ slug: 'a/b' }), 'is invalid');
    assert.equal(await after({ slug: 'mine' }), 'mine');
    assert.equal(await after({ slug: null }), 'b');
  });

  it('follows its source if asked to, where that makes a difference', async () => {
    const [first, second] = [
      await Follower.create({ title: 'A' }),
      await Follower.create({ title: 'A 2' }),
    ];
    const slugs = [];
    for (const title of ['A', 'A!', 'B']) {
      await second.update({ title });
      slugs.push(second.slug);
      if (title === 'A') await first.destroy();
    }
    assert.deepEqual(slugs, ['a-2', 'a-2', 'b']);
  });

  it('is not kept by a record that was rolled back', async () => {
    const article = Article.build({ title: 'A' });
    await assert.rejects(
      transaction(() => article.save().then(() => Promise.reject(new Error('No')))),
    );
    await add('A');
    assert.equal((await article.saveOrThrow()).slug, 'a-2');
  });

  it('refuses a source that is missing or secret, and to go without uniqueness', async () => {
    // The name of a secret field is filtered from the log for the rest of the process.
    for (const passphrase of [integer(), secret(string())])
      await assert.rejects(
        model('articles', { passphrase, slug: slug('passphrase', { unique: true }) }).create(),
        /made from "passphrase", which is not/,
      );
    await assert.rejects(model('articles', fields({})).create(), /has to be unique/);
  });

  it('finds records in a scaffold, whatever their title, and no client sets it', async () => {
    class ArticlesController extends scaffold(Controller, Article) {}
    const browser = new Browser(
      routes((r) => r.resources('/articles', ArticlesController, { param: 'slug' })),
    );
    for (const [title, segment] of [
      ['New', '~new'],
      ['Да', '%D0%B4%D0%B0'],
      ['Plain', 'plain'],
    ]) {
      await browser.json('POST', '/articles', { title, slug: 'mine' });
      const path = `/articles/${segment}`;
      assert.ok((await browser.get('/articles')).body.includes(`href="${path}"`), path);
      assert.equal((await browser.json('GET', path)).json.slug, title.toLowerCase());
    }
    assert.equal((await browser.json('GET', '/articles/a%00')).status, 404);
  });

  it('is given to the rows that are there by a migration', async () => {
    const stamps = { created_at: new Date().toISOString(), updated_at: new Date().toISOString() };
    await db()
      .insertInto('notes')
      .values(Array.from({ length: 1100 }, (_none, index) => ({ shelf: index % 2, ...stamps })))
      .execute();
    await step((schema) =>
      schema.addColumns('notes', (t) => {
        t.string('slug', { required: true, unique: true, slugOf: 'title' });
        t.string('local', { required: true, slugOf: 'title', slugWithin: ['shelf'] });
        t.string('title', { required: true, default: 'Né' });
      }),
    );
    const rows = await db().selectFrom('notes').selectAll().orderBy('id').execute();
    assert.deepEqual(
      rows.map(({ slug }) => slug),
      numbered('ne', 1100),
    );
    assert.deepEqual(
      rows.filter(({ shelf }) => shelf === 1).map(({ local }) => local),
      numbered('ne', 550),
    );
  });
});
