import assert from 'node:assert/strict';
import fc from 'fast-check';
import * as runtime from '#railsish';
import { Browser } from '#railsish/testing';
import { withoutSecrets } from '../../../runtime/src/kernel/logging.ts';
import { PIECES, repeated } from '../../support/costly.ts';
import { queriesOf, useTables } from '../../support/runtime.ts';

const { belongsTo, Controller, json, model, routes, scaffold, string, text } = runtime;

// No clock is read. At this length, work that grows with its square would not end within the run.
const LENGTH = 1_000_000;
const costly = fc
  .tuple(
    fc.constantFrom('', '-', '1', '2026-01-05 09:30:00.', 'e'),
    fc.constantFrom(...PIECES),
    fc.constantFrom('x', '.x', '=x'),
  )
  .map(([start, piece, end]) => ({
    toString: () => JSON.stringify([start, piece, end]),
    text: start + repeated(piece, LENGTH) + end,
  }));
const forCostly = (check, numRuns = 30) =>
  fc.assert(
    fc.property(costly, ({ text }) => check(text)),
    { seed: 12, numRuns },
  );

class Shelf extends model('shelves', { name: string(), meta: json(), body: text() }) {}
class Book extends model('books', { shelf: belongsTo(() => Shelf) }) {}

describe('long repetitive input', () => {
  const refusing = {
    ...Object.fromEntries(
      ['string', 'integer', 'float', 'decimal', 'boolean', 'date', 'time', 'datetime'].map(
        (type) => [type, Reflect.get(runtime, type)()],
      ),
    ),
    enumeration: runtime.enumeration(['a']),
    'normalized string': string({
      normalize: (value) => value.normalize('NFKC').replaceAll(' ', '_'),
    }),
  };
  for (const [name, column] of Object.entries(refusing))
    it(`is refused as ${name}`, () => forCostly((input) => assert.ok(column.cast(input).problem)));

  it('is taken as text or JSON, or refused for its accents where it has to be unique', () =>
    forCostly((input) => {
      assert.equal(text().cast(input).value.length, input.length);
      assert.equal(json().cast([input]).value[0], input);
      assert.match(text({ unique: true }).cast(input).problem ?? 'accents', /accents/);
    }));

  it('is logged without its secrets', () =>
    forCostly(
      (input) => assert.match(withoutSecrets(`/?term=${input}&token=abc`), /&token=\[filtered\]$/),
      100,
    ));

  it('is no path to return to, and leaves a file a short name', () =>
    forCostly((input) => {
      assert.equal(runtime.localPath(`/${input}`), undefined);
      assert.ok(runtime.UploadedFile.of(input, '').name.length <= 200);
      assert.ok(runtime.humanize(input).length >= input.length);
    }, 20));

  it('is no right password', async () => {
    const hash = await runtime.hashPassword('right');
    assert.equal(await runtime.verifyPassword(hash, repeated('\u0301\u0316', LENGTH)), false);
  });
});

describe('large stored values', () => {
  useTables({
    shelves(t) {
      t.string('name');
      t.json('meta');
      t.text('body');
    },
    books: (t) => t.references('shelf', 'shelves'),
  });
  const router = routes((r) => {
    r.resources('/shelves', scaffold(Controller, Shelf));
    r.resources('/books', scaffold(Controller, Book));
  });
  const nested = (depth) => JSON.parse('['.repeat(depth) + ']'.repeat(depth));

  it('may nest 64 levels deep', async () => {
    const post = (meta) => new Browser(router).json('POST', '/shelves', { meta });
    assert.equal((await post(nested(64))).status, 201);
    assert.deepEqual((await post(nested(65))).json.errors.meta, [
      'is nested more than 64 levels deep',
    ]);
  });

  it('give pages in proportion', async () => {
    for (const count of [100, 7000]) {
      const { id, meta } = await Shelf.create({ meta: Array(count).fill(nested(60)) });
      for (const path of [`/shelves/${id}`, `/shelves/${id}/edit`])
        assert.ok(
          (await new Browser(router).get(path)).body.length < JSON.stringify(meta).length + 5000,
        );
    }
  });

  it('are not read for a select', async () => {
    await Shelf.create({ name: 'Top' });
    const statements = await queriesOf(async () =>
      assert.match((await new Browser(router).get('/books/new')).text, /Top/),
    );
    for (const statement of statements)
      assert.match(statement, /^select "shelves"."id" as "id", "shelves"."name" as "name" from/);
  });

  it('are searched for a long term that nearly matches everywhere', async () => {
    await Shelf.create({ body: `${repeated('é', LENGTH)}Z` });
    const count = (end) =>
      Shelf.query()
        .search(repeated('É', 150) + end, ['body'])
        .count();
    assert.deepEqual([await count('z'), await count('y')], [1, 0]);
  });
});
