import assert from 'node:assert/strict';
import {
  asUser,
  db,
  hasMany,
  integer,
  manyToMany,
  model,
  RecordInUse,
  RecordNotFound,
  SecurityViolation,
  sql,
  string,
  unrestricted,
  ValidationError,
} from '#railsish';
import {
  Article,
  Author,
  fillForum,
  Profile,
  Reply,
  Tag,
  useForum,
} from '../../../support/forum.ts';
import { queriesOf } from '../../../support/runtime.ts';

const titles = async (query) => (await query.pluck('title')).join('');

describe('queries', () => {
  useForum();
  let [ann, bob, a] = [];
  beforeEach(async () => {
    ({ ann, bob, a } = await fillForum());
  });

  it('preload each level in one query', async () => {
    await Profile.create({ bio: 'Of Bob', author: bob });
    let authors = [];
    const statements = await queriesOf(async () => {
      authors = await Author.preload('articles.replies.author.profile', 'articles.tags').all();
    });
    assert.equal(statements.length, 6);
    const [first] = authors[0].articles;
    assert.deepEqual(
      first.replies.map(({ author }) => author.profile?.bio ?? null),
      ['Of Bob', null],
    );
    assert.deepEqual(first.tags.map(String), ['x', 'y']);
    assert.throws(() => Author.preload('articles.nothing'), /nothing/);
  });

  it('bring what one record belongs to along with it', async () => {
    let reply = new Reply();
    const statements = await queriesOf(async () => {
      reply = await Reply.preload('article', 'author').find(1);
    });
    assert.deepEqual(
      [statements.length, reply.article.price, reply.author.name],
      [1, '0.10', 'Bob'],
    );
    assert.deepEqual(reply.toJSON(), (await Reply.find(1)).toJSON());
    assert.equal((await Article.preload('author').find(4)).author, null);
  });

  it('take conditions through each kind of association', async () => {
    for (const [conditions, expected] of [
      [{ author: ann }, 'AB'],
      [{ author: [ann, bob] }, 'ABC'],
      [{ author: [] }, ''],
      [{ author: null }, 'D'],
      [{ author: Author.where({ name: 'Bob' }) }, 'C'],
      [{ author: Author.order('name', 'desc').limit(1) }, 'C'],
      [{ tags: await Tag.find(2) }, 'AB'],
      [{ tags: Tag.where({ name: ['x', 'y'] }) }, 'AB'],
      [{ tags: null }, 'CD'],
      [{ replies: Reply.where({ author: bob }) }, 'A'],
      [{ replies: null }, 'BD'],
    ])
      assert.equal(await titles(Article.where(conditions)), expected);
    await ann.addLinks('follows', bob);
    assert.equal(await titles(Article.where({ author: Author.where({ follows: bob }) })), 'AB');
    for (const author of [a, Author.build(), 1, Tag.query(), undefined])
      assert.throws(() => Article.where({ author }), /takes a saved record of authors/);
  });

  it('combine with or and not, where a missing value is not equal', async () => {
    assert.equal(await titles(Article.query().not({ status: 'live' })), 'BD');
    assert.equal(await titles(Article.query().not({ status: 'live', author: ann })), 'BCD');
    assert.equal(await titles(Article.query().not({ tags: await Tag.find(1) })), 'BCD');
    const either = Article.where({ status: 'draft' }).or(Article.where('views', '>', 25));
    assert.equal(await titles(either), 'BC');
    assert.equal(await titles(either.where({ author: bob })), 'C');
    assert.equal(await titles(Article.where({ author: bob }).or({ author: null })), 'CD');
  });

  it('count children in the same query', async () => {
    let rows = [];
    const statements = await queriesOf(async () => {
      rows = await Article.query().withCount('replies', 'tags').all();
    });
    assert.equal(statements.length, 1);
    assert.deepEqual(
      rows.map((row) => `${row.countOf('replies')}/${row.countOf('tags')}`),
      ['2/2', '0/1', '1/0', '0/0'],
    );
    assert.throws(() => a.countOf('replies'), /withCount\('replies'\)/);
  });

  it('pluck, add up exactly, and count by value', async () => {
    const top = Article.order('views', 'desc').where({ status: 'live' });
    assert.deepEqual(await top.pluck('views'), [30, 10]);
    assert.deepEqual([await top.sum('views'), await top.limit(1).sum('views')], [40, 30]);
    assert.equal(await Article.query().sum('price'), '0.30');
    const none = Article.where({ id: [] });
    assert.deepEqual([await none.sum('views'), await none.sum('price')], [0, '0.00']);
    assert.deepEqual(
      [...(await Article.query().countBy('status'))],
      [
        ['draft', 1],
        ['live', 2],
        [null, 1],
      ],
    );
    await assert.rejects(top.sum('title'), /title is not a plain integer/);
  });

  it('throw where asked to', async () => {
    await assert.rejects(Article.findByOrThrow({ title: 'Z' }), RecordNotFound);
    assert.equal((await Article.findByOrThrow({ title: 'B' })).id, 2);
    await assert.rejects(Article.build().saveOrThrow(), ValidationError);
    await assert.rejects(Article.findOrCreateBy({ views: 99 }), ValidationError);
  });

  it('create one record for many who ask at once, also with no unique index', async () => {
    const found = await Promise.all(
      Array.from({ length: 8 }, () => Tag.findOrCreateBy({ name: 'new' })),
    );
    assert.deepEqual([...new Set(found.map(({ id }) => id))], [4]);
    assert.equal((await Article.findOrCreateBy({ title: 'A' }, { views: 1 })).views, 10);
    assert.equal(
      (await Article.findOrCreateBy({ title: 'E', author: bob }, { views: 1 })).views,
      1,
    );
  });

  it('update and delete in bulk, with values that are checked', async () => {
    assert.equal(await Article.where({ author: ann }).updateAll({ author: bob, price: '2' }), 2);
    assert.equal(await titles(Article.where({ author: bob, price: '2.00' })), 'AB');
    assert.equal(await Article.order('title', 'desc').limit(1).updateAll({ title: 'Z' }), 1);
    for (const input of [{ title: null }, { status: 'odd' }, { author_id: 99 }])
      await assert.rejects(Article.query().updateAll(input), ValidationError);
    await assert.rejects(Article.query().deleteAll(), RecordInUse);
    assert.equal(await titles(Article.query()), 'ABCZ');
    assert.equal(await Article.where({ replies: null }).deleteAll(), 2);
    assert.equal(await titles(Article.query()), 'AC');
  });

  it('walk in batches, also while the rows stop matching', async () => {
    const seen = [];
    for await (const batch of Article.query().not({ views: 0 }).preload('author').inBatches(3)) {
      seen.push(batch.map(({ title, author }) => title + (author?.id ?? '')).join());
      for (const article of batch) await article.update({ views: 0 });
    }
    for await (const batch of Article.order('title', 'desc').limit(3).inBatches(2))
      seen.push(batch.join());
    assert.deepEqual(seen, ['A1,B1,C2', 'D', 'B,C', 'D']);
  });

  it('take a join, distinct and more selections from Kysely', async () => {
    const joined = Article.query().modify((select) =>
      select.innerJoin('replies', 'replies.article_id', 'articles.id'),
    );
    assert.deepEqual([(await joined.find(3)).title, await joined.count()], ['C', 3]);
    const distinct = joined.modify((select) => select.distinct());
    assert.deepEqual([await distinct.count(), await distinct.sum('views')], [2, 40]);
    assert.equal((await distinct.order('title', 'desc').all()).join(), 'C,A');
    const counted = await joined
      .modify((select) => select.groupBy('articles.id').select(sql`max(replies.body)`.as('last')))
      .all();
    assert.deepEqual(
      counted.map((row) => row.extraValue('last')),
      ['Bob on A', 'Ann on C'],
    );
    assert.throws(() => counted[0].extraValue('title'), /selected no "title"/);
    assert.equal(await distinct.updateAll({ views: 1 }), 2);
  });

  it('step down to Kysely with the tables of some models', async () => {
    const rows = await db(Article, Tag)
      .selectFrom('tags')
      .select('name')
      .where('id', '=', 1)
      .execute();
    assert.deepEqual(
      rows.map(({ name }) => name),
      ['x'],
    );
  });
});

