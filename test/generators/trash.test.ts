import assert from 'node:assert/strict';
import { newApp } from '../support/project.ts';

const hasFields = (app, name) =>
  /trashed_at: secret\(datetime\(\)\)/.test(app.read(`app/models/${name}.ts`));

describe('trash', () => {
  const blog = () =>
    newApp(
      'scaffold Post title --bulk',
      'scaffold Comment body --parent=Post',
      'scaffold Like --parent=Comment',
      'scaffold Link post:references',
    );

  it('adds its fields to the model and all its dependents, and its pages to the scaffold', async () => {
    const app = await blog();
    await app.generate('trash post --days=7');

    assert.deepEqual(
      ['post', 'comment', 'like', 'link'].map((name) => hasFields(app, name)),
      [true, true, true, false],
    );
    assert.match(app.read(app.migration('add_trash_to_likes')), /marksRemoved: true/);
    assert.match(app.read('config/parts/post_trash.ts'), /useTrash\(Post, \{ days: 7 \}\)/);
    assert.match(app.read('app/controllers/posts_controller.ts'), /trash\(bulk\(|bulk\(trash\(/);
  });

  it('can be repeated, updated, and destroyed in any order', async () => {
    const app = await blog();
    const snapshot = () => ['app', 'db', 'config', 'test'].map((folder) => app.snapshot(folder));
    const before = snapshot();
    await app.generate('trash Post', 'trash Comment');
    const after = snapshot();
    await app.generate('trash Post', 'update --skip-install');
    assert.deepEqual(snapshot(), after);

    await app.generate('destroy trash Post');
    assert.deepEqual(
      ['post', 'comment', 'like'].map((name) => hasFields(app, name)),
      [false, true, true],
    );
    await app.generate('destroy trash Comment');
    assert.deepEqual(snapshot(), before);
  });

  it('takes in the dependents that later generators add', async () => {
    const app = await newApp('scaffold Post title', 'trash Post');
    const before = app.snapshot('app');
    await app.generate(
      'scaffold Comment body --parent=Post',
      'scaffold Part text --inside=Post',
      'model Link post:references',
    );
    assert.deepEqual(
      ['comment', 'part', 'link'].map((name) => hasFields(app, name)),
      [true, true, false],
    );

    await app.generate(
      'update --skip-install',
      'destroy scaffold Comment',
      'destroy scaffold Part',
      'destroy model Link',
    );
    assert.deepEqual(app.snapshot('app'), before);
  });

  it('names each mistake before it writes', async () => {
    const app = await newApp(
      'teams',
      'scaffold Post title',
      'scaffold Part --inside=Post',
      'model Bin trashed_at:datetime',
      'trash Post',
    );
    for (const [command, message] of [
      ['trash Nothing', /no model Nothing/],
      ['trash Post Bin', /takes one model/],
      ['trash User', /would also bring back their sessions/],
      ['trash Team', /nobody could restore it/],
      ['trash Part', /Part is inside Post/],
      ['trash Bin', /has a field trashed_at of its own/],
      ['migration RemoveTrashedAtFromPosts', /The trash needs trashed_at/],
      ['migration RenameTrashedAtToGoneAtInPosts', /The trash needs trashed_at/],
    ])
      await app.refuses(command, message);
  });
});
