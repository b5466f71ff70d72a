import assert from 'node:assert/strict';
import { db, model, sql, string } from '#railsish';
import { dialect } from '../../../../runtime/src/database/connection.ts';
import {
  columnsOfTable,
  indexesOfTable,
  referencesOfTable,
} from '../../../../runtime/src/database/schema/catalog.ts';
import { step, useTables } from '../../../support/runtime.ts';

const change = (define) => step((schema) => schema.changeColumn('things', define));
const insert = (table, rows) => db().insertInto(table).values(rows).returning('id').execute();
const valuesOf = async (table, column) =>
  (await db().selectFrom(table).select(column).orderBy('id').execute()).map((row) => row[column]);
const layoutOf = async (table) => [
  await columnsOfTable(table),
  await indexesOfTable(table),
  await referencesOfTable(table),
];

async function things(define, ...values) {
  await step((schema) => schema.createTable('things', define));
  await insert(
    'things',
    values.map((value) => ({ value })),
  );
}

describe('changing a column', () => {
  useTables();

  for (const [from, to, options, good, converted, bad] of [
    ['string', 'integer', {}, '12', 12, ['1.5', 'x', '', '9007199254740993']],
    ['text', 'integer', {}, '-7', -7, ['01234', '+4930123', ' 12', '12\n', '1.0', '1e3', '-0']],
    ['string', 'decimal', { precision: 4, scale: 2 }, '1.50', '1.50', ['1.5', '2', '01.50']],
    ['string', 'decimal', {}, '1.5', '1.5', ['1.10', '.5', '5.']],
    ['decimal', 'float', {}, '1.50', 1.5, ['0.12345678901234567890123']],
    ['decimal', 'integer', {}, '2.00', 2, ['2.50']],
    ['float', 'string', {}, 0.0000001, '0.0000001', []],
    ['string', 'integer', { from: 'integer' }, '007', 7, ['7.5']],
    ['json', 'integer', {}, '12', 12, ['"12"', '1.5']],
    ['float', 'integer', {}, 2, 2, [2.5]],
    ['integer', 'float', {}, 3, 3, []],
    ['string', 'float', {}, '1.5', 1.5, ['0.12345678901234567890123', 'NaN', '1e3', '1.10']],
    ['float', 'decimal', { precision: 4, scale: 2 }, 1.5, '1.50', [1.005, 100]],
    ['text', 'string', { limit: 3 }, 'a😀c', 'a😀c', ['abcd', 'abc ']],
    ['string', 'string', { among: ['on'] }, 'on', 'on', ['off']],
    ['integer', 'string', {}, 7, '7', []],
    [
      'string',
      'date',
      {},
      '2026-02-28',
      '2026-02-28',
      ['2026-02-30', '03/04/2026', '2026-02-28 00:00'],
    ],
    [
      'datetime',
      'date',
      {},
      '2026-02-28T00:00:00.000Z',
      '2026-02-28',
      ['2026-02-28T09:30:00.000Z'],
    ],
    ['string', 'time', {}, '09:30:00', '09:30:00', ['09:30:00.5', '09:30']],
    ['text', 'json', {}, '{"a":1}', '{"a":1}', ['{a:1}']],
  ]) {
    it(`from ${from} to ${to} keeps what converts, and stops at the rest`, async () => {
      await things((t) => t[from]('value'), good, null);
      for (const value of bad) {
        const [{ id }] = await insert('things', { value });
        const before = [await layoutOf('things'), await valuesOf('things', 'value')];
        await assert.rejects(
          change((t) => t[to]('value', options)),
          new RegExp(`things\\.value cannot become .*: row ${id} holds`),
          String(value),
        );
        assert.deepEqual([await layoutOf('things'), await valuesOf('things', 'value')], before);
        await db().deleteFrom('things').where('id', '=', id).execute();
      }
      await change((t) => t[to]('value', options));
      assert.deepEqual(await valuesOf('things', 'value'), [converted, null]);
    });
  }

  for (const [kind, good, bad] of [
    ['boolean', '1', ['TRUE', 'false']],
    ['datetime', '2026-02-28T09:30:00.000Z', ['2026-02-28', '2026-02-28T09:30:00+02:00']],
  ])
    it(`from text to ${kind} and back gives the same text, or stops`, async () => {
      await things((t) => t.text('value'), good);
      for (const value of bad) {
        const [{ id }] = await insert('things', { value });
        await assert.rejects(
          change((t) => t[kind]('value')),
          new RegExp(`row ${id} holds .*, which would come back as .*from: '${kind}'`),
        );
        await db().deleteFrom('things').where('id', '=', id).execute();
      }
      await change((t) => t[kind]('value'));
      await change((t) => t.text('value'));
      assert.deepEqual(await valuesOf('things', 'value'), [good]);
    });

  const SAMPLES = {
    text: ['1', '0.50', '0.5', '00', 'true', 'null', '1000000000000000', '09:30:00', '2026-02-28'],
    integer: [1, -20, 9007199254740991],
    float: [0, 0.1 + 0.2, 1e-7, 1e15, 1e21],
    decimal: ['1.00', '-0.50'],
    boolean: [true, false],
    date: ['0987-01-02'],
    time: ['00:00:00'],
    datetime: ['2026-02-28T00:00:00.000Z', '2026-02-28T09:30:00.120Z'],
    json: ['1', 'true', '1.5', '"1"', '{"a": 1}'],
  };
  const column = (kind) => (t) =>
    t[kind]('value', kind === 'decimal' ? { precision: 20, scale: 2 } : {});
  for (const [from, values] of Object.entries(SAMPLES))
    it(`from ${from} to every other type stops, or can be taken back exactly`, async () => {
      await things(column(from), values[0]);
      const read = async () =>
        (await valuesOf('things', 'value')).map((each) =>
          from === 'json' ? JSON.parse(each) : each,
        );
      for (const value of values)
        for (const to of Object.keys(SAMPLES)) {
          await db().updateTable('things').set({ value }).execute();
          const before = await read();
          const error = await change(column(to)).catch((failure) => failure);
          if (error) assert.match(error.message, /cannot become .*: row 1 holds/);
          else await change(column(from));
          assert.deepEqual(await read(), before, `${value} as ${to}`);
        }
    });

  it('turns a boolean into true or false in JSON, and a day into its midnight', async () => {
    await step((schema) =>
      schema.createTable('things', (t) => {
        t.boolean('flag');
        t.date('day');
      }),
    );
    await insert('things', { flag: true, day: '2026-02-28' });
    await change((t) => {
      t.json('flag');
      t.datetime('day');
    });
    assert.deepEqual(await valuesOf('things', 'flag'), ['true']);
    assert.equal(
      new Date((await valuesOf('things', 'day'))[0]).toJSON(),
      '2026-02-28T00:00:00.000Z',
    );
  });

  it('takes the kind of a SQLite column from `from` where an earlier release made it', async function () {
    if (dialect().name !== 'sqlite') this.skip();
    await sql`create table things (id integer primary key, value text)`.execute(db());
    await insert('things', [{ value: '1.50' }, { value: '01234' }]);
    await assert.rejects(
      change((t) => t.float('value')),
      /row 2 holds "01234"/,
    );
    await db().deleteFrom('things').where('id', '=', 2).execute();
    await assert.rejects(
      change((t) => t.float('value', { from: 'string' })),
      /row 1 holds "1\.50"/,
    );
    await change((t) => t.float('value'));
    assert.deepEqual(await valuesOf('things', 'value'), [1.5]);
  });

  it("stops at PostgreSQL's moments that have no such text", async function () {
    if (dialect().name !== 'postgresql') this.skip();
    await things((t) => t.datetime('value'), null);
    for (const value of ['infinity', '0044-03-15 00:00+00 BC']) {
      await db().updateTable('things').set({ value }).execute();
      await assert.rejects(
        change((t) => t.date('value')),
        /cannot become date: row 1 holds/,
      );
    }
  });

  it('replaces values all at once, so that two can trade places', async () => {
    await things((t) => t.string('value'), 'a', 'b', "it's", 'kept', null);
    await change((t) =>
      t.string('value', { among: ['a', 'b', 'kept'], replace: { a: 'b', b: 'a', "it's": null } }),
    );
    assert.deepEqual(await valuesOf('things', 'value'), ['b', 'a', null, 'kept', null]);
  });

  it('refuses the primary key and a generated column', async () => {
    await sql`create table things (id integer primary key, value integer,
      twice integer generated always as (value * 2) stored)`.execute(db());
    await insert('things', { id: 1, value: 2 });
    await assert.rejects(
      change((t) => t.float('twice')),
      /things\.twice is a generated column/,
    );
    await assert.rejects(
      change((t) => t.string('id')),
      /things\.id is the primary key/,
    );
    assert.deepEqual(await valuesOf('things', 'twice'), [4]);
  });

  it('names the row that keeps it from being required or unique', async () => {
    await things((t) => t.string('value'), '1', null, '01');
    await assert.rejects(
      change((t) => t.string('value', { required: true })),
      /required: row 2 has no value/,
    );
    await assert.rejects(
      change((t) => t.integer('value', { unique: true, from: 'integer' })),
      /unique: rows 1 and 3/,
    );
    await change((t) => t.string('value', { required: true, unique: true, fill: 'none' }));
    assert.deepEqual(await valuesOf('things', 'value'), ['1', 'none', '01']);
  });

  it('keeps children, indexes and the next id, and comes back exactly', async () => {
    await things(
      (t) => {
        t.integer('value', { index: true });
        t.string('name');
      },
      1,
      2,
      3,
    );
    await step(async (schema) => {
      await schema.addIndex('things', ['name', 'value'], { unique: true });
      await schema.createTable('parts', (t) =>
        t.references('thing', 'things', { onDelete: 'cascade' }),
      );
    });
    await insert('parts', [{ thing_id: 1 }, { thing_id: 2 }]);
    await db().deleteFrom('things').where('id', '=', 3).execute();
    const before = [await layoutOf('things'), await layoutOf('parts')];

    await change((t) => t.float('value', { required: true }));
    assert.deepEqual(await indexesOfTable('things'), before[0][1]);
    await change((t) => t.integer('value'));
    assert.deepEqual([await layoutOf('things'), await layoutOf('parts')], before);
    assert.deepEqual(await insert('things', { value: 9 }), [{ id: 4 }]);
    await db().deleteFrom('things').where('id', '=', 1).execute();
    assert.deepEqual(await valuesOf('parts', 'thing_id'), [2]);
  });

  it("keeps SQLite's triggers and views", async function () {
    if (dialect().name !== 'sqlite') this.skip();
    await things((t) => t.integer('value'), 1);
    await sql`create table audit (id integer primary key, seen)`.execute(db());
    await sql`create trigger noted after insert on things begin insert into audit (seen) values (new.value); end`.execute(
      db(),
    );
    await sql`create view big as select * from things where value > 1`.execute(db());
    await change((t) => t.float('value'));
    await insert('things', { value: 2.5 });
    assert.deepEqual(
      [await valuesOf('audit', 'seen'), await valuesOf('big', 'value')],
      [[2.5], [2.5]],
    );
  });
});

