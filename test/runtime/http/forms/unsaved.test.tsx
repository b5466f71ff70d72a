/** @jsxRuntime automatic @jsxImportSource preact */
import assert from 'node:assert/strict';
import { mock } from 'node:test';
import { db, PasswordField, RecordForm, routes, scaffold, UploadedFile } from '#railsish';
import { Browser } from '#railsish/testing';
import { settings } from '../../../../runtime/src/kernel/settings.ts';
import { BLOG_TABLES, Post } from '../../../support/blog.ts';
import { PageForm, useMigrated } from '../../../support/forms.ts';
import { Project } from '../../../support/project.ts';
import { HeaderLogin, useTables } from '../../../support/runtime.ts';

class Posts extends scaffold(HeaderLogin, Post) {
  static {
    this.before((controller) => !controller.currentUser && controller.redirect('/login'));
  }

  secretly() {
    const record = Post.build();
    return this.render(() => (
      <RecordForm record={record} action="/posts" button="Save">
        <input type="text" name="title" value="Shown" />
        <input type="text" name="old_password" value="hunter1" />
        <PasswordField record={record} name="body" />
      </RecordForm>
    ));
  }
}
const router = routes((r) => {
  r.get('/secretly', Posts, 'secretly');
  r.resources('/posts', Posts);
});

