import assert from 'node:assert/strict';
import { join } from 'node:path';
import { DatabaseSync } from '@photostructure/sqlite';
import fc from 'fast-check';
import { sql } from 'kysely';
import {
  belongsTo,
  Controller,
  compareText,
  db,
  integer,
  model,
  routes,
  scaffold,
  string,
} from '#railsish';
import { inOrderedBatches } from '#railsish/extend';
import { Browser } from '#railsish/testing';
import {
  alphabeticalKey,
  LATIN,
  OTHER_ALPHABETS,
} from '../../../../runtime/src/database/alphabet.ts';
import { connect } from '../../../../runtime/src/database/connect.ts';
import { dialect, disconnect } from '../../../../runtime/src/database/connection.ts';
import { Schema } from '../../../../runtime/src/database/schema/schema.ts';
import { withDatabase } from '../../../../runtime/src/database/urls.ts';
import { speak } from '../../../support/languages.ts';
import { temporaryFolder } from '../../../support/project.ts';
import { useTables } from '../../../support/runtime.ts';

class Author extends model('authors', { name: string(), age: integer() }) {}
class Book extends model('books', { title: string(), author: belongsTo(() => Author) }) {}

function authorColumns(t) {
  t.string('name');
  t.integer('age');
}

const NAMES = [
  ...[' x', '"Zed"', '(none)', '10', '2', '_x'],
  ...['a', 'Ä', 'ä', 'Adam', 'Aerts', 'Æsop', 'Afra', 'Ärger', 'arm', 'Åsa'],
  ...['Cao', 'Čapek', 'Cato', 'Dan', 'Đặng', 'Dario', 'de Vries', 'Dean'],
  ...['ecole', 'École', 'Eden', 'ère', 'E\u0301ric', 'Erik', 'ﬁn', 'Fiona'],
  ...['Ilg', 'ılık', 'İlker', 'Ilse', 'Le', 'Lê', 'Lệ', 'Lê Văn', 'Lea', 'Luca', 'Łukasz', 'Luke'],
  ...['Muller', 'Mu\u0308ller', 'Müller', 'Mullers', 'Nguyễn', 'Nunes', 'Ñuñez', 'Nuno'],
  ...["O'Brien", 'O’Connor', "O'Neill", 'Oda', 'Œuvre', 'Olsen', 'Ørsted', 'Otto', 'Özlem'],
  ...['Strasse', 'Straße', 'STRAẞEN', 'Strasser', 'Þór', 'Tom', 'Ｗide', 'Zoe', 'Żuk'],
  ...['Άλφα', 'αλφάβητο', 'Βήτα', 'ΟΔΟΣ Α', 'οδός β', 'Ωμέγα'],
  ...['анна', 'Борис', 'Ґалаґан', 'Гоголь', 'Ђорђе', 'Ёж', 'Елена', 'Євген', 'Жанна'],
  ...['Ия', 'Іван', 'Йенс', 'Јован', 'Юлия', 'яков', 'محمد', '山田', '\ufffd', '😀'],
];

/** As another program would store them, so that no text is normalized or trimmed. */
async function store(names) {
  const now = new Date();
  const rows = names.map((name) => ({ name, created_at: now, updated_at: now }));
  await db().insertInto('authors').values(rows).execute();
}

function shuffled(names) {
  return fc.sample(fc.shuffledSubarray(names, { minLength: names.length }), {
    seed: 7,
    numRuns: 1,
  })[0];
}

