import assert from 'node:assert/strict';
import { DatabaseSync } from '@photostructure/sqlite';
import { belongsTo, db, float, integer, manyToMany, model, string, transaction } from '#railsish';
import { connect } from '../../../runtime/src/database/connect.ts';
import { dialect } from '../../../runtime/src/database/connection.ts';
import { temporaryFolder } from '../../support/project.ts';
import { step, useTables } from '../../support/runtime.ts';

describe('a running app whose column is renamed', () => {
  useTables({
    authors: () => {},
    posts: (t) => {
      t.string('title');
      t.integer('views');
      t.references('author', 'authors');
    },
  });
  class Author extends model('authors', {}) {}
  const fields = () => ({ title: string(), views: integer(), author: belongsTo(() => Author) });
  class Post extends model('posts', fields()) {}
  class ExistingPost extends model('posts', fields(), { existing: true }) {}
  const MISSING = /no such column|does not exist/;

  for (const Class of [Post, ExistingPost])
    for (const column of ['title', 'author_id'])
      it(`fails to read ${column} of ${Class.name}, and gives no null`, async () => {
        const saved = await Class.create({ title: 'Hello', author: await Author.create({}) });
        await Class.all();
        await step((schema) => schema.renameColumn('posts', column, 'other'));
        await assert.rejects(async () => JSON.stringify(await Class.all()), MISSING);
        await assert.rejects(async () => (await Class.find(saved.id))[column], MISSING);
        await assert.rejects(async () => {
          await saved.update({ views: 1 });
          return saved[column];
        }, MISSING);
      });
});

// In a file that was made elsewhere, SQLite may take an unknown name in double quotes for a string.
describe("a running app on another program's SQLite file", () => {
  useTables();
  const EXISTING = { existing: true, timestamps: false };
  class Tag extends model('tags', {}, EXISTING) {}
  const link = { through: 'links', keys: ['post_id', 'tag_id'] };
  const fields = {
    title: string(),
    tags: manyToMany(() => Tag, link),
    labels: manyToMany(() => Tag, { ...link, keys: ['own_id', 'label_id'], columns: link.keys }),
  };
  class Post extends model('posts', fields, EXISTING) {}

  for (const [table, column, uses] of [
    ['posts', 'title', [() => Post.all(), () => Post.where({ title: 'Hello' }).count()]],
    [
      'links',
      'post_id',
      [
        () => Post.preload('tags').all(),
        () => Post.preload('labels').all(),
        () => Post.where({ tags: null }).count(),
        (post) => post.removeLinks('tags', 1),
        (post) => post.destroy(),
      ],
    ],
  ])
    it(`fails once ${table}.${column} is renamed`, async () => {
      const path = `${temporaryFolder()}/other.sqlite3`;
      const other = new DatabaseSync(path, { enableDoubleQuotedStringLiterals: true });
      other.exec(`create table posts (id integer primary key, title text default "");
        create table tags (id integer primary key);
        create table links (post_id integer, tag_id integer);
        insert into posts values (1, 'Hello'); insert into tags values (1); insert into links values (1, 1)`);
      await connect(`sqlite:${path}`);
      const post = await Post.find(1);
      other.exec(`alter table ${table} rename column ${column} to other`);
      other.close();
      for (const use of uses) await assert.rejects(use(post), /no such column/, String(use));
    });
});

describe('a running app whose column changes its type', () => {
  useTables({ items: (t) => t.string('code') });
  const change = (kind) => step((schema) => schema.changeColumn('items', (t) => t[kind]('code')));
  class AsText extends model('items', { code: string() }) {}
  class AsInteger extends model('items', { code: integer() }) {}
  class AsFloat extends model('items', { code: float() }) {}

  for (const [where, within] of [
    ['outside a transaction', (work) => work()],
    ['in a transaction', transaction],
  ])
    it(`goes on writing and finding ${where}`, async () => {
      const use = async (Class, code) => {
        const { id } = await Class.create({ code });
        assert.equal(await Class.where({ code }).count(), 1);
        assert.equal((await Class.findBy({ code })).id, id);
      };
      await use(AsText, '1');
      await change('integer');
      await within(() => use(AsText, '2'));
      await use(AsInteger, 3);
      await change('string');
      await within(() => use(AsInteger, 4));
      await within(() => use(AsText, '007'));
      await within(() => use(AsText, 'abc'));
    });

  it('does not round a value to the type that the column had', async () => {
    await change('integer');
    await AsInteger.create({ code: 1 });
    await change('string');
    await AsText.create({ code: '01234' });
    assert.deepEqual(await db().selectFrom('items').select('code').orderBy('id').execute(), [
      { code: '1' },
      { code: '01234' },
    ]);
  });

  it('does not round a value to the type that the column has now', async function () {
    if (dialect().name !== 'postgresql') this.skip();
    await change('float');
    await AsFloat.create({ code: 1 });
    await change('integer');
    await assert.rejects(AsFloat.create({ code: 1.5 }), /invalid input syntax/);
  });
});
