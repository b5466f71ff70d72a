import assert from 'node:assert/strict';
import { options } from 'preact';
import { Controller, routes } from '#railsish';
import { Browser } from '#railsish/testing';
import { disconnect } from '../../../../runtime/src/database/connection.ts';
import { settings } from '../../../../runtime/src/kernel/settings.ts';
import { buildServer } from '../../../../runtime/src/server/server.ts';
import { useDevelopment } from '../../../support/development.ts';
import { Project } from '../../../support/project.ts';
import { withEnv } from '../../../support/runtime.ts';

class Pages extends Controller {
  show() {
    return this.head(204);
  }
  crash() {
    throw new Error('the cause');
  }
}

const router = () =>
  routes((r) => {
    r.get('/page', Pages, 'show');
    r.get('/crash', Pages, 'crash');
  });
const OWN_PAGES = ['/_railsish/mails', '/_railsish/development.css'];

describe("development's tools", () => {
  useDevelopment();
  let app = new Project();
  beforeEach(() => {
    app = new Project();
    app.write('public/robots.txt', '');
    settings.root = app.root;
  });

  it('name the migrations that have become pending, and let files and their own pages through', async () => {
    const browser = new Browser(router());
    assert.equal((await browser.get('/page')).status, 204);
    for (const name of ['1_create_a', '2_create_b']) app.write(`db/migrate/${name}.ts`, '');
    const page = await browser.get('/page');
    assert.equal(page.status, 503);
    assert.match(page.text, /2 migrations are pending 1_create_a 2_create_b .* npm run db:migrate/);
    const { status, json } = await browser.json('GET', '/page');
    const error =
      'The database is behind, with 1_create_a, 2_create_b still to run. Run: npm run db:migrate';
    assert.deepEqual([status, json], [503, { error }]);
    for (const path of ['/robots.txt', '/up', ...OWN_PAGES])
      assert.equal((await browser.get(path)).status, 200, path);
  });

  it('do not stop a page that needs no database when that is down', async () => {
    await disconnect();
    assert.equal((await new Browser(router()).get('/page')).status, 204);
  });

  it('add nothing to the process for a second server', async () => {
    await buildServer(router());
    const hooks = { ...options };
    await buildServer(router());
    assert.ok(hooks.vnode);
    assert.deepEqual({ ...options }, hooks);
  });

  for (const NODE_ENV of ['production', 'staging', 'test'])
    it(`do not exist under NODE_ENV=${NODE_ENV}`, () =>
      withEnv({ NODE_ENV }, async () => {
        app.write('db/migrate/1_create_a.ts', '');
        const server = await buildServer(router());
        assert.doesNotMatch(server.printRoutes({ commonPrefix: false }), /railsish/);
        const browser = new Browser(router());
        for (const path of OWN_PAGES) assert.equal((await browser.get(path)).status, 404);
        assert.equal((await browser.get('/page')).status, 204);
        const { status, body } = await browser.get('/crash');
        assert.equal(status, 500);
        assert.doesNotMatch(body, /the cause|railsish|Pages/);
      }));
});