describe('queries under access rules', () => {
  useForum();
  beforeEach(fillForum);

  const isOwn = (article, user) => article.author_id === user?.id;
  class Guarded extends model('articles', {
    title: string(),
    views: integer(),
    author_id: integer(),
    tags: manyToMany(() => Tag, { through: 'articles_tags', keys: ['article_id', 'tag_id'] }),
  }) {
    static {
      this.letRead(['views', 'tags'], { if: isOwn });
      this.letWrite('all', { if: isOwn });
    }
  }
  class Writer extends model('authors', {
    articles: hasMany(() => Guarded, { foreignKey: 'author_id' }),
  }) {}
  const asAnn = (work) => asUser({ id: 1 }, work);

  it('give away no guarded field or link', () =>
    asAnn(async () => {
      const all = Guarded.query();
      for (const ask of [
        () => all.pluck('views'),
        () => all.sum('views'),
        () => all.countBy('views'),
        () => all.not({ views: 30 }).all(),
        () => all.or({ views: 30 }).all(),
        () => all.where({ tags: null }).all(),
        () => all.withCount('tags').all(),
        () => Guarded.findOrCreateBy({ views: 30 }),
        () => Writer.where({ articles: Guarded.where({ views: 30 }) }).all(),
        () => all.modify((select) => select.where('views', '>', 25)).all(),
        () => all.modify((select) => select.select(sql`articles.views + 0`.as('v'))).all(),
        () =>
          all
            .modify((select) =>
              select.innerJoin('articles as b', 'b.id', 'articles.id').where('b.views', '>', 25),
            )
            .all(),
      ])
        await assert.rejects(async () => ask(), SecurityViolation, String(ask));
      assert.equal(await titles(all.modify((select) => select.where('title', '>', 'B'))), 'CD');
    }));

  it('write in bulk only where each record allows it', () =>
    asAnn(async () => {
      await assert.rejects(Guarded.query().updateAll({ title: 'Z' }), SecurityViolation);
      await assert.rejects(Guarded.where({ id: [2, 4] }).deleteAll(), SecurityViolation);
      assert.equal(await titles(Guarded.query()), 'ABCD');
      assert.equal(await Guarded.where({ author_id: 1 }).updateAll({ title: 'Z' }), 2);
      assert.equal(await unrestricted(() => Guarded.where({ id: [2, 4] }).deleteAll()), 2);
      assert.equal(await titles(Guarded.query()), 'ZC');
    }));
});
