import assert from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';
import { DatabaseSync } from '@photostructure/sqlite';
import fc from 'fast-check';
import pg from 'pg';
import { startLink } from '../support/link.ts';
import { startPostgresql } from '../support/postgresql.ts';
import { newApp, Project } from '../support/project.ts';
import { appOfRelease } from '../support/releases.ts';
import { eventually, startServer } from '../support/server.ts';

// FAULT_SEED tries another run, and FAULT_COMMIT the app of another commit.
const SEED = Number(process.env.FAULT_SEED ?? 12);
const CLIENTS = 6;
const MOST_REQUESTS = 3000;
const COMMANDS = ['scaffold Post title:string!', 'controller pairs create'];

/** Two posts in one transaction, side by side. */
const PAIRS = `import { ApplicationController } from '#app/controllers/application_controller.ts';
import { Post } from '#app/models/post.ts';
import { transaction } from '#railsish';
export class PairsController extends ApplicationController {
  async create() {
    const titles = [this.param('first'), this.param('second')];
    const create = async (title: string, isSecond: number) => {
      if (isSecond) await Post.query().exists();
      return Post.create({ title });
    };
    return this.json(await transaction(() => Promise.all(titles.map(create))), 201);
  }
}`;

const sample = (arbitrary, seed, numRuns) =>
  fc.sample(fc.noBias(arbitrary), { seed: SEED * 100 + seed, numRuns });

/**
 * One client, with records of its own. For each it knows the titles that the database may hold, with null
 * for none: one after a clear answer, and one more for each request that got a 500 or no answer.
 */
class Client {
  records = new Map();
  /** Titles that must not be stored, and lists of titles that are stored together or not at all. */
  refused = [];
  inDoubt = [];
  successes = 0;

  constructor(number, target) {
    Object.assign(this, { number, target });
  }

  async send(method, path, body) {
    try {
      const headers = { 'content-type': 'application/json' };
      const options = {
        method,
        headers,
        body: JSON.stringify(body),
        signal: AbortSignal.timeout(60_000),
      };
      const answer = await fetch(this.target.url + path, options);
      const text = await answer.text();
      if (answer.ok) this.successes += 1;
      return {
        isDone: answer.ok,
        isRefused: !answer.ok && answer.status !== 500,
        json: JSON.parse(text || '{}'),
      };
    } catch {
      await setTimeout(100);
      return {};
    }
  }

  async create(path, body) {
    const { isDone, isRefused, json } = await this.send('POST', path, body);
    if (isDone) for (const { id, title } of [json].flat()) this.remember(id, title);
    else if (isRefused) this.refused.push(...Object.values(body));
    else this.inDoubt.push(Object.values(body));
  }

  remember(id, title) {
    // A lost insert gives its id away again.
    this.records.set(this.records.has(id) ? `${id} again, for ${title}` : id, [title]);
  }

  async change(id, title) {
    const { isDone, isRefused } = await this.send(
      title === null ? 'DELETE' : 'PATCH',
      `/posts/${id}`,
      { title },
    );
    if (isDone) this.records.set(id, [title]);
    else if (isRefused) this.refused.push(title);
    else this.records.get(id).push(title);
  }

  async run() {
    const steps = sample(fc.tuple(fc.nat(9), fc.nat()), this.number, MOST_REQUESTS);
    for (const [index, [kind, pick]] of steps.entries()) {
      if (this.target.isOver) return;
      const title = `${this.number}.${index}`;
      const living = [...this.records].filter(([, titles]) => titles[0] !== null);
      const [id] = living[pick % living.length] ?? [];
      if (kind < 3 || !id) await this.create('/posts', { title });
      else if (kind < 5)
        await this.create('/pairs', { first: kind === 3 ? '' : `${title}a`, second: title });
      else await this.change(id, kind < 8 ? title : kind === 8 ? '' : null);
      await setTimeout(15);
    }
  }

  problemsWith(stored) {
    const titles = new Set(stored.values());
    return [
      ...[...this.records]
        .filter(([id, possible]) => !possible.includes(stored.get(id) ?? null))
        .map(
          ([id, [title]]) =>
            `post ${id} was answered as ${title}, and is ${stored.get(id) ?? 'missing'}`,
        ),
      ...this.refused
        .filter((title) => titles.has(title))
        .map((title) => `${title} was refused, and is stored`),
      ...this.inDoubt
        .filter((group) => new Set(group.map((title) => titles.has(title))).size > 1)
        .map((group) => `half of ${group} is stored`),
    ];
  }
}

