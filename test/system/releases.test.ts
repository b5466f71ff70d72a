import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { assertHealthy, installed } from '../support/installation.ts';
import { REPOSITORY } from '../support/project.ts';
import { appOfRelease, RELEASES } from '../support/releases.ts';
import { postJson, startServer, uploadAndDownload } from '../support/server.ts';

const railsish = (app, words) =>
  app.exec('railsish', words.split(' '), { ...installed().env, HOME: process.env.HOME });
const account = (login) => ({
  login,
  email: `${login.length}@example.com`,
  password: 'a long password',
  password_confirmation: 'a long password',
});
const LOOK_ALIKE = 'ann\ufe0f';

/** What a stranger gets from every route. */
async function doors(app, { url }) {
  const answers = [];
  for (const [, method, path] of app.script('routes').matchAll(/^(\w+) +(\S+)/gm)) {
    const target = url + path.replace(/:post_id/, '1').replace(/:\w+/g, '999');
    const options = { method, redirect: 'manual', headers: { 'content-type': 'application/json' } };
    answers.push(`${method} ${path} ${(await fetch(target, options)).status}`);
  }
  return answers.sort();
}

// This guards the promises on what users wrote and stored.
describe('an app from an earlier release', () => {
  for (const [name, commit] of Object.entries(RELEASES)) {
    it(`(${name}) is updated with its edits, its data and its routes as they were`, async () => {
      const app = appOfRelease(
        commit,
        'model-security',
        'scaffold Post title:string!:uniq price:decimal{8.2} cover:attachment',
        'scaffold Comment body:string! --parent=Post',
        'eject comments',
      );
      const postsController = 'app/controllers/posts_controller.ts';
      const open = app.read(postsController);
      const guard = (text) =>
        `import { requireLogin } from './concerns/authentication.ts';\n${text.replace('{}', "{ static { this.before(requireLogin, { only: ['edit'] }); } }")}`;
      app.edit(postsController, guard);
      app.script('db:migrate');
      const stored = async (server, cookie) => {
        const get = async (path) =>
          (await fetch(server.url + path, { headers: { cookie } })).text();
        return [
          await get('/posts.json'),
          await get('/posts/1/files/cover'),
          await get('/user/list.json'),
        ];
      };
      const earlier = await startServer(app, {}, [
        process.execPath,
        '--import',
        'tsx',
        'lib/railsish/cli.ts',
        'serve',
      ]);
      const cookie = (await postJson(`${earlier.url}/user/signup`, account('ann'))).headers
        .get('set-cookie')
        .split(';')[0];
      const admin = { cookie };
      await postJson(`${earlier.url}/user/new`, { ...account(LOOK_ALIKE), activated: true }, admin);
      await uploadAndDownload(earlier, Buffer.from('fourteen bytes'));
      await postJson(`${earlier.url}/posts`, { title: 'Cafe\u0301', price: '12.50' });
      const routes = await doors(app, earlier);
      // Killed, so that its last writes are in the -wal file alone.
      const data = await stored(earlier, cookie).finally(() => earlier.stop('SIGKILL'));
      assert.match(data.join(), /"12\.50".*fourteen bytes.*"admin":true/);
      assert.ok(fs.statSync(app.path('storage/development.sqlite3-wal')).size > 0);

      const edited = [
        'app/models/concerns/roles.ts',
        'app/controllers/user_admin_controller.ts',
        'lib/railsish/boot.ts',
      ];
      app.edit('lib/railsish/security/secrets.ts', (text) => `${text}\n// mine\n`);
      for (const path of edited)
        app.edit(path, (text) => text.replace(/^export /m, '// mine\nexport '));
      app.edit('package.json', (text) =>
        text.replace('"scripts": {', '"scripts": {\n    "mine": "true",'),
      );
      const migrations = app.snapshot('db/migrate');

      assert.equal(railsish(app, 'update --check').status, 1);
      const { status, output } = railsish(app, 'update');
      assert.equal(status, 0, output);
      assert.match(output, /merge {2}lib\/railsish\/boot\.ts/);
      for (const path of [...edited, 'package.json', 'lib/railsish/kernel/secrets.ts'])
        assert.match(app.read(path), /mine/);
      assert.deepEqual(
        { ...app.snapshot('db/migrate'), ...migrations },
        app.snapshot('db/migrate'),
      );
      assert.equal(railsish(app, 'update --check').status, 0);
      assert.equal(
        app.read('lib/railsish/index.ts'),
        fs.readFileSync(join(REPOSITORY, 'templates/app/lib/railsish/index.ts'), 'utf8'),
      );

      assert.equal(app.has('node_modules/libsql'), false);
      app.script('db:migrate');
      const server = await startServer(app);
      try {
        assert.deepEqual(await stored(server, cookie), data);
        assert.deepEqual(await doors(app, server), routes);
        for (const login of ['ann', LOOK_ALIKE])
          assert.equal(
            (await (await postJson(`${server.url}/user/login`, account(login))).json()).login,
            login,
          );
        assert.equal((await postJson(`${server.url}/posts`, { title: 'Caf\u00e9' })).status, 422);
        assert.equal((await postJson(`${server.url}/posts`, { title: 'New' })).status, 201);
      } finally {
        await server.stop();
      }
      // The generated tests do not log in.
      app.write(postsController, open);
      assertHealthy(app);
    });
  }
});
