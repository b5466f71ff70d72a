import assert from 'node:assert/strict';
import { generateKeyPairSync } from 'node:crypto';
import pg from 'pg';
import { assertHealthy } from '../support/installation.ts';
import { startSmtp } from '../support/mail.ts';
import { freePort, startPostgresql } from '../support/postgresql.ts';
import { newApp } from '../support/project.ts';
import { eventually, startServer } from '../support/server.ts';
import { codeOf, cookieClient, startProvider } from '../support/sign-in.ts';

const PASSWORD = 'a long password';
const [KEY, NEW_KEY] = ['k'.repeat(32), 'n'.repeat(32)];
const BUILT = [process.execPath, 'dist/lib/railsish/cli.js', 'serve'];
const quietly = (...commands) => commands.map((command) => `${command} --skip-install`);

describe('ways to log in', () => {
  let [postgresql] = [];
  before(async () => {
    postgresql = await startPostgresql();
  });
  after(() => postgresql?.stop());

  it('pass their own checks under another name, with required fields, on both databases', async () => {
    const app = await newApp(
      ...quietly(
        'basic-auth Person',
        'migration AddCityToPeople city:string!',
        'openid microsoft',
        'migration AddBadgeToPeople badge:string!:uniq',
        'passkeys',
        'two-factor --require=everyone',
        'sample-data',
      ),
    );
    const passed = assertHealthy(app.linkPackages());
    assert.match(
      app.script('test', [], { TEST_DATABASE_URL: postgresql.url('checks') }),
      new RegExp(`pass ${passed}\n`),
    );
    app.script('db:check');
    app.script('db:migrate');
    assert.doesNotMatch(app.script('db:sample'), /passkey|identit|factor|recovery/i);
    for (const _ of [1, 2, 3, 4]) app.script('db:rollback');
  });

  describe('in production, with two instances, administrators, an API and teams', () => {
    let [app, provider, smtp, env, one, two, servers] = [];
    const start = async (more = {}) => {
      servers.push(await startServer(app, { ...env, ...more }, BUILT));
      return servers.at(-1);
    };
    const credentials = (login) => ({ login, password: PASSWORD });
    const linkTo = async (address, pattern) => {
      const isWanted = ({ recipients, text }) => recipients[0] === address && pattern.test(text);
      return /http\S+/.exec((await eventually(() => smtp.inbox.findLast(isWanted))).text)[0];
    };
    const whoIs = async (client) =>
      JSON.parse((await client.send(`${two.url}/user/account.json`)).text).login;

    async function signUp(login) {
      const [client, email] = [cookieClient(), `${login}@example.com`];
      const body = { ...credentials(login), email, password_confirmation: PASSWORD };
      if ((await client.send(`${one.url}/user/signup`, { body })).status === 201) return client;
      await client.send(await linkTo(email, /activate/));
      assert.equal(await whoIs(client), undefined);
      await client.send(`${one.url}/user/login`, { body });
      return client;
    }

    async function setUp(client) {
      const { text } = await client.send(`${one.url}/user/two_factor`);
      const [, secret] = /secret=(\w+)/.exec(text);
      const body = { code: codeOf(secret), old_password: PASSWORD };
      const { location } = await client.send(`${two.url}/user/two_factor`, { body });
      const recovery = (await client.send(location)).text.match(/(?<=<code>)[\w-]+/g);
      return { code: codeOf(secret, 1), recovery };
    }

    /** Goes through the provider as `who`, and returns the app's answer to the callback. */
    async function throughProvider(client, url, who) {
      const atProvider = cookieClient();
      let next = url;
      while (next.startsWith(provider.issuer))
        next = (await atProvider.send(next.includes('/interaction/') ? `${next}?who=${who}` : next))
          .location;
      return client.send(next);
    }
    const logInBy = async (client, who, name = 'google') =>
      throughProvider(client, (await client.send(`${two.url}/user/openid/${name}`)).location, who);

    before(async () => {
      app = await newApp(
        ...quietly('openid google', 'teams', 'api', 'model-security', 'passkeys'),
        ...quietly('two-factor --require=administrators', 'openid other', 'openid down'),
      );
      await app.generate('scaffold Post title --access=login --bulk');
      app.edit('app/controllers/posts_controller.ts', (text) =>
        `import { requireConfirmation } from '#app/controllers/concerns/confirmation.ts';\n${text}`.replace(
          'this.before(requireLogin);',
          "$& this.before(requireConfirmation('/posts'), { only: ['destroy'] });",
        ),
      );
      // The whole site needs a login, but for the pages that its author knows of.
      const addFilter = (name, line) =>
        app.edit(`app/controllers/${name}_controller.ts`, (text) => {
          const from =
            "import { requireLogin as needLogin } from '#app/controllers/concerns/authentication.ts';";
          return `${from}\n${text.replace(/(^export class .*?) \{(?=\}?$)/ms, `$1 { static { ${line} }`)}`;
        });
      addFilter('application', 'this.before(needLogin);');
      for (const name of ['user', 'user_admin']) addFilter(name, 'this.skipBefore(needLogin);');
      const [PORT, closed] = [await freePort(), await freePort()];
      const APP_URL = `http://127.0.0.1:${PORT}`;
      provider = await startProvider(
        ['google', 'other'].map((name) => `${APP_URL}/user/openid/${name}/callback`),
      );
      [smtp, servers] = [await startSmtp(), []];
      env = {
        ...provider.env('GOOGLE'),
        ...provider.env('OTHER'),
        ...provider.env('DOWN'),
        OTHER_CLIENT_SECRET: 'wrong',
        DOWN_ISSUER: `http://127.0.0.1:${closed}`,
        NODE_ENV: 'production',
        DATABASE_URL: postgresql.url('production'),
        SMTP_URL: smtp.url,
        TWO_FACTOR_KEY: KEY,
        APP_URL,
      };
      app.linkPackages().script('build');
      app.script('db:migrate', [], { ...env, NODE_ENV: '' });
      await assert.rejects(start({ TWO_FACTOR_KEY: '' }), /Set TWO_FACTOR_KEY/);
      [one, two] = [await start({ PORT: String(PORT) }), await start()];
    });
    after(async () => {
      await Promise.all(servers.map((server) => server.stop()));
      provider?.stop();
      await smtp?.stop();
    });

    let [ann, bo, factor] = [];

    it('makes an administrator set up a second factor, and nobody else', async () => {
      ann = await signUp('ann');
      const body = { ...credentials('ann'), name: 'Phone' };
      assert.match((await ann.send(`${one.url}/user/list`)).location, /\/user\/two_factor$/);
      assert.equal((await cookieClient().send(`${one.url}/api/tokens`, { body })).status, 403);

      await setUp(ann);
      assert.equal((await ann.send(`${one.url}/user/list`)).status, 200);
      bo = await signUp('bo');
      assert.equal(await whoIs(bo), 'bo');
    });

    it('lets no way in skip the code', async () => {
      const linking = await bo.send(`${one.url}/user/openid/google/link`, {
        body: { old_password: PASSWORD },
      });
      await throughProvider(bo, /url=([^"]+)/.exec(linking.text)[1].replaceAll('&amp;', '&'), 'bo');
      factor = await setUp(bo);
      const client = cookieClient();

      const headers = { authorization: `Basic ${btoa(`bo:${PASSWORD}`)}` };
      for (const path of ['/user/account', '/user/account.json', `/teams?a=${PASSWORD}`])
        assert.notEqual((await client.send(one.url + path, { headers })).status, 200, path);

      const asking = { ...credentials('bo'), name: 'Phone' };
      const ask = (more) => client.send(`${one.url}/api/tokens`, { body: { ...asking, ...more } });
      assert.deepEqual([(await ask()).status, (await ask({ code: '1' })).status], [401, 401]);
      assert.equal((await ask({ code: factor.recovery.pop() })).status, 201);

      const team = JSON.parse((await ann.send(`${one.url}/teams`, { body: { name: 'Red' } })).text);
      await ann.send(`${one.url}/teams/${team.id}/invitations`, {
        body: { email: 'bo@example.com', role: 'member' },
      });
      const invitation = await linkTo('bo@example.com', /invitations/);
      assert.equal((await client.send(invitation, { body: {} })).status, 401);

      await client.send(`${one.url}/user/forgot_password`, { body: { email: 'bo@example.com' } });
      const reset = await client.send(await linkTo('bo@example.com', /reset_password/), {
        body: { password: PASSWORD, password_confirmation: PASSWORD, remove_others: true },
      });
      assert.match(reset.text, /has been changed.*code/);

      const asked = await logInBy(client, 'bo', 'google?ret=/teams');
      assert.match(asked.location, /\/user\/two_factor\/login$/);
      assert.equal(await whoIs(client), undefined);
      const done = await client.send(`${asked.location}`, {
        body: { code: factor.recovery.pop() },
        headers: { accept: 'text/html' },
      });
      assert.match(done.location, /\/teams$/);
      assert.equal(await whoIs(client), 'bo');
    });

    it("applies an app's own confirmation to bulk actions too", async () => {
      const { id } = JSON.parse(
        (await ann.send(`${one.url}/posts`, { body: { title: 'A' } })).text,
      );
      const body = { action: 'destroy', ids: [id], count: 1 };
      const destroy = async () => (await ann.send(`${one.url}/posts/bulk`, { body })).status;
      assert.equal(await destroy(), 403);

      await ann.send(`${two.url}/user/account/confirm`, { body: { old_password: PASSWORD } });
      assert.equal(await destroy(), 200);
    });

    it('takes a code once when both instances get it at the same moment', async () => {
      for (const code of [factor.code, factor.recovery.pop()]) {
        const body = { ...credentials('bo'), code };
        const answers = await Promise.all(
          [one, two].map(({ url }) => cookieClient().send(`${url}/user/login`, { body })),
        );
        assert.deepEqual(answers.map(({ status }) => status).sort(), [200, 401]);
      }
    });

    it('activates a newcomer at once only if the provider has verified the email', async () => {
      const [cy, stranger] = [cookieClient(), cookieClient()];
      await logInBy(cy, 'cy');
      await logInBy(stranger, 'unverified');
      await logInBy(stranger, 'unverified');

      assert.deepEqual([await whoIs(cy), await whoIs(stranger)], ['cy', undefined]);
      await stranger.send(await linkTo('unverified@example.com', /activate/));
    });

    it('keeps one of the last two ways to log in when both are removed at the same moment', async () => {
      const database = new pg.Client(env.DATABASE_URL);
      await database.connect();
      const rowsOf = async (query) => (await database.query(query)).rows;
      const identities = () => rowsOf("select id from user_identities where subject like 'cy%'");
      await rowsOf(`insert into user_identities (user_id, provider, issuer, subject, created_at, updated_at)
        select user_id, provider, issuer, 'cy2', now(), now() from user_identities where subject = 'cy'`);
      const clients = [cookieClient(), cookieClient()];
      for (const client of clients) {
        await logInBy(client, 'cy');
        const { location } = await client.send(`${one.url}/user/account/confirm/openid/google`);
        await throughProvider(client, location, 'cy');
      }

      // This lets both requests count the identities, and holds back their deletes.
      await rowsOf('begin; lock table user_identities in share mode');
      const answers = (await identities()).map(({ id }, index) =>
        clients[index].send(`${[one, two][index].url}/user/identities/${id}/destroy`, { body: {} }),
      );
      await eventually(async () => (await rowsOf('select from pg_locks where not granted'))[1]);
      await rowsOf('commit');
      const statuses = (await Promise.all(answers)).map(({ status }) => status);
      // The next test logs in as the first of them.
      await rowsOf("update user_identities set subject = 'cy' where subject = 'cy2'");
      const left = await identities().finally(() => database.end());

      assert.deepEqual([statuses.sort(), left.length], [[204, 409], 1]);
    });

    it('explains a provider that is down, refuses the secret, or signs with another key', async () => {
      const down = await cookieClient().send(`${one.url}/user/openid/down`);
      assert.deepEqual([down.status, /Down cannot be reached/.test(down.text)], [502, true]);
      assert.match((await logInBy(cookieClient(), 'cy', 'other')).text, /Other refused the login/);
      await eventually(() => one.log.includes('invalid_client'));
      assert.match(one.log, /callback\?code=\[filtered\]&state=/);

      const [{ kid }] = (await (await fetch(`${provider.issuer}/jwks`)).json()).keys;
      const { publicKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
      provider.keys = { keys: [{ ...publicKey.export({ format: 'jwk' }), kid }] };
      await one.stop();
      one = await start({ PORT: new URL(env.APP_URL).port });
      assert.match((await logInBy(cookieClient(), 'cy')).text, /its answer was not valid/);
    });

    it('refuses to start with another key, until the secrets have been moved to it', async () => {
      await assert.rejects(start({ TWO_FACTOR_KEY: NEW_KEY }), /does not decrypt.*NEW,OLD/);
      const both = { ...env, TWO_FACTOR_KEY: `${NEW_KEY},${KEY}` };
      assert.match(app.script('task', ['change_two_factor_key'], both), /first key: 2\./);
      await start({ TWO_FACTOR_KEY: NEW_KEY });
    });

    it("has tasks that reset a user's factor, and that end sessions", async () => {
      const run = (...words) => app.exec('npm', ['run', '-s', 'task', '--', ...words], env);
      assert.match(run('reset_two_factor', 'nobody').output, /No account is named "nobody"/);
      const mailless = { ...env, SMTP_URL: '', NODE_ENV: '' };
      app.script('task', ['reset_two_factor', 'bo'], mailless);
      assert.match(app.read(`tmp/mail/${app.list('tmp/mail')[0]}`), /removed your second factor/);
      await bo.send(`${one.url}/user/login`, { body: credentials('bo') });
      assert.equal(await whoIs(bo), 'bo');

      run('end_sessions', 'bo');
      assert.deepEqual([await whoIs(bo), await whoIs(ann)], [undefined, 'ann']);
      run('end_sessions', '--all');
      assert.equal(await whoIs(ann), undefined);
    });
  });
});
