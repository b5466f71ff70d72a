import assert from 'node:assert/strict';
import { Controller, db, paginate, routes, scaffold, sql } from '#railsish';
import { Browser } from '#railsish/testing';
import { Article, Author, fillForum, Profile, Reply, Tag, useForum } from '../../support/forum.ts';
import { HeaderLogin, queriesOf } from '../../support/runtime.ts';

function forum(
  replies = scaffold(HeaderLogin, Reply, { parent: Article }),
  path = '/articles/:article_id/replies',
  options = {},
) {
  return new Browser(
    routes((r) => {
      r.resources('/authors', scaffold(Controller, Author));
      r.resources('/profiles', scaffold(Controller, Profile));
      r.resources('/tags', scaffold(Controller, Tag));
      r.resources('/articles', scaffold(Controller, Article));
      r.resources(path, replies, options);
    }),
  );
}
const bodyOf = async (browser, path) => (await browser.get(path)).body.replaceAll('&amp;', '&');
const ticked = (body) =>
  [...body.matchAll(/name="tag_ids\[#\d+\]" value="(\d+)" checked/g)].map(([, id]) => Number(id));

describe("a record's page", () => {
  useForum();
  beforeEach(fillForum);

  it('shows its linked records, and the newest of its children with the ways on', async () => {
    for (let n = 10; n < 62; n += 1) await Reply.create({ body: `Reply ${n}`, article_id: 1 });
    const body = await bodyOf(forum(), '/articles/1');
    assert.match(body, /href="\/tags\/1">x<.*href="\/tags\/2">y</);
    assert.match(
      body,
      /href="\/articles\/1\/replies">All replies \(54\).*href="\/articles\/1\/replies\/new.*Reply 61.*Reply 12<.*4 more in the full list/,
    );
    assert.doesNotMatch(body, /Reply 11|Bob on A|Ann on C/);
    assert.equal(body.match(/<h1/g).length, 1);
  });

  it('leads to a narrowed list and a filled form for children that are not nested', async () => {
    const browser = forum();
    for (const [page, key] of [
      ['/authors/1', 'author_id'],
      ['/tags/2', 'tag_ids'],
    ]) {
      const body = await bodyOf(browser, page);
      const [, all] = /href="([^"]+)">All articles \(2\)/.exec(body);
      const [, add] = /href="([^"]+)">New article/.exec(body);
      assert.deepEqual(
        (await browser.json('GET', all)).json.records.map(({ title }) => title),
        ['A', 'B'],
      );
      assert.ok((await bodyOf(browser, all)).includes(`sort=title&direction=asc&filter[${key}]`));
      assert.match(
        await bodyOf(browser, add),
        key === 'tag_ids'
          ? /value="2" checked/
          : /<option selected value="1"|<option value="1" selected/,
      );
    }
    assert.equal((await browser.get('/articles.json?filter[author_id]=x')).status, 422);
  });

  it('offers no second of what it has only one of', async () => {
    await Profile.create({ bio: 'Of Ann', author_id: 1 });
    assert.match(await bodyOf(forum(), '/authors/2'), /New profile/);
    const body = await bodyOf(forum(), '/authors/1');
    assert.match(body, /Of Ann/);
    assert.doesNotMatch(body, /New profile/);
  });

  for (const [place, path, options] of [
    ['nested', '/articles/:article_id/replies', { parent: Article }],
    ['at the top', '/replies', {}],
  ]) {
    const base = () => scaffold(HeaderLogin, Reply, options);

    it(`shows no children that their controller, ${place}, would keep from the visitor`, async () => {
      class Guarded extends base() {
        static {
          this.before((c) => c.currentUser ?? c.redirect('/login', { alert: 'Log in' }));
        }
      }
      const browser = forum(Guarded, path);
      const page = await browser.get('/articles/1');
      assert.deepEqual([page.status, page.location], [200, undefined]);
      assert.doesNotMatch(
        page.body + (await browser.get('/articles')).body,
        /Bob on A|replies|Log in/i,
      );
      browser.headers['x-user'] = '1';
      assert.match(await bodyOf(browser, '/articles/1'), /Bob on A/);

      class Refusing extends base() {
        index = () => this.head(403);
      }
      assert.doesNotMatch(await bodyOf(forum(Refusing, path), '/articles/1'), /Bob on A/);
      assert.doesNotMatch(
        await bodyOf(forum(base(), path, { except: ['index'] }), '/articles/1'),
        /Bob on A/,
      );
    });

    it(`shows those children that an action of the app's own, ${place}, lists`, async () => {
      class OnlyAnn extends base() {
        async list() {
          const list = await paginate(
            Reply.where({ author_id: 1, article_id: this.param('article_id') || [1, 3] }),
          );
          return this.render(() => list.records.join(), { list });
        }
      }
      const body = await bodyOf(forum(OnlyAnn, path), '/articles/1');
      assert.match(body, /All replies \(1\).*Ann on A/);
      assert.doesNotMatch(body, /Bob on A/);
    });
  }

  it('takes as many queries for many rows as for one, as do lists and forms', async () => {
    const browser = forum();
    const paths = [
      '/articles',
      '/articles.json',
      '/articles/1',
      '/articles/1/edit',
      '/articles/1/replies',
      '/authors/1',
      '/tags/2',
    ];
    const counts = async () => {
      const found = [];
      for (const path of paths)
        found.push(
          (await queriesOf(async () => assert.equal((await browser.get(path)).status, 200))).length,
        );
      return found;
    };
    const few = await counts();
    for (let n = 0; n < 6; n += 1) {
      const [author, tag] = [
        await Author.create({ name: `Author ${n}` }),
        await Tag.create({ name: `Tag ${n}` }),
      ];
      await Article.create({
        title: `Article ${n}`,
        author_id: n % 2 ? 1 : author.id,
        tag_ids: [2, tag.id],
      });
      await Reply.create({ article_id: 1, author });
      await tag.addLinks('articles', 1);
    }
    assert.deepEqual(await counts(), few);
  });
});

