import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import { get } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import pg from 'pg';
import { codeBlocks } from '../support/docs.ts';
import { run } from '../support/installation.ts';
import { startSmtp } from '../support/mail.ts';
import { startPgBouncer, startPostgresql } from '../support/postgresql.ts';
import { newApp, Project } from '../support/project.ts';
import { eventually, postJson, startServer, uploadAndDownload } from '../support/server.ts';
import { startSwift } from '../support/swift.ts';

const TRIALS = `import { ApplicationController } from '#app/controllers/application_controller.ts';
import { Post } from '#app/models/post.ts';
import { db, Mailer, sql, transaction } from '#railsish';
class TrialMailer extends Mailer {
  hello = () => this.mail({ to: 'b@example.com', subject: 'Hi', html: () => null, text: () => 'Hi', props: {} });
}
export class TrialsController extends ApplicationController {
  async sleep() {
    await sql\`select pg_sleep(2)\`.execute(db());
    return this.head(204);
  }
  async prepared() {
    return this.json((await sql\`select count(*) from pg_prepared_statements\`.execute(db())).rows[0]);
  }
  async mail() {
    await new TrialMailer().hello().deliver();
    return this.head(204);
  }
  async deadlock() {
    await transaction(async () => {
      const count = new Promise((resolve) => setTimeout(resolve, 50)).then(() => Post.count());
      await Promise.all([count, transaction(() => count)]);
    });
    return this.head(204);
  }
}`;

