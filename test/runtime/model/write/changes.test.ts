import assert from 'node:assert/strict';
import {
  asUser,
  Controller,
  datetime,
  db,
  integer,
  manyToMany,
  model,
  never,
  previousValue,
  routes,
  SecurityViolation,
  scaffold,
  secret,
  sql,
  string,
  transaction,
  unrestricted,
  ValidationError,
} from '#railsish';
import { bulk } from '#railsish/bulk';
import { csv } from '#railsish/csv';
import { addScope, onWrite, replaceDestroy, saveAll, withoutScope } from '#railsish/extend';
import { Browser } from '#railsish/testing';
import { Schema } from '../../../../runtime/src/database/schema/schema.ts';
import { importInto } from '../../../support/office.ts';
import { queriesOf, useTables } from '../../../support/runtime.ts';

let calls = [];
const keys = ['post_id', 'tag_id'];

class Tag extends model('tags', {
  name: string(),
  posts: manyToMany(() => Post, { through: 'taggings', keys: keys.toReversed(), inverse: true }),
}) {}

class Post extends model('posts', {
  title: string({ required: true, unique: true }),
  pin: secret(string()),
  deleted_at: datetime(),
  tags: manyToMany(() => Tag, { through: 'taggings', keys }),
}) {
  static {
    onWrite(this, (changes) => calls.push(changes));
  }
}

/** The changes since the last call, one text for each. */
const heard = () =>
  calls
    .splice(0)
    .flat()
    .map(({ event, id, changed, before, after }) =>
      [
        event,
        id,
        ...changed.map((name) => `${name}:${before?.[name] ?? ''}>${after?.[name] ?? ''}`),
      ].join(' '),
    );

function usePosts() {
  useTables({
    tags: (t) => t.string('name'),
    posts(t) {
      t.string('title', { unique: true });
      t.string('pin');
      t.datetime('deleted_at');
    },
  });
  beforeEach(async () => {
    await new Schema().createTable('taggings', (t) => {
      t.references('post', 'posts');
      t.references('tag', 'tags');
    });
    for (const name of ['a', 'b']) await Tag.create({ name });
    calls = [];
  });
}

describe('a write listener', () => {
  usePosts();

  it('hears of saves, links and destroys, with the old and the new values', async () => {
    const post = await Post.create({ title: 'A', tag_ids: [1] });
    await post.update({ title: 'B', tag_ids: [2] });
    await post.update({ title: 'B', tag_ids: [2] });
    await post.addLinks('tags', 1);
    await (await Tag.find(2)).removeLinks('posts', post);
    await post.destroy();
    assert.deepEqual(heard(), [
      'create 1 title:>A tag_ids:>1',
      'update 1 title:A>B tag_ids:1>2',
      'update 1 tag_ids:2>1,2',
      'update 1 tag_ids:1,2>1',
      'destroy 1 title:B> tag_ids:1>',
    ]);
  });

  it('reaches a subclass that was in use before it was added, as a replaced destroy does', async () => {
    class Base extends Post {}
    class Draft extends Base {}
    const draft = await Draft.create({ title: 'A' });
    const seen = [];
    onWrite(Base, ([{ changed }]) => seen.push(...changed));
    replaceDestroy(Base, (post) => post.update({ deleted_at: new Date() }));
    await draft.destroy();
    assert.deepEqual([seen, await Post.count()], [['deleted_at'], 1]);
  });

  it('gets what the database had, and not what a stale record remembers', async () => {
    const stale = await Post.create({ title: 'A' });
    await (await Post.find(1)).update({ title: 'B' });
    await stale.update({ title: 'C' });
    assert.equal(heard().at(-1), 'update 1 title:B>C');
  });

  it('is told that a secret has changed, but never its value', async () => {
    await unrestricted(() => Post.create({ title: 'A', pin: '1234' }));
    assert.doesNotMatch(JSON.stringify(calls), /1234/);
    assert.deepEqual(calls[0][0].changed, ['title', 'pin']);
  });

  it('gets many rows at once from updateAll, deleteAll and an import', async () => {
    const Posts = bulk(csv(scaffold(Controller, Post)));
    const browser = new Browser(routes((r) => r.resources('/posts', Posts)));
    const rows = Array.from({ length: 1200 }, (_, index) => `T${index}`);
    await importInto(browser, ['title', ...rows].join('\n'), {}, '/posts');
    const sizes = () => calls.splice(0).map(({ length }) => length);
    assert.deepEqual(sizes(), [500, 500, 200]);
    await importInto(browser, 'id,title,tag_ids\n1,X,[]\n2,Y,[]\n3,T2,[]', {}, '/posts');
    assert.equal(calls.length, 1);
    await browser.json('POST', '/posts/bulk', { action: 'destroy', ids: [1], count: 1 });
    assert.deepEqual(heard(), ['update 1 title:T0>X', 'update 2 title:T1>Y', 'destroy 1 title:X>']);
    assert.equal(await Post.query().updateAll({ deleted_at: new Date(0) }), 1199);
    assert.deepEqual(calls[0][0].after.deleted_at, new Date(0));
    assert.deepEqual(sizes(), [1000, 199]);
    assert.equal(await Post.query().deleteAll(), 1199);
    assert.deepEqual(sizes(), [1000, 199]);
  });

  it('runs in the transaction, so its throw undoes any kind of write', async () => {
    await Post.create({ title: 'A' });
    class Frozen extends Post {}
    onWrite(Frozen, async () => {
      await Tag.create({ name: 'noted' });
      throw new Error('frozen');
    });
    const post = await Frozen.find(1);
    const writes = [
      () => Frozen.create({ title: 'B' }),
      () => post.addLinks('tags', 1),
      () => post.destroy(),
      () => post.update({ title: 'C' }),
      () => Frozen.query().updateAll({ title: 'D' }),
      () => Frozen.query().deleteAll(),
      () => saveAll([Frozen.build({ title: 'E' }), Frozen.build({ title: 'F' })]),
    ];
    for (const write of writes) await assert.rejects(write, /frozen/);
    const left = (await Post.preload('tags').all()).map(({ title, tag_ids }) => [title, tag_ids]);
    assert.deepEqual([left, await Tag.count()], [[['A', []]], 2]);
  });

  it('follows a row of an existing table whose key changes', async () => {
    await sql`create table "Seats" ("Row" text, "No" integer, "Price" integer default 7, primary key ("Row", "No"))`.execute(
      db(),
    );
    const fields = {
      row: string({ column: 'Row', required: true }),
      no: integer({ column: 'No', required: true }),
      price: integer({ column: 'Price', databaseDefault: true }),
    };
    class Seat extends model('Seats', fields, {
      existing: true,
      key: ['row', 'no'],
      timestamps: false,
    }) {}
    onWrite(Seat, (changes) => calls.push(changes));
    await saveAll([Seat.build({ row: 'A', no: 1 }), Seat.build({ row: 'A', no: 2 })]);
    await Seat.query().updateAll({ row: 'B' });
    assert.deepEqual(heard(), [
      'create A,1 row:>A no:>1 price:>7',
      'create A,2 row:>A no:>2 price:>7',
      'update B,1 row:A>B',
      'update B,2 row:A>B',
    ]);
  });
});

