import assert from 'node:assert/strict';
import { Controller, routes, scaffold } from '#railsish';
import { Browser } from '#railsish/testing';
import { BLOG_TABLES, Post } from '../../support/blog.ts';
import { useTables } from '../../support/runtime.ts';

class Account extends Controller {
  changePassword() {}
  show() {}
}
const Posts = scaffold(Controller, Post);
const tableOf = (draw) =>
  routes(draw).table.map(({ method, path, action }) => `${method} ${path} ${action}`);

describe('the router', () => {
  useTables(BLOG_TABLES);

  it('nests groups, with or without a controller', () => {
    const table = tableOf((r) =>
      r.group('/admin/', (r) => {
        r.root(Account, 'show');
        r.group('/me', Account, (r) => {
          r.forms('change_password');
          r.pages('show/:id');
          r.delete('', 'show');
        });
      }),
    );
    assert.deepEqual(table, [
      'GET /admin show',
      'GET /admin/me/change_password changePassword',
      'POST /admin/me/change_password changePassword',
      'GET /admin/me/show/:id show',
      'DELETE /admin/me show',
    ]);
  });

  it('names a mistake in a group', () => {
    assert.throws(
      () => tableOf((r) => r.group('/me', Account, (r) => r.pages('shwo'))),
      /GET \/me\/shwo to Account, which has no action/,
    );
    assert.throws(
      () => tableOf((r) => r.group('/me', (r) => r.get('a', Account, 'show'))),
      /has to start with a slash/,
    );
    assert.throws(
      () => tableOf((r) => r.resources('/a', Posts, { only: ['shwo'] })),
      /no action "shwo"/,
    );
  });

  it('routes only some actions, and the pages then link to no other', async () => {
    await Post.create({ title: 'Hello' });
    const browser = new Browser(
      routes((r) =>
        r.group('/blog', (r) =>
          r.resources('/posts', Posts, { except: ['new', 'create', 'edit', 'update', 'destroy'] }),
        ),
      ),
    );
    const pages = [await browser.get('/blog/posts'), await browser.get('/blog/posts/1')];
    assert.match(pages[0].body, /href="\/blog\/posts\/1"/);
    for (const { body } of pages) assert.doesNotMatch(body, /\/new|\/edit|\/destroy/);
    assert.equal((await browser.json('DELETE', '/blog/posts/1')).status, 404);
    assert.deepEqual(
      tableOf((r) => r.resources('/a', Posts, { only: ['index'] })),
      ['GET /a index', 'GET /a/search search'],
    );
  });
});
