import assert from 'node:assert/strict';
import fs from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { newApp } from '../support/project.ts';
import { appOfRelease } from '../support/releases.ts';
import { filledDatabase, onBothDatabases, rowsSql, SIGNED_IN } from './accounts.ts';
import { serve } from './load.ts';
import { timed } from './measure.ts';
import { watchWaits } from './waits.ts';

const COMMANDS = [
  'basic-auth User',
  'scaffold Note title --access=owner',
  'model Line title note:references! --owner=note',
  'scaffold Line --access=login --bulk --skip-install',
  'scaffold Card title previous:references{Card} --bulk --skip-install',
  'scaffold Tag name',
  'scaffold Post title body:text tags:many --csv --skip-install',
  'job Scan --skip-install',
];

const JOB = `import { writeFileSync } from 'node:fs';
import { Post } from '#app/models/post.ts';
import { job } from '#railsish/jobs';

export class ScanJob extends job({}) {
  async perform(): Promise<void> {
    let count = 0;
    for await (const posts of Post.query().inBatches()) count += posts.length;
    writeFileSync('tmp/scanned', String(count));
  }
}
`;

const CONTROLLER = `import { ApplicationController } from '#app/controllers/application_controller.ts';
import { ScanJob } from '#app/jobs/scan_job.ts';
import { User } from '#app/models/user.ts';
import { unrestricted } from '#railsish';

export class WorkController extends ApplicationController {
  async create() {
    if (this.param('kind') === 'scan') await ScanJob.enqueue({});
    else await unrestricted(async () => (await User.find(8)).destroy());
    return this.head(200);
  }
}
`;

function built(app) {
  app.write('app/jobs/scan_job.ts', JOB);
  app.write('app/controllers/work_controller.ts', CONTROLLER);
  app.edit(
    'config/routes.ts',
    (text) =>
      `import { WorkController } from '#app/controllers/work_controller.ts';\n${text.replace('  r.root', "  r.post('/work', WorkController, 'create');\n$&")}`,
  );
  app.script('build');
  return app;
}

async function post(url, body, status = 200) {
  const isForm = body instanceof FormData;
  const response = await fetch(url, {
    method: 'POST',
    body: isForm ? body : JSON.stringify(body),
    headers: {
      accept: 'application/json',
      ...(!isForm && { ...SIGNED_IN, 'content-type': 'application/json' }),
    },
  });
  const text = await response.text();
  assert.ok([status].flat().includes(response.status), `${response.status} ${text.slice(0, 300)}`);
}

/** Made before the clock starts, so that the client has little to do while it measures. */
function importing(header, count, lineOf, status = 200) {
  const lines = Array.from({ length: count }, (_, index) => lineOf(index));
  const file = new File([`${header}\n${lines.join('\n')}`], 'a.csv');
  return ({ url }) => {
    const body = new FormData();
    body.append('file', file);
    return post(`${url}/posts/import`, body, status);
  };
}

const destroying =
  (table, count) =>
  ({ url }) =>
    post(`${url}/${table}/bulk`, { action: 'destroy', all: true, count });
const notes = (count, user_id) => rowsSql('notes', count, { title: "'Note'", user_id });
const large = (megabytes, status) =>
  importing('title,body', megabytes * 1000, (index) => `Post ${index},${'x'.repeat(985)}`, status);

/** For each size, the rows to start with and the work to time. */
const CASES = {
  'A job reads posts in batches': [
    [100_000, 1_000_000],
    (count, app) => ({
      rows: [rowsSql('posts', count, { title: "'Post'" })],
      async work({ url }) {
        fs.rmSync(app.path('tmp/scanned'), { force: true });
        await post(`${url}/work`, { kind: 'scan' });
        while (!fs.existsSync(app.path('tmp/scanned'))) await setTimeout(20);
      },
    }),
  ],
  "Destroying a user's notes with her": [
    [5000, 50_000],
    (count) => ({
      rows: [notes(count, 8)],
      work: ({ url }) => post(`${url}/work`, { kind: 'destroy' }),
    }),
  ],
  'Importing rows with links': [
    [400, 4000],
    (count) => ({
      rows: [rowsSql('tags', 20, { name: "'Tag ' || i" })],
      work: importing('title,tags', count, (index) => `Post,Tag ${1 + (index % 20)}`),
    }),
  ],
  'Importing megabytes': [[3, 30], (megabytes) => ({ rows: [], work: large(megabytes) })],
  'Importing 30 MB, so many times at once': [
    [2, 6],
    (count, _app, isRelease) => {
      // A release may answer 503 to those that wait for the lock for too long.
      const work = large(30, isRelease ? [200, 503] : 200);
      return { rows: [], work: (server) => Promise.all(Array(count).fill(server).map(work)) };
    },
  ],
  'A header with commas, then 3,000 rows': [
    [10_000, 100_000],
    (count) => ({
      rows: [],
      work: importing(`title${','.repeat(count)}`, 3000, () => 'A', [200, 422]),
    }),
  ],
  'Destroying 100 lines, when their owner has notes': [
    [1000, 10_000, 100_000],
    (count) => ({
      rows: [notes(count, 7), rowsSql('lines', 100, { title: "'Line'", note_id: 'i' })],
      work: destroying('lines', 100),
    }),
  ],
  'Destroying a shuffled chain of cards': [
    [40, 400],
    (count) => ({
      // 37 has no factor in common with the counts, so these steps reach every card.
      rows: [
        rowsSql('cards', count, { title: "'Card'" }),
        `update cards set previous_id = 1 + (id + 36) % ${count} where id > 1`,
      ],
      work: destroying('cards', count),
    }),
  ],
};

/** Does the work on a server that has just started, while other clients ask for /up and for a signed-in page. */
async function measure(app, url, { rows, work }) {
  const due = `update user_tokens set expires_at = '${new Date(Date.now() + 3_600_000).toISOString()}'`;
  const env = { ...(await filledDatabase(app, url, ...rows, due)), MAIL_KEY: 'k'.repeat(32) };
  const server = await serve(app, env, undefined, '/up');
  try {
    const clients = [
      await watchWaits(`${server.url}/up`),
      await watchWaits(`${server.url}/tags`, SIGNED_IN),
    ];
    let waits = [];
    const ms = await timed(() => work(server)).finally(async () => {
      waits = await Promise.all(clients.map((stop) => stop()));
    });
    const [up, page] = waits.map((wait) => `${wait.toFixed(0)} ms`);
    return `${(ms / 1000).toFixed(2)} s, peak ${server.memory('VmHWM').toFixed(0)} MB; longest wait of /up ${up}, of a page ${page}`;
  } finally {
    await server.stop();
  }
}

export default async function benchLongWork() {
  const apps = { railsish: built((await newApp(...COMMANDS)).linkPackages()) };
  const commit = process.env.BENCH_COMMIT;
  if (commit) apps[commit] = built(appOfRelease(commit, ...COMMANDS));
  let count = 0;
  await onBothDatabases(async (engine, urlOf) => {
    for (const [title, [sizes, make]] of Object.entries(CASES)) {
      if (!new RegExp(process.env.BENCH_ONLY ?? '').test(`${title}, on ${engine}`)) continue;
      console.log(`\n${title}, on ${engine}`);
      for (const [name, app] of Object.entries(apps))
        for (const size of sizes)
          console.log(
            `  ${name.padEnd(9)} ${size.toLocaleString('en').padStart(10)}  ${await measure(app, urlOf(`long${++count}`), make(size, app, name === commit))}`,
          );
    }
  });
}
