import assert from 'node:assert/strict';
import { Controller, db, integer, model, routes, scaffold, sql, string } from '#railsish';
import { Browser } from '#railsish/testing';
import { dialect } from '../../../../runtime/src/database/connection.ts';
import { Article, fillForum, useForum } from '../../../support/forum.ts';
import { queriesOf } from '../../../support/runtime.ts';

const titles = async (query) => (await query.all()).map(({ title }) => title).join('');

describe('empty values in a sort', () => {
  useForum();
  beforeEach(fillForum);

  it('come last in both directions', async () => {
    for (const [name, ascending, descending] of [
      ['price', 'ABCD', 'BACD'],
      ['views', 'ABCD', 'CBAD'],
      ['status', 'BACD', 'ACBD'],
      ['author', 'ABCD', 'CABD'],
    ]) {
      assert.equal(await titles(Article.order(name)), ascending, name);
      assert.equal(await titles(Article.order(name, 'desc')), descending, name);
    }
  });

  it('are in their place on every page, and in its count', async () => {
    for (const perPage of [1, 2, 3, 5]) {
      const browser = new Browser(
        routes((r) => r.resources('/articles', scaffold(Controller, Article, { perPage }))),
      );
      const [pages, seen] = [Math.ceil(4 / perPage), []];
      for (let page = 1; page <= pages; page += 1) {
        const { json } = await browser.get(`/articles.json?sort=price&direction=desc&page=${page}`);
        assert.equal(json.pages, pages);
        seen.push(...json.records.map(({ title }) => title));
      }
      assert.equal(seen.join(''), 'BACD');
    }
  });

  it("include another program's blank text", async () => {
    class Old extends model(
      'articles',
      { title: string(), views: integer() },
      { existing: true },
    ) {}
    await sql`update articles set title = '' where id = 1`.execute(db());
    assert.deepEqual(await Old.order('title').pluck('id'), [2, 3, 4, 1]);
    assert.deepEqual(await Old.order('title', 'desc').pluck('id'), [4, 3, 2, 1]);
  });

  it('do not keep a page from being read from an index', async () => {
    await sql`create index by_views on articles (views)`.execute(db());
    await sql`insert into articles (title, views, created_at, updated_at)
      with recursive n(i) as (select 1 union all select i + 1 from n where i < 5000)
      select 'More', nullif(i, 7), created_at, updated_at from n, articles where id = 1`.execute(
      db(),
    );
    await sql`analyze`.execute(db());
    const explain = dialect().name === 'sqlite' ? 'explain query plan' : 'explain';
    for (const direction of ['asc', 'desc']) {
      const statements = await queriesOf(() => Article.order('views', direction).limit(10).all());
      assert.equal(statements.length, 1);
      const { rows } = await sql.raw(`${explain} ${statements[0]}`).execute(db());
      assert.match(JSON.stringify(rows), /by_views/, direction);
    }
  });
});