describe('a form that cannot be saved', () => {
  useTables(BLOG_TABLES);
  useMigrated();
  let [app, browser] = [new Project(), new Browser()];
  const count = (folder) => (app.has(folder) ? app.list(folder).length : 0);
  const files = () => ({ stored: count('tmp/test-uploads'), waiting: count('tmp/uploads') });
  const open = (path) => PageForm.open(browser, path);
  const cover = new File(['bytes'], 'plan.txt');
  const download = async () => (await browser.get('/posts/1/files/cover')).body;
  const wayBack = ({ body }) => /href="([^"]*_draft=[^"]+)"/.exec(body)?.[1].replace('&amp;', '&');
  const withCover = () => Post.create({ title: 'Old', cover: UploadedFile.of('old.txt', 'old') });

  beforeEach(() => {
    app = new Project();
    settings.root = app.root;
    browser = new Browser(router);
    browser.headers['x-user'] = '1';
  });
  afterEach(() => mock.timers.reset());

  it('keeps its file through several attempts, and leaves no copy', async () => {
    const first = await (await open('/posts/new')).set({ cover }).comesBack(422);
    assert.match(first.page.text, /Use the file that you chose: plan\.txt \(5 /);
    const second = await first.comesBack(422);
    assert.deepEqual(files(), { stored: 1, waiting: 0 });
    await second.set({ title: 'Hi' }).saves();
    assert.equal(await download(), 'bytes');
    assert.deepEqual(files(), { stored: 1, waiting: 0 });
  });

  it('lets the user drop that file, or choose another', async () => {
    const back = async () => (await open('/posts/new')).set({ cover }).comesBack(422);
    await (await back()).set({ title: 'Hi', cover: new File(['other'], 'b.txt') }).saves();
    assert.equal(await download(), 'other');
    await (await back()).set({ title: 'Hi', _kept_cover: false }).saves();
    assert.equal((await Post.find(2)).cover, null);
  });

  it('keeps a ticked "Remove this file"', async () => {
    await withCover();
    const form = (await open('/posts/1/edit')).set({ title: '', _remove_cover: true });
    await (await form.comesBack(422)).set({ title: 'New' }).saves();
    assert.equal((await Post.find(1)).cover, null);
  });

  it("does not replace a colleague's newer file without asking", async () => {
    await withCover();
    const form = (await open('/posts/1/edit')).set({ cover });
    await (await open('/posts/1/edit')).set({ cover: new File(['new'], 'new.txt') }).saves();
    const back = await form.comesBack(409);
    assert.match(back.page.text, /Their value new\.txt .*Your value plan\.txt/);
    await back.saves();
    assert.equal(await download(), 'bytes');
  });

  it('has its file deleted after a day, and then asks for it', async () => {
    const back = await (await open('/posts/new')).set({ cover }).comesBack(422);
    const sendAnother = async (hours) => {
      mock.timers.reset();
      mock.timers.enable({ apis: ['Date'], now: Date.now() + hours * 3_600_000 });
      await (await open('/posts/new')).comesBack(422);
      return files().stored;
    };
    assert.deepEqual([await sendAnother(23), await sendAnother(25)], [1, 0]);
    const again = await back.set({ title: 'Hi' }).comesBack(422);
    assert.match(again.page.text, /Cover is no longer kept/);
    assert.equal(await Post.count(), 0);
  });

  for (const [how, loseCookies] of [
    ['its session has ended', false],
    ['the browser has lost its cookies', true],
  ])
    it(`gives the text and the file back after ${how}`, async () => {
      await withCover();
      const form = await open('/posts/1/edit?ret=%2Fposts');
      form.set({ body: 'Two\n<lines>', published: true, cover });
      delete browser.headers['x-user'];
      if (loseCookies) delete browser.cookies.csrf;
      const page = await form.send();
      assert.equal(page.status, 403);
      assert.match(page.text, /not saved .*session has ended.* Body Two <lines>/);
      assert.equal((await browser.get(wayBack(page))).location, '/login');

      await (await Post.find(1)).update({ title: 'By a colleague' });
      const stranger = Object.assign(new Browser(router), { headers: { 'x-user': '2' } });
      assert.doesNotMatch((await stranger.get(wayBack(page))).body, /lines|plan\.txt/);

      browser.headers['x-user'] = '1';
      const restored = await open(wayBack(page));
      assert.match(restored.page.text, /not saved yet/);
      assert.equal((await restored.saves()).location, '/posts');
      const { title, body, published } = await Post.find(1);
      assert.deepEqual([title, body, published], ['By a colleague', 'Two\n<lines>', true]);
      assert.equal(await download(), 'bytes');
      assert.deepEqual(files(), { stored: 1, waiting: 0 });
      assert.match((await browser.get(wayBack(page))).text, /has been saved, or/);
    });

  it('still notices a conflict after that', async () => {
    await withCover();
    const form = (await open('/posts/1/edit')).set({ title: 'Mine', _csrf: 'x'.repeat(115) });
    const page = await form.send();
    assert.match(page.text, /not saved The form has expired\. Your session/);
    await (await Post.find(1)).update({ title: 'Theirs' });
    const back = await (await open(wayBack(page))).comesBack(409);
    assert.match(back.page.text, /Their value Theirs Your value Mine/);
  });

  it('gives the text back after its record was destroyed', async () => {
    const post = await withCover();
    const form = (await open('/posts/1/edit')).set({ body: 'Long thoughts', cover });
    await post.destroy();
    const page = await form.send();
    assert.equal(page.status, 404);
    assert.match(
      page.text,
      /not saved .*has been destroyed.*file that you chose was not kept.* Body Long thoughts/,
    );
    assert.deepEqual(files(), { stored: 0, waiting: 0 });
  });

  it('neither shows nor keeps a password', async () => {
    const form = (await open('/secretly')).set({ body: 'hunter2' });
    delete browser.headers['x-user'];
    const page = await form.send();
    assert.match(page.text, /Title Shown/);
    assert.doesNotMatch(page.body, /hunter/);
    browser.headers['x-user'] = '1';
    assert.doesNotMatch(
      (await browser.get(wayBack(page).replace('secretly', 'posts/new'))).body,
      /hunter/,
    );
  });

  it('keeps nothing for someone who was never logged in, or a week ago', async () => {
    const form = (await open('/posts/new')).set({ title: 'Hi', cover });
    const pass = form.value('_pass');
    delete browser.headers['x-user'];
    for (const forged of ['', `9${pass}`, `${pass}x`])
      assert.equal((await form.set({ _pass: forged }).send()).location, '/login');
    mock.timers.enable({ apis: ['Date'], now: Date.now() + 8 * 86_400_000 });
    assert.equal((await form.set({ _pass: pass }).send()).location, '/login');
    assert.deepEqual(files(), { stored: 0, waiting: 0 });
    const rows = await db().selectFrom('railsish_forms').select('id').execute();
    assert.deepEqual(rows, [{ id: 'key for passes' }]);
  });

  it("shows nothing of another site's form", async () => {
    const form = (await open('/secretly')).set({ title: 'Call this number' });
    browser.headers['sec-fetch-site'] = 'cross-site';
    const sent = Object.fromEntries(form.controls.map(({ name, value }) => [name, value]));
    const refused = await browser.post('/posts', sent);
    assert.equal(refused.status, 403);
    assert.doesNotMatch(refused.text, /Call this/);
  });
});
