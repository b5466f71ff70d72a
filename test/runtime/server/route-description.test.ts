import assert from 'node:assert/strict';
import { Controller, currentUser, filtersOf, routes, scaffold } from '#railsish';
import { describeRoutes } from '#railsish/extend';
import { Article, Reply } from '../../support/forum.ts';

function members() {}
members.admits = () => currentUser() !== undefined;

class Articles extends scaffold(Controller, Article, { only: ['show', 'destroy'] }) {
  static {
    this.before(members, { only: ['destroy'] });
  }
}

class Replies extends scaffold(Controller, Reply, {
  parent: Article,
  only: ['list', 'destroy'],
  filters: ['body'],
}) {
  static {
    this.before(filtersOf(Articles, 'article_id'));
  }
  count() {}
}

const router = routes((r) => {
  r.resources('/articles/:article_id/replies', Replies);
  r.get('/count/:kind', Replies, 'count');
});
const routeTo = async (action) =>
  (await describeRoutes(router)).find((route) => route.action === action);

describe('describeRoutes', () => {
  it('names only the filters that can refuse a request', async () => {
    const [list, destroy] = [await routeTo('index'), await routeTo('destroy')];
    assert.deepEqual([list.filters, list.admitsVisitors()], [[], true]);
    assert.deepEqual([destroy.filters, destroy.admitsVisitors()], [['filtersOf(Articles)'], false]);
  });

  it("describes a scaffold's keys, fields and list, without its parent", async () => {
    const { parameters, scaffold: info } = await routeTo('destroy');
    assert.deepEqual(
      parameters.map(({ name, field }) => `${name} ${field.type}`),
      ['article_id integer', 'id integer'],
    );
    assert.deepEqual(
      info.fields.map(({ key }) => key),
      ['body', 'author_id'],
    );
    assert.deepEqual(
      info.listFilters.map(({ parameter }) => parameter),
      ['filter[body]', 'filter[body][empty]', 'filter[author_id]', 'filter[author_id][empty]'],
    );
  });

  it('has no scaffold for an action of your own', async () => {
    const { parameters, scaffold: info } = await routeTo('count');
    assert.deepEqual([parameters, info], [[{ name: 'kind', field: undefined }], undefined]);
  });
});
