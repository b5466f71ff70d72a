import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { DatabaseSync } from '@photostructure/sqlite';
import { run } from '../support/installation.ts';
import { freePort } from '../support/postgresql.ts';
import { newApp, Project } from '../support/project.ts';
import { START } from '../support/server.ts';

export const SCAFFOLD = 'Post title:string! body:text published:boolean';
/** Many short rounds, since a shared machine changes its speed within seconds. */
export const ROUNDS = 15;
const SECONDS = Number(process.env.BENCH_SECONDS ?? 1);

/** The production build of an app with this scaffold, 25 to a page. */
export async function builtApp(scaffold = SCAFFOLD, change = () => {}) {
  const app = (await newApp(`scaffold ${scaffold} --per-page=25`)).linkPackages();
  change(app);
  app.script('build');
  return app;
}

export function copyByHand(app) {
  fs.cpSync(new URL('by-hand', import.meta.url), app.path('by-hand'), { recursive: true });
}

export function fillPosts(file, count) {
  const database = new DatabaseSync(file);
  database.exec(`with recursive n(i) as (select 1 union all select i + 1 from n where i < ${count})
    insert into posts (title, body, published, created_at, updated_at)
    select 'Post ' || i, 'The body of post ' || i, i % 2, '2026-01-01T09:30:00.000Z', '2026-01-01T09:30:00.000Z' from n`);
  database.exec('pragma wal_checkpoint(truncate)');
  database.close();
}

/** The settings of a database of the app's, with this many posts. */
export function databaseOf(app, name, count) {
  const env = {
    NODE_ENV: 'production',
    DATABASE_URL: `sqlite:storage/${name}.sqlite3`,
    STORAGE_URL: 'file:storage/uploads',
  };
  app.script('db:migrate', [], env);
  fillPosts(app.path(`storage/${name}.sqlite3`), count);
  return env;
}

/** Starts a server on this machine with its log going nowhere, and times it until it answers `path`. */
export async function serve(
  app,
  env,
  [command, ...args] = [process.execPath, ...START],
  path = '/posts/1',
) {
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const start = performance.now();
  const child = spawn(
    command,
    args.map((arg) => arg.replace('PORT', port)),
    {
      cwd: app.root,
      stdio: 'ignore',
      env: { ...process.env, ...env, HOST: '127.0.0.1', PORT: port },
    },
  );
  const answers = () =>
    fetch(url + path).then(
      ({ ok }) => ok,
      () => false,
    );
  while (!(await answers())) {
    assert.ok(
      child.exitCode === null && performance.now() - start < 60_000,
      `${command} ${args} did not start`,
    );
    await setTimeout(10);
  }
  return {
    url,
    pid: child.pid,
    readyMs: performance.now() - start,
    memory: (kind = 'VmRSS') =>
      Number(
        new RegExp(`${kind}:\\s+(\\d+)`).exec(
          fs.readFileSync(`/proc/${child.pid}/status`, 'utf8'),
        )[1],
      ) / 1024,
    stop: () => Promise.all([once(child, 'exit'), child.kill('SIGKILL')]),
  };
}

const scripts = new Project();
const TOKEN = 't'.repeat(43);
export const VISITOR = {
  cookie: `__Host-csrf=${TOKEN}`,
  form: `_csrf=${TOKEN}&title=New&body=Text&published=1`,
};

/** Requests a second for a page, by wrk. Any answer but a success or a redirect fails the run. */
export function throughput(
  server,
  page,
  { cookie, authorization, form, language } = VISITOR,
  connections = 16,
) {
  scripts.write(
    'post.lua',
    `wrk.method = "POST"\nwrk.body = "${form}"\nwrk.headers["Content-Type"] = "application/x-www-form-urlencoded"\n`,
  );
  const target = {
    list: ['/posts'],
    api: ['/api/posts'],
    show: ['/posts/7'],
    create: ['/posts', '--script', scripts.path('post.lua')],
    team: ['/teams/1/posts'],
  }[page];
  const output = run('wrk', [
    '-t1',
    `-c${connections}`,
    `-d${SECONDS}s`,
    '--timeout=10s',
    '-H',
    authorization ? `Authorization: ${authorization}` : `Cookie: ${cookie}`,
    ...(language ? ['-H', `Accept-Language: ${language}`] : []),
    ...target.slice(1),
    server.url + target[0],
  ]);
  assert.doesNotMatch(output, /Non-2xx|Socket errors/);
  return Number(/Requests\/sec:\s+(\S+)/.exec(output)[1]);
}
