import assert from 'node:assert/strict';
import { newApp } from '../../support/project.ts';

const rulesOf = (app, name) => app.read(`app/models/${name}.ts`).match(/this\.\w+\(.*/g) ?? [];
const filtersOf = (app, name) =>
  app.read(`app/controllers/${name}_controller.ts`).match(/(?<=this\.before\()\w+/g) ?? [];
const OWNED = ["this.assignCurrentUser('user');", 'this.letSee((user) => ({ user_id: user.id }));'];
const ADMIN = 'this.letSee((user) => user.admin);';

describe('scaffold --access', () => {
  it('is refused without the generator that it needs', async () => {
    const app = await newApp();
    for (const access of ['login', 'owner'])
      await app.refuses(`scaffold Note --access=${access}`, /needs basic-auth/);
    await app.generate('basic-auth');
    await app.refuses('scaffold Note --access=admin', /needs model-security/);
    await app.refuses('scaffold Note --access=ownr', /owner/);
    await app.refuses('model Note title --owner=title', /not a reference/);
  });

  it('warns a script, asks a terminal, and takes the default of the project', async () => {
    const app = await newApp();
    assert.doesNotMatch(await app.generate('scaffold Open'), /Anyone can/);
    await app.generate('basic-auth');
    assert.match(await app.generate('scaffold Post'), /Anyone can read, change and destroy posts/);
    assert.doesNotMatch(await app.generate('scaffold Page --access=public'), /Anyone can/);
    await app.run('scaffold Note', { answers: { access: ['what?', 'o'] } });
    app.edit('.yo-rc.json', (text) => {
      const settings = JSON.parse(text);
      settings['generator-railsish'].defaults = { scaffold: { access: 'owner' } };
      return JSON.stringify(settings);
    });
    await app.generate('scaffold Task', 'scaffold Comment --parent=Post', 'update');
    assert.deepEqual(
      ['post', 'note', 'task', 'comment'].map((name) => rulesOf(app, name)),
      [[], OWNED, OWNED, ["this.inheritRowRules('post');"]],
    );
    assert.deepEqual(
      ['posts', 'notes', 'comments'].map((name) => filtersOf(app, name)),
      [[], ['requireLogin'], ['filtersOf']],
    );
  });

  it('uses the reference that is there, and makes a unique field unique for each owner', async () => {
    const app = await newApp(
      'basic-auth Account',
      'scaffold Note title:uniq writer:references{Account} --access=owner',
      'migration AddSlugToNotes slug:uniq',
    );
    assert.deepEqual(rulesOf(app, 'note'), [
      "this.assignCurrentUser('writer');",
      'this.letSee((user) => ({ writer_id: user.id }));',
      "this.uniqueTogether('writer', 'title');",
      "this.uniqueTogether('writer', 'slug');",
    ]);
    assert.match(
      app.read(app.migration('create_notes')),
      /\['writer_id', 'title'\], \{ unique: true/,
    );
    assert.doesNotMatch(app.read('app/models/note.ts'), /unique: true/);
    await app.refuses('migration RemoveWriterFromNotes --force', /row rules .* use writer/);
    await app.generate('migration RenameWriterToKeeperInNotes');
    for (const path of ['app/models/note.ts', 'test/functional/notes_controller_test.ts'])
      assert.doesNotMatch(app.read(path), /writer/);

    await app.generate(
      'migration ChangeTitleInNotes title:string{50}:uniq',
      'migration ChangeSlugInNotes slug:string',
    );
    assert.doesNotMatch(
      app.read('app/models/note.ts') + app.read(app.migration('change_title_in_notes')),
      /unique: true/,
    );
    assert.deepEqual(rulesOf(app, 'note').slice(2), ["this.uniqueTogether('keeper', 'title');"]);
    assert.match(
      app.read(app.migration('change_slug_in_notes')),
      /up.*removeIndex\('notes', \['keeper_id', 'slug'/s,
    );
  });

  it('lets administrators see all in either order, and either can be destroyed first', async () => {
    const [note, security] = ['scaffold Note title --access=owner', 'model-security'];
    assert.deepEqual(rulesOf(await newApp(security, note), 'note'), [...OWNED, ADMIN]);
    for (const order of [
      ['scaffold Note', security],
      [security, 'scaffold Note'],
    ]) {
      const app = await newApp('basic-auth');
      const before = app.snapshot();
      await app.generate(note, security);
      assert.deepEqual(rulesOf(app, 'note'), [...OWNED, ADMIN]);
      await app.generate(`destroy ${order[0]}`, 'update --check', `destroy ${order[1]}`);
      assert.deepEqual(app.snapshot(), before);
    }
  });

  it("protects a scaffold that is there, keeps the user's edits, and never opens it again", async () => {
    const app = await newApp('basic-auth', 'scaffold Post title:uniq --per-page=5');
    app.edit('app/controllers/posts_controller.ts', (text) => `// Mine.\n${text}`);
    await app.generate('scaffold Post --access=owner');
    assert.match(
      app.read('app/controllers/posts_controller.ts'),
      /^\/\/ Mine\..*perPage: 5.*requireLogin/s,
    );
    assert.deepEqual(rulesOf(app, 'post'), [...OWNED, "this.uniqueTogether('user', 'title');"]);
    const made = app.snapshot();
    await app.generate('scaffold Post --access=owner', 'update');
    assert.deepEqual(app.snapshot(), made);
    await app.refuses(
      'scaffold Post --access=public',
      /has this\.before\(requireLogin\); .*remove that line/,
    );
  });

  for (const steps of [['login'], ['owner'], ['login', 'owner']]) {
    it(`names the children of a parent that becomes ${steps}, renews their tests in turn, and keeps that in an update`, async () => {
      const app = await newApp(
        'basic-auth',
        'scaffold Project name',
        'scaffold Task title --parent=Project',
      );
      for (const access of steps)
        assert.match(
          await app.generate(`scaffold Project --access=${access}`),
          /run its filters too.*tasks_controller/s,
        );
      app.edit('app/controllers/tasks_controller.ts', (text) => `${text}// Mine.\n`);
      await app.generate('scaffold Task --parent=Project', 'scaffold Project');
      assert.match(app.read('test/functional/tasks_controller_test.ts'), /logIn\('one'\)/);
      assert.deepEqual(
        [filtersOf(app, 'projects'), filtersOf(app, 'tasks')],
        [['requireLogin'], ['filtersOf']],
      );
      const made = app.snapshot();
      await app.generate('update');
      assert.deepEqual(app.snapshot(), made);
    });
  }

  it('says which reference has become the owner, and nothing when it is destroyed', async () => {
    const app = await newApp('basic-auth');
    assert.match(
      await app.generate('scaffold Ticket assignee:references{User} --access=owner'),
      /assignee is the owner/,
    );
    assert.doesNotMatch(
      (await app.run('destroy scaffold Diary', { answers: {} })).output,
      /Anyone|There is no "q"/,
    );
  });

  it('changes nothing when repeated or updated, and is undone byte for byte', async () => {
    const app = await newApp('model-security', 'model Post title:uniq');
    const before = app.snapshot();
    const commands = [
      'Post --access=owner',
      'Note title:uniq --access=owner',
      'Remark body --parent=Note',
      'Tag --access=login',
      'Key --access=admin',
    ];
    await app.generate(...commands.map((each) => `scaffold ${each}`));
    assert.deepEqual(rulesOf(app, 'remark'), ["this.inheritRowRules('note');"]);
    assert.deepEqual(
      ['remarks', 'tags', 'keys'].map((name) => filtersOf(app, name)),
      [['filtersOf'], ['requireLogin'], ['requireAdmin']],
    );
    const made = app.snapshot();
    await app.generate(...commands.map((each) => `scaffold ${each}`), 'update');
    assert.deepEqual(app.snapshot(), made);
    await app.generate(
      ...commands.toReversed().map((each) => `destroy scaffold ${each.split(' ')[0]}`),
    );
    assert.deepEqual(app.snapshot(), before);
  });
});
