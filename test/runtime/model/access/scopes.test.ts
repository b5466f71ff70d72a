import assert from 'node:assert/strict';
import {
  asUser,
  belongsTo,
  Controller,
  hasMany,
  integer,
  manyToMany,
  model,
  RecordNotFound,
  routes,
  SecurityViolation,
  scaffold,
  sql,
  string,
  unrestricted,
} from '#railsish';
import { bulk } from '#railsish/bulk';
import { csv } from '#railsish/csv';
import { addScope, withoutScope } from '#railsish/extend';
import { Browser } from '#railsish/testing';
import { Schema } from '../../../../runtime/src/database/schema/schema.ts';
import { importInto } from '../../../support/office.ts';
import { useTables } from '../../../support/runtime.ts';

describe('a scope', () => {
  let team = 1;
  class Folder extends model('folders', {
    name: string(),
    notes: hasMany(() => Note),
    pins: manyToMany(() => Note, { through: 'pins', keys: ['folder_id', 'pin_id'] }),
    cover: belongsTo(() => Note),
  }) {}
  class Note extends model('notes', {
    title: string(),
    team: integer({ default: 1 }),
    owner: integer(),
    folder: belongsTo(() => Folder),
  }) {
    static {
      addScope(this, 'team', () => ({ team }));
    }
  }
  const everywhere = (work) => withoutScope('team', work);
  const titles = async (query = Note.query()) => (await query.pluck('title')).join(' ');
  const stored = () => everywhere(titles);

  useTables({
    folders(t) {
      t.string('name');
      t.integer('cover_id');
    },
    notes(t) {
      t.string('title');
      t.integer('team');
      t.integer('owner');
      t.references('folder', 'folders');
    },
  });
  beforeEach(async () => {
    team = 1;
    await new Schema().createTable('pins', (t) => {
      t.references('folder', 'folders');
      t.references('pin', 'notes');
    });
    await everywhere(async () => {
      const folder = await Folder.create({ name: 'All' });
      await Note.create({ title: 'ours', team: 1, owner: 1, folder });
      await Note.create({ title: 'theirs', team: 2, owner: 1, folder });
      await Note.create({ title: 'shared', team: 1, owner: 2, folder });
      await folder.update({ pin_ids: [1, 2], cover_id: 2 });
    });
  });

  it('narrows every kind of query, and follows its value from one to the next', async () => {
    const escapes = [
      Note.query(),
      Note.where({ team: 1 }).or({ team: 2 }),
      Note.query().not({ title: 'none' }),
      Note.query().modify((select) => select.clearWhere().where(sql`1 = 1 or 1 = 1`)),
    ];
    for (const query of escapes) assert.equal(await titles(query), 'ours shared');
    await assert.rejects(Note.find(2), RecordNotFound);
    assert.deepEqual([await Note.count(), await Note.query().sum('team')], [2, 2]);
    team = 2;
    assert.deepEqual([await titles(), (await Note.find(2)).title], ['theirs', 'theirs']);
  });

  it('narrows associations, their counts and conditions on them', async () => {
    const folder = await Folder.preload('notes', 'pins', 'cover')
      .withCount('notes', 'pins')
      .find(1);
    assert.deepEqual(
      [
        folder.notes.length,
        folder.pin_ids,
        folder.cover,
        folder.countOf('notes'),
        folder.countOf('pins'),
      ],
      [2, [1], null, 2, 1],
    );
    assert.equal(await Folder.where({ notes: Note.where({ title: 'theirs' }) }).count(), 0);
    await assert.rejects(folder.update({ pin_ids: [2] }), /must exist/);
    await (await folder.reload()).update({ pin_ids: [] });
    assert.deepEqual((await everywhere(() => Folder.preload('pins').find(1))).pin_ids, [2]);
  });

  it('holds a write to rows that are inside it, before and after', async () => {
    const theirs = await everywhere(() => Note.find(2));
    await assert.rejects(theirs.update({ title: 'taken' }), RecordNotFound);
    await assert.rejects(theirs.destroy(), RecordNotFound);
    await assert.rejects(Note.create({ title: 'planted', team: 2 }), SecurityViolation);
    await assert.rejects((await Note.find(1)).update({ team: 2 }), SecurityViolation);
    await assert.rejects(Note.query().updateAll({ team: 2 }), SecurityViolation);
    assert.equal(await Note.query().updateAll({ title: 'new' }), 2);
    assert.equal(await Note.where({ id: [2, 3] }).deleteAll(), 1);
    assert.equal(await stored(), 'new theirs');
  });

  it('is ANDed with the row rules, and only its own name lifts it', async () => {
    class Owned extends Note {
      static {
        this.letSee((user) => ({ owner: user.id }));
        this.letSee((user) => user.id === 9);
        addScope(this, 'short', () => Owned.query().not({ title: 'shared' }));
      }
    }
    const seen = () => titles(Owned.query());
    assert.equal(await asUser({ id: 1 }, seen), 'ours');
    assert.equal(await asUser({ id: 9 }, seen), 'ours');
    assert.equal(await unrestricted(seen), 'ours');
    assert.equal(await unrestricted(() => withoutScope('short', seen)), 'ours shared');
    assert.equal(await asUser({ id: 1 }, () => everywhere(seen)), 'ours theirs');
    await assert.rejects(
      unrestricted(() => Owned.create({ title: 'x', team: 2 })),
      SecurityViolation,
    );
  });

  it('reaches the subclasses that were in use before it was added', async () => {
    class Base extends Note {}
    class Child extends Base {}
    class Grandchild extends Child {}
    assert.equal(await titles(Grandchild.query()), 'ours shared');
    addScope(Base, 'own', () => ({ owner: 1 }));
    assert.deepEqual(
      [await titles(Child.query()), await titles(Grandchild.query()), await titles()],
      ['ours', 'ours', 'ours shared'],
    );
  });

  it('counts inside the row rules of other models', async () => {
    class Guarded extends Folder {
      static {
        this.letSee(() => ({ notes: Note.where({ title: 'theirs' }) }), { visitors: true });
      }
    }
    assert.deepEqual([await Guarded.count(), await everywhere(() => Guarded.count())], [0, 1]);
  });

  it('holds for pages, exports, imports and bulk actions', async () => {
    const Notes = bulk(csv(scaffold(Controller, Note)));
    const browser = new Browser(routes((r) => r.resources('/notes', Notes)));
    for (const path of ['/notes', '/notes.json', '/notes.csv', '/notes?term=e']) {
      const { body } = await browser.get(path);
      assert.ok(body.includes('shared') && !body.includes('theirs'), path);
    }
    for (const file of ['id,title\n2,taken', 'title,team\nA,1\nB,2', 'id,team\n1,2\n3,2'])
      assert.equal((await importInto(browser, file, {}, '/notes')).status, 422, file);
    const answer = await browser.json('POST', '/notes/bulk', {
      action: 'destroy',
      ids: [2],
      count: 1,
    });
    assert.equal(answer.status, 404);
    assert.equal(await stored(), 'ours theirs shared');
  });

  it('names a mistake in its declaration, and gives no rows for nothing', async () => {
    assert.throws(
      () => addScope(class extends Note {}, 'team', () => true),
      /already has a scope "team"/,
    );
    class Late extends Note {}
    addScope(Late, 'late', async () => true);
    await assert.rejects(
      async () => Late.count(),
      /The scope "late" of Late must return conditions/,
    );
    class Forgotten extends Note {}
    addScope(Forgotten, 'none', () => undefined);
    assert.equal(await Forgotten.count(), 0);
  });
});
