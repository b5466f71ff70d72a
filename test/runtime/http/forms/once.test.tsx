/** @jsxRuntime automatic @jsxImportSource preact */
import assert from 'node:assert/strict';
import { mock } from 'node:test';
import { Controller, db, Form, HttpError, routes, scaffold } from '#railsish';
import { Browser } from '#railsish/testing';
import { tableNames } from '../../../../runtime/src/database/schema/catalog.ts';
import { BLOG_TABLES, Post } from '../../../support/blog.ts';
import { PageForm, useMigrated } from '../../../support/forms.ts';
import { useTables } from '../../../support/runtime.ts';
import { eventually } from '../../../support/server.ts';

let [act, runs, isLocked] = [undefined, 0, false];

class Own extends Controller {
  static {
    this.before((controller) => isLocked && controller.redirect('/login'));
  }

  go() {
    if (this.isPost) return act(this, ++runs);
    return this.render(() => (
      <Form action="/go">
        <input type="text" name="word" value="open sesame" />
      </Form>
    ));
  }
}

const router = routes((r) => {
  r.resources('/posts', scaffold(Controller, Post));
  r.get('/go', Own, 'go');
  r.post('/go', Own, 'go');
});
const open = (path) => PageForm.open(new Browser(router), path);
const later = (seconds) => mock.timers.enable({ apis: ['Date'], now: Date.now() + seconds * 1000 });

describe('a form that is sent twice', () => {
  useTables(BLOG_TABLES);
  useMigrated();
  beforeEach(() => {
    [runs, isLocked] = [0, false];
  });
  afterEach(() => mock.timers.reset());

  it('runs once, and each request gets the first answer', async () => {
    const form = (await open('/posts/new')).set({ title: 'Hi' });
    const pages = await Promise.all([form.saves(), form.saves(), form.saves()]);
    assert.match((await form.browser.follow(pages[2])).text, /successfully created/);
    assert.match((await form.browser.follow(await form.saves())).text, /successfully created/);
    assert.equal(await Post.count(), 1);
  });

  it('says so if that is later', async () => {
    const form = (await open('/posts/new')).set({ title: 'Hi' });
    await form.saves();
    later(3600);
    assert.match((await form.browser.follow(await form.saves())).text, /had already sent this/);
    assert.equal(await Post.count(), 1);
  });

  it('runs again with other text or another file, and from a page that was opened anew', async () => {
    const form = (await open('/posts/new')).set({ title: 'Hi' });
    await form.saves();
    await form.set({ title: 'Ho' }).saves();
    for (const bytes of ['a', 'b', 'b']) await form.set({ cover: new File([bytes], 'f') }).saves();
    await (await PageForm.open(form.browser, '/posts/new')).set({ title: 'Hi' }).saves();
    assert.equal(await Post.count(), 5);
  });

  it('runs again after a failure or a refusal', async () => {
    act = (controller, run) => {
      if (run === 1) throw new HttpError(503, 'Busy');
      if (run === 2) return controller.head(422);
      return controller.redirect('/', run === 3 ? { alert: 'No' } : {});
    };
    const form = await open('/go');
    for (const status of [503, 422, 303]) assert.equal((await form.send()).status, status);
    later(11);
    await form.saves();
    await form.saves();
    assert.equal(runs, 4);
  });

  it('gets the cookies and the page, also past a filter, but only for a moment', async () => {
    act = (controller, run) => {
      controller.cookies.set('session', `secret-${run}`);
      isLocked = true;
      return controller.render(() => <p>token-{run}</p>);
    };
    const form = await open('/go');
    await form.send();
    delete form.browser.cookies.session;
    assert.match((await form.send()).text, /token-1/);
    assert.equal(form.browser.cookies.session, 'secret-1');

    const rows = await db().selectFrom('railsish_forms').selectAll().execute();
    const stored = rows.map(({ value }) => Buffer.from(value, 'base64') + value);
    assert.equal(stored.length, 1);
    assert.doesNotMatch(stored[0], /secret|token|sesame/);

    later(11);
    assert.equal((await form.send()).location, '/login');
  });

  it('gives its answer to no other browser', async () => {
    act = (controller, run) => controller.redirect(`/${run}`);
    const [ann, eve] = [await open('/go'), await open('/go')];
    await ann.saves();
    assert.equal((await eve.set({ _csrf: ann.value('_csrf') }).send()).status, 403);
    assert.equal((await (await open('/go')).saves()).location, '/2');
  });

  it('is not run again if the first request never ends', async () => {
    let release = null;
    act = (controller) =>
      new Promise((resolve) => {
        release = () => resolve(controller.redirect('/'));
      });
    const form = await open('/go');
    const first = form.saves();
    await eventually(() => release);
    later(61);
    const second = await form.send();
    release();
    await first;
    assert.deepEqual([second.status, runs], [409, 1]);
    assert.match(second.text, /Check whether it was saved/);
  });

  it('gives its action no key of its own', async () => {
    act = (controller) => controller.redirect(`/${Object.keys(controller.body)}`);
    assert.equal((await (await open('/go')).saves()).location, '/_csrf,word');
  });

  it('runs once after the database has lost the table', async () => {
    const form = await open('/posts/new');
    await form.set({ title: 'Before' }).saves();
    await db().schema.dropTable('railsish_forms').execute();
    for (const _ of [1, 2]) await form.set({ title: 'After' }).saves();
    assert.equal(await Post.count(), 2);
  });

  it('is not what a client without the form is taken for', async () => {
    const browser = new Browser(router);
    for (const _ of [1, 2]) await browser.post('/posts', { title: 'Hi' });
    assert.equal(await Post.count(), 2);
  });
});

describe("a form that is sent twice to another program's database", () => {
  useTables(BLOG_TABLES);

  it('runs once, and adds no table', async () => {
    const form = (await open('/posts/new')).set({ title: 'Hi' });
    await Promise.all([form.saves(), form.saves()]);
    assert.equal(await Post.count(), 1);
    assert.deepEqual((await tableNames()).sort(), ['posts', 'schools']);
  });
});