/** Each gives the app's address for it, the faults to cause from outside, and what it holds in the end. */
const DATABASES = {
  async SQLite(app) {
    const open = () => new DatabaseSync(app.path('storage/faults.sqlite3'), { timeout: 20_000 });
    return {
      url: 'sqlite:storage/faults.sqlite3',
      async lock(ms) {
        const outside = open();
        outside.exec('begin immediate');
        await setTimeout(ms);
        outside.close();
      },
      // There is no connection to cut. The nearest is another process that takes the log away.
      async cut() {
        const outside = open();
        outside.exec('pragma wal_checkpoint(truncate)');
        outside.close();
      },
      rows: async () => open().prepare('select id, title from posts').all(),
      stop() {},
    };
  },

  async PostgreSQL() {
    const server = await startPostgresql();
    const link = await startLink(new URL(server.url('faults')));
    const outside = async (text) => {
      const client = new pg.Client(server.url('faults'));
      await client.connect();
      return (await client.query(text).finally(() => client.end())).rows;
    };
    let cuts = 0;
    return {
      url: link.url,
      directUrl: server.url('faults'),
      lock: (ms) => outside(`begin; lock posts; select pg_sleep(${ms / 1000}); commit`),
      cut: async () =>
        cuts++ % 2
          ? link.drop()
          : outside(
              "select pg_terminate_backend(pid) from pg_stat_activity where datname = 'faults' and pid <> pg_backend_pid()",
            ),
      rows: () => outside('select id::int, title from posts'),
      stop() {
        link.stop();
        server.stop();
      },
    };
  },
};

describe('an app under faults', () => {
  let app = new Project();

  before(async () => {
    const commit = process.env.FAULT_COMMIT;
    app = commit ? appOfRelease(commit, ...COMMANDS) : (await newApp(...COMMANDS)).linkPackages();
    app.write('app/controllers/pairs_controller.ts', PAIRS);
    app.edit('config/routes.ts', (text) =>
      text.replace("r.get('/pairs/create'", "r.post('/pairs'"),
    );
    app.script('build');
  });

  for (const [name, open] of Object.entries(DATABASES))
    it(`stores on ${name} all that it answered with success, and nothing that it refused`, async () => {
      const database = await open(app);
      const env = {
        NODE_ENV: 'production',
        DATABASE_URL: database.url,
        DATABASE_POOL: '4',
        DATABASE_WAIT: '1',
        LOG_LEVEL: 'info',
      };
      app.script('db:migrate', [], { ...env, DATABASE_URL: database.directUrl ?? database.url });
      let server = await startServer(app, env);
      const target = { url: server.url, isOver: false };
      const clients = Array.from({ length: CLIENTS }, (_, number) => new Client(number, target));
      const successes = () => clients.reduce((sum, client) => sum + client.successes, 0);
      const faults = {
        shortLock: () => database.lock(300),
        longLock: () => database.lock(7000),
        cut: database.cut,
        async kill() {
          await server.stop('SIGKILL');
          server = await startServer(app, env);
          target.url = server.url;
        },
      };
      const planned = ['longLock', ...Array(4).fill(['shortLock', 'cut', 'cut', 'kill']).flat()];
      const [plan] = sample(fc.shuffledSubarray(planned, { minLength: planned.length }), 99, 1);

      const running = Promise.all(clients.map((client) => client.run()));
      try {
        for (const fault of plan) {
          await faults[fault]();
          // The app has to come back by itself, and the next fault to meet it at work.
          const goal = successes() + 40;
          await eventually(() => successes() >= goal);
        }
        target.isOver = true;
        await running;
        await server.stop();
        const stored = new Map((await database.rows()).map(({ id, title }) => [id, title]));
        assert.deepEqual(
          clients.flatMap((client) => client.problemsWith(stored)),
          [],
        );
      } finally {
        target.isOver = true;
        await server.stop('SIGKILL');
        database.stop();
      }
    });
});