describe('an app and the services around it', () => {
  let app = new Project();
  const servers = [];
  const start = async (env) => {
    servers.push(await startServer(app, env));
    return servers.at(-1);
  };

  before(async () => {
    app = (
      await newApp(
        'scaffold Post title at:datetime day:date cover:attachment',
        'controller trials sleep prepared mail deadlock',
      )
    ).linkPackages();
    app.write('app/controllers/trials_controller.ts', TRIALS);
    app.script('db:migrate');
  });
  afterEach(() => Promise.all(servers.splice(0).map((server) => server.stop())));

  describe('S3', () => {
    let [swift] = [];
    before(async () => {
      swift = await startSwift();
    });
    after(() => swift.stop());

    async function upload({ url }, bytes) {
      const body = new FormData();
      body.append('cover', new File([bytes], 'file.bin'));
      const answer = await fetch(`${url}/posts.json`, { method: 'POST', body });
      return { status: answer.status, path: `/posts/${(await answer.json()).id}/files/cover` };
    }

    it('refuses a wrong secret, and the log says so', async () => {
      const server = await start({ STORAGE_URL: swift.url('files', 'wrong') });
      assert.equal((await upload(server, 'x')).status, 500);
      await eventually(() => /403 to a PUT: SignatureDoesNotMatch/.test(server.log));
    });

    it('takes any prefix, and an empty file', async () => {
      const prefix = 'my files (é)/a+b=c,d;e@f!$*';
      const server = await start({ STORAGE_URL: swift.url(`files/${prefix}`) });
      for (const text of ['bytes', ''])
        assert.equal(String(await uploadAndDownload(server, text)), text);
      assert.equal((await swift.keys()).filter((key) => key.startsWith(`${prefix}/`)).length, 2);
    });

    it('still has a file that a + in the prefix once put under a space', async () => {
      const { path } = await upload(await start({ STORAGE_URL: swift.url('files/c d') }), 'old');
      const { url } = await start({ STORAGE_URL: swift.url('files/c+d') });
      assert.equal(await (await fetch(url + path)).text(), 'old');
    });

    it("takes credentials from AWS's variables, and tells a missing bucket from a missing file", async () => {
      const server = await start({
        ...swift.credentials,
        STORAGE_URL: `s3://files?endpoint=${swift.endpoint}`,
      });
      const { path } = await upload(server, 'x');
      const [noFile, noBucket] = [
        await start({ STORAGE_URL: swift.url('files/other') }),
        await start({ STORAGE_URL: swift.url('other') }),
      ];
      const statuses = [server, noFile, noBucket].map(
        async ({ url }) => (await fetch(url + path)).status,
      );
      assert.deepEqual(await Promise.all(statuses), [200, 404, 500]);
      await eventually(() => /NoSuchBucket/.test(noBucket.log));
    });

    it('serves a part, and the whole to a client that pauses until the store hangs up', async () => {
      const server = await start({ STORAGE_URL: swift.url() });
      const bytes = randomBytes(60 * 2 ** 20);
      const url = server.url + (await upload(server, bytes)).path;
      const part = await fetch(url, { headers: { range: 'bytes=5-9' } });
      assert.deepEqual(
        [part.status, Buffer.from(await part.arrayBuffer())],
        [206, bytes.subarray(5, 10)],
      );

      const [response] = await once(get(url), 'response');
      await setTimeout(8000);
      assert.ok((await buffer(response)).equals(bytes));
    });
  });

  describe('PostgreSQL', () => {
    let [postgresql, certificate] = [];
    const migrated = (url) => {
      app.script('db:migrate', [], { DATABASE_URL: url });
      return { DATABASE_URL: url };
    };

    before(async () => {
      const keys = new Project();
      certificate = keys.path('server.crt');
      const request =
        'req -x509 -newkey rsa:2048 -nodes -keyout server.key -out server.crt -subj /CN=localhost -addext subjectAltName=DNS:localhost';
      run('openssl', request.split(' '), { cwd: keys.root });
      if (process.getuid() === 0) run('chown', ['postgres', keys.path('server.key')]);
      fs.chmodSync(keys.path('server.key'), 0o600);
      postgresql = await startPostgresql(
        `-c ssl=on -c ssl_cert_file=${certificate} -c ssl_key_file=${keys.path('server.key')}`,
      );
    });
    after(() => postgresql.stop());

    it('gives 503 when the wait for a connection ends, or a statement takes too long', async () => {
      const env = migrated(postgresql.url('busy'));
      const small = await start({ ...env, DATABASE_POOL: '2', DATABASE_WAIT: '1' });
      const answers = await Promise.all([1, 2, 3].map(() => fetch(`${small.url}/trials/sleep`)));
      assert.deepEqual(
        answers.map(({ status, headers }) => `${status} ${headers.get('retry-after')}`).sort(),
        ['204 null', '204 null', '503 2'],
      );

      const hasty = await start({ ...env, DATABASE_STATEMENT_TIMEOUT: '0.5' });
      assert.equal((await fetch(`${hasty.url}/trials/sleep`)).status, 503);
      await assert.rejects(
        start({ ...env, DATABASE_WAIT: '5s' }),
        /DATABASE_WAIT must be a number/,
      );
    });

    it('prepares its statements, and outlives a change to their table', async () => {
      const env = migrated(postgresql.url('prepared'));
      const { url } = await start({ ...env, DATABASE_POOL: '1' });
      await postJson(`${url}/posts.json`, { title: 'One' });
      const title = async () => (await (await fetch(`${url}/posts/1.json`)).json()).title;
      assert.deepEqual([await title(), await title()], ['One', 'One']);
      assert.ok((await (await fetch(`${url}/trials/prepared`)).json()).count > 0);
      const client = new pg.Client(env.DATABASE_URL);
      await client.connect();
      await client.query('alter table posts add column more text');
      await client.end();
      assert.deepEqual([await title(), await title()], ['One', 'One']);
    });

    it('migrates and serves behind PgBouncer in transaction mode', async () => {
      migrated(postgresql.url('pooled'));
      const bouncer = await startPgBouncer(postgresql);
      try {
        const env = { DATABASE_URL: bouncer.url('pooled') };
        app.script('db:rollback', [], env);
        const { url } = await start(migrated(env.DATABASE_URL));
        const visit = async (_, n) => {
          const { id } = await (await postJson(`${url}/posts.json`, { title: `Post ${n}` })).json();
          for (let round = 0; round < 5; round += 1) {
            assert.equal(
              (await (await fetch(`${url}/posts/${id}.json`)).json()).title,
              `Post ${n}`,
            );
            assert.equal((await fetch(`${url}/posts`)).status, 200);
          }
        };
        await Promise.all(Array.from({ length: 30 }, visit));
      } finally {
        await bouncer.stop();
      }
    });

    it('names the ways to trust a private authority, and both work', () => {
      const url = postgresql.url('secure').replace('127.0.0.1', 'localhost');
      const { output } = app.exec('npm', ['run', 'db:migrate'], {
        DATABASE_URL: `${url}?sslmode=require`,
      });
      assert.match(output, /self-signed certificate.*sslrootcert=.*sslmode=no-verify/);
      for (const way of [`verify-full&sslrootcert=${certificate}`, 'no-verify'])
        migrated(`${url}?sslmode=${way}`);
    });

    it("is backed up and restored by the documentation's commands, with each of its URLs", () => {
      const [backup, restore] = ['pg_dump', 'pg_restore'].map(
        (program) => codeBlocks('deploying.md').find(({ code }) => code.includes(program)).code,
      );
      const [prepare] = backup.split('pg_dump');
      const ways = ['verify-full', `verify-full&sslrootcert=${certificate}`, 'no-verify'];
      const urlOf = (name, way) =>
        `${postgresql.url(name).replace('127.0.0.1', 'localhost')}?sslmode=${way}`;
      migrated(postgresql.url('kept'));
      for (const [index, way] of ways.entries()) {
        const folder = new Project();
        const shell = (script, name) => {
          // The first way trusts the machine's authorities, among which ours has to be.
          const trusted = way === 'verify-full' ? { SSL_CERT_FILE: certificate } : {};
          const { status, output } = folder.exec('sh', ['-ec', script], {
            ...trusted,
            DATABASE_URL: urlOf(name, way),
          });
          assert.equal(status, 0, output);
        };
        shell(backup, 'kept');
        run('psql', [postgresql.url('postgres'), '-c', `create database restored${index}`]);
        shell(prepare + restore, `restored${index}`);
        run('psql', [postgresql.url(`restored${index}`), '-c', 'select from posts']);
      }
    });

    it('is reached through a Unix socket in production', async () => {
      const env = migrated(
        `postgresql://postgres@/socket?host=${postgresql.folder}&port=${postgresql.port}`,
      );
      const { url } = await start({
        ...env,
        NODE_ENV: 'production',
        STORAGE_URL: 'file:storage/uploads',
      });
      assert.equal((await fetch(`${url}/posts`)).status, 200);
    });

    it('is read right whatever its DateStyle', async () => {
      const env = migrated(postgresql.url('styled'));
      const admin = new pg.Client(env.DATABASE_URL);
      await admin.connect();
      await admin
        .query("alter database styled set datestyle = 'SQL, DMY'")
        .finally(() => admin.end());
      const { url } = await start(env);
      const values = { at: '2026-01-05T09:30:00.000Z', day: '2026-01-05' };
      await postJson(`${url}/posts`, values);
      const { at, day } = await (await fetch(`${url}/posts/1.json`)).json();
      assert.deepEqual({ at, day }, values);
    });
  });

  it('names a source file that is saved as UTF-16', async () => {
    const other = (await newApp()).linkPackages();
    other.write(
      'config/routes.ts',
      Buffer.from(`\ufeff${other.read('config/routes.ts')}`, 'utf16le'),
    );
    await assert.rejects(startServer(other), /config\/routes\.ts is saved as UTF-16/);
  });

  it('waits for a mail server that takes 20 seconds to accept, but not for a transaction that waits for itself', async () => {
    const smtp = await startSmtp({
      onData: (stream, _session, done) =>
        stream.resume().on('end', () => setTimeout(20_000).then(() => done())),
    });
    try {
      const server = await start({ SMTP_URL: smtp.url });
      const answers = await Promise.all(
        ['mail', 'deadlock'].map((name) => fetch(`${server.url}/trials/${name}`)),
      );
      assert.deepEqual(
        answers.map(({ status }) => status),
        [204, 500],
      );
      await eventually(() => /nested transaction has been idle/.test(server.log));
      assert.equal((await postJson(`${server.url}/posts`, {})).status, 201);
    } finally {
      await smtp.stop();
    }
  });
});
