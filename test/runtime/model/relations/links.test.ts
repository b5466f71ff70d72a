import assert from 'node:assert/strict';
import {
  always,
  asUser,
  Controller,
  db,
  integer,
  manyToMany,
  model,
  routes,
  SecurityViolation,
  scaffold,
  string,
  transaction,
  ValidationError,
} from '#railsish';
import { Browser } from '#railsish/testing';
import {
  Article,
  Author,
  Club,
  fillForum,
  Membership,
  Profile,
  Tag,
  useForum,
} from '../../../support/forum.ts';
import { HeaderLogin } from '../../../support/runtime.ts';

const tagsOf = async (id) => (await Article.preload('tags').find(id)).tag_ids;
const linkCount = async () => (await db().selectFrom('articles_tags').selectAll().execute()).length;

describe('links', () => {
  useForum();
  let [ann, bob, a] = [];
  beforeEach(async () => {
    ({ ann, bob, a } = await fillForum());
  });
  const browser = new Browser(
    routes((r) => r.resources('/articles', scaffold(Controller, Article))),
  );

  it('are replaced by a save, and added or removed at once, from either side', async () => {
    await a.update({ tags: [await Tag.find(3)] });
    assert.deepEqual(await tagsOf(1), [3]);
    await a.addLinks('tags', 1, 3, 1);
    await a.removeLinks('tags', await Tag.find(3), 2);
    assert.deepEqual(await tagsOf(1), [1]);
    await (await Tag.find(2)).addLinks('articles', a);
    assert.deepEqual((await Tag.preload('articles').find(2)).articles.map(String), ['A', 'B']);
  });

  it('are ids in JSON, which stay when the key is left out', async () => {
    const created = await browser.json('POST', '/articles', { title: 'E', tag_ids: [3, 1] });
    assert.deepEqual([created.status, created.json.tag_ids.toSorted()], [201, [1, 3]]);
    assert.deepEqual(
      (await browser.json('PATCH', '/articles/5', { title: 'F' })).json.tag_ids,
      [1, 3],
    );
    assert.deepEqual(
      (await browser.json('PATCH', '/articles/5', { tag_ids: [] })).json.tag_ids,
      [],
    );
    const { records } = (await browser.get('/articles.json')).json;
    assert.deepEqual(
      records.map(({ tag_ids }) => tag_ids),
      [[1, 2], [2], [], [], []],
    );
  });

  it('are a 422 that changes nothing when an id is unknown or no id', async () => {
    for (const tag_ids of [
      [3, 99],
      ['x'],
      [1.5],
      [-1],
      [[1]],
      { 0: 1 },
      [true],
      ['9'.repeat(30)],
    ]) {
      const { status, json } = await browser.json('PATCH', '/articles/1', { title: 'Z', tag_ids });
      assert.deepEqual(
        [status, Object.keys(json.errors).length],
        [422, 1],
        JSON.stringify(tag_ids),
      );
    }
    assert.equal(
      (await browser.json('POST', '/articles', { title: 'Z', tag_ids: [99] })).status,
      422,
    );
    await assert.rejects(a.addLinks('tags', 3, 99), ValidationError);
    assert.deepEqual([await Article.where({ title: 'Z' }).count(), await tagsOf(1)], [0, [1, 2]]);
  });

  it("are part of the record's transaction", async () => {
    class Failing extends Article {
      static {
        this.afterSave(() => assert.fail('late'));
      }
    }
    await assert.rejects((await Failing.find(1)).update({ tag_ids: [3] }), /late/);
    const undone = transaction(async () => {
      await a.addLinks('tags', 3);
      assert.fail('later');
    });
    await assert.rejects(undone, /later/);
    assert.deepEqual(await tagsOf(1), [1, 2]);
  });

  it('end as one of the sets that were saved at once, and take every addition', async () => {
    const sets = [[1], [2, 3], [3], [1, 2, 3], []];
    for (let round = 0; round < 5; round += 1) {
      await Promise.all(sets.map(async (tag_ids) => (await Article.find(3)).update({ tag_ids })));
      assert.ok(sets.map(String).includes(String(await tagsOf(3))));
    }
    await Promise.all(
      [1, 2, 3, 1, 2, 3].flatMap((id) => [
        Article.find(4).then((article) => article.addLinks('tags', id)),
        Tag.find(id).then((tag) => tag.addLinks('articles', 4)),
      ]),
    );
    assert.deepEqual(await tagsOf(4), [1, 2, 3]);
  });

  it('answer 422 or succeed when the other record is destroyed at that moment', async () => {
    for (let round = 0; round < 10; round += 1) {
      const tag = await Tag.create({ name: 'brief' });
      const [{ status }] = await Promise.all([
        browser.json('PATCH', '/articles/4', { tag_ids: [tag.id] }),
        new Promise((resolve) => setTimeout(resolve, round)).then(() => tag.destroy()),
      ]);
      assert.ok([200, 422].includes(status), String(status));
      assert.deepEqual(await tagsOf(4), []);
    }
  });

  it("count as a change for whoever holds the record's version", async () => {
    const { etag } = (await browser.get('/articles/1.json')).headers;
    await (await Tag.find(3)).addLinks('articles', a);
    const { status } = await browser.request({
      method: 'PATCH',
      url: '/articles/1.json',
      payload: { tag_ids: [1] },
      headers: { 'if-match': etag },
    });
    assert.deepEqual([status, await tagsOf(1)], [409, [1, 2, 3]]);
  });

  it('go with either record, and leave the other', async () => {
    await (await Article.find(2)).destroy();
    await (await Tag.find(1)).destroy();
    assert.deepEqual([await linkCount(), await Tag.count(), await tagsOf(1)], [1, 2, [2]]);
  });

  it('lead one way between records of one model', async () => {
    await ann.update({ follow_ids: [bob.id] });
    assert.deepEqual(
      (await Author.preload('follows').all()).map(({ follows }) => follows.join()),
      ['Bob', ''],
    );
  });

  it('go through a model, with its callbacks, validations and fields', async () => {
    for (const name of ['Chess', 'Choir', 'Closed']) await Club.create({ name });
    await Membership.create({ author: ann, club_id: 1, role: 'chair' });
    await ann.update({ club_ids: [1, 2] });
    assert.deepEqual(await Membership.query().pluck('role'), ['chair', 'member']);
    assert.equal(await ann.assign({ name: 'Anne', club_ids: [3] }).save(), false);
    assert.match(ann.errors.fullMessages().join(), /Clubs cannot be linked: Club is closed/);
    assert.equal((await ann.reload()).name, 'Ann');
    await ann.removeLinks('clubs', 2);
    assert.deepEqual((await ann.load('clubs')).clubs.map(String), ['Chess']);
  });

  it('to one record give it or null, and destroy it with its owner', async () => {
    const cleo = await Author.create({ name: 'Cleo' });
    await Profile.create({ bio: 'Hi', author: cleo });
    assert.deepEqual(
      (await Author.preload('profile').all()).map(({ profile }) => profile?.bio ?? profile),
      [null, null, 'Hi'],
    );
    await cleo.destroy();
    assert.equal(await Profile.count(), 0);
  });
});

