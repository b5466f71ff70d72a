import assert from 'node:assert/strict';
import { assertHealthy } from '../support/installation.ts';
import { startPostgresql } from '../support/postgresql.ts';
import { newApp, Project, REPOSITORY } from '../support/project.ts';
import { postJson, startServer } from '../support/server.ts';

describe('an app with every kind of access', () => {
  let app = new Project();

  before(async () => {
    app = await newApp(
      'basic-auth Account',
      'scaffold Folder name:string!:uniq parent:references{Folder} --access=owner',
      'scaffold Tag name --access=login',
      'scaffold Note title:string!:uniq folder:references tags:many file:attachment --access=owner',
      'scaffold Remark body:text! --parent=Note',
      'scaffold Profile bio account:references:uniq --access=owner',
      'model-security',
      'scaffold Setting key --access=admin',
      'scaffold Choice text --parent=Setting --access=login',
      'scaffold Reason text --parent=Setting --access=author',
      'scaffold Draft text --parent=Setting --access=owner',
      'scaffold Draft --api --parent=Setting',
      'scaffold Bookmark url note:references! --access=public',
      'scaffold Post title:uniq --access=public',
      'scaffold Comment body --parent=Post',
      'eject posts',
      'scaffold Post --access=owner',
      'scaffold Comment --parent=Post',
      'eject notes',
      'eject remarks',
    );
    app.linkPackages();
  });

  it('passes its own checks, on both databases', async () => {
    const count = assertHealthy(app);
    assert.match(app.script('db:check'), /agree/);
    const postgresql = await startPostgresql();
    try {
      const output = app.script('test', [], { TEST_DATABASE_URL: postgresql.url('access_test') });
      assert.match(output, new RegExp(`^ℹ pass ${count}$`, 'm'));
    } finally {
      postgresql.stop();
    }
  });

  it('shows the filters of each route, and marks the open ones', () => {
    const routes = app.script('routes');
    assert.match(routes, /^DELETE +\/settings\/:id +SettingsController#destroy +requireAdmin$/m);
    assert.match(routes, /^POST +\/notes\/:note_id\/remarks .* filtersOf\(NotesController\)$/m);
    assert.match(routes, /^DELETE +\/bookmarks\/:id .* ! open/m);
    assert.match(routes, /^GET +\/bookmarks +BookmarksController#index$/m);
  });

  it('has tests that fail when a rule or a filter is taken out', () => {
    app.edit('app/models/folder.ts', (text) => text.replace(/.*letSee.*\n/g, ''));
    app.edit('app/controllers/tags_controller.ts', (text) =>
      text.replace(/.*this\.before.*\n/, ''),
    );
    const { output } = app.exec('npm', ['test']);
    assert.match(output, /✖ treats another user's record as missing/);
    assert.match(output, /✖ asks a stranger to log in/);
  });

  it('signs users up and in where a row rule hides them from each other', async () => {
    const own = (await newApp('basic-auth')).linkPackages();
    own.edit('app/models/user.ts', (text) =>
      text.replace('static {', 'static {\n    this.letSee((user) => ({ id: user.id }));'),
    );
    own.script('db:migrate');
    const server = await startServer(own);
    try {
      const account = { login: 'ann', email: 'ann@example.com', password: 'a long password' };
      const signup = await postJson(`${server.url}/user/signup`, {
        ...account,
        password_confirmation: account.password,
      });
      const login = await postJson(`${server.url}/user/login`, account);
      const cookie = login.headers
        .getSetCookie()
        .map((each) => each.split(';')[0])
        .join('; ');
      assert.equal(signup.status, 201);
      assert.match(
        await (
          await fetch(`${server.url}/user/welcome`, { headers: { cookie }, redirect: 'manual' })
        ).text(),
        /Log out/,
      );
    } finally {
      await server.stop();
    }
  });
});

describe('the demo', () => {
  it('turns strangers away, and prints how to get in', async () => {
    const server = await startServer(new Project(REPOSITORY), {}, [
      process.execPath,
      '--import',
      'tsx',
      'scripts/demo.ts',
    ]);
    try {
      const [, password] = /Log in as admin or reader, with the password (\S+)/.exec(server.log);
      for (const name of ['posts', 'authors', 'tags', 'notes', 'posts/1/comments']) {
        const headers = { 'content-type': 'application/json', accept: 'application/json' };
        assert.equal(
          (await fetch(`${server.url}/${name}/1`, { method: 'DELETE', headers, body: '{}' }))
            .status,
          401,
        );
      }
      const notesOf = async (login) => {
        const headers = { authorization: `Basic ${btoa(`${login}:${password}`)}` };
        return (await (await fetch(`${server.url}/notes.json`, { headers })).json()).records.length;
      };
      assert.deepEqual([await notesOf('admin'), await notesOf('reader')], [2, 1]);
    } finally {
      await server.stop();
    }
  });
});
