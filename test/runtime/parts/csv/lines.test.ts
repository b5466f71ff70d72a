import assert from 'node:assert/strict';
import { stringify } from 'csv-stringify/sync';
import fc from 'fast-check';
import { Controller, db, scaffold, UploadedFile } from '#railsish';
import { csv } from '#railsish/csv';
import {
  importInto,
  Order,
  problemsOf,
  useOffice,
  valuesOf,
  visit,
} from '../../../support/office.ts';

const skippedOf = ({ json }) => json.skipped.map(({ line, reason }) => `${line} ${reason}`);

describe('the lines of an imported file', () => {
  useOffice();

  const refused = {
    'a quotation mark that closes in a later row': [
      'title,note\nOne,"Big screen\nTwo,plain\nThree,a 27" monitor\nFour,plain',
      /^2 undefined A quotation mark opens in this row/,
    ],
    'two stray quotation marks that make valid CSV': [
      'title;note\nOne;"Big screen\nTwo;plain\nThree;27"\nFour;plain',
      /^2 undefined A quotation mark opens in this row/,
    ],
    'two stray quotation marks around a row that is ragged': [
      'title,note\nOne,"Big screen\nTwo,plain, and more\nThree\nFour,27"\nFive,plain',
      /^2 undefined A quotation mark opens in this row/,
    ],
    'two stray quotation marks in different columns': [
      'title,code,note\nOne,"a,Big screen\nTwo,b,27"\nThree,c,plain',
      /^2 undefined This row has 2 of the header's 3 columns/,
    ],
    'a stray quotation mark in the header': ['"title,note\nOne,a', /^1 undefined A quotation mark/],
    'a second file with its columns in another order': [
      'title,note\nOne,a\nnote,title\nb,Two',
      /^3 undefined This looks like the header of another file/,
    ],
    'a second file with more columns': [
      'title\nOne\nTwo\ntitle,note\nThree,c',
      /^4 undefined This looks like the header of another file/,
    ],
    'a second file in another encoding': [
      Buffer.concat([Buffer.from('title\nCafé\n'), Buffer.from('Thé\n', 'latin1')]),
      /One part of the file is in UTF-8/,
    ],
    'a header that was sorted in among the rows': [
      'Apple,a\ntitle,note\nZebra,z',
      /^1 undefined This row is above the header in line 2/,
    ],
    'a value above the header of a single column': [
      'Apple\ntitle\nZebra',
      /^1 .* above the header/,
    ],
    'a row of totals': ['title,note,count\nA,a,1000\nB,b,234\nTotal,,1234', /^4 .* totals/],
    'a subtotal in German': ['title;price\nA;1,50\nZwischensumme:;1,50\nB;2', /^3 .* totals/],
    'totals with a longer label': ['title,count\nA,1\nB,2\nTotal March,3', /^4 .* totals/],
    'totals with a second text': [
      'title,note,count\nA,a,1\nB,b,2\nTotal,2 orders,3',
      /^4 .* totals/,
    ],
    'an average': ['title,price\nA,1\nB,2\nC,2\nAverage,1.67', /^5 .* totals/],
    'an average in German': ['title;count\nA;10\nB;20\nMittelwert:;15', /^4 .* totals/],
    'totals without a label': ['note,count,price\na,1,\nb,2,\n,3,', /4 undefined .* totals/],
    'a footer': ['title,note\nA,a\n(1 row)', /^3 .* 1 of the header's 2 columns/],
    'a footer that a spreadsheet has padded': ['title,note\nA,a\n,\nMade by Ann,', /^4 .* a note/],
    'a padded footer with no empty row before it': ['title,note\nA,a\n(1 row),', /^3 .* a note/],
    'a row that lacks a value': ['title,code,note\nA,a note\nB,b,x', /^2 .* 2 of the header's 3/],
    'text after a code fence': [
      '```csv\ntitle\nA\n```\nAnything else?',
      /^5 .* closing code fence/,
    ],
    'too many columns': [`title${','.repeat(100_000)}\n${'A\n'.repeat(3000)}`, /2,000 columns/],
  };
  for (const [name, [file, problem]] of Object.entries(refused))
    it(`refuses ${name}`, async () => {
      const page = await importInto(visit(), file);
      assert.equal(page.status, 422);
      assert.match(problemsOf(page).join('\n'), problem);
      assert.equal(await Order.count(), 0);
    });

  it('skips a repeated header, titles and fences, and says so', async () => {
    const joined = await importInto(
      visit(),
      'title,note\nOne,a,\nTwo,b\n\ufeffTitle,Note\nThree,c',
    );
    assert.deepEqual(skippedOf(joined), ['4 the header again']);
    const pasted = await importInto(
      visit(),
      'sep=,\nOrders,\n# Exported: today\n```\ntitle,note\n---,---\nFour,d\n```\n\x1a',
    );
    assert.deepEqual(skippedOf(pasted), [
      ...[1, 2, 3].map((line) => `${line} above the header`),
      '5 no values',
      '7 a code fence',
      '8 no values',
    ]);
    assert.deepEqual(await valuesOf('title', 'note'), ['One|a', 'Two|b', 'Three|c', 'Four|d']);
    const browser = visit();
    const file = UploadedFile.of('a.csv', 'Orders\ntitle,note\nFive,e');
    const list = await browser.follow(await browser.post('/orders/import', { file }));
    assert.match(list.text, /1 created, 0 updated\. Skipped: line 1 \(above the header\)/);
  });

  it('takes records that only resemble those lines', async () => {
    const file =
      'title,note,count\nTotal Recall,,1990\nTitle,"Dear Ann,\nhello, and more, or less",1\nTotal,an oil company,1924';
    assert.equal((await importInto(visit(), file)).json.created, 3);
    const grades = 'title,count\nGood,8\nPoor,1\nAverage,5';
    assert.equal((await importInto(visit(), grades)).json.created, 3);
  });

  it('takes doubtful rows once the user has said so', async () => {
    const file = 'title,count,note\nShell,5\nTotal,5,';
    assert.equal(problemsOf(await importInto(visit(), file)).length, 2);
    await importInto(visit(), file, { as_is: 1 });
    assert.deepEqual(await valuesOf('title', 'count'), ['Shell|5', 'Total|5']);
  });

  it('drops the spaces around a value, unless they are quoted', async () => {
    await importInto(visit(), 'title, note \nAnn, Lisbon \nBob, "Porto, PT" \nCy," x "');
    assert.deepEqual(await valuesOf('note'), ['Lisbon', 'Porto, PT', ' x ']);
    assert.equal((await importInto(visit(), 'id,note\n3, x ')).json.changed, 0);
    await importInto(visit(), 'id,note\n3,x');
    assert.equal((await Order.find(3)).note, 'x');
  });

  it('reads line ends and letters that fall between two pieces of the file', async () => {
    const lines = Array.from({ length: 3000 }, (_, index) => `é${'€'.repeat(index % 5)}${index}`);
    const bad = await importInto(visit(), `title,count\r\n${lines.join(',1\r\n')},x`);
    assert.deepEqual(problemsOf(bad), ['3001 count is not a number']);
    await importInto(visit(), `title\r\n${lines.join('\r\n')}`);
    assert.deepEqual(await valuesOf('title'), lines);
  });
});

describe('a clean file that people have damaged', () => {
  useOffice();
  const HEADER = ['title', 'count', 'note'];
  const words = ['Lamp', 'Desk, oak', 'a 5" disk', 'two\nlines', 'Café', 'x;y', 'plain', 'Note'];
  const place = fc.nat(99);
  const at = (rows, index) => 1 + (index % (rows.length - 1));
  const sumOf = (rows) => String(rows.reduce((sum, [, count]) => sum + (Number(count) || 0), 0));
  const edit = (rows, index, change) => rows.with(at(rows, index), change(rows[at(rows, index)]));

  // Each takes rows of cells that are written out already, and changes no record in them.
  const damages = {
    openQuote: (rows, a, b) =>
      edit(rows, a, (row) => row.with(b % row.length, `"${row[b % row.length]}`)),
    strayQuotes: (rows, a, b) => {
      const [first, last] = [at(rows, a), at(rows, b)].sort((x, y) => x - y);
      const isPlain = (index) => /^\w+$/.test(rows[index][2] ?? '');
      if (first === last || !isPlain(first) || !isPlain(last)) return rows;
      return rows
        .with(first, rows[first].with(2, `"${rows[first][2]}`))
        .with(last, rows[last].with(2, `${rows[last][2]}"`));
    },
    repeatedHeader: (rows, a) => rows.toSpliced(at(rows, a), 0, HEADER),
    joinedFile: (rows, a) => rows.toSpliced(at(rows, a), 0, ['\ufeffTitle', 'Count', 'Note']),
    joinedWithOtherOrder: (rows, a) => [
      ...rows.slice(0, at(rows, a)),
      ...[HEADER, ...rows.slice(at(rows, a))].map((row) => row.toReversed()),
    ],
    joinedWithoutLineEnd: (rows, a) =>
      edit(rows, a, (row) => [...row.slice(0, -1), `${row.at(-1)}title`, 'count', 'note']),
    extraSeparators: (rows, a, b) =>
      edit(rows, a, (row) => [...row, ...Array(1 + (b % 3)).fill('')]),
    missingCell: (rows, a, b) =>
      edit(rows, a, (row) => (row.length === 3 ? row.toSpliced(b % 3, 1) : row)),
    emptyRow: (rows, a, b) => rows.toSpliced(at(rows, a), 0, Array(1 + (b % 3)).fill('')),
    totals: (rows, a) => [...rows, [['Total', 'SUMME', 'Grand total:'][a % 3], sumOf(rows), '']],
    footer: (rows, a) => [...rows, [['```', '(3 rows)', 'Exported today'][a % 3]]],
    title: (rows, a) => [['Orders', ...Array(a % 3).fill('')], ...rows],
  };

  it('gives the clean records or a refusal, and accounts for every line', async () => {
    const record = fc.tuple(
      fc.constantFrom(...words),
      fc.integer({ min: 1, max: 999 }).map(String),
      fc.constantFrom('', ...words),
    );
    const files = fc.record({
      records: fc.array(record, { minLength: 2, maxLength: 6 }),
      separator: fc.constantFrom(',', ';', '\t'),
      lineEnd: fc.constantFrom('\n', '\r\n'),
      steps: fc.uniqueArray(fc.tuple(fc.constantFrom(...Object.keys(damages)), place, place), {
        maxLength: 2,
        // Two changes to the same cells can cancel out, and leave a clean file of other records.
        selector: ([name]) => (/Quote|Cell|Separators|LineEnd/.test(name) ? 'cells' : name),
      }),
    });
    const outcomes = { 200: 0, 422: 0 };
    const browser = visit();
    const holds = async ({ records, separator, lineEnd, steps }) => {
      const written = (cell) => cell && stringify([[cell]], { delimiter: separator }).slice(0, -1);
      const rows = steps.reduce(
        (now, [name, a, b]) => damages[name](now, a, b),
        [HEADER, ...records.map((cells) => cells.map(written))],
      );
      await db().deleteFrom('orders').execute();
      const page = await importInto(browser, rows.map((row) => row.join(separator)).join(lineEnd));
      const stored = await valuesOf(...HEADER);
      outcomes[page.status] += 1;
      if (page.status === 422 && steps.length > 0) return assert.deepEqual(stored, []);
      assert.deepEqual(
        stored,
        records.map((cells) => cells.join('|')),
      );
      const filled = rows.filter((row) => row.some(Boolean));
      assert.equal(1 + page.json.created + page.json.skipped_count, filled.length);
    };
    await fc.assert(fc.asyncProperty(files, holds), {
      seed: Number(process.env.CSV_SEED ?? 24),
      numRuns: Number(process.env.CSV_RUNS ?? 400),
    });
    assert.ok(outcomes[200] > 100 && outcomes[422] > 100, JSON.stringify(outcomes));
  }).timeout(180_000);
});

describe('several large imports at once', () => {
  useOffice();

  it('run one after the other, so that only one file is in memory', async () => {
    const [open, events] = [UploadedFile.prototype.open, []];
    class Noted extends Order {
      static {
        this.afterCreate(() => events.push('stored'));
      }
    }
    const browser = visit(csv(scaffold(Controller, Noted)));
    UploadedFile.prototype.open = function (...args) {
      if (new Error().stack.includes('/src/parts/csv/')) events.push('read');
      return open.apply(this, args);
    };
    const file = `title,note\nA,${'x'.repeat(2 ** 20)}`;
    await Promise.all([1, 2, 3].map(() => importInto(browser, file))).finally(() =>
      Object.assign(UploadedFile.prototype, { open }),
    );
    assert.deepEqual(events, ['read', 'stored', 'read', 'stored', 'read', 'stored']);
  });

  it('are turned away once twenty wait', async () => {
    let [release] = [];
    const gate = new Promise((resolve) => {
      release = resolve;
    });
    class Slow extends Order {
      static {
        this.beforeCreate(() => gate);
      }
    }
    const browser = visit(csv(scaffold(Controller, Slow)));
    const file = `title\nA${' '.repeat(2 ** 20)}`;
    const pages = Array.from({ length: 22 }, () => importInto(browser, file));
    const first = await Promise.race(pages).finally(release);
    assert.deepEqual([first.status, first.headers['retry-after']], [503, '60']);
    await Promise.all(pages);
    assert.equal(await Order.count(), 21);
  });
});