describe('on SQLite, whose names ignore case', () => {
  useTables();
  const run = (text) => sql.raw(text).execute(db());
  beforeEach(async function () {
    if (dialect().name !== 'sqlite') this.skip();
    await run("create table Things (ID integer primary key autoincrement, 'Value' integer)");
    await run('create table audit (id integer primary key, seen, thing_id references THINGS)');
    await run('create index by_value on THINGS (VALUE)');
    await run(
      'create trigger noted after insert on tHINGS begin insert into audit (seen) values (new.value); end',
    );
    await insert('things', [{ value: 1 }, { value: 2 }]);
    await run('delete from things where id = 2');
  });

  it('a changed column keeps its name, triggers, indexes and next id', async () => {
    await change((t) => t.float('value'));
    await insert('things', { value: 2.5 });
    assert.deepEqual((await run('select * from things')).rows, [
      { ID: 1, Value: 1 },
      { ID: 3, Value: 2.5 },
    ]);
    assert.deepEqual(await valuesOf('audit', 'seen'), [1, 2, 2.5]);
    assert.deepEqual(await indexesOfTable('things'), [
      { name: 'by_value', columns: ['Value'], unique: false, ignoreCase: [] },
    ]);
    assert.equal((await referencesOfTable('audit'))[0].table, 'Things');
  });

  it('indexes are found, renamed and removed with their column', async () => {
    const names = async (table) => (await indexesOfTable(table)).map(({ name }) => name);
    await run('drop trigger noted');
    await step((schema) => schema.removeIndex('things', ['value']));
    await step((schema) => schema.addIndex('things', ['value']));
    await step((schema) => schema.addIndex('THINGS', ['VALUE'], { unique: true }));
    await step((schema) => schema.renameColumn('things', 'value', 'amount'));
    await step((schema) => schema.renameTable('THINGS', 'things'));
    assert.deepEqual(await names('things'), ['index_things_on_amount']);
    await step((schema) => schema.removeColumns('Things', 'AMOUNT'));
    assert.deepEqual(await names('things'), []);
  });

  it('a rebuilt table keeps its rowids, and a constraint that is named like the column', async () => {
    await run('create table codes (code text primary key, "check" integer, check ("check" > 0))');
    await run(`insert into codes (rowid, code, "check") values (7, 'a', 1)`);
    await step((schema) => schema.changeColumn('codes', (t) => t.float('check')));
    assert.deepEqual((await run('select rowid from codes')).rows, [{ rowid: 7 }]);
    await assert.rejects(run('update codes set "check" = 0'), /CHECK constraint failed/);
  });
});

