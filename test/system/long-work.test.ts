import assert from 'node:assert/strict';
import fs from 'node:fs';
import { DatabaseSync } from '@photostructure/sqlite';
import { newApp } from '../support/project.ts';
import { eventually, postJson, startServer } from '../support/server.ts';

/** It waits for nothing but queries, until a file appears. */
const JOBS = `import { appendFileSync, existsSync } from 'node:fs';
import { Note } from '#app/models/note.ts';
import { job } from '#railsish/jobs';

async function loop(name: string): Promise<void> {
  appendFileSync('tmp/marks', \`start \${name}\\n\`);
  try {
    while (!existsSync(\`tmp/\${name}\`)) await Note.count();
  } finally {
    appendFileSync('tmp/marks', \`end \${name}\\n\`);
  }
}

export class LongJob extends job({}) {
  perform(): Promise<void> {
    return loop('long');
  }
}

export class LimitedJob extends job({ timeout: 7000, tries: 1 }) {
  perform(): Promise<void> {
    return loop('limited');
  }
}
`;

const SEEDS = `import { LimitedJob, LongJob } from '#app/jobs/loops.ts';

export default async function seed(): Promise<void> {
  await LongJob.enqueue({});
  await LimitedJob.enqueue({});
}
`;

describe('an app on SQLite, during long work', () => {
  let [app, servers] = [undefined, []];
  before(async () => {
    app = await newApp(
      'basic-auth',
      'scaffold Note title --access=owner',
      'scaffold Note --api --skip-install',
      'job Report --skip-install',
    );
    app.linkPackages().write('app/jobs/loops.ts', JOBS);
    app.write('db/seeds.ts', SEEDS);
    app.script('db:migrate');
  });
  afterEach(() => Promise.all(servers.splice(0).map((server) => server.stop('SIGKILL'))));

  async function start(task, env = {}) {
    servers.push(await startServer(app, env, [process.execPath, 'lib/railsish/start.js', task]));
    return servers.at(-1);
  }

  it('answers a session or a token at once while another write holds the lock, and notes its use later', async () => {
    const { url } = await start('serve', { DATABASE_WAIT: '600' });
    const password = 'a long enough password';
    const account = {
      login: 'ann',
      email: 'ann@example.com',
      password,
      password_confirmation: password,
    };
    const signedUp = await postJson(`${url}/user/signup.json`, account);
    const cookie = signedUp.headers
      .getSetCookie()
      .map((each) => each.split(';')[0])
      .join('; ');
    const issue = async (name) =>
      (await (await postJson(`${url}/api/tokens`, { login: 'ann', password, name })).json()).token;
    const [token] = [await issue('Good'), await issue('Expired')];

    const outside = new DatabaseSync(app.path('storage/development.sqlite3'), { timeout: 5000 });
    const soon = new Date(Date.now() + 3_600_000).toISOString();
    outside.exec(`update user_tokens set expires_at = '${soon}';
      update api_tokens set expires_at = '2001-01-01T00:00:00.000Z' where name = 'Expired';
      begin immediate`);
    // A request that waited for the lock would wait for longer than this.
    const statusOf = async (path, headers) =>
      (
        await fetch(url + path, {
          headers,
          redirect: 'manual',
          signal: AbortSignal.timeout(20_000),
        })
      ).status;
    assert.equal(await statusOf('/notes', { cookie }), 200);
    assert.equal(await statusOf('/user/tokens', { cookie }), 200);
    assert.equal(await statusOf('/api/notes', { authorization: `Bearer ${token}` }), 200);
    outside.exec('commit');

    const count = (rest) => outside.prepare(`select count(*) as n from ${rest}`).get().n;
    await eventually(
      () =>
        count(`user_tokens where expires_at > '${soon}'`) === 1 &&
        count('api_tokens where last_used_at is null') === 0,
    );
    outside.close();
  });

  it('serves, keeps the lease and holds the time limit of jobs that only await queries', async () => {
    const marks = () => fs.readFileSync(app.path('tmp/marks'), 'utf8').trim().split('\n').sort();
    app.write('tmp/marks', '');
    const { url } = await start('serve', { JOBS_LEASE: '4' });
    app.script('db:seed');
    await eventually(() => marks().length >= 2);
    await start('jobs', { JOBS_LEASE: '4' });

    assert.equal((await fetch(`${url}/up`, { signal: AbortSignal.timeout(20_000) })).status, 200);
    // By then a lease that was not renewed has run out.
    await eventually(() => marks().includes('end limited'));
    app.write('tmp/long', '');
    await eventually(() => marks().includes('end long'));
    assert.deepEqual(marks(), ['end limited', 'end long', 'start limited', 'start long']);
  });
});
