import assert from 'node:assert/strict';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { Controller, db, scaffold, UploadedFile } from '#railsish';
import { csv } from '#railsish/csv';
import {
  importInto,
  Order,
  problemsOf,
  setTimeZone,
  useOffice,
  valuesOf,
  visit,
} from '../../../support/office.ts';
import { HeaderLogin, queriesOf } from '../../../support/runtime.ts';

const rowsOf = ({ body }) => parse(body, { bom: true, columns: true });

describe('a CSV export', () => {
  useOffice();

  it('has what the list matches, in its order, across batches', async () => {
    const lines = Array.from(
      { length: 450 },
      (_, index) => `T${index % 7},${index},${index % 3 === 0}`,
    );
    assert.equal(
      (await importInto(visit(), `title,count,urgent\n${lines.join('\n')}`)).json.created,
      450,
    );
    for (const query of [
      'filter[urgent]=false',
      'sort=title&direction=desc',
      'sort=count&direction=desc&term=T&filter[count][from]=7',
    ]) {
      const listed = await visit(scaffold(Controller, Order, { perPage: 999 })).get(
        `/orders.json?${query}`,
      );
      assert.deepEqual(
        rowsOf(await visit().get(`/orders.csv?page=3&${query}`)).map(({ id }) => Number(id)),
        listed.json.records.map(({ id }) => id),
      );
    }
    assert.equal((await visit().get('/orders.csv?filter[count]=x')).status, 422);
  });

  it('is as Excel wants it, with no formula and with negative numbers', async () => {
    await setTimeZone('Europe/Berlin');
    await Order.create({
      title: '=1+1',
      code: '-5',
      note: ' @x',
      price: '-5',
      count: -3,
      placed_at: new Date('2026-07-01T10:00Z'),
      watcher_ids: [1, 2],
    });
    const page = await visit().get('/orders.csv');
    const [row] = rowsOf(page);
    assert.match(page.body, /^\ufeffid,title,.*\r\n1,.*\r\n$/);
    assert.match(page.headers['content-disposition'], /^attachment; filename="orders.csv"/);
    assert.deepEqual(Object.keys(row), Object.keys((await visit().get('/orders/1.json')).json));
    assert.deepEqual(
      [
        row.title,
        row.code,
        row.note,
        row.price,
        row.count,
        row.urgent,
        row.placed_at,
        row.watcher_ids,
      ],
      ["'=1+1", "'-5", "' @x", '-5.00', '-3', 'false', '2026-07-01 12:00:00', '[1,2]'],
    );
  });

  it('gives the same values when it is imported, whatever they are', async () => {
    await setTimeZone('America/New_York');
    const text = fc
      .array(fc.constantFrom(...'\'"=-+@,;\t\n é😀a1', 'sep=;'), { maxLength: 6 })
      .map((parts) => parts.join(''));
    const orders = fc.record({
      title: text.filter((each) => each.trim() !== ''),
      note: text,
      status: fc.constantFrom(null, 'in_review'),
      price: fc.integer({ min: -99_999, max: 99_999 }).map((cents) => (cents / 100).toFixed(2)),
      weight: fc.oneof(
        fc.constantFrom(1.234, 1e21, -0.001),
        fc.double({ noNaN: true, noDefaultInfinity: true, min: 1e-300 }),
      ),
      urgent: fc.boolean(),
      placed_at: fc
        .integer({ min: -7_200_000, max: 7_200_000 })
        .map((ms) => new Date(Date.parse('2026-11-01T06:00Z') + ms)),
      extra: fc.oneof(text, fc.constantFrom(-1, { a: ['=x'] }, null)),
      client_id: fc.constantFrom(null, 2),
      watcher_ids: fc.subarray([1, 2]),
    });
    for (const input of fc.sample(orders, { seed: 18, numRuns: 120 })) await Order.create(input);
    const all = async () =>
      (await Order.preload('watchers').all()).map((order) => ({
        ...order.toJSON(),
        updated_at: 0,
      }));
    const [before, { body }] = [await all(), await visit().get('/orders.csv')];
    await db().deleteFrom('watchings').execute();
    await Order.query().updateAll({
      title: 'x',
      note: 'x',
      status: 'paid',
      price: '1',
      weight: 1,
      urgent: true,
      placed_at: null,
      extra: 1,
      client_id: 1,
    });
    const page = await importInto(visit(), body, { overwrite: 1 });
    assert.deepEqual([problemsOf(page), page.json.updated], [[], 120]);
    assert.deepEqual(await all(), before);
  });

  it('obeys the rules in every batch', async () => {
    class Private extends Order {
      static {
        this.letSee((user) => ({ client_id: user.id }));
        this.letRead('price', { if: (order) => order.urgent });
        this.letRead('note', { if: (_order, user) => user?.id === 9 });
      }
    }
    const lines = Array.from(
      { length: 900 },
      (_, index) => `T,${(index % 2) + 1},5,${index % 4 === 0},secret`,
    );
    await importInto(visit(), `title,client_id,price,urgent,note\n${lines.join('\n')}`);
    const browser = visit(csv(scaffold(HeaderLogin, Private)));
    assert.deepEqual(rowsOf(await browser.get('/orders.csv')), []);
    browser.headers['x-user'] = '1';
    for (const query of ['', '?sort=title']) {
      const rows = rowsOf(await browser.get(`/orders.csv${query}`));
      assert.equal(rows.length, 450);
      assert.ok(
        rows.every(
          (row) =>
            row.client_id === '1' &&
            (row.price === '') === (row.urgent === 'false') &&
            !('note' in row),
        ),
      );
    }
    assert.deepEqual(
      problemsOf(
        await importInto(browser, 'id,title,client_id\n2,Mine,1\n,Theirs,2\n1,Given,2'),
      ).map((each) => each[0]),
      ['2', '3', '4'],
    );
  });
});

