import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { assertHealthy, installed } from '../support/installation.ts';
import { LEGACY_SQLITE, onSqlite } from '../support/legacy.ts';
import { startSmtp } from '../support/mail.ts';
import { startPostgresql } from '../support/postgresql.ts';
import { Project, REPOSITORY } from '../support/project.ts';
import { appOfRelease, RELEASES } from '../support/releases.ts';
import { eventually, postJson, startServer, uploadAndDownload } from '../support/server.ts';

const railsish = (app, words) =>
  app.exec('railsish', words.split(' '), { ...installed().env, HOME: process.env.HOME });
const passwords = (password) => ({ password, password_confirmation: password });
const account = (login) => ({
  login,
  email: `${login.length}@example.com`,
  ...passwords('a long password'),
});
const sourceOf = (path) =>
  fs.readFileSync(join(REPOSITORY, path.replace('lib/railsish', 'runtime/src')), 'utf8');
const withComment = (text) => `// mine\n\n${text}`;
/** That file has moved since every release. */
const PRIVATE_IMPORT = "export { rollback as default } from '../railsish/database/migrator.ts';\n";
const LOOK_ALIKE = 'ann\ufe0f';
/** The releases that let that login in beside `ann`. */
const WITH_LOOK_ALIKES = ['96f8088', '4eadba5'];

