import assert from 'node:assert/strict';
import {
  asUser,
  belongsTo,
  Controller,
  hasMany,
  hasOne,
  integer,
  jsonShape,
  manyToMany,
  model,
  routes,
  SecurityViolation,
  scaffold,
  string,
  unrestricted,
} from '#railsish';
import { Browser } from '#railsish/testing';
import { Schema } from '../../../../runtime/src/database/schema/schema.ts';
import { useTables } from '../../../support/runtime.ts';

class Bill extends model('bills', {
  lines: hasMany(() => Line, { order: 'position' }),
  by_name: hasMany(() => Line, { order: [['name', 'desc'], 'position'] }),
  by_margin: hasMany(() => Line, { order: 'margin' }),
  last_line: hasOne(() => Line, { order: ['position', 'desc'] }),
  leanest: hasOne(() => Line, { order: 'margin' }),
  tags: manyToMany(() => Tag, {
    through: 'bills_tags',
    keys: ['bill_id', 'tag_id'],
    order: 'name',
  }),
}) {}
class Line extends model('lines', {
  name: string(),
  position: integer(),
  margin: integer(),
  bill: belongsTo(() => Bill),
}) {
  static {
    this.letRead('margin', { if: (_line, user) => user });
  }
}
class Tag extends model('tags', { name: string() }) {}

const names = (records) => records.map(({ name }) => name).join(' ');

describe("an association's order", () => {
  useTables({
    bills() {},
    tags: (t) => t.string('name'),
    lines(t) {
      t.string('name');
      t.integer('position');
      t.integer('margin');
      t.references('bill', 'bills');
    },
  });
  beforeEach(() =>
    unrestricted(async () => {
      await new Schema().createTable('bills_tags', (t) => {
        t.references('bill', 'bills');
        t.references('tag', 'tags');
      });
      const tags = [await Tag.create({ name: 'z' }), await Tag.create({ name: 'y' })];
      const bill = await Bill.create({ tags });
      for (const [name, position, margin] of [
        ['apple', 2, 9],
        ['beet', 3, 8],
        ['corn', 1, 7],
      ])
        await Line.create({ name, position, margin, bill });
    }),
  );

  it('holds for each kind when it is loaded', async () => {
    const bill = await Bill.preload('lines', 'by_name', 'last_line', 'tags').find(1);
    assert.deepEqual([bill.lines, bill.by_name, [bill.last_line], bill.tags].map(names), [
      'corn apple beet',
      'corn beet apple',
      'beet',
      'y z',
    ]);
  });

  it('holds in a JSON shape, whose own order replaces it there only', async () => {
    const as = (line) => line.name;
    const shape = jsonShape(Bill, [], {
      usual: { from: 'lines', as },
      own: { from: 'lines', as, order: ['name', 'desc'] },
      first: { from: 'last_line', as, order: 'position' },
    });
    const bill = await Bill.find(1);
    assert.deepEqual(await shape(bill), {
      usual: ['corn', 'apple', 'beet'],
      own: ['corn', 'beet', 'apple'],
      first: 'corn',
    });
    assert.equal(names(bill.lines), 'corn apple beet');
  });

  it("holds for the list on the record's page", async () => {
    const browser = new Browser(
      routes((r) => {
        r.resources('/bills', scaffold(Controller, Bill));
        r.resources('/lines', scaffold(Controller, Line));
      }),
    );
    assert.match((await browser.get('/bills/1')).body, /corn.*apple.*beet/s);
  });

  it('tells nothing of a field that the user may not read', async () => {
    const load = (user, name) => asUser(user, () => Bill.preload(name).find(1));
    assert.equal(names((await load({ id: 1 }, 'by_margin')).by_margin), 'corn beet apple');
    assert.equal(names((await load(undefined, 'by_margin')).by_margin), 'apple beet corn');
    await assert.rejects(load(undefined, 'leanest'), SecurityViolation);
  });

  it('names a mistake', async () => {
    assert.throws(
      () => hasMany(() => Line, { order: 'position desc' }),
      /cannot sort by "position desc"/,
    );
    assert.throws(
      () => jsonShape(Line, [], { bill: { from: 'bill', as: String, order: 'id' } }),
      /takes no order/,
    );
    class Odd extends model('bills', { lines: hasMany(() => Line, { order: 'positon' }) }) {}
    await assert.rejects(Odd.preload('lines').all(), /lines has no column "positon"/);
  });
});