describe('renaming', () => {
  useTables();

  it('takes the indexes along, so that the old name is free again', async () => {
    const slug = (t) => t.string('value', { unique: true });
    await things(slug, 'a');
    await step(async (schema) => {
      await schema.createTable('parts', (t) => t.references('thing', 'things'));
      await schema.renameColumn('things', 'value', 'old');
      await schema.addColumns('things', slug);
      await schema.renameTable('things', 'items');
      await schema.createTable('things', slug);
    });
    assert.deepEqual(
      (await indexesOfTable('items')).map(({ name }) => name),
      ['index_items_on_old', 'index_items_on_value'],
    );
    assert.deepEqual(await valuesOf('items', 'old'), ['a']);
    assert.equal((await referencesOfTable('parts'))[0].table, 'items');
  });
});

describe('uniqueTogether', () => {
  useTables({
    seats: (t) => {
      t.string('row');
      t.string('place');
    },
  });
  class Seat extends model('seats', { row: string(), place: string() }) {
    static {
      this.uniqueTogether('row', 'place');
    }
  }

  it('refuses the same pair, also in a race, and lets empty values be', async () => {
    await step((schema) => schema.addIndex('seats', ['row', 'place'], { unique: true }));
    const seats = [0, 1].map(() => Seat.build({ row: 'a', place: '1' }));
    assert.deepEqual((await Promise.all(seats.map((seat) => seat.save()))).toSorted(), [
      false,
      true,
    ]);
    assert.deepEqual(seats.find(({ isNew }) => isNew).errors.toJSON(), {
      place: ['has already been taken'],
    });
    assert.equal(await Seat.build({ row: 'a', place: '1' }).isValid(), false);
    for (const place of ['2', null, null]) await Seat.create({ row: 'a', place });
  });
});
