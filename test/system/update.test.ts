import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import fs from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { assertHealthy, installed, run, Workspace } from '../support/installation.ts';
import { newApp, Project, REPOSITORY } from '../support/project.ts';
import { postJson, startServer, uploadAndDownload } from '../support/server.ts';

const railsish = (app, words, env = {}) =>
  app.exec('railsish', words.split(' '), { ...installed().env, ...env });

describe('runs that meet', () => {
  it('take turns, and lose nothing of each other', async () => {
    const app = await newApp();
    const names = ['Ant', 'Bee', 'Cat', 'Dog', 'Eel', 'Fox'];
    const env = { ...process.env, ...installed().env };
    await Promise.all(
      names.map((name) =>
        promisify(execFile)('railsish', ['g', 'scaffold', name, 'name'], { cwd: app.root, env }),
      ),
    );
    assert.equal(app.read('config/routes.ts').match(/r\.resources/g).length, 6);
    assert.equal(new Set(app.list('db/migrate').map((name) => name.slice(0, 14))).size, 6);
  });

  for (const [words, setUp] of [
    ['g controller admin/pages home', []],
    ['d controller admin/pages', ['controller admin/pages home']],
  ]) {
    it(`undo "${words}" after it was killed at any write, and say so`, async () => {
      const app = await newApp(...setUp);
      const before = app.snapshot();
      let kills = 0;
      for (;;) {
        const killed = railsish(app, words, {
          KILL_AT_WRITE: kills + 1,
          NODE_OPTIONS: `--require ${JSON.stringify(join(REPOSITORY, 'test/support/kill-at-write.cjs'))}`,
        });
        if (killed.status === 0) break;
        kills += 1;
        const { output } = railsish(app, 'd helper nothing');
        if (kills > 1)
          assert.match(output, /killed while it wrote its files, and has been undone\.\n/);
        assert.deepEqual(app.snapshot(), before);
      }
      assert.ok(kills > 12);
    });
  }
});

/** This guards the promise on stored data. Add a commit here for each release. */
const RELEASES = {
  'the first commit that had update': [
    'log',
    '--diff-filter=A',
    '--format=%H',
    '--',
    'generators/update/index.ts',
  ],
};

describe('an app from an earlier commit', () => {
  for (const [name, finding] of Object.entries(RELEASES)) {
    it(`(${name}) is updated with its edits and its data whole`, async () => {
      const old = new Project().linkPackages();
      const commit = run('git', finding, { cwd: REPOSITORY }).trim().split('\n').at(-1);
      run('sh', ['-c', 'git archive "$0" | tar -x -C "$1"', commit, old.root], { cwd: REPOSITORY });
      const parent = new Workspace();
      const app = new Workspace(parent.path('blog'));
      const commands = [
        [parent, 'app blog --skip-install --skip-git'],
        [app, 'model-security'],
        [app, 'scaffold Post title:string! price:decimal{8.2} cover:attachment'],
        [app, 'scaffold Comment body --parent=Post'],
        [app, 'eject comments'],
      ];
      old.write(
        'make.ts',
        `import { Project } from './test/support/project.ts';\n${commands.map(([{ root }, words]) => `await new Project(${JSON.stringify(root)}).generate('${words}');`).join('\n')}`,
      );
      run(process.execPath, ['--import', 'tsx', 'make.ts'], { cwd: old.root });

      app.linkPackages().script('db:migrate');
      const account = {
        login: 'ann',
        email: 'ann@example.com',
        password: 'a long password',
        password_confirmation: 'a long password',
      };
      const stored = async (server, cookie) => {
        const get = async (path) =>
          (await fetch(server.url + path, { headers: { cookie } })).text();
        return [
          await get('/posts.json'),
          await get('/posts/1/files/cover'),
          await get('/user/list.json'),
        ];
      };
      const earlier = await startServer(app, {}, ['npm', 'start']);
      const cookie = (await postJson(`${earlier.url}/user/signup`, account)).headers
        .get('set-cookie')
        .split(';')[0];
      await uploadAndDownload(earlier, Buffer.from('fourteen bytes'));
      await postJson(`${earlier.url}/posts`, { title: 'Priced', price: '12.50' });
      const data = await stored(earlier, cookie).finally(earlier.stop);
      assert.match(data.join(), /"12\.50".*fourteen bytes.*"admin":true/);

      const edited = [
        'app/models/concerns/roles.ts',
        'app/controllers/user_admin_controller.ts',
        'lib/railsish/boot.ts',
      ];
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
      for (const path of [...edited, 'package.json']) assert.match(app.read(path), /mine/);
      assert.deepEqual(
        { ...app.snapshot('db/migrate'), ...migrations },
        app.snapshot('db/migrate'),
      );
      assert.equal(railsish(app, 'update --check').status, 0);
      assert.equal(
        app.read('lib/railsish/index.ts'),
        fs.readFileSync(join(REPOSITORY, 'templates/app/lib/railsish/index.ts'), 'utf8'),
      );

      app.script('db:migrate');
      assertHealthy(app);
      const server = await startServer(app);
      try {
        assert.deepEqual(await stored(server, cookie), data);
        assert.equal((await postJson(`${server.url}/user/login`, account)).status, 200);
      } finally {
        await server.stop();
      }
    });
  }
});
