import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { delimiter } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { run } from '../support/installation.ts';
import { installNode } from '../support/node.ts';
import { freePort } from '../support/postgresql.ts';
import { newApp } from '../support/project.ts';
import { appOfRelease, MEASURED_RELEASE } from '../support/releases.ts';
import { newAdonisApp } from './adonis.ts';
import { report, sideBySide, timed } from './measure.ts';

const ROUNDS = 9;
const ADONIS = 'AdonisJS 7';
const COMMANDS = ['scaffold Post title:string body:text', 'controller pages home'];

/** Each file has a mark such as `view-0`, which the page shows. */
const OUR_FILES = {
  view: 'app/views/pages/home.tsx',
  controller: 'app/controllers/pages_controller.ts',
  model: 'app/models/post.ts',
  route: 'config/routes.ts',
};
const ADONIS_FILES = { ...OUR_FILES, view: 'resources/views/home.edge', route: 'start/routes.ts' };

function addMarks(app) {
  app.write(OUR_FILES.view, 'export default ({ marks }) => <p>view-0 {marks}</p>;\n');
  app.edit(OUR_FILES.controller, (text) =>
    `import { Post } from '#app/models/post.ts';\n${text}`.replace(
      'render(HomeView)',
      "render(HomeView, { marks: 'controller-0 ' + Post.mark })",
    ),
  );
  app.edit(OUR_FILES.model, (text) => text.replace(/\{\}\n$/, "{ static mark = 'model-0'; }\n"));
  app.edit(OUR_FILES.route, (text) =>
    text.replace('r.root(', "r.get('/pages/route-0', PagesController, 'home');\n  $&"),
  );
  app.write(
    'lib/memory.ts',
    `import { Controller } from '#railsish';
    export class Memory extends Controller { show() { return this.json(process.memoryUsage()); } }`,
  );
  app.edit(OUR_FILES.route, (text) =>
    `import { Memory } from '../lib/memory.ts';\n${text}`.replace(
      'r.root(',
      "r.get('/memory', Memory, 'show');\n  $&",
    ),
  );
  app.script('db:migrate');
  return app;
}

/** What npm would run, without npm's own start. */
function commandOf(app, script) {
  return JSON.parse(app.read('package.json')).scripts?.[script] ?? 'node ace.js serve --hmr';
}

function environmentOf(app, node) {
  const PATH = [node, app.path('node_modules/.bin'), process.env.PATH].join(delimiter);
  return { ...process.env, PATH, NODE_ENV: 'development', HOST: '127.0.0.1' };
}

async function startDevelopment(app, node) {
  const PORT = await freePort();
  const child = spawn('sh', ['-c', `exec ${commandOf(app, 'dev')}`], {
    cwd: app.root,
    env: { ...environmentOf(app, node), PORT },
    stdio: 'ignore',
    detached: true,
  });
  const server = {
    url: `http://127.0.0.1:${PORT}`,
    /** The requests that got no answer, or one from older code. */
    misses: 0,
    async until(path, text) {
      for (const start = performance.now(); ; server.misses += 1) {
        const page = await fetch(server.url + path)
          .then((got) => got.text())
          .catch(() => '');
        if (page.includes(text)) return;
        assert.ok(performance.now() - start < 60_000, `${path} never showed ${text}:\n${page}`);
        await setTimeout(3);
      }
    },
    async stop() {
      process.kill(-child.pid, 'SIGKILL');
      await once(child, 'exit');
    },
  };
  await server.until('/pages/home', 'view-').catch(async (error) => {
    await server.stop();
    throw error;
  });
  server.misses = 0;
  return server;
}

let edits = 0;

/** The time from saving a file until a request gets the new page. */
function timeEdit(app, server, kind) {
  const mark = `${kind}-${++edits}`;
  const files = app.has('ace.js') ? ADONIS_FILES : OUR_FILES;
  return timed(() => {
    app.edit(files[kind], (text) => text.replace(new RegExp(`${kind}-\\d+`), mark));
    return kind === 'route'
      ? server.until(`/pages/${mark}`, 'view-')
      : server.until('/pages/home', mark);
  });
}

function mapValues(object, change) {
  return Object.fromEntries(
    Object.entries(object).map(([key, value]) => [key, change(value, key)]),
  );
}

async function benchEdits(title, apps, node) {
  const servers = {};
  try {
    for (const [name, app] of Object.entries(apps))
      servers[name] = await startDevelopment(app, node);
    for (const kind of Object.keys(OUR_FILES)) {
      const contenders = mapValues(apps, (app, name) => async () => {
        await setTimeout(500);
        return timeEdit(app, servers[name], kind);
      });
      report(`${title}: an edited ${kind} shows after`, 'ms', await sideBySide(contenders, ROUNDS));
    }
    console.log(
      '\nRequests that were refused or stale:',
      mapValues(servers, ({ misses }) => misses),
    );
  } finally {
    for (const server of Object.values(servers)) await server.stop();
  }
}

async function benchMemory(title, app, node) {
  const server = await startDevelopment(app, node);
  const sizes = [];
  try {
    for (let count = 0; count <= 500; count += 1) {
      const { rss } = await (await fetch(`${server.url}/memory`)).json();
      sizes.push(Math.round(rss / 2 ** 20));
      await timeEdit(app, server, Object.keys(OUR_FILES)[count % 4]);
    }
  } finally {
    await server.stop();
  }
  const peaks = [0, 1, 2, 3, 4].map((part) =>
    Math.max(...sizes.slice(part * 100, part * 100 + 101)),
  );
  console.log(
    `\n${title}: the app's process has ${sizes[0]} MB at first, and in each 100 edits at most ${peaks.join(', ')}`,
  );
}

async function benchStarts(title, apps, node) {
  const starts = mapValues(apps, (app) => async () => {
    const start = performance.now();
    const server = await startDevelopment(app, node);
    const ms = performance.now() - start;
    await server.stop();
    return ms;
  });
  report(
    `${title}: from the start of dev to the first page`,
    'ms',
    await sideBySide(starts, ROUNDS),
  );
  const { [ADONIS]: _, ...ours } = apps;
  for (const [script, words, input, expected] of [
    ['console', '', 'Post.name\n', /'Post'/],
    ['test', 'posts_controller', '', /fail 0/],
  ]) {
    const runs = mapValues(
      ours,
      (app) => () =>
        timed(() => {
          const options = { cwd: app.root, env: environmentOf(app, node), input };
          assert.match(run('sh', ['-c', `${commandOf(app, script)} ${words}`], options), expected);
        }),
    );
    report(`${title}: ${script} ${words}`, 'ms', await sideBySide(runs, ROUNDS));
  }
}

async function appsWith(commands) {
  return {
    railsish: addMarks((await newApp(...commands)).linkPackages()),
    [MEASURED_RELEASE]: addMarks(appOfRelease(MEASURED_RELEASE, ...commands)),
  };
}

export default async function benchDevelopment() {
  const node = installNode(24);
  const small = await appsWith(COMMANDS);
  const withPeer = { ...small, [ADONIS]: newAdonisApp(node) };
  await benchEdits('Node 24', withPeer, node);
  await benchStarts('Node 24', withPeer, node);
  await benchStarts(`Node ${process.versions.node}`, small, '');
  await benchMemory('Node 24', small.railsish, node);
  if (process.env.BENCH_SMALL) return;

  const more = Array.from({ length: 99 }, (_, n) => `scaffold Thing${n}x title:string body:text`);
  const large = await appsWith([...COMMANDS, ...more]);
  await benchEdits('100 scaffolds', large, node);
  await benchMemory('100 scaffolds', large.railsish, node);
}
