import assert from 'node:assert/strict';
import { once } from 'node:events';
import fs from 'node:fs';
import { get } from 'node:http';
import { connect } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import fc from 'fast-check';
import { launch, SCREENS, visitor } from '../support/chromium.ts';
import { startPostgresql } from '../support/postgresql.ts';
import { newApp, Project } from '../support/project.ts';
import { filesOfRelease } from '../support/releases.ts';
import { DEV, eventually, postJson, startServer, uploadAndDownload } from '../support/server.ts';

const VIEW = 'app/views/probe/show.tsx';
const CONTROLLER = 'app/controllers/probe_controller.ts';
const MODEL = 'app/models/post.ts';
const SECRET = 'sk_live_abcdef';
const JOB = 'app/jobs/note_job.ts';
/** Each has a mark such as `view-0`, which the probe's page shows. */
const MARKED = { view: VIEW, controller: CONTROLLER, model: MODEL, library: 'lib/words.ts' };

async function probedApp(...commands) {
  const app = await newApp('scaffold Post title cover:attachment', ...commands);
  app.write(VIEW, 'export default ({ marks }) => <h1>view-0 {marks}</h1>;\n');
  app.write(MARKED.library, "export const word = 'library-0';\n");
  app.edit(MODEL, (text) => text.replace(/\{\}\n$/, "{ static mark = 'model-0'; }\n"));
  app.write(
    CONTROLLER,
    `import { setTimeout } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { ApplicationController } from '#app/controllers/application_controller.ts';
import { Post } from '#app/models/post.ts';
import View from '#app/views/probe/show.tsx';
import { word } from '../../lib/words.ts';

process.send?.('ready');
(globalThis.versions ??= []).push(new WeakRef(Post));

export class ProbeController extends ApplicationController {
  async show() {
    await setTimeout(Number(this.param('ms') || 0));
    return this.render(View, { marks: \`controller-0 \${Post.mark} \${word}\` });
  }
  state() {
    const { request } = this;
    return this.json({ pid: process.pid, ip: request.ip, colour: process.env.COLOUR, ticks: globalThis.ticks });
  }
  async kept() {
    setFlagsFromString('--expose-gc');
    for (const _ of [1, 2]) await runInNewContext('gc')({ type: 'major', execution: 'async' });
    return this.json(globalThis.versions.filter((each) => each.deref()).length);
  }
  crash() { setImmediate(() => { throw new Error('Crashed'); }); return new Promise(() => {}); }
  hang() { console.log('Hanging'); for (;;); }
  forget() { Promise.reject(new Error('Forgot ' + process.env.PAY_TOKEN)); return this.json(1); }
  fail() { throw new Error('Failed'); }
}
`,
  );
  app.edit('config/routes.ts', (text) =>
    `import { ProbeController } from '#app/controllers/probe_controller.ts';\n${text}`.replace(
      'r.root(',
      "for (const action of ['show', 'state', 'kept', 'crash', 'hang', 'forget', 'fail']) r.get('/' + action, ProbeController, action);\n  $&",
    ),
  );
  return app.linkPackages();
}

let marks = 0;

/** Gives the new mark. */
function remark(app, kind, path = MARKED[kind]) {
  const mark = `${kind}-${++marks}`;
  app.edit(path, (text) => text.replace(new RegExp(`${kind}-\\d+`), mark));
  return mark;
}

async function read(server, path) {
  const response = await fetch(server.url + path);
  return `${response.status} ${await response.text()}`;
}

async function stateOf(server) {
  return (await fetch(`${server.url}/state`)).json();
}

async function assertShowsEdit(app, server, kind) {
  const mark = remark(app, kind);
  assert.match(await read(server, '/show'), new RegExp(`^200 .*${mark}\\b`));
}

function isRunning(pid) {
  return /^\d+ \(.*\) [^Z]/.test(
    fs.existsSync(`/proc/${pid}`) ? fs.readFileSync(`/proc/${pid}/stat`, 'utf8') : '',
  );
}