describe('sorting by text', () => {
  useTables({
    authors: authorColumns,
    books(t) {
      t.string('title');
      t.references('author', 'authors');
    },
  });

  it('puts letters with accents among the plain ones, and empty values last', async () => {
    await store(shuffled([...NAMES, null]));
    assert.deepEqual(await Author.order('name').pluck('name'), [...NAMES, null]);
    assert.deepEqual(await Author.order('name', 'desc').pluck('name'), [
      ...NAMES.toReversed(),
      null,
    ]);
    assert.deepEqual(shuffled(NAMES).sort(compareText), NAMES);
  });

  it('has that order for references, batches, groups and distinct rows', async () => {
    await store(shuffled(NAMES));
    for (const author of await Author.all()) await Book.create({ title: 'x', author });
    const books = await Book.order('author').preload('author').all();
    assert.deepEqual(
      books.map(({ author }) => author.name),
      NAMES,
    );
    const batched = [];
    for await (const authors of inOrderedBatches(Author.order('name'))) batched.push(...authors);
    assert.deepEqual(
      batched.map(({ name }) => name),
      NAMES,
    );
    assert.deepEqual([...(await Author.query().countBy('name')).keys()], NAMES);
    assert.deepEqual(
      (await Author.query().totalsBy('name')).map(({ key }) => key),
      NAMES,
    );
    const distinct = (select) => select.distinct();
    assert.deepEqual(await Author.order('name').modify(distinct).pluck('name'), NAMES);
    assert.deepEqual(
      await Book.order('author').modify(distinct).pluck('id'),
      books.map(({ id }) => id),
    );
  });

  it('leaves equal names to the next order, and then to the id', async () => {
    for (const [name, age] of [
      ['Özlem', 3],
      ['bob', 2],
      ['Özlem', 1],
      ['Bob', 1],
      ['ÖZLEM', 1],
    ])
      await Author.create({ name, age });
    assert.deepEqual(await Author.order('name').order('age').pluck('id'), [4, 2, 3, 5, 1]);
  });

  it('tells long texts apart by their ends, and takes a pile of accents', async () => {
    const long = ['a', 'b', 'c'].map((end) => `${'é😀'.repeat(150)}${end}`);
    const names = [`a${'\u0301\u0323'.repeat(50_000)}`, ...long];
    await sql`alter table authors drop column name`.execute(db());
    await sql`alter table authors add column name text`.execute(db());
    await store(names.toReversed());
    assert.deepEqual(await Author.order('name').pluck('id'), [4, 3, 2, 1]);
  });

  it('agrees with compareText on any text, on every page and in both directions', async () => {
    const between = (min, max) =>
      fc.integer({ min, max }).map((code) => String.fromCodePoint(code));
    const char = fc.oneof(
      fc.constantFrom(...'aAeEsSиИ \u0001\u0301\u0306\u0308'),
      fc.constantFrom(...LATIN.from, ...OTHER_ALPHABETS.from, ...'ßæœþµ\u2126ǄǢ한が𝐀'),
      between(1, 0x7f),
      between(0x80, 0x52f),
      between(0x1e00, 0x206f),
      between(0xfb00, 0xffef),
    );
    const text = fc.string({ unit: char, minLength: 1, maxLength: 4 });
    const property = fc.asyncProperty(
      fc.array(text, { minLength: 60, maxLength: 80 }),
      async (names) => {
        await db().deleteFrom('authors').execute();
        await store([...names, ...names.slice(0, 10)]);
        const rows = await db()
          .selectFrom('authors')
          .select(['id', 'name'])
          .orderBy('id')
          .execute();
        for (const [direction, sign] of [
          ['asc', 1],
          ['desc', -1],
        ]) {
          const paged = [];
          for (let offset = 0; offset < rows.length; offset += 25)
            paged.push(
              ...(await Author.order('name', direction).limit(25).offset(offset).pluck('id')),
            );
          const expected = rows.toSorted((a, b) => sign * compareText(a.name, b.name));
          assert.deepEqual(
            paged,
            expected.map(({ id }) => id),
          );
        }
      },
    );
    await fc.assert(property, { seed: 20270102, numRuns: 25, endOnFailure: true });
  });

  it('makes the same key in SQL as in JavaScript, for each character', async () => {
    const ranges = [
      [0x80, 0x52f],
      [0x1e00, 0x218f],
      [0x3040, 0x30ff],
      [0xfb00, 0xffef],
    ];
    const chars = ranges.flatMap(([first, last]) =>
      Array.from({ length: last - first + 1 }, (_, place) => String.fromCodePoint(first + place)),
    );
    // Beside other letters too, which bring in further steps.
    chars.push(...chars.map((char) => `ø${char}Я`));
    await store(chars);
    const key = sql`${dialect().alphabetical(sql.ref('name'))}`.as('key');
    const rows = await db().selectFrom('authors').select(key).orderBy('id').execute();
    assert.deepEqual(
      rows.map((row) => row.key),
      chars.map(alphabeticalKey),
    );
  });

  describe('in a list', () => {
    speak({ sv: {} });

    it('is the same in every language', async () => {
      await store(['Zoe', 'Özlem', 'Åsa', 'Otto']);
      const browser = new Browser(
        routes((r) => r.resources('/authors', scaffold(Controller, Author))),
      );
      const { json } = await browser.get('/authors.json?sort=name');
      assert.deepEqual(
        json.records.map(({ name }) => name),
        ['Åsa', 'Otto', 'Özlem', 'Zoe'],
      );
      const { text } = await browser.get('/authors?sort=name', {
        headers: { 'accept-language': 'sv' },
      });
      assert.match(text, /Åsa.*Otto.*Özlem.*Zoe/s);
    });
  });
});

describe('sorting by text, in a database that others use', () => {
  const server = process.env.TEST_DATABASE_URL;
  afterEach(disconnect);

  async function open(url) {
    await connect(url);
    await new Schema().createTable('authors', (t) => {
      authorColumns(t);
      t.timestamps();
    });
  }

  async function openOnServer(options) {
    await connect(server);
    await sql`drop database if exists sorting_names`.execute(db());
    await sql.raw(`create database sorting_names template template0 ${options}`).execute(db());
    await open(withDatabase(server, () => 'sorting_names'));
  }

  it('lets another program write to a SQLite file', async () => {
    const file = join(temporaryFolder(), 'shared.sqlite3');
    await open(`sqlite:${file}`);
    await store(['Zoe', 'Özlem']);
    assert.deepEqual(await Author.order('name').pluck('id'), [2, 1]);
    const other = new DatabaseSync(file);
    for (const value of ["'Émile'", "x'ff00'", "cast(x'7aff' as text)"])
      other.exec(`insert into authors (name, created_at, updated_at) values (${value}, '', '')`);
    other.close();
    assert.deepEqual(await Author.order('name').pluck('id'), [3, 2, 1, 5, 4]);
  });

  if (!server) return;

  for (const locale of ["locale 'C'", "locale 'C' locale_provider icu icu_locale 'tr'"])
    it(`has the same order with ${locale}`, async () => {
      await openOnServer(`encoding 'UTF8' ${locale}`);
      await store(shuffled(NAMES));
      assert.deepEqual(await Author.order('name').pluck('name'), NAMES);
    });

  for (const encoding of ['LATIN1', 'SQL_ASCII'])
    it(`goes by the letters' codes in ${encoding}`, async () => {
      await openOnServer(`encoding '${encoding}' locale 'C'`);
      await store(['Özlem', 'Zoe', 'adam']);
      assert.deepEqual(await Author.order('name').pluck('name'), ['adam', 'Zoe', 'Özlem']);
    });
});