/** What a stranger gets from every route. */
async function doors(app, { url }) {
  const answers = [];
  for (const [, method, path] of app.script('routes').matchAll(/^(\w+) +(\S+)/gm)) {
    const target = url + path.replace(/:post_id/, '1').replace(/:\w+/g, '999');
    const options = { method, redirect: 'manual', headers: { 'content-type': 'application/json' } };
    answers.push(`${method} ${path} ${(await fetch(target, options)).status}`);
  }
  // These pages are newer than the releases. The last needs the account's password, and the others a login.
  const isAdded = (answer) => /\w\/(account\S*|correct_email) /.test(answer);
  for (const answer of answers.filter(isAdded)) assert.match(answer, / 401$|^GET \S+_email 200$/);
  return answers.filter((answer) => !isAdded(answer)).sort();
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
      const logins = WITH_LOOK_ALIKES.includes(commit) ? ['ann', LOOK_ALIKE] : ['ann', 'bobby'];
      await postJson(`${earlier.url}/user/new`, { ...account(logins[1]), activated: true }, admin);
      await uploadAndDownload(earlier, Buffer.from('fourteen bytes'));
      await postJson(`${earlier.url}/posts`, { title: 'Cafe\u0301', price: '12.50' });
      const routes = await doors(app, earlier);
      // Killed, so that its last writes are in the -wal file alone.
      const data = await stored(earlier, cookie).finally(() => earlier.stop('SIGKILL'));
      assert.match(data.join(), /"12\.50".*fourteen bytes.*"admin":true/);
      assert.ok(fs.statSync(app.path('storage/development.sqlite3-wal')).size > 0);

      const edited = ['app/models/concerns/roles.ts', 'app/controllers/user_admin_controller.ts'];
      // Of these three, two have moved since.
      const secrets = ['security', 'kernel'].map((folder) => `lib/railsish/${folder}/secrets.ts`);
      app.edit(
        secrets.find((path) => app.has(path)),
        (text) => `${text}\n// mine\n`,
      );
      for (const path of ['lib/railsish/controller/forgery.ts', 'lib/railsish/boot.ts'])
        app.edit(path, (text) => `${text}\n// mine\n`);
      const index = 'lib/railsish/index.ts';
      app.edit(index, withComment);
      for (const path of edited)
        app.edit(path, (text) => text.replace(/^export /m, '// mine\nexport '));
      app.edit('package.json', (text) =>
        text.replace('"scripts": {', '"scripts": {\n    "mine": "true",'),
      );
      app.write('lib/tasks/private.ts', PRIVATE_IMPORT);
      const migrations = app.snapshot('db/migrate');

      assert.equal(railsish(app, 'update --check').status, 1);
      const { status, output } = railsish(app, 'update');
      assert.equal(status, 0, output);
      assert.match(output, /merge {2}lib\/railsish\/index\.ts/);
      assert.match(output, /keeps its copy.*boot\.ts is edited.*private\.ts imports.*To convert/s);
      const moved = ['lib/railsish/kernel/secrets.ts', 'lib/railsish/http/guards/forgery.ts'];
      for (const path of [...edited, 'package.json', 'lib/railsish/boot.ts', ...moved])
        assert.match(app.read(path), /mine/);
      assert.deepEqual(
        { ...app.snapshot('db/migrate'), ...migrations },
        app.snapshot('db/migrate'),
      );
      assert.equal(railsish(app, 'update --check').status, 0);
      assert.equal(app.read(index), withComment(sourceOf(index)));
      assert.equal(app.script('typecheck'), '');
      app.script('db:migrate');
      const copy = await startServer(app);
      assert.deepEqual(await stored(copy, cookie).finally(copy.stop), data);

      for (const path of [index, 'lib/railsish/boot.ts', ...moved]) app.write(path, sourceOf(path));
      app.remove('lib/tasks/private.ts');
      assert.match(railsish(app, 'update').output, /The runtime is now the package/);
      assert.deepEqual(app.list('lib/railsish'), ['cli.ts', 'start.js']);
      assert.equal(railsish(app, 'update --check').status, 0);

      assert.equal(app.has('node_modules/libsql'), false);
      const server = await startServer(app);
      try {
        assert.deepEqual(await stored(server, cookie), data);
        assert.deepEqual(await doors(app, server), routes);
        for (const login of logins)
          assert.equal(
            (await (await postJson(`${server.url}/user/login`, account(login))).json()).login,
            login,
          );
        const common = { ...account('carola'), ...passwords('password123') };
        assert.ok((await postJson(`${server.url}/user/signup`, common)).ok);
        const accountPage = await fetch(`${server.url}/user/account`, { headers: admin });
        assert.match(await accountPage.text(), /Unknown browser.*This session/s);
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

describe('an app from 7ecbe2f', () => {
  const servers = [];
  const start = async (app, env) => {
    servers.push(await startServer(app, env));
    return servers.at(-1);
  };
  afterEach(() => Promise.all(servers.splice(0).map((server) => server.stop())));

  const signUp = async ({ url }, path = '/user/signup') => ({
    cookie: (await postJson(url + path, account('ann'))).headers.get('set-cookie').split(';')[0],
  });
  const read = async ({ url }, path, headers) => {
    const response = await fetch(url + path, { headers });
    assert.equal(response.status, 200, path);
    return response.text();
  };
  const importCsv = ({ url }, path, text, headers) => {
    const body = new FormData();
    body.append('file', new File([text], 'rows.csv'));
    return fetch(`${url}${path}/import`, {
      method: 'POST',
      body,
      headers: { ...headers, accept: 'application/json' },
    });
  };
  const update = (app) => {
    const migrations = app.snapshot('db');
    const { status, output } = railsish(app, 'update');
    assert.equal(status, 0, output);
    assert.deepEqual(app.list('lib/railsish'), ['cli.ts', 'start.js']);
    assert.equal(railsish(app, 'update --check').status, 0);
    assert.deepEqual({ ...app.snapshot('db'), ...migrations }, app.snapshot('db'));
  };

  it('keeps its API tokens, waiting jobs, queued mail, exports and bulk actions, on both databases', async () => {
    const app = appOfRelease(
      '7ecbe2f',
      'model-security',
      'scaffold Note title:string! due:date --access=owner --csv --bulk',
      'scaffold Note --api --skip-install',
      'scaffold Post title:string! --api',
      'eject api/posts',
      'job Report year:integer!',
    );
    app.write(
      'lib/tasks/report.ts',
      `import { ReportJob } from '#app/jobs/report_job.ts';

export default async function report(): Promise<void> {
  console.log(await ReportJob.enqueue({ year: 1999 }, { key: 'yearly' }));
}
`,
    );
    const [postgresql, smtp] = [await startPostgresql(), await startSmtp()];
    const databases = ['sqlite:storage/development.sqlite3', postgresql.url('blog')];
    const stored = async (server, { session, bearer }) => [
      await read(server, '/api/notes', bearer),
      await read(server, '/notes.csv', session),
      await doors(app, server),
    ];

    async function fill(DATABASE_URL) {
      const env = { DATABASE_URL, SMTP_URL: smtp.url };
      app.script('db:migrate', [], env);
      const server = await start(app, { ...env, JOBS: 'off' });
      const session = await signUp(server);
      const issued = await postJson(`${server.url}/api/tokens`, {
        ...account('ann'),
        name: 'Phone',
      });
      const client = {
        session,
        bearer: { authorization: `Bearer ${(await issued.json()).token}` },
      };
      const imported = await importCsv(
        server,
        '/notes',
        'title,due\n"One, two",2026-03-14\nThree,\n',
        session,
      );
      assert.equal(imported.status, 200);
      await postJson(`${server.url}/user/forgot_password`, { email: account('ann').email });
      app.script('task', ['report'], env);
      const data = await stored(server, client);
      const jobs = app.script('jobs:list', [], env);
      assert.match(jobs, /2 waiting.*DeliverMail.*ReportJob/s);
      await server.stop('SIGKILL');
      return { env, client, data, jobs };
    }

    async function check({ env, client, data, jobs }) {
      app.script('db:migrate', [], env);
      assert.equal(app.script('task', ['report'], env).trim(), 'undefined');
      assert.equal(app.script('jobs:list', [], env), jobs);
      const server = await start(app, env);
      assert.deepEqual(await stored(server, client), data);
      await eventually(() => server.log.includes('Did ReportJob'));
      const [link] = /\/user\/reset_password\S+/.exec((await smtp.next()).text);
      assert.equal((await fetch(server.url + link, { redirect: 'manual' })).status, 200);

      const { session, bearer } = client;
      assert.equal((await importCsv(server, '/notes', 'title\nFour\n', session)).status, 200);
      const chosen = { action: 'destroy', ids: [1, 2], count: 2 };
      assert.equal((await postJson(`${server.url}/notes/bulk`, chosen, session)).status, 200);
      const { records } = JSON.parse(await read(server, '/api/notes', bearer));
      assert.deepEqual(
        records.map(({ title }) => title),
        ['Four'],
      );
      const { id } = await (await postJson(`${server.url}/api/posts`, { title: 'Ejected' })).json();
      const wrapped = await fetch(`${server.url}/api/posts/${id}`, {
        method: 'PATCH',
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify({ post: { title: 'Lost' } }),
      });
      assert.equal(wrapped.status, 422);
      await server.stop();
    }

    try {
      const states = [];
      for (const url of databases) states.push(await fill(url));
      update(app);
      for (const state of states) await check(state);
    } finally {
      postgresql.stop();
      await smtp.stop();
    }
    app.edit('config/sign_in.ts', (text) => text.replace('strict: false', 'strict: true'));
    for (const words of ['g two-factor', 'g passkeys', 'g openid google']) {
      const { status, output } = railsish(app, words);
      assert.equal(status, 0, output);
    }
    assertHealthy(app);
  });

  it('keeps the pages of an existing database, and who may open them', async () => {
    const path = new Project().path('legacy.sqlite');
    onSqlite(path, LEGACY_SQLITE);
    const app = appOfRelease('7ecbe2f', `app blog --from=sqlite:${path} --access=admin`);
    app.script('db:migrate');
    const earlier = await start(app);
    const session = await signUp(earlier, /\S+\/signup/.exec(app.script('routes'))[0]);
    assert.equal((await postJson(`${earlier.url}/teams`, { name: 'Green' }, session)).status, 201);
    const lists = [...app.script('routes').matchAll(/^GET +(\S+)\.csv/gm)].map(([, list]) => list);
    assert.ok(lists.length > 10);
    const stored = async (server) => [
      ...(await Promise.all(lists.map((list) => read(server, `${list}.json`, session)))),
      await read(server, '/teams.csv', session),
      await doors(app, server),
    ];
    const data = await stored(earlier);
    await earlier.stop();

    update(app);
    for (const script of ['db:migrate', 'db:check']) app.script(script);
    const server = await start(app);
    assert.deepEqual(await stored(server), data);
    assert.equal((await postJson(`${server.url}/teams`, { name: 'Gold' }, session)).status, 201);
    assert.deepEqual(
      onSqlite(path, '', 'select "Name" from "Team" order by "TeamId"').map(({ Name }) => Name),
      ['Red', 'Blue', 'Green', 'Gold'],
    );
    assertHealthy(app);
  });
});
