import assert from 'node:assert/strict';
import fs from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import fc from 'fast-check';
import { launch, SCREENS, visitor } from '../support/chromium.ts';
import { assertHealthy } from '../support/installation.ts';
import { startSmtp } from '../support/mail.ts';
import { freePort, startPgBouncer, startPostgresql } from '../support/postgresql.ts';
import { newApp } from '../support/project.ts';
import { eventually, postJson, startServer } from '../support/server.ts';

const SEED = Number(process.env.FAULT_SEED ?? 12);

/** It notes in a file, which no transaction can take back, when it starts and ends. */
const MARK_JOB = `import { appendFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { db, sql, z } from '#railsish';
import { job } from '#railsish/jobs';

function note(line: string): void {
  appendFileSync(String(process.env.MARKS), \`\${line} \${process.pid} \${Date.now()}\\n\`);
}

export class MarkJob extends job({ args: z.object({ name: z.string(), ms: z.number() }) }) {
  async perform(): Promise<void> {
    note(\`start \${this.args.name}\`);
    try {
      await setTimeout(this.args.ms);
      if (this.args.name === 'broken') throw new Error('It <b>broke</b>');
      await sql\`select 1\`.execute(db());
      note(\`done \${this.args.name}\`);
    } finally {
      note(\`end \${this.args.name}\`);
    }
  }
}

export class TickJob extends job({ schedule: process.env.TICKS ?? '0 0 29 2 *' }) {
  perform(): void {
    note('tick -');
  }
}
`;

const CONTROLLER = `import { ApplicationController } from '#app/controllers/application_controller.ts';
import { MarkJob } from '#app/jobs/mark_job.ts';
import { HttpError, transaction } from '#railsish';

export class MarksController extends ApplicationController {
  async create() {
    await transaction(async () => {
      await MarkJob.enqueue({ name: this.param('name'), ms: Number(this.param('ms')) });
      if (this.param('name').startsWith('undone')) throw new HttpError(422, 'Rolled back');
    });
    return this.head(201);
  }
}
`;