describe('npm run dev', () => {
  let app = new Project();
  let server = Object();
  let browser = Object();

  /** Runs `work` with the file changed, and puts it back. */
  async function withEdit(path, change, work) {
    const before = app.read(path);
    app.edit(path, change);
    try {
      await work();
    } finally {
      app.write(path, before);
    }
  }

  before(async () => {
    app = await probedApp();
    app.script('db:migrate');
    server = await startServer(app, { PAY_TOKEN: SECRET }, ['npm', 'run', 'dev']);
    browser = await launch();
  });

  after(async () => {
    await browser.close?.();
    await server.stop?.();
  });

  it('shows each edit in the very next answer, from the same process', async () => {
    const { pid } = await stateOf(server);
    const kinds = fc.constantFrom(...Object.keys(MARKED));
    for (const kind of fc.sample(kinds, { seed: 26, numRuns: 40 }))
      await assertShowsEdit(app, server, kind);

    await withEdit(
      'config/routes.ts',
      (text) => text.replace('r.root(', "r.get('/added', ProbeController, 'show');\n$&"),
      async () => {
        assert.match(await read(server, '/added'), /^200 .*view-/);
      },
    );
    assert.match(await read(server, '/added'), /^404 /);
    app.write('app/views/posts/list.tsx', 'export default () => <p>My own list</p>;');
    assert.match(await read(server, '/posts'), /My own list/);
    app.remove('app/views/posts/list.tsx');
    assert.match(await read(server, '/posts'), /nothing here yet/);
    assert.equal((await stateOf(server)).pid, pid);
  });

  it("gives the server's own hooks the new code too", async () => {
    const hook =
      "(server) => void server.addHook('onSend', async (_, reply) => void reply.header('mark', Post.mark))";
    const change = (text) =>
      `import { Post } from '#app/models/post.ts';\n${text.replace('(server) => {}', hook)}`;
    await withEdit('config/server.ts', change, async () => {
      for (const _ of [1, 2]) {
        const mark = remark(app, 'model');
        assert.equal((await fetch(`${server.url}/show`)).headers.get('mark'), mark);
      }
    });
    assert.equal((await fetch(`${server.url}/show`)).headers.get('mark'), null);
  });

  it('serves new assets and islands', async () => {
    await app.generate('island Counter');
    const island =
      "import { Counter } from '#app/islands/counter.tsx';\nimport { Island } from '#railsish';\n";
    const change = (text) =>
      island + text.replace('</h1>', '<Island component={Counter} props={{ start: 3 }} />$&');
    await withEdit(VIEW, change, async () => {
      const { page, open } = await visitor(browser, server.url);
      await open('/show');
      app.edit('app/islands/counter.tsx', (text) => text.replace('Counter:', 'Clicks:'));
      await page.getByText('Clicks: 3').waitFor();
      await page.waitForLoadState();
      await page.getByText('Clicks: 3').click();
      await page.getByText('Clicks: 4').waitFor();
      app.edit('app/assets/application.css', (text) => `${text}h1 { display: none }`);
      await page.locator('h1').waitFor({ state: 'hidden' });
      await page.close();
    });
    app.edit('app/assets/application.css', (text) => text.replace('h1 { display: none }', ''));
  });

  it('frees the versions that it has replaced', async () => {
    for (let count = 0; count < 20; count += 1) await assertShowsEdit(app, server, 'model');
    await eventually(async () => (await (await fetch(`${server.url}/kept`)).json()) <= 5);
  });

  it("follows a generator's run, its migration and its destroy", async () => {
    const { pid } = await stateOf(server);
    await app.generate('scaffold Tag name');
    assert.match(await read(server, '/tags'), /^503 .*_create_tags.*npm run db:migrate/s);
    assert.match(await read(server, '/_assets/application.css'), /^200 /);
    app.script('db:migrate');
    assert.equal((await postJson(`${server.url}/tags`, { name: 'New' })).status, 201);
    app.script('db:rollback');
    await app.generate('destroy scaffold Tag');
    assert.match(await read(server, '/tags'), /^404 /);
    assert.equal((await stateOf(server)).pid, pid);
  });

  it('answers every request while code is reloaded and the process is replaced', async () => {
    const { pid } = await stateOf(server);
    const slow = read(server, '/show?ms=1500');
    let [isDone, sent] = [false, 0];
    const clients = [1, 2, 3].map(async () => {
      for (; !isDone && sent < 2000; await setTimeout(5)) {
        sent += 1;
        assert.equal((await postJson(`${server.url}/posts`, { title: 'During' })).status, 201);
      }
    });
    try {
      for (const colour of ['red', 'blue']) {
        for (const kind of Object.keys(MARKED)) await assertShowsEdit(app, server, kind);
        app.write('.env', `COLOUR=${colour}\n`);
        assert.equal((await stateOf(server)).colour, colour);
      }
    } finally {
      isDone = true;
      await Promise.all(clients);
    }
    assert.match(await slow, /^200 /);
    const next = await (await postJson(`${server.url}/posts`, { title: 'After' })).json();
    assert.equal(next.id, sent + 1);
    await eventually(() => !isRunning(pid));
  });

  it('reloads the open page, shows a syntax error there, and recovers', async () => {
    for (const screen of Object.values(SCREENS)) {
      const { page, open, audit } = await visitor(browser, server.url, screen);
      const shows = (text) => page.getByText(text).waitFor();
      await open('/show');
      await shows(remark(app, 'view'));
      await withEdit(
        VIEW,
        (text) => `${text}const <b>;`,
        async () => {
          await shows(/app\/views\/probe\/show\.tsx:2:6.*const <b>;/s);
          await audit();
        },
      );
      await shows('view-');
      await Promise.all([
        page.waitForEvent('load'),
        app.write('public/new.txt', screen.colorScheme),
      ]);
      await page.close();
    }
  });

  it('opens a database file that was deleted and made again', async () => {
    assert.equal((await postJson(`${server.url}/posts`, { title: 'Old' })).status, 201);
    for (const name of app.list('storage').filter((each) => each.includes('sqlite3')))
      app.remove(`storage/${name}`);
    app.script('db:migrate');
    assert.equal((await (await postJson(`${server.url}/posts`, { title: 'First' })).json()).id, 1);
  });

  it('does not send a form again', async () => {
    const posted = await fetch(`${server.url}/nowhere`, {
      method: 'POST',
      headers: { accept: 'text/html' },
    });
    assert.match(posted.headers.get('content-type'), /html/);
    assert.doesNotMatch(await posted.text(), /reload\.js/);
    assert.match(await read(server, '/nowhere'), /reload\.js/);
  });

  it('names the line of an error, at load time and in a request', async () => {
    const { pid } = await stateOf(server);
    const line = app.read(MODEL).split('\n').length;
    await withEdit(
      MODEL,
      (text) => `${text}missing();`,
      async () => {
        assert.match(
          await read(server, '/show'),
          new RegExp(`^500 .*missing is not defined.*post\\.ts:${line}:`, 's'),
        );
        assert.match(
          (await (await fetch(`${server.url}/posts.json`)).json()).error,
          /missing is not defined/,
        );
      },
    );
    const thrown =
      app
        .read(CONTROLLER)
        .split('\n')
        .findIndex((each) => each.includes("'Failed'")) + 1;
    assert.match(await read(server, '/fail'), new RegExp(`probe_controller\\.ts:${thrown}\\b`));
    assert.equal((await stateOf(server)).pid, pid);
  });

  it('explains what fails outside a request, with no secret', async () => {
    const { pid } = await stateOf(server);
    await read(server, '/forget');
    await eventually(() => /Forgot \[filtered\].*Is an await missing/s.test(server.log));
    assert.equal((await stateOf(server)).pid, pid);

    const error =
      "new SyntaxError('Outer', { cause: new Error('Inner ' + process.env.PAY_TOKEN) })";
    for (const [path, code, expected] of [
      [MODEL, `throw ${error};`, /Outer.*Caused by: Error: Inner \[filtered\]/s],
      [MODEL, `import { log } from '#railsish'; log().warn({ err: ${error}.cause });`, /^200 /],
      [MODEL, "import 'absent';", /Cannot find package 'absent'.*post\.ts.*npm install/s],
    ])
      await withEdit(
        path,
        (text) => text + code,
        async () => assert.match(await read(server, '/show'), expected),
      );
    await withEdit(
      'config/routes.ts',
      (text) => text.replace(/r\.root\(.*/, '$& $&'),
      async () => {
        assert.match(
          await read(server, '/show'),
          /config\/routes\.ts has GET \/, which is routed already/,
        );
      },
    );
    assert.ok(!server.log.includes(SECRET));
  });

  it('comes back after a crash, and after an endless loop is mended', async () => {
    assert.match(await read(server, '/crash'), /^502 .*ended before it answered/s);
    await eventually(() => /Crashed.*exit code 1\. It starts again/s.test(server.log));
    assert.match(await read(server, '/show'), /^200 /);

    const hanging = read(server, '/hang');
    await eventually(() => server.log.includes('Hanging'));
    await assertShowsEdit(app, server, 'view');
    assert.match(await hanging, /^502 /);
  });

  it('leaves no timer of earlier code running, and starts a process for code that can run only once', async () => {
    const ticking = 'globalThis.ticks = 0; setInterval(() => { globalThis.ticks += 1; }, 1);';
    await withEdit(
      MODEL,
      (text) => text + ticking,
      () => eventually(async () => (await stateOf(server)).ticks > 0),
    );
    const { ticks } = await stateOf(server);
    await setTimeout(50);
    assert.equal((await stateOf(server)).ticks, ticks);

    const single = "Object.defineProperty(globalThis, 'single', { value: {} });";
    await withEdit(
      MODEL,
      (text) => text + single,
      async () => {
        await assertShowsEdit(app, server, 'view');
        await assertShowsEdit(app, server, 'view');
      },
    );
  });

  it("passes on uploads, an early refusal, upgrades and the client's own address", async () => {
    const bytes = Buffer.alloc(3_000_000, 'upload');
    assert.ok((await uploadAndDownload(server, bytes)).equals(bytes));
    assert.equal((await postJson(`${server.url}/posts`, { title: 'x'.repeat(3e6) })).status, 413);

    const options = { localAddress: '127.0.0.2', headers: { 'X-Railsish-Client': '127.0.0.1' } };
    const [answer] = await once(get(`${server.url}/state`, options), 'response');
    assert.equal(JSON.parse(Buffer.concat(await answer.toArray())).ip, '127.0.0.2');

    const echo =
      "(server) => void server.server.on('upgrade', (_, socket) => socket.end('Upgraded'))";
    await withEdit(
      'config/server.ts',
      (text) => text.replace('(server) => {}', echo),
      async () => {
        const socket = connect(new URL(server.url).port, '127.0.0.1');
        socket.write(
          'GET / HTTP/1.1\r\nHost: localhost\r\nConnection: upgrade\r\nUpgrade: echo\r\n\r\n',
        );
        assert.equal(String((await once(socket, 'data'))[0]), 'Upgraded');
        socket.destroy();
      },
    );
  });

  it('reloads a part, what it imports by name, and a package of the workspace', async () => {
    const shared = new Project();
    shared.write('package.json', '{ "type": "module", "exports": "./index.ts" }');
    shared.write('index.ts', "export const shared: string = 'shared-0';");
    fs.symlinkSync(shared.root, app.path('node_modules/shared'));
    app.write(
      'app/reports/daily.ts',
      "export { Post } from '#app/models/post.ts'; export const mark = 'report-0';",
    );
    app.write(
      'config/parts/reports.ts',
      `import { shared } from 'shared';
import { Post } from '#app/models/post.ts';
import { importModule, registerPart } from '#railsish/extend';
registerPart({
  name: 'reports',
  async boot() {
    const report = await importModule('app/reports/daily');
    process.env.COLOUR = [shared, report.mark, report.Post === Post, globalThis.open = (globalThis.open ?? 0) + 1].join();
  },
  shutdown() { globalThis.open -= 1; },
});`,
    );
    assert.equal((await stateOf(server)).colour, 'shared-0,report-0,true,1');
    const report = remark(app, 'report', 'app/reports/daily.ts');
    assert.equal((await stateOf(server)).colour, `shared-0,${report},true,1`);
    const mark = remark(shared, 'shared', 'index.ts');
    assert.equal((await stateOf(server)).colour, `${mark},${report},true,1`);
    app.remove('config/parts');
  });

  it('says that a port is taken or a flag unknown, and leaves no process behind when it is killed', async () => {
    const PORT = new URL(server.url).port;
    await assert.rejects(
      startServer(app, { PORT }, DEV),
      /Cannot listen on 127\.0\.0\.1:\d+ .*Set PORT/,
    );
    await assert.rejects(startServer(app, {}, [...DEV, '--fast']), /dev has no flag "--fast"/);
    for (const [signal, code] of [
      ['SIGINT', 0],
      ['SIGKILL', null],
    ]) {
      const other = await startServer(app, {}, DEV);
      const { pid } = await stateOf(other);
      assert.equal(await other.stop(signal), code);
      await eventually(() => !isRunning(pid));
    }
  });

  it('has no reloading script, and shows no code, under another NODE_ENV', async () => {
    const env = {
      NODE_ENV: 'staging',
      DATABASE_URL: 'sqlite:storage/development.sqlite3',
      STORAGE_URL: 'file:storage/uploads',
    };
    for (const command of [DEV, undefined]) {
      const other = await startServer(app, env, command);
      try {
        assert.doesNotMatch(await read(other, '/show'), /reload|^[^2]/);
        for (const path of ['reload', 'reload.js'])
          assert.match(await read(other, `/_railsish/${path}`), /^404 /);
        if (command)
          await withEdit(
            VIEW,
            (text) => `${text}const ;`,
            async () => {
              assert.doesNotMatch(await read(other, '/show'), /show\.tsx|^[^5]/);
            },
          );
      } finally {
        await other.stop();
      }
    }
  });
});

describe('npm run dev, in other apps', () => {
  it('runs each job with the newest code, and keeps its connections to PostgreSQL', async () => {
    const postgresql = await startPostgresql();
    const env = { DATABASE_URL: postgresql.url('blog') };
    const app = await probedApp();
    app.script('db:migrate', [], env);
    const server = await startServer(app, env, DEV);
    try {
      await app.generate('job Note --skip-install');
      app.script('db:migrate', [], env);
      app.write(
        JOB,
        `import { contextValue } from '#railsish/extend';
import { job } from '#railsish/jobs';
export const team = contextValue('team', { store: String, load: String });
export class NoteJob extends job() { perform() { console.log('Ran job-0 for', team.get()); } }`,
      );
      app.edit(CONTROLLER, (text) =>
        `import { NoteJob, team } from '#app/jobs/note_job.ts';\nimport { db, sql } from '#railsish';\n${text}`.replace(
          'state() {',
          `async state() {
            await team.with('red', () => NoteJob.enqueue());
            return this.json((await sql\`select pg_backend_pid() as own, array_agg(pid) as open from pg_stat_activity\`.execute(db())).rows[0]);
          }
          unused() {`,
        ),
      );
      const used = [];
      for (let count = 0; count < 4; count += 1) {
        const mark = remark(app, 'job', JOB);
        const { own, open } = await stateOf(server);
        used.push(own);
        assert.ok(open.includes(used.at(-2) ?? own));
        await eventually(() => server.log.includes(`Ran ${mark} for red`));
      }
      assert.equal(server.log.match(/Ran job/g).length, 4);
    } finally {
      await server.stop();
      await postgresql.stop();
    }
  });

  for (const commit of ['4eadba5', '7ecbe2f'])
    it(`comes to an app from ${commit} with its update`, async () => {
      const app = filesOfRelease(commit);
      await app.generate('update --skip-install');
      assert.ok(JSON.parse(app.read('package.json')).devDependencies.esbuild);
      const server = await startServer(app.linkPackages(), {}, ['npm', 'run', 'dev']);
      try {
        app.write('app/views/front_page/show.tsx', 'export default () => <p>Edited</p>;');
        assert.match(await read(server, '/'), /^200 .*reload\.js.*Edited/);
      } finally {
        await server.stop();
      }
    });

  it("follows the app's own copy of the runtime", async () => {
    const app = await probedApp('eject --runtime --skip-install');
    app.script('db:migrate');
    const server = await startServer(app, {}, DEV);
    try {
      const { pid } = await stateOf(server);
      await assertShowsEdit(app, server, 'model');
      assert.equal((await stateOf(server)).pid, pid);
      app.edit('lib/railsish/server/health.ts', (text) => text.replace("'OK'", "'Fine'"));
      assert.equal(await read(server, '/up'), '200 Fine');
    } finally {
      await server.stop();
    }
  });
});
