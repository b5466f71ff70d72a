import assert from 'node:assert/strict';
import {
  asUser,
  db,
  model,
  never,
  routes,
  scaffold,
  sql,
  string,
  UploadedFile,
  unrestricted,
} from '#railsish';
import { addScope, asOperation, onWrite } from '#railsish/extend';
import {
  dropHistory,
  eraseHistory,
  history,
  historyOf,
  keepHistory,
  pruneHistory,
} from '#railsish/history';
import { Browser } from '#railsish/testing';
import { useBills } from '../../../support/history.ts';
import { HeaderLogin, step } from '../../../support/runtime.ts';

const stored = () => db().selectFrom('railsish_history').selectAll().orderBy('id').execute();
const changesOf = async (record) => (await historyOf(record)).map(({ changes }) => changes);
const visit = (Model, Class = history(scaffold(HeaderLogin, Model))) =>
  new Browser(routes((r) => r.resources('/bills', Class)));

/** The fields of each form that goes back, newest first. */
async function formsOf(browser) {
  const { body } = await browser.get('/bills/1/history');
  const found = body.matchAll(/name="entry" value="(\d+)".*?name="latest" value="(\d+)"/gs);
  return [...found].map(([, entry, latest]) => ({ entry, latest }));
}

async function goBack(browser, form) {
  const page = await browser.post('/bills/1/revert', form ?? (await formsOf(browser)).at(-1));
  return (await browser.follow(page)).text;
}