describe('a form with links', () => {
  useForum();
  beforeEach(fillForum);
  const stored = async () => (await Article.preload('tags').find(1)).tag_ids;

  it('has a labelled box for each record, and keeps the ticks when it fails', async () => {
    const browser = forum();
    const body = await bodyOf(browser, '/articles/1/edit');
    assert.match(
      body,
      /<fieldset.*<legend[^>]*>Tags<.*<label for="([^"]+)">z<\/label><input type="checkbox" id="\1"/,
    );
    assert.deepEqual(ticked(body), [1, 2]);
    const failed = await browser.post('/articles/1', { title: '', tag_ids: [3] });
    assert.deepEqual([failed.status, ticked(failed.body), await stored()], [422, [3], [1, 2]]);
    await browser.post('/articles/1', { tag_ids: [2, 3] });
    assert.deepEqual(await stored(), [2, 3]);
    await browser.post('/articles/1', { tag_ids: '' });
    assert.deepEqual(await stored(), []);
  });

  it('stays small with very many to choose from, and finds the others without saving', async () => {
    await sql`with recursive n(i) as (select 4 union all select i + 1 from n where i < 20000)
      insert into tags (name, created_at, updated_at) select 'Tag ' || i, created_at, updated_at from n, tags where id = 1`.execute(
      db(),
    );
    await (await Article.find(1)).addLinks('tags', 15000);
    const browser = forum();
    const body = await bodyOf(browser, '/articles/1/edit');
    assert.deepEqual(
      [body.match(/type="checkbox"/g).length, ticked(body).sort()],
      [101, [1, 15000, 2]],
    );
    const found = await browser.post('/articles/1', {
      title: 'Typed',
      tag_ids: [15000],
      _find_tag_ids: 'tag 19999',
      _find_: '1',
    });
    assert.match(found.body, /value="Typed".*>Tag 19999</s);
    assert.deepEqual([ticked(found.body), await stored()], [[15000], [1, 2, 15000]]);
  });
});
