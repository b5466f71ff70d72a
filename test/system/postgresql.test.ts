import assert from 'node:assert/strict';
import { delimiter } from 'node:path';
import { FULL_APP } from '../support/full-app.ts';
import { assertHealthy, run } from '../support/installation.ts';
import { installNode } from '../support/node.ts';
import { POSTGRESQL_18, startPostgresql } from '../support/postgresql.ts';
import { newApp, Project, REPOSITORY } from '../support/project.ts';
import { eventually, postJson, startServer } from '../support/server.ts';

/** These start many processes, and none uses the database. `npm test` has run them on the machine's Node. */
const WITHOUT_DATABASE = 'test/runtime/kernel/{import-cycles,lifecycle,log}.test.ts';

const SETUPS = {
  "Debian's PostgreSQL": {},
  'PostgreSQL 18, with Node 26': { programs: POSTGRESQL_18, node: 26 },
};

for (const [name, { programs, node }] of Object.entries(SETUPS))
  describe(`on ${name}`, () => {
    let [postgresql, env] = [undefined, { PATH: process.env.PATH }];
    const psql = (database, sql) =>
      run('psql', [postgresql.url(database), '-qAt', '-v', 'ON_ERROR_STOP=1', '-c', sql]).trim();
    before(async () => {
      postgresql = await startPostgresql('-c fsync=off', programs);
      if (programs) assert.match(psql('postgres', 'show server_version'), /^18\./);
      if (node) env = { PATH: installNode(node) + delimiter + process.env.PATH };
    });
    after(() => postgresql?.stop());

    it("the runtime's tests pass", () => {
      psql('postgres', 'create database runtime');
      const ignored = node ? [] : [`--ignore=${WITHOUT_DATABASE}`];
      const output = run(
        'npx',
        ['--no', '--', 'mocha', '--reporter=dot', ...ignored, 'test/runtime/**/*.test.{ts,tsx}'],
        {
          cwd: REPOSITORY,
          env: { ...process.env, ...env, TEST_DATABASE_URL: postgresql.url('runtime') },
        },
      );
      assert.match(output, /\d{3} passing/);
    }).timeout(1_200_000);

    it("a full app's tests pass as on SQLite, and keep away from its real database", async () => {
      const parent = new Project();
      await parent.generate('app shop --database=postgresql --skip-install --skip-git');
      const shop = new Project(parent.path('shop')).linkPackages();
      await shop.generate(...FULL_APP);
      const server = {
        ...env,
        PGHOST: '127.0.0.1',
        PGPORT: String(postgresql.port),
        PGUSER: 'postgres',
      };
      shop.script('db:migrate', [], server);
      for (const _ of [1, 2]) shop.script('db:rollback', [], server);
      const status = shop.script('db:status', [], server);

      const passed = assertHealthy(shop, server);
      assert.match(
        shop.script('test', [], { ...env, TEST_DATABASE_URL: 'sqlite::memory:' }),
        new RegExp(`pass ${passed}\n`),
      );
      assert.match(
        shop.exec('npm', ['test'], { TEST_DATABASE_URL: postgresql.url('shop_development') })
          .output,
        /Tests would empty the database/,
      );
      assert.equal(shop.script('db:status', [], server), status);
    });

    it('jobs run as another role than the one that migrated, which is told what it lacks', async () => {
      const app = (await newApp('basic-auth', 'queue --skip-install')).linkPackages();
      psql('postgres', 'create role owner login createdb; create role "the app" login');
      const as = (role) => ({
        ...env,
        DATABASE_URL: postgresql.url('roles').replace('postgres@', `${encodeURIComponent(role)}@`),
      });
      app.script('db:migrate', [], as('owner'));
      psql(
        'roles',
        'grant all on all tables in schema public to "the app"; grant all on all sequences in schema public to "the app"',
      );
      const refusalOf = (script) => {
        const { status, output } = app.exec('npm', ['run', '--silent', script], as('the app'));
        assert.equal(status, 1, output);
        return output;
      };
      const follow = (advice) =>
        psql('roles', `set role owner; ${advice.match(/^ {2}.*;$/gm).join('')}`);

      const advice = refusalOf('jobs:list');
      assert.match(advice, /grant usage on schema graphile_worker to "the app";/);
      assert.doesNotMatch(advice, /row level security/);
      follow(advice);
      // As in a database that an earlier release migrated.
      for (const table of ['jobs', 'job_queues', 'tasks'])
        psql('roles', `alter table graphile_worker._private_${table} enable row level security`);
      await assert.rejects(
        startServer(app, as('the app')).then((server) => server.stop()),
        /may not use the job queue/,
      );
      follow(refusalOf('jobs:list'));

      const server = await startServer(app, as('the app'));
      try {
        const [email, password] = ['ann@example.com', 'a long password'];
        await postJson(`${server.url}/user/signup`, {
          login: 'ann',
          email,
          password,
          password_confirmation: password,
        });
        await postJson(`${server.url}/user/forgot_password`, { email });
        await eventually(() => server.log.includes('Did DeliverMail'));
      } finally {
        await server.stop();
      }
    });
  });
