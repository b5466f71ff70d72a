import assert from 'node:assert/strict';
import {
  belongsTo,
  hasMany,
  integer,
  model,
  RecordInUse,
  RecordNotFound,
  sql,
  string,
  transaction,
  ValidationError,
} from '#railsish';
import { queriesOf, useTables } from '../../support/runtime.ts';

class Author extends model('authors', {
  name: string({ required: true, unique: true }),
  books: hasMany(() => Book),
}) {}
class Book extends model('books', {
  title: string(),
  pages: integer({ default: 100 }),
  author: belongsTo(() => Author),
}) {}

const titles = async (query) => (await query.all()).map(({ title }) => title);

describe('a model', () => {
  useTables({
    authors: (t) => t.string('name', { required: true, unique: true }),
    books(t) {
      t.string('title');
      t.integer('pages');
      t.references('author', 'authors');
    },
  });

  it('has Dates in toJSON, and the same moments in its JSON text, also after one is changed', async () => {
    const book = await Book.find((await Book.create({ title: 'Emma' })).id);
    const [text, plain] = [JSON.stringify(book), book.toJSON()];
    assert.ok(plain.created_at instanceof Date);
    assert.equal(text, JSON.stringify(plain));
    book.created_at.setTime(0);
    assert.equal(JSON.parse(JSON.stringify(book)).created_at, '1970-01-01T00:00:00.000Z');
  });

  it('creates, finds, updates and destroys, keeping its timestamps', async () => {
    const book = await Book.create({ title: 'Emma' });
    const { created_at } = book;
    assert.equal((await Book.find(String(book.id))).pages, 100);
    await new Promise((resolve) => setTimeout(resolve, 5));
    await book.update({ title: 'Persuasion' });
    assert.deepEqual([book.created_at, book.updated_at > created_at], [created_at, true]);
    await book.destroy();
    for (const id of [book.id, 'abc', '1.0', '9'.repeat(30), undefined])
      await assert.rejects(Book.find(id), RecordNotFound);
  });

  it('writes only the columns that changed', async () => {
    const one = await Book.create({ title: 'Emma' });
    const other = await Book.find(one.id);
    await one.update({ title: 'Persuasion' });
    await other.update({ pages: 5 });
    assert.deepEqual([other.title, other.pages], ['Persuasion', 5]);
  });

  it('filters, orders, pages and counts', async () => {
    for (const [title, pages] of [
      ['b', 2],
      ['A', 3],
      ['C', 1],
      [null, 4],
    ])
      await Book.create({ title, pages });
    assert.deepEqual(await titles(Book.order('title')), ['A', 'b', 'C', null]);
    assert.deepEqual(await titles(Book.order('pages', 'desc').offset(1).limit(2)), ['A', 'b']);
    assert.deepEqual(await titles(Book.where({ title: ['C', null] })), ['C', null]);
    assert.deepEqual(await titles(Book.where('title', '!=', 'b').where('pages', '>=', 3)), [
      'A',
      null,
    ]);
    assert.deepEqual(
      await titles(Book.query().modify((select) => select.where(sql`pages % 2`, '=', 0))),
      ['b', null],
    );
    assert.deepEqual(
      [
        await Book.count(),
        await Book.where({ id: [] }).count(),
        await Book.where({ pages: 'x' }).exists(),
      ],
      [4, 0, false],
    );
    assert.throws(() => Book.where({ title: undefined }), /undefined/);
    assert.throws(() => Book.query().limit('1; drop table books'), /whole number/);
    assert.throws(() => Book.order('titel'), /no column "titel"/);
  });

  it('reports every error at once, with those of its own checks', async () => {
    class Strict extends Book {
      static {
        this.validate((book) => book.pages < 200 && book.errors.add('pages', 'are too few'));
      }
    }
    const book = Strict.build({ author_id: 99 });
    assert.equal(await book.save(), false);
    assert.deepEqual(book.errors.fullMessages(), ['Author must exist', 'Pages are too few']);
    assert.equal(await Book.build().isValid(), true);
    await assert.rejects(Author.create({}), ValidationError);
  });

  it('lets the index settle a race for a unique value', async () => {
    const authors = [1, 2, 3].map(() => Author.build({ name: 'Ann' }));
    const saved = await Promise.all(authors.map((author) => author.save()));
    assert.equal(saved.filter(Boolean).length, 1);
    assert.deepEqual(authors[saved.indexOf(false)].errors.toJSON(), {
      name: ['has already been taken'],
    });
  });

  it("ignores a client's protected and unknown keys, and refuses the app's own", () => {
    const book = Book.build().fill(
      { id: 7, created_at: '2020-01-01T00:00', save: 1, title: 'Emma', pages: 1 },
      ['title', 'id'],
    );
    assert.deepEqual([book.id, book.created_at, book.title, book.pages], [null, null, 'Emma', 100]);
    assert.throws(() => Book.build({ titel: 'Emma' }), /no field "titel"/);
  });

  it('preloads with one query for each association, and never loads by stealth', async () => {
    for (const name of ['Ann', 'Bo']) {
      const author = await Author.create({ name });
      for (const number of [1, 2]) await Book.create({ title: `${name} ${number}`, author });
    }
    let books = [];
    assert.equal(
      (await queriesOf(async () => (books = await Book.preload('author').all()))).length,
      2,
    );
    assert.deepEqual(
      books.map(({ author }) => author.name),
      ['Ann', 'Ann', 'Bo', 'Bo'],
    );
    assert.throws(() => books[0].author.books, /not loaded.*preload\('books'\)/);
    assert.deepEqual((await books[2].author.load('books')).books.map(String), ['Bo 1', 'Bo 2']);
  });

  it('refuses to destroy what others refer to, unless they are dependent', async () => {
    class Owner extends model('authors', {
      name: string(),
      books: hasMany(() => Book, { dependent: 'destroy' }),
    }) {}
    const author = await Author.create({ name: 'Ann' });
    await Book.create({ author });
    await assert.rejects(author.destroy(), RecordInUse);
    await (await Owner.find(author.id)).destroy();
    assert.equal(await Book.count(), 0);
  });

  it('runs callbacks in order, and undoes a save whose callback throws', async () => {
    const calls = [];
    class Watched extends Book {
      static {
        for (const name of [
          'afterCommit',
          'afterSave',
          'afterCreate',
          'beforeCreate',
          'beforeSave',
          'beforeValidation',
        ]) {
          this[name](() => calls.push(name));
        }
        this.afterSave((book) => assert.notEqual(book.title, 'bad'));
      }
    }
    await Watched.create();
    assert.deepEqual(calls, [
      'beforeValidation',
      'beforeSave',
      'beforeCreate',
      'afterCreate',
      'afterSave',
      'afterCommit',
    ]);
    const bad = Watched.build({ title: 'bad' });
    await assert.rejects(bad.save());
    assert.deepEqual([await Book.count(), bad.isNew, bad.title], [1, true, 'bad']);
  });

  it('commits a transaction whole, and rolls a nested one back alone', async () => {
    const fail = async (title) => {
      await Book.create({ title });
      throw new Error('no');
    };
    await assert.rejects(transaction(() => fail('lost')));
    await transaction(async () => {
      await Promise.allSettled([
        Book.create({ title: 'a' }),
        transaction(() => fail('inner')),
        Book.create({ title: 'b' }),
      ]);
    });
    assert.deepEqual(await titles(Book.order('title')), ['a', 'b']);
  });
});
