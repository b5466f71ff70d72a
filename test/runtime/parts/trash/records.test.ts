import assert from 'node:assert/strict';
import { text } from 'node:stream/consumers';
import fc from 'fast-check';
import {
  asUser,
  db,
  isRefusedDestroy,
  RecordInUse,
  RecordNotFound,
  sql,
  transaction,
  UploadedFile,
  unrestricted,
  ValidationError,
} from '#railsish';
import { deleteForGood, emptyTrash, inTrash, restore, withTrashed } from '#railsish/trash';
import { dialect } from '../../../../runtime/src/database/connection.ts';
import { indexesOfTable } from '../../../../runtime/src/database/schema/catalog.ts';
import { assertRemovedStayHidden } from '../../../../runtime/src/model/access/removals.ts';
import { definitionOf } from '../../../../runtime/src/model/definition.ts';
import { step } from '../../../support/runtime.ts';
import {
  addMarks,
  Book,
  Label,
  Loan,
  Note,
  Page,
  Shelf,
  TABLES,
  useLibrary,
} from '../../../support/trash.ts';

const test = (name, work) => it(name, () => unrestricted(work));
const rowsOf = async (table) =>
  (await sql`select * from ${sql.id(table)} order by id`.execute(db())).rows;
const everything = async () => JSON.stringify(await Promise.all(TABLES.map(rowsOf)));

async function fullBook(values = {}) {
  const label = await Label.findOrCreateBy({ name: 'red' });
  const cover = UploadedFile.of('a.txt', 'bytes');
  const book = await Book.create({
    title: 'B',
    user_id: 1,
    cover,
    labels: [label],
    pages: [{ text: 'p' }],
    ...values,
  });
  return { book, label, note: await Note.create({ book }) };
}

