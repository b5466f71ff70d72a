import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { promisify } from 'node:util';
import { FULL_APP } from '../support/full-app.ts';
import { NPM_INSTALL, run } from '../support/installation.ts';
import { startLink } from '../support/link.ts';
import { startSmtp } from '../support/mail.ts';
import { startPostgresql } from '../support/postgresql.ts';
import { newApp, Project } from '../support/project.ts';
import { eventually, postJson, START, startServer, uploadAndDownload } from '../support/server.ts';
import { startSwift } from '../support/swift.ts';

const PASSWORD = 'a long password';
const SLOW = `import { ApplicationController } from '#app/controllers/application_controller.ts';
import { log } from '#railsish';
export class SlowController extends ApplicationController {
  async wait() {
    log().info('Waiting');
    await new Promise((resolve) => setTimeout(resolve, Number(this.param('ms') || 1000)));
    return this.json('finished');
  }
}`;

describe('in production', () => {
  let [postgresql, smtp, s3] = [undefined, undefined, undefined];
  let app = new Project();
  let env = {};

  before(async () => {
    [postgresql, smtp] = [await startPostgresql(), await startSmtp()];
    s3 = await startSwift();
    env = {
      NODE_ENV: 'production',
      DATABASE_URL: postgresql.url('shop'),
      STORAGE_URL: s3.url('files/shop'),
      APP_URL: 'https://shop.example',
      SMTP_URL: smtp.url,
    };
  });

  after(async () => {
    postgresql.stop();
    await Promise.all([smtp.stop(), s3.stop()]);
  });

  describe('the build, without development packages', () => {
    const servers = [];
    const start = async (changes = {}) => {
      servers.push(await startServer(app, { ...env, ...changes }));
      return servers.at(-1);
    };
    afterEach(() => Promise.all(servers.splice(0).map((server) => server.stop())));

    before(async () => {
      app = await newApp(...FULL_APP, 'controller slow wait');
      app.write('app/controllers/slow_controller.ts', SLOW);
      run('npm', NPM_INSTALL, { cwd: app.root });
      app.script('build');
      run('npm', ['prune', '--omit=dev', '--no-audit'], { cwd: app.root });
      assert.ok(!app.has('node_modules/tsx') && !app.has('node_modules/typescript'));
    });

    it('names every missing setting', async () => {
      await assert.rejects(
        startServer(app, { NODE_ENV: 'production', APP_URL: 'shop.example' }),
        /DATABASE_URL.*\n.*STORAGE_URL.*\n.*APP_URL.*\n.*SMTP_URL/,
      );
    });

    it('is run when NODE_ENV is in a .env alone, as Windows saves it', async () => {
      const lines = Object.entries({ ...env, DATABASE_URL: 'sqlite:storage/env.sqlite3' }).map(
        (pair) => pair.join('='),
      );
      app.write('.env', Buffer.from(`\ufeff${lines.join('\r\n')}`, 'utf16le'));
      try {
        app.script('db:migrate');
        servers.push(await startServer(app));
        assert.match(servers[0].log, /^\{"level":30/);
      } finally {
        app.remove('.env');
      }
    });

    it('names a store that lacks its key', async () => {
      const changes = { DATABASE_URL: 'sqlite:storage/keyless.sqlite3', STORAGE_URL: 's3://files' };
      app.script('db:migrate', [], { ...env, ...changes });
      await assert.rejects(start(changes), /STORAGE_URL lacks its access key and secret/);
    });

    it('can be migrated by several instances at once', async () => {
      const migrate = () =>
        promisify(execFile)('npm', ['run', '--silent', 'db:migrate'], {
          cwd: app.root,
          env: { ...process.env, ...env },
        });
      const outputs = await Promise.all([migrate(), migrate(), migrate()]);
      assert.equal(
        outputs
          .map(({ stdout }) => stdout)
          .join('')
          .match(/migrated/g).length,
        app.list('db/migrate').length,
      );
    });

    it('shares the first administrator, sessions, throttles and files between two instances', async () => {
      const both = [await start(), await start()];
      const signUp = (login, n) =>
        postJson(`${both[n % 2].url}/user/signup`, {
          login,
          email: `${login}@example.com`,
          password: PASSWORD,
          password_confirmation: PASSWORD,
        });
      const answers = await Promise.all(['a', 'b', 'c', 'd', 'e', 'f'].map(signUp));
      assert.deepEqual(answers.map(({ status }) => status).sort(), [201, 202, 202, 202, 202, 202]);

      const cookie = answers
        .find(({ status }) => status === 201)
        .headers.get('set-cookie')
        .split(';')[0];
      for (const { url } of both)
        assert.equal(
          (await fetch(`${url}/user/configure`, { headers: { cookie }, redirect: 'manual' }))
            .status,
          200,
        );

      const guesses = await Promise.all(
        Array.from({ length: 8 }, (_, n) =>
          postJson(
            `${both[n % 2].url}/user/login`,
            { login: 'a', password: 'wrong' },
            { 'x-forwarded-for': `192.0.2.${n}` },
          ),
        ),
      );
      assert.equal(guesses.filter(({ status }) => status === 429).length, 3);

      const bytes = randomBytes(20 * 2 ** 20);
      await uploadAndDownload(both[0], bytes);
      const download = () => fetch(`${both[1].url}/posts/1/files/cover`);
      assert.ok(bytes.equals(Buffer.from(await (await download()).arrayBuffer())));
      assert.equal(app.has('storage/uploads'), false);
      assert.equal((await s3.keys()).length, 1);
      await fetch(`${both[1].url}/posts/1`, { method: 'DELETE' });
      assert.deepEqual(await s3.keys(), []);
    });

    it('lets a request finish after SIGTERM', async () => {
      const server = await start();
      const answer = fetch(`${server.url}/slow/wait`);
      await eventually(() => server.log.includes('Waiting'));
      assert.deepEqual(await Promise.all([server.stop(), answer.then((each) => each.json())]), [
        0,
        'finished',
      ]);
    });

    it('cuts a request off when SHUTDOWN_WAIT has passed, which in the image is before Docker would kill it', async () => {
      const server = await start({ SHUTDOWN_WAIT: '0.1' });
      const answer = fetch(`${server.url}/slow/wait?ms=5000`);
      await eventually(() => server.log.includes('Waiting'));
      await Promise.all([server.stop(), assert.rejects(answer, /fetch failed/)]);
      assert.ok(Number(/^ENV SHUTDOWN_WAIT=(\d+)$/m.exec(app.read('Dockerfile'))[1]) < 10);
    });

    it('fails /up while the database is away, and recovers without a restart', async () => {
      const { url } = await start();
      const status = async (path) => (await fetch(url + path)).status;
      assert.equal(await status('/posts'), 200);
      postgresql.stop();
      assert.deepEqual([await status('/up'), await status('/posts')], [503, 500]);
      postgresql.start();
      assert.deepEqual([await status('/up'), await status('/posts')], [200, 200]);
    });

    it('fails /up while the database is silent, as behind a broken network', async () => {
      const link = await startLink(new URL(env.DATABASE_URL));
      const server = await start({ DATABASE_URL: link.url });
      const status = async () => (await fetch(`${server.url}/up`)).status;
      try {
        assert.equal(await status(), 200);
        link.cut();
        assert.equal(await status(), 503);
        link.mend();
        assert.equal(await status(), 200);
      } finally {
        link.stop();
      }
    });

    it("is started by the Dockerfile's command", () => {
      assert.deepEqual(JSON.parse(/^CMD (.*)/m.exec(app.read('Dockerfile'))[1]), [
        'node',
        ...START,
      ]);
    });
  });
});
