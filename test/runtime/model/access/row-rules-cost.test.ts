import assert from 'node:assert/strict';
import {
  asUser,
  belongsTo,
  db,
  hasMany,
  manyToMany,
  model,
  sql,
  string,
  unrestricted,
} from '#railsish';
import { dialect } from '../../../../runtime/src/database/connection.ts';
import { Schema } from '../../../../runtime/src/database/schema/schema.ts';
import { queriesOf, useTables } from '../../../support/runtime.ts';

class Owner extends model('owners', {}) {}

class Note extends model('notes', { owner: belongsTo(() => Owner), lines: hasMany(() => Line) }) {
  static {
    this.letSee((user) => ({ owner_id: user.id }));
  }
}

class Line extends model('lines', {
  title: string(),
  note: belongsTo(() => Note),
  sources: manyToMany(() => Note, { through: 'citations', keys: ['line_id', 'source_id'] }),
}) {
  static {
    this.letSee(() => ({ note: Note.query().visible() }));
  }
}

class Word extends model('words', { line: belongsTo(() => Line) }) {
  static {
    this.letSee(() => ({ line: Line.query().visible() }));
  }
}

describe('a row rule that rests on another table', () => {
  useTables({
    owners() {},
    notes: (t) => t.references('owner', 'owners'),
    lines(t) {
      t.string('title');
      t.references('note', 'notes');
    },
    words: (t) => t.references('line', 'lines'),
  });
  beforeEach(async function () {
    if (dialect().name !== 'sqlite') this.skip();
    await new Schema().createTable('citations', (t) => {
      t.references('line', 'lines');
      t.references('source', 'notes');
    });
    await unrestricted(async () => {
      const note = await Note.create({ owner: await Owner.create({}) });
      await Word.create({ line: await Line.create({ note }) });
    });
  });

  /** The steps of the plans that go through all of the user's notes. */
  async function stepsByOwner(work) {
    const steps = [];
    for (const text of await queriesOf(() => asUser({ id: 1 }, work))) {
      if (!text.startsWith('select')) continue;
      const { rows } = await sql.raw(`explain query plan ${text}`).execute(db());
      steps.push(...rows.map(({ detail }) => detail));
    }
    return steps.filter((step) => /SCAN notes|\(owner_id=\?\)/.test(step));
  }

  const few = {
    'finds a record': () => Line.find(1),
    'finds one two tables away': () => Word.find(1),
    "reads a record's children": () => Line.where({ note_id: 1 }).all(),
    'preloads and counts them': () =>
      Note.where({ id: 1 }).preload('lines.sources').withCount('lines').all(),
    'creates one': () => Word.create({ line_id: 1 }),
    'updates one, with its links': async () =>
      (await Line.find(1)).update({ title: 'x', source_ids: [1] }),
    'destroys one': async () => (await Word.find(1)).destroy(),
  };
  for (const [name, work] of Object.entries(few))
    it(`${name} without going through all that the user owns`, async () =>
      assert.deepEqual(await stepsByOwner(work), []));

  it("starts a list from the user's own rows, and not from the whole table", async () =>
    assert.match(String(await stepsByOwner(() => Line.all())), /index_notes_on_owner/));
});