describe('an app with jobs', () => {
  let [app, postgresql, servers, count] = [undefined, undefined, [], 0];
  before(async () => {
    app = await newApp(
      'model-security',
      'job Report year:integer! at:datetime kind:enum:a:b extra:json --skip-install',
    );
    app.linkPackages().write('app/jobs/mark_job.ts', MARK_JOB);
    app.write('app/controllers/marks_controller.ts', CONTROLLER);
    app.edit(
      'config/routes.ts',
      (text) =>
        `import { MarksController } from '#app/controllers/marks_controller.ts';\n${text.replace('  r.root', "  r.post('/marks', MarksController, 'create');\n$&")}`,
    );
    app.script('build');
    postgresql = await startPostgresql();
  });
  afterEach(() => Promise.all(servers.splice(0).map((server) => server.stop('SIGKILL'))));
  after(() => postgresql?.stop());

  function settings(kind, more = {}) {
    const name = `jobs${++count}`;
    const env = {
      NODE_ENV: 'production',
      DATABASE_URL: kind === 'SQLite' ? `sqlite:storage/${name}.sqlite3` : postgresql.url(name),
      APP_URL: 'http://localhost',
      SMTP_URL: 'smtp://127.0.0.1:9',
      ...(kind === 'PostgreSQL' && { MAIL_KEY: 'k'.repeat(32) }),
      MARKS: app.path(`tmp/${name}`),
      JOBS_LEASE: '4',
      ...more,
    };
    fs.writeFileSync(env.MARKS, '');
    app.script('db:migrate', [], env);
    return env;
  }

  async function start(env, task = 'serve') {
    servers.push(await startServer(app, env, [process.execPath, 'lib/railsish/start.js', task]));
    return servers.at(-1);
  }

  const enqueue = async ({ url }, name, ms = 0) =>
    (await postJson(`${url}/marks`, { name, ms: String(ms) })).status;
  const marks = (env, kind) =>
    fs
      .readFileSync(env.MARKS, 'utf8')
      .split('\n')
      .map((line) => line.split(' '))
      .filter(([event]) => event && event === (kind ?? event))
      .map(([event, name, pid, time]) => ({ event, name, pid: Number(pid), time: Number(time) }));

  it('passes its own checks on both databases, and rolls its queue back', () => {
    assertHealthy(app);
    assert.match(
      app.script('test', [], { TEST_DATABASE_URL: postgresql.url('jobs_test') }),
      /^ℹ fail 0$/m,
    );
    app.script('db:check');
    for (const env of [settings('SQLite'), settings('PostgreSQL')])
      assert.match(
        app.script('db:rollback', [], env) + app.script('db:migrate', [], env),
        /rolled back.*job_queue.*migrated.*job_queue/s,
      );
    const keyless = app.exec('npm', ['start'], { ...settings('PostgreSQL'), MAIL_KEY: '' });
    assert.match(keyless.output, /MAIL_KEY is missing/);
  });

  for (const kind of ['SQLite', 'PostgreSQL']) {
    it(`runs each committed job on ${kind}, never twice at once and no other, while workers are killed`, async () => {
      const env = settings(kind, { TICKS: '*/2 * * * * *' });
      const web = await start({ ...env, JOBS: 'off' });
      const workers = await Promise.all([0, 1, 2].map(() => start(env, 'jobs')));
      const [committed, killedAt] = [[], new Map()];
      let isOver = false;
      const enqueueing = (async () => {
        for (const [number, [ms, dice]] of fc
          .sample(fc.noBias(fc.tuple(fc.nat(400), fc.nat(4))), { seed: SEED, numRuns: 2000 })
          .entries()) {
          if (isOver) return;
          const name = `${dice === 0 ? 'undone' : 'job'}${number}`;
          if ((await enqueue(web, name, number % 100 === 1 ? 6000 : ms)) === 201)
            committed.push(name);
          await setTimeout(40);
        }
      })();
      for (const [round, [victim, ms]] of fc
        .sample(fc.noBias(fc.tuple(fc.nat(2), fc.nat(900))), { seed: SEED, numRuns: 8 })
        .entries()) {
        await setTimeout(ms);
        killedAt.set(workers[victim].pid, Date.now());
        await workers[victim].stop('SIGKILL');
        workers[victim] = await start(env, 'jobs');
        if (round !== 4 || kind === 'SQLite') continue;
        postgresql.stop();
        await setTimeout(1500);
        postgresql.start();
      }
      isOver = true;
      await enqueueing;
      const undone = () =>
        committed.filter((name) => !marks(env, 'done').some((mark) => mark.name === name));
      for (let waited = 0; undone().length > 0 && waited < 120; waited += 1) await setTimeout(1000);

      assert.deepEqual(undone(), []);
      assert.deepEqual(
        marks(env).filter(({ name }) => name.startsWith('undone')),
        [],
      );
      const open = new Map();
      let takenUp = 0;
      for (const { event, name, pid, time } of marks(env)) {
        if (event === 'end') open.delete(name);
        if (event !== 'start') continue;
        if (open.has(name))
          assert.ok(killedAt.get(open.get(name)) < time, `${name} ran twice at once`);
        takenUp += Number(open.has(name));
        open.set(name, pid);
      }
      assert.ok(takenUp > 0, 'no kill met a running job');
      assert.ok(marks(env, 'tick').length > 0 && marks(env).every(({ pid }) => pid !== web.pid));
      for (const worker of workers) assert.equal(await worker.stop(), 0, worker.log);
    });

    it(`finishes or hands back at SIGTERM on ${kind}, and lists, retries and discards`, async () => {
      const env = settings(kind, { JOBS_SHUTDOWN_WAIT: '3' });
      const server = await start(env);
      await Promise.all([enqueue(server, 'short', 1500), enqueue(server, 'long', 600_000)]);
      await eventually(() => marks(env, 'start').length === 2);
      assert.equal(await server.stop(), 0);
      assert.deepEqual(
        marks(env, 'done').map(({ name }) => name),
        ['short'],
      );
      const [, id] = /1 retrying\n +#(\d+) +MarkJob.*long.*\n.*handed back/.exec(
        app.script('jobs:list', [], env),
      );
      assert.match(
        app.script('jobs:retry', [id], env) + app.script('jobs:discard', [id], env),
        /Retrying 1 job.*Discarded 1 job/s,
      );
      assert.match(app.exec('npm', ['run', 'jobs:retry', id], env).output, /There is no job/);
    });

    it(`sends a reset link on ${kind} after a crash, and never has it readable`, async () => {
      const port = await freePort();
      const env = settings(kind, { SMTP_URL: `smtp://127.0.0.1:${port}` });
      const server = await start(env);
      const password = 'a long enough phrase';
      await postJson(`${server.url}/user/signup`, {
        login: 'ann',
        email: 'ann@example.com',
        password,
        password_confirmation: password,
      });
      await postJson(`${server.url}/user/forgot_password`, { email: 'ann@example.com' });
      await eventually(() => server.log.includes('will be tried again'));
      await server.stop('SIGKILL');
      const path = env.DATABASE_URL.replace('sqlite:', '');
      const stored =
        kind === 'SQLite'
          ? app.read(path) + app.read(`${path}-wal`)
          : app.exec('pg_dump', [env.DATABASE_URL]).output;
      assert.match(stored, /DeliverMail/);
      const smtp = await startSmtp({}, port);
      await start(env, 'jobs');
      const [, token] = /token=(\S+)/.exec((await smtp.next().finally(smtp.stop)).text);
      assert.ok(!(stored + server.log).includes(token));
    });
  }

  it('works behind PgBouncer', async () => {
    const env = settings('PostgreSQL');
    const bouncer = await startPgBouncer(postgresql);
    try {
      const server = await start({ ...env, DATABASE_URL: bouncer.url(`jobs${count}`) });
      for (let number = 0; number < 10; number += 1) await enqueue(server, `job${number}`);
      await eventually(() => marks(env, 'done').length === 10);
    } finally {
      await bouncer.stop();
    }
  });

  it('shows administrators a job that fails', async () => {
    const server = await start(settings('SQLite', { NODE_ENV: 'development' }));
    const browser = await launch();
    try {
      const { page, open, fill, press, sees, audit } = await visitor(browser, server.url);
      await open('/user/signup');
      await fill({
        Login: 'boss',
        Email: 'boss@example.com',
        Password: 'a long enough phrase',
        'Password confirmation': 'a long enough phrase',
      });
      await press('Sign up');
      await enqueue(server, 'broken');
      await eventually(() => server.log.split('will be tried again').length === 4);
      await press('Jobs');
      await sees(/Retrying \(1\).*MarkJob.*It <b>broke<\/b>/s);
      await page.setViewportSize(SCREENS.phone.viewport);
      await page.getByText('It <b>broke').click();
      await audit();
      await page.getByRole('button', { name: 'Discard', exact: true }).click();
      await press('Yes, discard');
      await sees(/1 job discarded/);
    } finally {
      await browser.close();
    }
  });
});