describe('links under access rules', () => {
  useForum();
  beforeEach(fillForum);

  class Guarded extends model('articles', {
    title: string(),
    author_id: integer(),
    tags: manyToMany(() => Label, { through: 'articles_tags', keys: ['article_id', 'tag_id'] }),
  }) {
    static {
      this.letAccess('title', { if: always });
      this.letAccess('tags', { if: (article, user) => article.author_id === user?.id });
    }
  }
  class Label extends model('tags', {
    name: string(),
    articles: manyToMany(() => Guarded, {
      through: 'articles_tags',
      keys: ['tag_id', 'article_id'],
      inverse: true,
    }),
  }) {}
  const router = routes((r) => {
    r.resources('/articles', scaffold(HeaderLogin, Guarded));
    r.resources('/tags', scaffold(HeaderLogin, Label));
  });
  function as(user) {
    const browser = new Browser(router);
    browser.headers['x-user'] = String(user);
    return browser;
  }

  it('are shown and changed only as the rule says', async () => {
    assert.deepEqual((await as(1).get('/articles/1.json')).json.tag_ids, [1, 2]);
    assert.equal((await as(2).get('/articles/1.json')).json.tag_ids, undefined);
    for (const path of ['/articles/1', '/articles/1/edit'])
      assert.doesNotMatch((await as(2).get(path)).body, /tag_ids|\/tags\/1/);
    assert.equal((await as(2).json('PATCH', '/articles/1', { tag_ids: [3] })).status, 403);
    assert.equal((await as(2).get('/articles.json?filter[tag_ids]=1')).status, 403);
    assert.doesNotMatch((await as(2).get('/tags/1')).body, /\/articles\/1/);
    assert.deepEqual(await tagsOf(1), [1, 2]);
  });

  it('cannot be reached from the other side', () =>
    asUser({ id: 2 }, async () => {
      const [article, label] = [await Guarded.find(1), await Label.find(1)];
      for (const attempt of [
        () => article.addLinks('tags', 3),
        () => article.removeLinks('tags', 1),
        () => label.removeLinks('articles', 1),
        () => label.addLinks('articles', 3, 2),
        () => Label.where({ articles: article }).all(),
        () => Label.query().withCount('articles').all(),
      ])
        await assert.rejects(async () => attempt(), SecurityViolation, String(attempt));
      assert.equal(await linkCount(), 3);
      await label.addLinks('articles', 3);
      assert.deepEqual((await label.load('articles')).articles.map(String), ['C']);
    }));
});
