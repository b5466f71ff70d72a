import assert from 'node:assert/strict';
import { launch, SCREENS, visitor } from '../support/chromium.ts';
import { assertHealthy } from '../support/installation.ts';
import { startPostgresql } from '../support/postgresql.ts';
import { newApp } from '../support/project.ts';
import { postJson, startServer } from '../support/server.ts';

const FILL = `import { Comment } from '#app/models/comment.ts';
import { Post } from '#app/models/post.ts';

export default async function fill() {
  for (const title of ['Tea', 'Milk', 'Bread']) {
    const { id } = await Post.create({ title });
    await Comment.create({ body: \`About \${title}\`, post_id: id });
  }
}
`;

const DESTROY = `import { Post } from '#app/models/post.ts';

export default async () => (await Post.find(1)).destroy();
`;

describe('a trash, added to an app that has records', () => {
  let [app, postgresql, onPostgresql] = [];

  before(async () => {
    postgresql = await startPostgresql();
    onPostgresql = { DATABASE_URL: postgresql.url('blog') };
    app = await newApp(
      'scaffold Post title:string!:uniq --bulk --csv',
      'scaffold Comment body --parent=Post',
      'scaffold Post --api',
    );
    app.linkPackages().write('lib/tasks/fill.ts', FILL);
    app.write('lib/tasks/destroy_first.ts', DESTROY);
    for (const env of [{}, onPostgresql]) {
      app.script('db:migrate', [], env);
      app.script('task', ['fill'], env);
    }
    await app.generate('trash Post', 'trash Comment');
    for (const env of [{}, onPostgresql]) app.script('db:migrate', [], env);
  });
  after(() => postgresql?.stop());

  it("passes the app's own checks on both databases", () => {
    assertHealthy(app, { TEST_DATABASE_URL: postgresql.url('own') });
    for (const env of [{}, onPostgresql]) assert.match(app.script('db:check', [], env), /agree/);
  });

  it('undoes, lists, restores and deletes in a browser', async () => {
    const [server, browser] = [await startServer(app), await launch()];
    const status = async (path) => (await fetch(server.url + path)).status;
    try {
      const { page, open, press, sees } = await visitor(browser, server.url);
      const destroy = async (path) => {
        await open(path);
        await press('Destroy');
        await sees(/undo this from the trash/);
        await press('Yes, destroy it');
      };
      await destroy('/posts/1');
      assert.equal(await status('/api/posts/1'), 404);
      await Promise.all([
        page.waitForURL('**/posts/1'),
        page.getByRole('button', { name: 'Undo' }).dblclick(),
      ]);
      await sees(/About Tea/);

      await open('/posts');
      for (const title of ['Tea', 'Milk'])
        await page.getByRole('row', { name: title }).getByRole('checkbox').check();
      await press('Apply to selected');
      await press('Destroy 2 posts');
      await press('Undo');
      await sees(/Restored 2 posts/);

      await destroy('/posts/2/comments/2');
      await destroy('/posts/2');
      assert.equal((await postJson(`${server.url}/posts.json`, { title: 'Milk' })).status, 201);
      await press('Trash');
      await (await visitor(browser, server.url, SCREENS.phone)).open('/posts/trash');
      await press('Restore');
      await sees(/another post has the same title now/);

      await destroy('/posts/4');
      await open('/posts/4/delete_for_good');
      await press('Yes, delete it for good');
      await press('Restore');
      assert.equal(await status('/posts/2/comments/2'), 404);
      await open('/posts/2/comments/trash');
      await press('Restore');
      await sees(/About Milk/);
    } finally {
      await Promise.all([browser.close(), server.stop()]);
    }
  });

  it('cannot be taken out while it has records', async () => {
    for (const env of [{}, onPostgresql]) app.script('task', ['destroy_first'], env);
    const config = app.read('config/parts/post_trash.ts');
    app.remove('config/parts/post_trash.ts');
    await assert.rejects(startServer(app), /marks 1 row as removed/);
    app.write('config/parts/post_trash.ts', config);

    for (const env of [{}, onPostgresql]) {
      assert.throws(() => app.script('db:rollback', [], env), /1 row/);
      assert.match(app.script('task', ['trash:empty'], env), /Deleted 0 records/);
      assert.match(app.script('task', ['trash:empty', '0'], env), /Deleted 1 record /);
      for (let step = 0; step < 2; step += 1) app.script('db:rollback', [], env);
    }
    await app.generate('destroy trash Comment', 'destroy trash Post');
    for (const env of [{}, onPostgresql]) assert.match(app.script('db:check', [], env), /agree/);
  });
});

describe('a trash, beside other features', () => {
  it('leaves the generated tests passing', async () => {
    const app = await newApp(
      'basic-auth',
      'model-security',
      'scaffold Note title:string! slug:slug{title} photos:attachments --access=owner',
      'scaffold Step text --inside=Note',
      'scaffold Topic name',
      'scaffold Remark body subject:references{Note+Topic}! --dependent=subject',
      'trash Note',
      'trash Topic',
      'eject topics',
    );
    assertHealthy(app.linkPackages());
  });
});