describe('a record with a trash', () => {
  useLibrary();

  test('is gone from every query with its dependents, also without access rules', async () => {
    const shelf = await Shelf.create();
    const { book } = await fullBook({ shelf });
    await book.destroy();

    assert.deepEqual(await Promise.all([Book, Page, Note].map((each) => each.count())), [0, 0, 0]);
    assert.equal((await Shelf.query().withCount('books').first()).countOf('books'), 0);
    assert.deepEqual((await shelf.load('books')).books, []);
    await assert.rejects(book.update({ title: 'Stale' }), RecordNotFound);
    await assert.rejects(book.destroy(), RecordNotFound);
    await assert.rejects(Loan.create({ book_id: book.id }), /Book must exist/);
    assert.deepEqual(await withTrashed(() => inTrash(Book.query()).pluck('id')), [book.id]);
    assert.equal(await withTrashed(() => inTrash(Note.query()).count()), 0);
    assert.equal(await asUser({ id: 2 }, () => withTrashed(() => Book.count())), 0);
  });

  test('comes back as it was, without the children that were trashed before', async () => {
    const { book, note } = await fullBook();
    await book.update({ pinned: note });
    await (await Note.create({ book, code: 'earlier' })).destroy();
    const before = await everything();
    await book.destroy();
    await restore(book);

    assert.equal(await everything(), before);
    assert.deepEqual(await Note.query().pluck('id'), [note.id]);
    assert.equal(await text(await book.cover.open()), 'bytes');
  });

  test('keeps its links while other links change', async () => {
    const { book, label } = await fullBook();
    await label.destroy();
    await book.update({ labels: [await Label.create({ name: 'RED' })] });
    await assert.rejects(
      restore(label),
      /“red” cannot be restored: another label has the same name now/,
    );

    await (await Label.find(2)).update({ name: 'blue' });
    await restore(label);
    assert.deepEqual((await book.load('labels')).label_ids, [1, 2]);
  });

  test("frees its unique values and its dependents', and is not restored over them", async () => {
    const { book, note } = await fullBook({ isbn: '1' });
    await note.update({ code: 'x' });
    await book.destroy();
    const other = await Book.create({ title: 'Other', isbn: '1' });
    await Note.create({ book: other, code: 'x' });
    await assert.rejects(Book.create({ title: 'Third', isbn: '1' }), ValidationError);

    await assert.rejects(restore(book), /another book has the same isbn now/i);
    await other.update({ isbn: '2' });
    const before = await everything();
    await assert.rejects(restore(book), /another note has the same code now/);
    assert.equal(await everything(), before);
  });

  test('is not restored while a record that it refers to is in the trash', async () => {
    const { book, note } = await fullBook();
    await note.destroy();
    await book.destroy();

    await assert.rejects(restore(note), /its book is in the trash. Restore that first/);
    await restore(book);
    await restore(note);
    await assert.rejects(restore(note), RecordNotFound);
  });

  test('is not trashed while a live record refers to it or to a dependent, or a callback objects', async () => {
    const { book, note } = await fullBook();
    for (const reference of [{ book }, { note }]) {
      const loan = await Loan.create(reference);
      const before = await everything();
      await assert.rejects(
        book.destroy(),
        /Book cannot be destroyed while other records refer to it/,
      );
      assert.equal(await everything(), before);
      await loan.destroy();
    }
    Page.beforeDestroy(() => {
      throw new RecordInUse('It is being read');
    });
    await assert
      .rejects(book.destroy(), /being read/)
      .finally(() => definitionOf(Page).callbacks.pop());
    assert.equal(await Book.count(), 1);
  });

  test('goes for good with an owner that has no trash, also from the trash', async () => {
    const shelf = await Shelf.create();
    const [{ book }] = [await fullBook({ shelf }), await fullBook({ shelf })];
    await book.destroy();
    await shelf.destroy();

    for (const table of ['books', 'pages', 'notes', 'books_labels'])
      assert.deepEqual(await rowsOf(table), []);
    await assert.rejects(book.cover.open());
  });

  test('is not deleted by a stale copy from the trash after it has been restored', async () => {
    const { book } = await fullBook();
    await book.destroy();
    const stale = await withTrashed(() => Book.find(book.id));
    await restore(book);
    await stale.destroy();

    await restore(book);
    await deleteForGood(book);
    assert.deepEqual(await rowsOf('books'), []);
  });

  test('is deleted for good after 30 days, in an order that works', async () => {
    const [{ book: sequel }, { book: young }] = [await fullBook(), await fullBook()];
    const [{ book: first }, { book: held }] = [await fullBook({ sequel }), await fullBook()];
    await young.update({ sequel: held });
    for (const book of [first, sequel, young, held]) await book.destroy();
    const age = (days, ...books) =>
      withTrashed(() =>
        Book.where({ id: books.map(({ id }) => id) }).updateAll({
          trashed_at: new Date(Date.now() - days * 86_400_000),
        }),
      );
    await age(40, sequel, held);
    await age(31, first);
    await age(29, young);

    const { deleted, kept } = await asUser(undefined, () => emptyTrash());
    assert.equal(deleted, 2);
    assert.match(
      kept.join(),
      /^Book 4: Book cannot be destroyed while other records refer to it. That includes those in the trash$/,
    );
    assert.deepEqual(
      (await rowsOf('books')).map(({ id }) => id),
      [young.id, held.id],
    );
    await assert.rejects(first.cover.open());
    await assert.rejects(emptyTrash({ days: -1 }), /0 or more/);
  });

  test('never ends up with a live child, if one is added at the same moment', async () => {
    for (let round = 0; round < 12; round += 1) {
      const book = await Book.create({ title: 'B' });
      const slowly = (work) =>
        transaction(async () => {
          await work();
          await new Promise((resolve) =>
            setTimeout(resolve, dialect().hasConcurrentWrites ? 30 : 0),
          );
        });
      const works = [
        () => slowly(() => book.destroy()),
        () => slowly(() => Note.create({ book_id: book.id })),
      ];
      const [one, other] = round % 2 ? works : works.toReversed();
      await Promise.allSettled([
        one(),
        new Promise((resolve) => setTimeout(resolve, round)).then(other),
      ]);
      assert.deepEqual([await Book.count(), await Note.count()], [0, 0]);
    }
  });

  test('changes nothing by a trip to the trash, whatever was written before', async () => {
    const pick = async (Model, number) => {
      const all = await Model.all();
      return all[number % all.length];
    };
    const WRITES = [
      (n) => Label.create({ name: `l${n % 5}` }),
      async (n) =>
        Book.create({
          title: 'B',
          isbn: n % 3 ? null : `${n % 4}`,
          pages: [{ text: 'p' }],
          sequel: n % 4 ? null : await pick(Book, n),
        }),
      async (n) => Note.create({ book: await pick(Book, n), code: n % 2 ? null : `${n % 6}` }),
      async (n) =>
        (await pick(Book, n))?.update({
          labels: [await pick(Label, n)].filter(Boolean),
          pages: [{ text: `${n}` }],
        }),
      async (n) => (await pick(Book, n))?.update({ pinned: (await pick(Note, n)) ?? null }),
      async (n) => (await pick([Book, Note, Label][n % 3], n >> 2))?.destroy(),
      async (n) => {
        const trashed = await withTrashed(() => inTrash([Book, Note, Label][n % 3].query()).all());
        const record = trashed[(n >> 2) % trashed.length];
        return record && (n % 5 ? restore(record) : deleteForGood(record));
      },
    ];
    const attempt = (work) =>
      work.then(
        () => true,
        (error) => (isRefusedDestroy(error) ? false : Promise.reject(error)),
      );
    let trips = 0;
    const moves = fc.tuple(fc.nat(WRITES.length - 1), fc.nat(999), fc.nat(999));
    for (const [kind, number, target] of fc.sample(moves, {
      seed: 31,
      numRuns: 250,
      unbiased: true,
    })) {
      await attempt(WRITES[kind](number));
      const record = await pick([Book, Note, Label][target % 3], target >> 2);
      const before = await everything();
      if (record && (await attempt(record.destroy()))) {
        assert.equal(await record.constructor.findBy({ id: record.id }), undefined);
        for (const note of await Note.preload('book').all()) assert.ok(note.book);
        await restore(record);
        trips += 1;
      }
      assert.equal(await everything(), before);
    }
    assert.ok(trips > 100, `${trips} trips`);
  });
});