describe('previousValue', () => {
  usePosts();

  it('gives callbacks the value before the save, also after the commit', async () => {
    const seen = [];
    class Watched extends Post {
      static {
        for (const name of ['beforeSave', 'afterSave', 'afterCommit'])
          this[name]((post) => seen.push(`${previousValue(post, 'title')}>${post.title}`));
      }
    }
    const post = await Watched.create({ title: 'A' });
    await post.update({ title: 'B' });
    assert.deepEqual(seen, ['null>A', 'null>A', 'null>A', 'A>B', 'A>B', 'A>B']);
    assert.equal(previousValue(post.assign({ title: 'C' }), 'title'), 'B');
    assert.throws(() => previousValue(post, 'pin'), SecurityViolation);
  });
});

describe('a replaced destroy', () => {
  usePosts();
  class Kept extends Post {
    static {
      addScope(this, 'trash', () => ({ deleted_at: null }));
      replaceDestroy(this, (post, destroy) =>
        post.deleted_at
          ? destroy()
          : withoutScope('trash', () => post.update({ deleted_at: new Date() })),
      );
    }
  }

  it('is what every way of destroying does, and can still do the real one', async () => {
    for (const title of ['A', 'B', 'C']) await Kept.create({ title });
    const browser = new Browser(
      routes((r) => r.resources('/posts', bulk(scaffold(Controller, Kept)))),
    );
    await browser.json('DELETE', '/posts/1');
    await browser.json('POST', '/posts/bulk', { action: 'destroy', ids: [2], count: 1 });
    await Kept.query().destroyAll();
    assert.deepEqual([await Kept.count(), await Post.count()], [0, 3]);
    await withoutScope('trash', () => Kept.query().destroyAll());
    assert.equal(await Post.count(), 0);
  });

  it('is not reached without the right to destroy', async () => {
    class Locked extends Kept {
      static {
        this.letWrite('title', { if: never });
      }
    }
    await Kept.create({ title: 'A' });
    await assert.rejects(
      asUser({ id: 1 }, () => Locked.query().destroyAll()),
      SecurityViolation,
    );
    assert.equal(await Kept.count(), 1);
  });
});

describe('saveAll', () => {
  usePosts();
  const built = (...titles) => titles.map((title) => Post.build({ title }));

  it('takes no more statements for many records than for a few, and they learn their ids', async () => {
    const many = built(...Array.from({ length: 300 }, (_, index) => `T${index}`));
    const few = await queriesOf(() => saveAll(built('A', 'B')));
    assert.equal((await queriesOf(() => saveAll(many))).length, few.length);
    for (const post of [many[0], many[299]])
      assert.equal((await Post.find(post.id)).title, post.title);
  });

  it('stores the valid records, and says why not the others', async () => {
    await Post.create({ title: 'é' });
    const posts = built('A', '', 'B', 'A', 'e\u0301', 'C');
    const refused = await saveAll(posts);
    assert.ok([...refused.values()].every((error) => error instanceof ValidationError));
    assert.deepEqual(
      [...refused].map(([post, { message }]) => `${posts.indexOf(post)} ${message}`),
      [
        "1 Title can't be blank",
        '3 Title has already been taken',
        '4 Title has already been taken',
      ],
    );
    assert.deepEqual(await Post.query().pluck('title'), ['é', 'A', 'B', 'C']);
  });

  it('saves two copies of one record in turn', async () => {
    await Post.create({ title: 'A' });
    const [one, other] = [await Post.find(1), await Post.find(1)];
    await saveAll([one.assign({ title: 'B' }), other.assign({ deleted_at: new Date(0) })]);
    const { title, deleted_at } = await Post.find(1);
    assert.deepEqual([title, deleted_at], ['B', new Date(0)]);
  });

  it('leaves the records new again after a rollback', async () => {
    const posts = built('A', 'B');
    const undone = transaction(async () => {
      await saveAll(posts);
      assert.equal(posts[1].isNew, false);
      throw new Error('undo');
    });
    await assert.rejects(undone, /undo/);
    assert.deepEqual(
      posts.map(({ isNew, title }) => [isNew, title]),
      [
        [true, 'A'],
        [true, 'B'],
      ],
    );
  });
});
