import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import {
  belongsTo,
  Controller,
  HttpError,
  model,
  never,
  scaffold,
  string,
  UploadedFile,
} from '#railsish';
import { csv } from '#railsish/csv';
import { addScope } from '#railsish/extend';
import { repeated } from '../../../support/costly.ts';
import {
  Client,
  importInto,
  Order,
  problemsOf,
  setTimeZone,
  useOffice,
  valuesOf,
  visit,
} from '../../../support/office.ts';

describe('values as spreadsheets write them', () => {
  useOffice();
  const read = {
    urgent: { WAHR: true, FALSCH: false, ja: true, Nein: false, VRAI: true, x: true, '✓': true },
    price: { '1.2495E+03': '1249.50', '-5E-02': '-0.05', '1,5E+02': '150.00' },
    count: { '1.235E+03': 1235 },
    due: {
      '14 Mar 2026': '2026-03-14',
      '14-Mar-2026': '2026-03-14',
      'March 4th, 2026': '2026-03-04',
      '4. März 2026': '2026-03-04',
      '1er août 2026': '2026-08-01',
    },
    placed_at: { 'Oct 4, 2026 1:05 PM': new Date('2026-10-04T13:05Z') },
  };
  for (const [name, cells] of Object.entries(read))
    it(`are read for ${name}`, async () => {
      const rows = Object.keys(cells).map((cell) => `A;${cell}`);
      assert.deepEqual(
        problemsOf(await importInto(visit(), `title;${name}\n${rows.join('\n')}`)),
        [],
      );
      assert.deepEqual(await Order.query().pluck(name), Object.values(cells));
    });

  // No clock is read. At this length, work that grows with its square would not end within the run.
  it('are read in proportion to their length', async () => {
    const { id } = await Order.create({
      title: 'T',
      weight: 0.123,
      note: 'é',
      placed_at: new Date(),
    });
    const cells = ['0', '1', 'a,', 'a\n', ' ', 'é', '1.'].map(
      (piece) => `"0.1${repeated(piece, 1_000_000)}1"`,
    );
    for (const name of ['weight', 'price', 'placed_at', 'note', 'Client', 'Watchers'])
      for (const cell of cells)
        assert.ok(
          [200, 422].includes(
            (await importInto(visit(), `id,${name}\n${id},${cell}`, { dry_run: 1 })).status,
          ),
        );
  }).timeout(180_000);

  it('are refused where they say too little', async () => {
    const cells = {
      'due\nA,14-Mar-26': /four digits/,
      'due\nA,1 jui 2026': /not a valid date/,
      'due\nA,31 Feb 2026': /not a valid date/,
      'price\nA,E5': /not a number/,
      'price\nA,1.23457E+11': /lost digits/,
      'count\nA,1.235E+11': /lost digits/,
      'code\nA,4.00638E+12': /the spreadsheet has cut the number/,
      'code\nA,#NAME?': /error message/,
    };
    for (const [rest, problem] of Object.entries(cells))
      assert.match(problemsOf(await importInto(visit(), `title,${rest}`)).join(), problem, rest);
  });
});

