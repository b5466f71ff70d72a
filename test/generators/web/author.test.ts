import assert from 'node:assert/strict';
import { newApp } from '../../support/project.ts';

const statementsOf = (app, path) => app.read(`app/${path}.ts`).match(/this\.\w+\(.*/g) ?? [];
const READERS = 'this.letSee(() => true, { visitors: true });';
const OWNED = ["this.assignCurrentUser('user');", 'this.letSee((user) => ({ user_id: user.id }));'];
const FILTER = "this.before(requireLogin, { except: ['index', 'show'] });";

describe('scaffold --access=author', () => {
  it('is refused without users, and so are flags that contradict each other', async () => {
    const app = await newApp('model Blog');
    await app.refuses('scaffold Post --access=author', /needs basic-auth/);
    await app.refuses(
      'model Post blog:references --author=blog',
      /not the model that users sign in with/,
    );
    await app.refuses(
      'model Post blog:references --author=blog --owner=blog',
      /only one of the two/,
    );
    await app.refuses('model Post blog:references --within=blog', /only works with --author/);
    await app.refuses('from-database --access=author', /column for the owner/);
  });

  it('writes its rules, changes nothing when repeated or updated, and is undone', async () => {
    const app = await newApp('basic-auth', 'model Page title');
    const before = app.snapshot();
    const commands = [
      'Post slug:uniq --access=author',
      'Comment body --parent=Post --access=author',
      'Page --access=author',
    ].map((each) => `scaffold ${each}`);
    await app.generate(...commands);
    for (const name of ['post', 'page'])
      assert.deepEqual(statementsOf(app, `models/${name}`), OWNED.toSpliced(1, 0, READERS));
    assert.deepEqual(statementsOf(app, 'controllers/posts_controller'), [FILTER]);
    assert.match(app.read('app/models/comment.ts'), /post: Post\.query\(\)\.visible\(\)/);

    const made = app.snapshot();
    await app.generate(...commands, 'update');
    assert.deepEqual(app.snapshot(), made);
    await app.generate(...['Page', 'Comment', 'Post'].map((name) => `destroy scaffold ${name}`));
    assert.deepEqual(app.snapshot(), before);
  });

  it('keeps a unique field unique among all, until the records become private', async () => {
    const app = await newApp('basic-auth');
    const before = app.snapshot();
    await app.generate('scaffold Post slug:uniq --access=author');
    await app.generate('migration AddCodeToPosts code:uniq');
    assert.doesNotMatch(app.read('app/models/post.ts'), /uniqueTogether/);
    await app.generate('destroy migration AddCodeToPosts');

    await app.refuses('scaffold Post slug:uniq --access=owner', /Leave out the attributes/);
    await app.generate('scaffold Post --access=owner');
    assert.deepEqual(statementsOf(app, 'models/post'), [
      ...OWNED,
      "this.uniqueTogether('user', 'slug');",
    ]);
    assert.deepEqual(statementsOf(app, 'controllers/posts_controller'), [
      'this.before(requireLogin);',
    ]);
    const made = app.snapshot();
    await app.generate('scaffold Post --access=owner', 'update');
    assert.deepEqual(app.snapshot(), made);
    await app.refuses('scaffold Post slug:uniq --access=login', /other row rules/);
    await app.generate('destroy scaffold Post');
    assert.deepEqual(app.snapshot(), before);
  });

  it('opens private records only after the user has', async () => {
    const app = await newApp(
      'basic-auth',
      'scaffold Note title --access=owner',
      'scaffold Jot title --parent=Note',
    );
    await app.refuses('scaffold Jot --parent=Note --access=author', /remove inheritRowRules/);
    await app.refuses('scaffold Note --api --access=author --skip-install', /are private/);
    await app.refuses('scaffold Note --access=author', /remove that line/);
    app.edit('app/controllers/notes_controller.ts', (text) => text.replace(/this\.before.*/, ''));
    await app.refuses('scaffold Note --access=author', /are private.*letSee\(\(\) => true/);
    app.edit('app/models/note.ts', (text) => text.replace('static {', `$&\n    ${READERS}`));
    await app.generate('scaffold Note --access=author');

    assert.deepEqual(statementsOf(app, 'controllers/notes_controller'), [FILTER]);
    assert.match(app.read('test/functional/notes_controller_test.ts'), /lets a stranger read/);
    await app.refuses('scaffold Note --access=public', /remove that line/);
  });
});
