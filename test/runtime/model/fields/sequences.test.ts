import assert from 'node:assert/strict';
import { belongsTo, db, model, sequence, sql, string, transaction } from '#railsish';
import { saveAll } from '#railsish/extend';
import { queriesOf, step, useTables } from '../../../support/runtime.ts';

describe('a sequence field', () => {
  class Bill extends model('bills', { number: sequence({ unique: true }) }) {}
  class Line extends model('lines', {
    bill: belongsTo(() => Bill),
    position: sequence(),
    text: string({ unique: true }),
  }) {
    static {
      this.uniqueTogether('bill', 'position');
    }
  }
  useTables({
    bills: (t) => t.integer('number', { required: true, unique: true, sequence: [] }),
    lines(t) {
      t.references('bill', 'bills');
      t.integer('position', { required: true, sequence: ['bill_id'] });
      t.string('text', { unique: true });
    },
  });
  let [first, second] = [];
  beforeEach(async () => {
    await step((schema) => schema.addIndex('lines', ['bill_id', 'position'], { unique: true }));
    [first, second] = [await Bill.create(), await Bill.create()];
  });
  const add = async (bill, text) => (await Line.create({ bill, text })).position;

  it('counts in the whole table, or within the others of its uniqueTogether', async () => {
    assert.deepEqual([first.number, second.number, String(second)], [1, 2, 'Bill #2']);
    const positions = [];
    for (const bill of [first, second, first, null, null]) positions.push(await add(bill));
    assert.deepEqual(positions, [1, 1, 2, 1, 2]);
  });

  it('leaves no gap and gives no number twice, among saves at once of which some fail', async () => {
    const attempt = (index) =>
      transaction(async () => {
        await add(index % 2 ? first : second, `text ${index % 20}`);
        if (index % 7 === 0) throw new Error('Changed my mind');
      });
    await Promise.allSettled(Array.from({ length: 40 }, (_none, index) => attempt(index)));

    for (const bill of [first, second])
      assert.deepEqual(
        await Line.where({ bill }).order('position').pluck('position'),
        [1, 2, 3, 4, 5, 6, 7, 8, 9, 10],
      );
  });

  it('keeps no number on a record that was rolled back', async () => {
    const line = Line.build({ bill: first });
    await assert.rejects(
      transaction(() => line.save().then(() => Promise.reject(new Error('No')))),
    );
    assert.equal(line.position, null);

    await add(first);
    assert.equal((await line.saveOrThrow()).position, 2);
  });

  it("does not give a destroyed record's number again, also after renames", async () => {
    await second.destroy();
    await step(async (schema) => {
      await schema.renameTable('bills', 'invoices');
      await schema.renameColumn('invoices', 'number', 'serial');
    });
    class Invoice extends model('invoices', { serial: sequence({ unique: true }) }) {}

    assert.equal((await Invoice.create()).serial, 3);
  });

  it('ignores a number from a client, and goes on after one from code', async () => {
    assert.equal((await Bill.build().fill({ number: 50 }).saveOrThrow()).number, 3);
    assert.equal((await first.fill({ number: 60 }).saveOrThrow()).number, 1);
    await Bill.create({ number: 1000 });
    assert.equal((await Bill.create()).number, 1001);
    await assert.rejects(Bill.create({ number: 2 }), /already been taken/);
  });

  it('numbers a record anew when it moves, and not when it is edited', async () => {
    const line = await Line.create({ bill: first });
    await add(second);

    assert.equal((await line.update({ text: 'Edited' })).position, 1);
    assert.equal((await line.update({ bill: second })).position, 2);
  });

  it('numbers a batch in its order, with one statement for each group', async () => {
    const lines = [first, second, first, first].map((bill) => Line.build({ bill }));
    const statements = await queriesOf(() => saveAll(lines));

    assert.deepEqual(
      lines.map(({ position }) => position),
      [1, 1, 2, 3],
    );
    assert.equal(statements.filter((text) => text.includes('railsish_counters')).length, 2);
  });

  it('numbers the rows that are there when its column is added, and starts again when it is added again', async () => {
    for (const bill of [second, first, second, null]) await add(bill);
    await Line.where({ id: 1 }).deleteAll();
    await step(async (schema) => {
      await schema.removeColumns('lines', 'position');
      await schema.addColumns('lines', (t) =>
        t.integer('position', { required: true, sequence: ['bill_id'] }),
      );
    });

    assert.deepEqual(await Line.query().pluck('position'), [1, 1, 1]);
    assert.equal(await add(second), 2);
  });

  it('keeps the numbers of a column that becomes one, and fills in the rest', async () => {
    await step((schema) => schema.createTable('slips', (t) => t.integer('number')));
    await db()
      .insertInto('slips')
      .values([{ number: null }, { number: 7 }, { number: null }])
      .execute();
    await step((schema) =>
      schema.changeColumn('slips', (t) => t.integer('number', { required: true, sequence: [] })),
    );

    const rows = await db().selectFrom('slips').select('number').orderBy('id').execute();
    assert.deepEqual(
      rows.map(({ number }) => number),
      [8, 7, 9],
    );
  });

  it('names what is missing if no migration has made the counters', async () => {
    await sql`drop table railsish_counters`.execute(db());

    await assert.rejects(Bill.create(), /bills\.number is a sequence, but no migration/);
  });
});