describe('an update from a file', () => {
  useOffice();
  const change = async (name, stored, cell, choices) => {
    const { id } = await Order.create({ title: 'T', [name]: stored });
    return importInto(visit(), `id,${name}\n${id},"${cell}"`, choices);
  };

  const damaged = [
    ['note', '4006381333931', '4.00638E+12'],
    ['note', '01234', '1234'],
    ['note', '+4930123', '4930123'],
    ['note', '1.10', '1.1'],
    ['note', '1.234', '1234'],
    ['note', '12E3', '1.20E+04'],
    ['note', '12345678901234567', '12345678901234500'],
    ['note', '50%', '50.00%'],
    ['note', '04.03.2026', '04.03.26'],
    ['note', '2026-03-04', '3/4/2026'],
    ['note', '1-2', '02-Jan'],
    ['note', 'SEPT2', '2-Sep'],
    ['note', '13:30', '01:30:00 PM'],
    ['note', 'true', 'WAHR'],
    ['note', 'Łódź', '?ód?'],
    ['note', 'Café', 'CafÃ©'],
    ['note', 'x'.repeat(40_000), 'x'.repeat(32_767)],
    ['opens', '09:30:45', '9:30'],
    ['placed_at', '2026-03-14 09:30:45', '3/14/2026 9:30'],
    ['placed_at', '2026-03-14 09:30:45.678', '2026-03-14 09:30:46'],
    ['placed_at', '2026-03-14 09:30', '2026-03-14'],
    ['weight', Math.PI, '3.141592654'],
    ['weight', 123456789012.5, '1.23457E+11'],
    ['weight', 1.234, '1234'],
    ['count', 1234567890123456, '1234567890123460'],
    ['due', '2026-03-04', '3/4/2026', { dates: 'dmy' }],
  ];
  it('is refused where a spreadsheet has changed a value by itself', async () => {
    for (const [name, stored, cell, choices] of damaged)
      assert.match(
        problemsOf(await change(name, stored, cell, choices)).join(),
        new RegExp(`^2 ${name} .*the spreadsheet (has|seems to have) cut`),
        cell.slice(0, 30),
      );
    assert.equal((await change('note', '01234', '1234', { as_is: 1 })).json.changed, 1);
  });

  it('is made where a person has changed it', async () => {
    const edits = [
      ['note', '1234', '01234'],
      ['note', '01234', '01235'],
      ['note', '10', '100'],
      ['note', '1.50', '-1.50'],
      ['note', '1200', '1,200'],
      ['note', '2026-03-04', '2026-04-03'],
      ['note', 'true', 'false'],
      ['note', 'Café', 'Café?'],
      ['note', 'May 1', 'May 2'],
      ['note', '01234', ''],
      ['opens', '09:30:45', '9:31'],
      ['opens', '09:30:45', '09:30:00'],
      ['placed_at', '2026-03-14 09:30:45', '2026-03-14 09:29'],
      ['price', '9.99', '10'],
      ['weight', Math.PI, '3.14'],
      ['count', 1234567891, '1234567890'],
      ['due', '2026-03-04', '2026-04-03'],
    ];
    for (const [name, stored, cell] of edits)
      assert.equal((await change(name, stored, cell)).json.changed, 1, cell);
  });

  it('tells nothing of a stored value to someone who may not update or read it', async () => {
    await Order.create({ title: 'T', note: '01234' });
    class Closed extends csv(scaffold(Controller, Order)) {
      update() {
        throw new HttpError(403, 'No');
      }
    }
    const file = 'id,note,updated_at\n1,1234,2001-01-01';
    assert.deepEqual(problemsOf(await importInto(visit(Closed), file)), ['2 undefined No']);
    class WriteOnly extends Order {
      static {
        this.letRead('note', { if: never });
      }
    }
    const browser = visit(csv(scaffold(Controller, WriteOnly)));
    for (const guess of ['01234', '1234']) {
      const page = await browser.post('/orders/import', {
        file: UploadedFile.of('a.csv', `id,note\n1,${guess}`),
      });
      assert.match(page.text, new RegExp(`change 1 .* note \\(hidden\\) ${guess} `));
    }
  });

  it('does not undo a change made since the export, unless the user chooses to', async () => {
    await setTimeZone('Europe/Berlin');
    // So that the record, the export and the colleague's change could all fall into one second.
    await setTimeout(1000 - (Date.now() % 1000));
    const order = await Order.create({ title: 'Printer', status: 'draft' });
    await Order.create({ title: 'Other' });
    const file = (await visit().get('/orders.csv')).body.replace(/Printer|Other/g, '$& 2');
    await order.update({ status: 'paid' });
    assert.match(
      problemsOf(await importInto(visit(), file)).join('\n'),
      /^2 updated_at .*out of date[^\n]*$/,
    );
    assert.deepEqual(await valuesOf('title', 'status'), ['Printer|paid', 'Other|']);
    await importInto(visit(), file, { overwrite: 1 });
    assert.deepEqual(await valuesOf('title', 'status'), ['Printer 2|draft', 'Other 2|']);
    assert.equal((await importInto(visit(), file)).json.changed, 0);
  });

  it('compares a rewritten updated_at only as exactly as it is written', async () => {
    const { updated_at } = await Order.create({ title: 'T' });
    const [year, month, day, hour, minute] = updated_at.toISOString().split(/\D/);
    const statusWith = async (stamp) =>
      (await importInto(visit(), `id,title,updated_at\n1,New,${stamp}`, { dry_run: 1 })).status;
    assert.equal(await statusWith(updated_at.toISOString().slice(0, 19)), 200);
    assert.equal(await statusWith(`${month}/${day}/${year} ${hour}:${minute}`), 200);
    assert.equal(await statusWith(`${day}.${month}.${year} ${hour}:${minute}`), 200);
    assert.equal(await statusWith(new Date(updated_at - 1).toISOString()), 422);
    assert.equal(await statusWith('44:08.1'), 422);
  });
});

