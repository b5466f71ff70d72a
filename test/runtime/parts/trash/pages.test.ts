import assert from 'node:assert/strict';
import { HttpError, routes, scaffold, unrestricted } from '#railsish';
import { bulk } from '#railsish/bulk';
import { Browser } from '#railsish/testing';
import { trash, withTrashed } from '#railsish/trash';
import { PageForm, useMigrated } from '../../../support/forms.ts';
import { HeaderLogin } from '../../../support/runtime.ts';
import { Book, Label, Loan, Note, Shelf, useLibrary } from '../../../support/trash.ts';

class Books extends trash(bulk(scaffold(HeaderLogin, Book))) {}

function as(user, Class = Books) {
  const browser = new Browser(
    routes((r) => {
      r.resources('/books', Class);
      r.resources('/notes', trash(scaffold(HeaderLogin, Note)));
      r.resources('/shelves', scaffold(HeaderLogin, Shelf));
    }),
  );
  browser.headers['x-user'] = String(user);
  return browser;
}

const titles = () => unrestricted(() => Book.query().pluck('title'));
const stored = () => unrestricted(() => withTrashed(() => Book.count()));

describe("a scaffold's trash", () => {
  useLibrary();
  useMigrated();
  beforeEach(() =>
    unrestricted(async () => {
      for (const title of ['A', 'B', 'C']) await Book.create({ title, isbn: title, user_id: 1 });
      await Note.create({ book_id: 1 });
    }),
  );

  it('says in the confirmation that the record can be restored', async () => {
    await unrestricted(async () => {
      await (await Book.find(1)).addLinks('labels', await Label.create({ name: 'Kept' }));
      await (await Note.create({ book_id: 1 })).destroy();
      await (await Book.create({ title: 'Prequel', sequel_id: 1 })).destroy();
    });
    const { text } = await as(1).get('/books/1?confirm_destroy=books-1');

    assert.match(
      text,
      /This also destroys 1 note\. You can undo this from the trash for at least 30 days\. Yes/,
    );
    await unrestricted(() => Loan.create({ book_id: 1 }));
    assert.match(
      (await as(1).get('/books/1?confirm_destroy=books-1')).text,
      /This cannot be destroyed while 1 loan refers/,
    );
  });

  it('warns that an owner without a trash takes trashed records along', async () => {
    await unrestricted(async () => {
      await (await Book.create({ title: 'D', shelf: await Shelf.create({}) })).destroy();
    });
    assert.match(
      (await as(1).get('/shelves/1?confirm_destroy=shelves-1')).text,
      /Any records in the trash that depend on this are deleted for good\..*cannot be undone/,
    );
  });

  it('offers Undo after a destroy, which a double click does once', async () => {
    const ann = as(1);
    const page = await ann.follow(await ann.post('/books/1/destroy'));
    assert.match(page.text, /Book was successfully destroyed Undo/);
    const undo = new PageForm(ann, page, '/undo');

    assert.deepEqual(
      [(await undo.saves()).location, (await undo.saves()).location],
      ['/books/1', '/books/1'],
    );
    assert.deepEqual([await titles(), await Note.count()], [['A', 'B', 'C'], 1]);
    assert.doesNotMatch((await ann.get('/books/1')).text, /Undo/);
  });

  it('undoes a bulk destroy, and nothing else', async () => {
    const ann = as(1);
    await unrestricted(() => Book.where({ id: 1 }).updateAll({ sequel_id: 2 }));
    await ann.post('/books/3/destroy');
    const page = await ann.follow(
      await ann.post('/books/bulk', { action: 'destroy', all: 1, count: 2 }),
    );
    const [path] = /\/books\/trash\/\d+\/undo/.exec(page.body);

    assert.equal((await as(2).json('POST', path)).status, 409);
    assert.match((await ann.follow(await ann.post(path))).text, /Restored 2 books/);
    assert.deepEqual(await titles(), ['A', 'B']);
    assert.match((await ann.follow(await ann.post(path))).text, /There is nothing to undo/);
  });

  it('lists the newest first, searches, restores and deletes for good', async () => {
    const ann = as(1);
    for (const id of [2, 1]) await ann.json('DELETE', `/books/${id}`);
    const listed = async (query = '') =>
      (await ann.json('GET', `/books/trash${query}`)).json.records.map(({ title }) => title);
    assert.deepEqual([await listed(), await listed('?term=b')], [['A', 'B'], ['B']]);
    assert.match((await ann.get('/books/trash')).text, /A .* Restore Delete for good B/);
    assert.deepEqual((await ann.json('GET', '/notes/trash')).json.records, []);

    const restored = await ann.json('POST', '/books/2/restore');
    assert.deepEqual([restored.status, restored.json.title], [200, 'B']);
    assert.match((await ann.get('/books/1/delete_for_good')).text, /Delete “A” for good\?/);
    assert.equal(await stored(), 3);
    assert.equal((await ann.post('/books/1/delete_for_good')).location, '/books/trash');
    assert.deepEqual([await titles(), await stored()], [['B', 'C'], 2]);
  });

  it("treats another user's record and a live one as missing", async () => {
    await as(1).json('DELETE', '/books/1');
    assert.deepEqual((await as(2).json('GET', '/books/trash')).json.records, []);

    for (const [user, id] of [
      [2, 1],
      [1, 2],
    ])
      for (const action of ['restore', 'delete_for_good'])
        assert.equal((await as(user).json('POST', `/books/${id}/${action}`)).status, 404);
    assert.deepEqual([await titles(), await stored()], [['B', 'C'], 3]);
  });

  it('gives the reason for a refused restore', async () => {
    const ann = as(1);
    await ann.json('DELETE', '/books/1');
    await unrestricted(() => Book.create({ title: 'New', isbn: 'A' }));

    const { status, json } = await ann.json('POST', '/books/1/restore');
    assert.deepEqual([status, /has the same isbn/i.test(json.error)], [409, true]);
    assert.match(
      (await ann.follow(await ann.post('/notes/1/restore'))).text,
      /went to the trash along with another record/,
    );
  });

  it("obeys the filters and the checks of the app's own destroy", async () => {
    class Guarded extends Books {
      static {
        this.before(
          (controller) => (controller.param('id') === '1' ? controller.head(403) : undefined),
          { only: ['destroy'] },
        );
      }
      async destroy() {
        const book = await Book.find(this.param('id'));
        if (book.title === 'B') throw new HttpError(403, 'Not this one.');
        await book.destroy();
        return this.head(204);
      }
    }
    await unrestricted(() => Book.query().destroyAll());
    const statuses = [];
    for (const id of [1, 2, 3])
      statuses.push((await as(1, Guarded).json('POST', `/books/${id}/restore`)).status);

    assert.deepEqual([statuses, await titles(), await stored()], [[403, 403, 200], ['C'], 3]);
  });
});