describe('a table with a trash', () => {
  useLibrary();
  const insert = (table, column, value, trashed_at = null) =>
    sql`insert into ${sql.id(table)} (${sql.id(column)}, trashed_at, created_at, updated_at)
      values (${value}, ${trashed_at}, ${NOW}, ${NOW})`.execute(db());
  const NOW = '2026-01-01T00:00:00.000Z';
  async function assertUniqueAmongLive(table, column, value) {
    await insert(table, column, value, NOW);
    await insert(table, column, value);
    await assert.rejects(insert(table, column, value), /unique/i);
  }

  it('keeps values unique among its live rows through later migrations', async () => {
    await assertUniqueAmongLive('labels', 'name', 'a');
    await step(async (schema) => {
      await schema.renameColumn('labels', 'name', 'word');
      await schema.renameTable('labels', 'tags');
      await schema.changeColumn('tags', (t) => t.string('word', { limit: 40 }));
      await schema.addColumns('tags', (t) => t.integer('rank', { unique: true }));
    });
    await assertUniqueAmongLive('tags', 'word', 'b');
    await assert.rejects(insert('tags', 'word', 'B'), /unique/i);
    await assertUniqueAmongLive('tags', 'rank', 1);

    await step(async (schema) => {
      await schema.removeIndex('tags', ['rank']);
      await schema.removeColumns('tags', 'word');
    });
    await insert('tags', 'rank', 1);
  });

  it('cannot lose its mark while it has trashed rows, and then gets its indexes back', async () => {
    const remove = () =>
      step((schema) => schema.removeColumns('labels', 'trashed_at', 'trashed_with'));
    await insert('labels', 'name', 'a', NOW);
    await assert.rejects(remove(), /marks 1 row as removed, which would come back/);

    await sql`delete from labels`.execute(db());
    await remove();
    assert.deepEqual(await indexesOfTable('labels'), [
      { name: 'index_labels_on_name', columns: ['name'], unique: true, ignoreCase: ['name'] },
    ]);
  });

  it('stops the server if it has trashed rows that no model hides', async () => {
    const check = () => assertRemovedStayHidden(async () => {});
    await step((schema) => addMarks(schema, 'shelves'));
    await insert('labels', 'name', 'a', NOW);
    await check();

    await insert('shelves', 'name', 'a', NOW);
    await assert.rejects(
      check(),
      /shelves.trashed_at marks 1 row as removed, but the app no longer hides/,
    );
  });
});