describe('history', () => {
  const m = useBills();

  it('has one entry for a save with rows and links, by its user', async () => {
    const bill = await m.Bill.create({ title: 'A', lines: [{ text: 'x' }, { text: 'y' }] });
    await asUser({ id: 7 }, () =>
      bill.update({ total: 5, tag_ids: [2], lines: [{ id: 1, text: 'z' }] }),
    );
    const { json } = await visit(m.Bill).json('GET', '/bills/1/history');
    assert.deepEqual(
      json.map(({ event }) => event),
      ['update', 'create'],
    );
    assert.ok(Math.abs(Date.parse(json[0].created_at) - Date.now()) < 600_000);
    assert.deepEqual(json[0], {
      event: 'update',
      user_id: 7,
      created_at: json[0].created_at,
      changes: {
        total: [null, 5],
        tag_ids: [[], [2]],
        lines: [
          [
            { id: 1, text: 'x' },
            { id: 2, position: 2, text: 'y', quantity: null, gift: false },
          ],
          [{ id: 1, text: 'z' }],
        ],
      },
    });
  });

  it('rolls the write back if the entry cannot be stored', async () => {
    await sql`drop table railsish_history`.execute(db());
    await assert.rejects(m.Bill.create({ title: 'A' }), /railsish_history/);
    assert.equal(await m.Bill.count(), 0);
  });

  it('stores no secret, and of a file only its name and size', async () => {
    const bill = await unrestricted(() => m.Bill.create({ title: 'A', pin: 'hush' }));
    await unrestricted(() => bill.update({ pin: 'hush again' }));
    assert.equal((await stored()).length, 1);
    assert.doesNotMatch(JSON.stringify(await stored()), /hush|pin/);
    const scan = await (await m.Scan.find(1)).update({ scan: UploadedFile.of('a.txt', 'abc') });
    assert.deepEqual((await changesOf(scan))[0], { scan: [null, { name: 'a.txt', size: 3 }] });
    assert.match(await goBack(visit(m.Scan)), /Nothing was changed\. Could not take back: scan/);
  });

  it('names the operations trash and restore, and the outermost one counts', async () => {
    const bill = await m.Bill.create({ title: 'A' });
    const set = (trashed_at) => unrestricted(() => bill.update({ trashed_at }));
    await asOperation('trash', () => asOperation('other', () => set(new Date())));
    await asOperation('restore', () => set(null));
    assert.deepEqual(
      (await historyOf(bill)).map(({ event }) => event),
      ['restore', 'trash', 'create'],
    );
  });

  it("obeys today's rules for fields, links and rows", async () => {
    const bill = await m.Bill.create({ title: 'A', tag_ids: [1, 2] });
    await bill.update({ note: 'private' });
    await bill.update({ tag_ids: [1] });
    await m.Line.create({ bill, text: 'private' });
    m.Bill.letRead(['note', 'lines'], { if: never });
    m.Tag.letSee(() => ({ name: 'a' }));
    assert.deepEqual(await asUser({ id: 1 }, () => changesOf(bill)), [
      { title: [null, 'A'], tag_ids: [[], [1]] },
    ]);
    assert.doesNotMatch((await visit(m.Bill).get('/bills/1/history')).body, /private/);
    m.Bill.letSee(() => ({ title: 'B' }));
    assert.equal((await visit(m.Bill).get('/bills/1/history')).status, 404);
  });

  it('shows names as text, and a destroyed user and tag as such', async () => {
    const [ann, bob] = await m.Person.order('id').all();
    const bill = await asUser(ann, () => m.Bill.create({ title: '<b>', tag_ids: [1, 2] }));
    await asUser(bob, () => bill.update({ person: ann }));
    await bob.destroy();
    await m.Tag.where({ id: 2 }).deleteAll();
    class Signed extends history(scaffold(HeaderLogin, m.Bill)) {
      identify = async () => ann;
    }
    const { text, body } = await visit(m.Bill, Signed).get('/bills/1/history');
    for (const words of ['Created by Ann', 'by Person #2 (destroyed)', 'a, Tag #2 (destroyed)'])
      assert.ok(text.includes(words), words);
    assert.doesNotMatch(body, /<b>/);
  });

  it('tells a trashed link from a destroyed one, and keeps a hidden one hidden', async () => {
    await m.Bill.create({ title: 'A', tag_ids: [1, 2, 3] });
    addScope(m.Tag, 'trash', () => ({ name: 'a' }));
    m.Tag.letSee(() => ({ name: ['a', 'b'] }));
    const browser = visit(m.Bill);
    browser.headers['x-user'] = '1';
    const { text } = await browser.get('/bills/1/history');
    assert.match(text, /a, Tag #2 \(in the trash\)/);
    assert.doesNotMatch(text, /Tag #3/);
  });

  it('pages with a cursor', async () => {
    const bill = await m.Bill.create({ title: 'A' });
    for (let total = 1; total <= 110; total += 1)
      await bill.update({ total, lines: [{ text: 'x' }] });
    const [browser, totals] = [visit(m.Bill), []];
    for (let path = '/bills/1/history.json'; path; ) {
      const page = await browser.get(path);
      totals.push(...JSON.parse(page.body).map(({ changes }) => changes.total?.[1] ?? 0));
      path = /<(.*)>; rel="next"/.exec(page.headers.link)?.[1];
    }
    assert.deepEqual(
      totals,
      Array.from({ length: 111 }, (_, at) => 110 - at),
    );
    assert.equal((await browser.json('GET', '/bills/1/history?before=x')).status, 422);
  }).timeout(20_000);

  it('follows renames, and gives a new column or table nothing of an old one', async () => {
    await m.Bill.create({ title: 'A', note: 'old' });
    await step(async (schema) => {
      await schema.removeColumns('bills', 'note');
      await schema.renameColumn('bills', 'title', 'name');
      await schema.addColumns('bills', (t) => t.string('note'));
      await schema.renameTable('bills', 'invoices');
    });
    class Invoice extends model('invoices', { name: string(), note: string() }) {}
    assert.deepEqual(await changesOf(await Invoice.find(1)), [{ name: [null, 'A'] }]);
    await step(async (schema) => {
      for (const table of ['lines', 'watchings', 'bills_tags', 'invoices'])
        await schema.dropTable(table);
      await schema.createTable('invoices', (t) => {
        t.string('name');
        t.string('note');
        t.timestamps();
      });
    });
    assert.deepEqual(await changesOf(await Invoice.create({})), []);
  });

  it('gives a record nothing of a destroyed one that had its id', async () => {
    await (await m.Bill.create({ title: 'Private' })).destroy();
    await sql`insert into bills (id, title, created_at, updated_at) values (1, 'New', '2020-01-01', '2020-01-01')`.execute(
      db(),
    );
    assert.deepEqual((await visit(m.Bill).json('GET', '/bills/1/history?before=2')).json, []);
  });

  it('prunes, erases, and keeps its table while that has entries', async () => {
    for (const title of ['A', 'B', 'C']) await m.Bill.create({ title });
    await (await m.Bill.find(1)).destroy();
    assert.equal(await eraseHistory(m.Bill, 1), 2);
    await sql`update railsish_history set created_at = '2001-01-01T00:00:00.000Z' where record_id = '2'`.execute(
      db(),
    );
    await assert.rejects(pruneHistory({ days: -1 }), /whole number/);
    assert.equal(await pruneHistory({ days: 30 }), 1);
    await assert.rejects(step(dropHistory), /would be lost/);
    assert.equal(await pruneHistory({ days: 0 }), 1);
    await step(dropHistory);
  });

  it('records a change once', async () => {
    keepHistory(m.Bill);
    class Special extends m.Bill {}
    assert.throws(() => keepHistory(Special), /twice/);
    const heard = [];
    onWrite(Special, (changes) => heard.push(...changes.map(({ event }) => event)));
    await Special.create({ title: 'A', tag_ids: [1], watcher_ids: [1] });
    await (await m.Tag.find(1)).destroy();
    assert.deepEqual([(await stored()).length, heard], [2, ['create', 'update']]);
  });

  describe('going back', () => {
    it('restores fields, links and rows that are older than the history, as one new change', async () => {
      const first = {
        title: 'A',
        due_at: new Date(1234567),
        data: 'text',
        tag_ids: [1, 2],
        watcher_ids: [1],
      };
      const bill = await m.Bill.create({
        ...first,
        lines: [{ text: 'x', gift: true }, { text: 'y' }, { text: 'z' }],
      });
      await eraseHistory(m.Bill, 1);
      await bill.update({
        title: 'B',
        total: 3,
        due_at: null,
        data: [1],
        tag_ids: [3],
        lines: [{ id: 3 }, { id: 2, quantity: 4 }],
      });
      await bill.update({
        title: 'C',
        watcher_ids: [],
        lines: [{ text: 'new' }, { id: 3 }, { id: 2 }],
      });
      const text = await goBack(visit(m.Bill));
      assert.match(text, /Went back to the earlier state/);
      assert.doesNotMatch(text, /Could not/);
      const now = (await m.Bill.preload('tags', 'watchers', 'lines').find(1)).toJSON();
      assert.deepEqual(now, { ...now, ...first, total: null });
      assert.deepEqual(
        now.lines.map(({ text, gift, quantity }) => [text, gift, quantity]),
        [
          ['x', true, null],
          ['y', false, null],
          ['z', false, null],
        ],
      );
      assert.equal((await historyOf(bill)).length, 3);
    });

    it('refuses after a change by someone else, an invalid state, or an unknown entry', async () => {
      const bill = await (await m.Bill.create({ title: 'A' })).update({ title: 'B' });
      const browser = visit(m.Bill);
      const [form] = await formsOf(browser);
      await bill.update({ title: 'C' });
      assert.match(await goBack(browser, form), /Nothing was changed\. Someone has changed/);
      assert.match(await goBack(browser, { entry: 1, latest: 3 }), /no such change/);
      m.Bill.validate(({ title, errors }) => title === 'A' && errors.add('title', 'is too plain'));
      assert.match(await goBack(browser), /Nothing was changed\. Title is too plain/);
      assert.equal((await bill.reload()).title, 'C');
    });

    it('refuses if a change comes between its check and its write', async () => {
      const bill = await (await m.Bill.create({ title: 'A' })).update({ title: 'B' });
      const slipIn = () =>
        sql`insert into railsish_history (record_table, record_id, event, changes, created_at) values ('bills', '1', 'update', '{}', '2020-01-01')`.execute(
          db(),
        );
      m.Bill.beforeSave(slipIn);
      assert.match(await goBack(visit(m.Bill)), /Someone has changed/);
      assert.equal((await bill.reload()).title, 'B');
    });

    it('says what it left, and obeys the filters of update', async () => {
      const bill = await m.Bill.create({ title: 'A', total: 1, tag_ids: [1] });
      await bill.update({ title: 'B', total: 2 });
      await (await m.Tag.find(1)).destroy();
      m.Bill.letWrite('total', { if: never });
      class Closed extends history(scaffold(HeaderLogin, m.Bill)) {
        static {
          this.before((controller) => controller.head(403), { only: ['update'] });
        }
      }
      const closed = visit(m.Bill, Closed);
      assert.equal(
        (await closed.json('POST', '/bills/1/revert', { entry: 2, latest: 3 })).status,
        403,
      );
      assert.match(await goBack(visit(m.Bill)), /Could not take back: total and tags/);
      await bill.reload();
      assert.deepEqual([bill.title, bill.total], ['A', 2]);
    });

    it('keeps the digits of JSON, and does not write them back rounded', async () => {
      await m.Bill.create({ title: 'A' });
      await sql`update bills set data = '[12345678901234567890]'`.execute(db());
      const bill = await (await m.Bill.find(1)).update({ data: [1] });
      const browser = visit(m.Bill);
      assert.match((await browser.get('/bills/1/history')).text, /\[12345678901234567890\]/);
      assert.match(await goBack(browser), /too many digits/);
      assert.deepEqual((await bill.reload()).data, [1]);
    });
  });
});