describe('a CSV import', () => {
  useOffice();
  const utf16 = (text) => Buffer.from(text, 'utf16le');

  it('reads files as people save them', async () => {
    const plain = 'title,price\nCafé €,1.5\n';
    const files = [
      `\ufeff${plain}`,
      utf16(`\ufeff${plain.replaceAll(',', '\t')}`),
      utf16(plain).swap16(),
      Buffer.from('Title;Price\r\nCaf\xe9 \x80;1,5\r\n', 'latin1'),
      'sep=|\nTITLE|price\nCafé €|1.50',
      'Orders, March\n;;\n\n Title * ; PRICE ;\r;;\r\n"Café €";"1,50";\n\n',
    ];
    for (const file of files)
      assert.equal((await importInto(visit(), file)).json.created, 1, String(file));
    assert.deepEqual(
      await valuesOf('title', 'price'),
      files.map(() => 'Café €|1.50'),
    );
    assert.match(
      (await importInto(visit(), files[3])).json.read_as,
      /Windows-1252 with semicolons/,
    );
  });

  it("takes the form's labels and choices", async () => {
    const file =
      'Title;Status;Client;Watchers;Urgent;Placed at;Opens\n5" disk;In review;Bob;Ann, 2;Yes;12/25/2026 1:05 PM;12:30 am';
    assert.equal((await importInto(visit(), file)).status, 200);
    assert.deepEqual(await valuesOf('title', 'status', 'client_id', 'urgent', 'opens'), [
      '5" disk|in_review|2|true|00:30:00',
    ]);
    const order = await Order.preload('watchers').find(1);
    assert.deepEqual(
      [order.watcher_ids, order.placed_at.toJSON()],
      [[1, 2], '2026-12-25T13:05:00.000Z'],
    );
  });

  it('lists each bad row by its number in a spreadsheet and its column, and stores none', async () => {
    await Order.create({ title: 'Old', code: 'old' });
    const file =
      'id,Title,code,count,client_id\n1,Changed,old,,\n,"Two\r\nlines",a,,\n\n,,b,x,\n,C,a,,\n,D,old,,9\n77,E,,,\n,F,,,,more\n';
    assert.deepEqual(problemsOf(await importInto(visit(), file)), [
      "5 Title can't be blank",
      '5 count is not a number',
      '6 code has already been taken',
      '7 code has already been taken',
      '7 client_id must exist',
      '8 id “77” names no order. Leave it empty for a new one',
      '9 undefined There is a value under no heading. Put a value that has the separator in quotation marks',
    ]);
    const page = await visit().post('/orders/import', { file: UploadedFile.of('a.csv', file) });
    assert.equal(page.status, 422);
    assert.match(page.text, /Line 5 Title can't be blank/);
    assert.deepEqual(await valuesOf('title'), ['Old']);
  });

  it('guesses nothing, and takes the format that is chosen', async () => {
    await setTimeZone('Europe/Berlin');
    const file = 'title;due;weight\nA;03/04/2026;1.234';
    assert.deepEqual(problemsOf(await importInto(visit(), file)), [
      '2 due “03/04/2026” is ambiguous: 3 April 2026 or 4 March 2026. Choose the date format',
      '2 weight “1.234” is ambiguous: 1.234 or 1234. Choose the number format',
    ]);
    await importInto(visit(), file, { dates: 'dmy', numbers: 'comma' });
    await importInto(visit(), file, { dates: 'mdy', numbers: 'point' });
    assert.deepEqual(await valuesOf('due', 'weight'), ['2026-04-03|1234', '2026-03-04|1.234']);
    const cells = {
      'placed_at\nA,2026-10-25 02:30': /comes twice/,
      'placed_at\nA,2026-03-29 02:30': /does not exist/,
      'due\nA,1/2/26': /four digits/,
      'count\nA,1.23457E+11': /lost digits/,
      'count\nA,1.000': /whole number/,
      'count\nA,"1,000"': /ambiguous/,
    };
    for (const [rest, problem] of Object.entries(cells))
      assert.match(problemsOf(await importInto(visit(), `title,${rest}`)).join(), problem);
  });

  it('refuses what is no sheet of these records', async () => {
    const files = [
      [Buffer.from('504b03041400', 'hex'), /save it as CSV/],
      [Buffer.from('d0cf11e0a1b1', 'hex'), /save it as CSV/],
      [Buffer.from('89504e470d0a1a0a0000', 'hex'), /no text/],
      [Buffer.from('efbbbf7469746c650ae9', 'hex'), /no text/],
      ['\n', /no header/],
      ['title\n', /no rows/],
      ['title,colour\nA,red', /1 colour matches no field/],
      ['title,Title\nA,B', /twice/],
      ['title\nA\n"B\nC', /3 undefined A quotation mark/],
      [`title,note\n${','.repeat(2 ** 22)}`, /too long/],
    ];
    for (const [file, problem] of files)
      assert.match(problemsOf(await importInto(visit(), file)).join(), problem);
    const small = visit(csv(scaffold(Controller, Order), { maxBytes: 1024 }));
    const { status, json } = await importInto(small, `title\n${'A\n'.repeat(600)}`);
    assert.deepEqual(
      [status, json.error],
      [413, 'The file may have at most 1 KB. Split it into several.'],
    );
    assert.equal(await Order.count(), 0);
    assert.deepEqual(
      (await importInto(visit(), 'title,colour\nA,red', { skip_unknown: 1 })).json.left_out,
      ['colour'],
    );
  });

  it('runs callbacks, and can be tried without saving', async () => {
    const committed = [];
    class Watched extends Order {
      static {
        this.validate((order) => order.title === 'Bad' && order.errors.add('title', 'is bad'));
        this.afterCommit((order) => committed.push(order.title));
      }
    }
    const browser = visit(csv(scaffold(Controller, Watched)));
    assert.equal((await importInto(browser, 'title\nA\nB', { dry_run: 1 })).json.created, 2);
    assert.deepEqual(problemsOf(await importInto(browser, 'title\nA\nBad')), ['3 title is bad']);
    assert.deepEqual([committed, await Order.count()], [[], 0]);
    await importInto(browser, 'title\nA\nB');
    assert.deepEqual(committed, ['A', 'B']);
  });

  it('takes a few statements for many new rows', async () => {
    const lines = Array.from({ length: 400 }, (_, index) => `T,c${index},1`);
    const statements = await queriesOf(() =>
      importInto(visit(), `title,code,client_id\n${lines.join('\n')}`),
    );
    assert.equal(await Order.count(), 400);
    assert.ok(statements.length < 10, String(statements.length));
  });

  it('takes a few statements for many changed rows, and writes only what changed', async () => {
    const ids = Array.from({ length: 400 }, (_, index) => index + 1);
    await importInto(visit(), `title,code,note\n${ids.map((id) => `T,c${id},kept`).join('\n')}`);
    const stamps = await Order.query().pluck('updated_at');
    const lines = ids.map((id) => `${id},${id % 2 ? `N${id}` : 'T'},c${id},${id % 3 ? '' : 2}`);
    const statements = await queriesOf(() =>
      importInto(visit(), `id,title,code,client_id\n${lines.join('\n')}`),
    );
    assert.ok(statements.length < 10, String(statements.length));
    assert.deepEqual(
      await valuesOf('title', 'client_id', 'note'),
      ids.map((id) => `${id % 2 ? `N${id}` : 'T'}|${id % 3 ? '' : 2}|kept`),
    );
    assert.deepEqual(
      (await Order.query().pluck('updated_at')).map((stamp, index) => stamp > stamps[index]),
      ids.map((id) => id % 2 === 1 || id % 3 === 0),
    );
  });

  it('changes rows as if one after the other', async () => {
    await importInto(visit(), 'title,code\nA,a\nB,b');
    assert.deepEqual(problemsOf(await importInto(visit(), 'id,code\n1,b\n2,a')), [
      '2 code has already been taken',
      '3 code has already been taken',
    ]);
    const same = '2,B,a\n'.repeat(1200);
    const file = `id,title,code\n1,X,c\n2,B,a\n,C,b\n1,A,c\n1,Y,c\n${same}1,A,c`;
    assert.equal((await importInto(visit(), file)).status, 200);
    assert.deepEqual(await valuesOf('title', 'code'), ['A|c', 'B|a', 'C|b']);
  });
});