describe('the import page', () => {
  useOffice();
  const FILE = 'ID,title\n1,Theirs\n2,Two\n,New';
  beforeEach(async () => {
    for (const title of ['One', 'Two']) await Order.create({ title });
  });
  const upload = (content) => ({ file: UploadedFile.of('theirs.csv', content) });
  const send = (fields) => visit().post('/orders/import', fields);
  const fieldsOf = ({ body }) =>
    Object.fromEntries(
      [...body.matchAll(/<input type="hidden" name="((?!_csrf)\w+)" value="([^"]*)"/g)].map(
        (match) => match.slice(1),
      ),
    );

  it('shows what would change, and asks before it changes any record', async () => {
    const asked = await send(upload(FILE));
    assert.match(asked.text, /create 1 order and change 1 order, and leave 1 unchanged/);
    assert.match(asked.text, /Line 2 One title One Theirs/);
    assert.deepEqual(await valuesOf('title'), ['One', 'Two']);
    assert.equal((await send(fieldsOf(asked))).status, 303);
    assert.deepEqual(await valuesOf('title'), ['Theirs', 'Two', 'New']);
    assert.equal((await send(fieldsOf(asked))).status, 409);
    assert.equal(await Order.count(), 3);
  });

  it('shows references and links by their names', async () => {
    await (await Order.find(1)).update({ client_id: 1, watcher_ids: [1, 2] });
    const { text } = await send(upload('id,client_id,watcher_ids\n1,2,[2]\n2,Ann,"Bob, Ann"'));
    assert.match(text, /Line 2 One client_id Ann Bob Line 2 One watcher_ids Ann, Bob Bob/);
    assert.match(text, /Line 3 Two client_id Ann Line 3 Two watcher_ids (Ann, Bob|Bob, Ann)/);
  });

  it('tells two records of one name apart by their ids', async () => {
    await Client.create({ name: 'Ann' });
    await (await Order.find(1)).update({ client_id: 1 });
    assert.match((await send(upload('id,client_id\n1,3'))).text, /client_id Ann \(1\) Ann \(3\)/);
  });

  it('does not name a record that the user cannot see', async () => {
    class Known extends model('clients', { name: string() }) {}
    addScope(Known, 'known', () => ({ name: 'Bob' }));
    class Job extends model('orders', { title: string(), client: belongsTo(() => Known) }) {}
    class Jobs extends csv(scaffold(Controller, Job)) {}
    await (await Order.find(1)).update({ client_id: 1 });
    const { text } = await visit(Jobs).post('/orders/import', upload('id,client_id\n1,2'));
    assert.match(text, /client_id #1 Bob/);
  });

  it('asks also where the app has an update of its own', async () => {
    class Own extends csv(scaffold(Controller, Order)) {
      update() {
        return super.update();
      }
    }
    assert.match((await visit(Own).post('/orders/import', upload(FILE))).text, /change 1 order/);
    assert.deepEqual(await valuesOf('title'), ['One', 'Two']);
  });

  it('asks again if the import would by then change more', async () => {
    const asked = await send(upload(FILE));
    await (await Order.find(2)).update({ title: 'Edited' });
    assert.match((await send(fieldsOf(asked))).text, /since you confirmed.* change 2 orders/);
    assert.deepEqual(await valuesOf('title'), ['One', 'Edited']);
  });

  it("can ignore another system's ids", async () => {
    await send({ ...fieldsOf(await send(upload(FILE))), ignore_ids: 1 });
    assert.deepEqual(await valuesOf('title'), ['One', 'Two', 'Theirs', 'Two', 'New']);
  });

  it('asks for a file again that is too large to carry, and takes only the same one', async () => {
    const large = `id,note\n1,${randomBytes(900_000).toString('base64')}`;
    const asked = await send(upload(large));
    assert.match(asked.text, /choose it once more/);
    assert.equal((await send({ ...fieldsOf(asked), ...upload('id,note\n1,other') })).status, 409);
    assert.equal((await send({ ...fieldsOf(asked), ...upload(large) })).status, 303);
  });

  it('keeps the file while the user settles a problem, and offers the choice that does', async () => {
    assert.doesNotMatch((await visit().get('/orders/import')).text, /doubtful|Overwrite/);
    const refused = await send(upload('title,count\nTotal,5'));
    assert.match(refused.text, /“theirs.csv” is used again.*Import doubtful rows/);
    assert.equal((await send({ ...fieldsOf(refused), as_is: 1 })).status, 303);
    const cut = { ...fieldsOf(refused), file_content: fieldsOf(refused).file_content.slice(0, 20) };
    assert.match((await send(cut)).text, /did not arrive whole/);
  });
});
