import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { launch, SCREENS, visitor } from '../support/chromium.ts';
import { appFrom, clientOf, onPostgresql } from '../support/existing.ts';
import { assertHealthy, Workspace } from '../support/installation.ts';
import { KEYS, LEGACY_POSTGRESQL, LEGACY_SQLITE, onSqlite } from '../support/legacy.ts';
import { startPostgresql } from '../support/postgresql.ts';
import { Project, REPOSITORY } from '../support/project.ts';
import { startServer } from '../support/server.ts';

const SAMPLES = process.env.SAMPLE_DATABASES ?? join(REPOSITORY, '../shared/cases/databases');

/** Opens each table's list and CSV, and what its first rows link to. Gives all that was sent. */
async function crawl({ url }) {
  let all = '';
  const get = async (path) => {
    const response = await fetch(url + path.replaceAll('&amp;', '&'));
    const text = await response.text();
    assert.equal(response.status, 200, `${path}: ${text.replace(/<[^>]+>/g, ' ').slice(0, 600)}`);
    all += text;
    return [...text.slice(text.indexOf('<main')).matchAll(/href="(\/[^"]+)"/g)].map(
      ([, link]) => link,
    );
  };
  const seen = new Set();
  for (const table of await get('/'))
    for (const link of [`${table}.json`, ...(await get(table))].filter((each) => !seen.has(each))) {
      seen.add(link);
      await get(link);
    }
  return all;
}

describe('an app from a database', () => {
  let [postgresql, browser] = [];
  before(async () => {
    [postgresql, browser] = [await startPostgresql(), await launch()];
  });
  after(async () => {
    await browser?.close();
    postgresql?.stop();
  });

  let count = 0;
  const kinds = {
    async SQLite(sql = LEGACY_SQLITE) {
      const path = new Project().path('legacy db.sqlite');
      onSqlite(path, sql);
      return {
        url: `sqlite:${path}`,
        run: async (statements, query) => onSqlite(path, statements, query),
        state: () => fs.readFileSync(path),
      };
    },
    async PostgreSQL(sql = LEGACY_POSTGRESQL) {
      const url = postgresql.url(`legacy${++count}`);
      await onPostgresql(postgresql.url('postgres'), `create database legacy${count}`);
      await onPostgresql(url, sql);
      const state = () =>
        onPostgresql(
          url,
          "select relname, query_to_xml(format('select xmin from %I', relname), false, false, '')::text from pg_class where relkind = 'r' and relnamespace = 'public'::regnamespace order by 1",
        );
      return {
        url,
        run: (statements, query = '') => onPostgresql(url, `${statements}; ${query}`),
        state,
      };
    },
  };

  for (const [kind, make] of Object.entries(kinds))
    describe(`on ${kind}`, () => {
      let [database, app, server, ask, untouched] = [];
      before(async () => {
        database = await make();
        untouched = await database.state();
        app = await appFrom(database.url);
        server = await startServer(app);
        ask = clientOf(server);
      });
      after(() => server?.stop());

      it('passes its checks and shows every table, with no secret, and writes nothing', async () => {
        assertHealthy(app);
        if (kind === 'PostgreSQL')
          assert.match(
            app.script('test', [], { TEST_DATABASE_URL: postgresql.url('legacy_test') }),
            /^ℹ fail 0$/m,
          );
        for (const script of ['db:check', 'db:migrate', 'db:rollback']) app.script(script);
        assert.equal(app.exec('npx', ['biome', 'check']).status, 0);
        const pages = await crawl(server);
        assert.match(pages, /Ann Lee.*山田|山田.*Ann Lee/s);
        assert.doesNotMatch(pages, /hunter2hash|tok123|sess456|key789/);
        assert.deepEqual(await database.state(), untouched);
        for (const said of [
          /users\.password_hash\s+users\.apiToken/,
          /places\.shape \((geometry|point)\)/,
          /logins\.password/,
          /schema_migrations/,
          /pages are open/,
        ])
          assert.match(app.output, said);
      });

      it('brings every key through a URL', async () => {
        const page =
          (await (await fetch(`${server.url}/codes?per_page=50`)).text()) +
          (await (await fetch(`${server.url}/codes?page=2`)).text());
        const paths = new Set(
          [...page.matchAll(/href="(\/codes\/[^"]+)\/edit\?/g)].map(([, path]) => path),
        );
        const ids = [];
        for (const path of paths) ids.push((await ask('PATCH', path, { label: 'seen' })).json.id);
        assert.deepEqual(ids.sort(), KEYS.toSorted());
        assert.equal((await ask('POST', '/codes', { id: 'new' })).status, 422);
        assert.equal((await ask('POST', '/codes', { id: 'fresh' })).json.id, 'fresh');
        const line = await ask('POST', '/order_lines', {
          order_no: 'C,/',
          line: 3,
          price: '12.30',
        });
        assert.equal(
          (await ask('GET', `/order_lines/${encodeURIComponent(line.json.id)}`)).json.price,
          '12.30',
        );
        assert.equal((await ask('POST', '/order_lines', { order_no: 'C,/', line: 3 })).status, 422);
        assert.equal((await ask('POST', '/profiles', { user_id: 2 })).json.id, 2);
        for (const path of [
          '/users/x',
          '/users/99999999999',
          '/order_lines/1',
          '/order_lines/B,x',
          '/places/x',
          '/date_records/x',
        ])
          assert.equal((await ask('GET', path)).status, 404, path);
      });

      it('writes only what a form has changed, in the spelling of the column', async () => {
        const query =
          'select cast(seen as text) as seen, cast(big as text) as big, cast(born as text) as born, first_name, save, password_hash from users where user_id = 1';
        const [before] = await database.run(
          `update users set first_name = ' A\nnn '${kind === 'SQLite' ? ", born = 'unknown', age = 'old'" : ''} where user_id = 1`,
          query,
        );
        const { open, fill, press, sees } = await visitor(browser, server.url);
        await open('/users/1/edit');
        await fill({ 'Save value': 'kept' });
        await press('Update user');
        await sees(/successfully updated/);
        assert.deepEqual(await database.run('', query), [{ ...before, save: 'kept' }]);
        await ask('PATCH', '/users/1', { seen: '2021-02-03T04:05:06Z', big: '9007199254740995' });
        const [{ seen, big }] = await database.run('', query);
        assert.deepEqual([seen, big], ['2021-02-03 04:05:06', '9007199254740995']);
      });

      it("stops an edit that would overwrite someone else's", async () => {
        const { open, fill, press, sees } = await visitor(browser, server.url, SCREENS.phone);
        await open('/');
        await open('/teams/2/edit');
        await database.run(`update "Team" set "Name" = 'Green' where "TeamId" = 2`);
        await fill({ Name: 'Navy' });
        await press('Update team');
        await sees(/Someone else has changed this/);
      });

      it('puts what the database refuses on the form', async () => {
        for (const [method, path, body, message] of [
          ['PATCH', '/users/2', { age: 3 }, /fails the check adult/],
          ['PATCH', '/teams/1', { name: 'Evil' }, /no evil teams/],
          ['PATCH', '/remarks/1', { line: 9 }, /refers to is missing/],
          ['PATCH', '/users/2', { role: 'king' }, /role/],
          ['DELETE', '/teams/1', undefined, /other records refer to it/],
        ]) {
          const { status, text } = await ask(method, path, body);
          assert.match(`${status} ${text}`, /^(409|422) /);
          assert.match(text, message);
        }
      });

      it('leaves defaults, generated columns and unknown types to the database, and keeps links', async () => {
        const { json } = await ask('POST', '/users', {
          last_name: 'Kim',
          shout: 'no',
          code_ids: ['a/b', '01'],
          friend_ids: [1],
        });
        assert.deepEqual(
          [json.role, json.shout, json.code_ids, json.friend_ids],
          ['guest', 'KIM', ['01', 'a/b'], [1]],
        );
        const place = (await ask('POST', '/places', { name: 'New', shape: 'junk' })).json;
        assert.equal((await ask('GET', `/places/${place.id}`)).json.shape, null);
        assert.equal((await ask('DELETE', `/users/${json.id}`)).status, 204);
        assert.deepEqual(await database.run('', 'select * from friendships'), []);
        assert.equal((await ask('POST', '/logs', {})).status, 404);
        if (kind === 'SQLite') return;
        assert.deepEqual([place.mood, place.zip, place.number], ['ok', '00000', '2']);
        assert.equal((await ask('POST', '/readings', { day: '2020-05-05' })).status, 201);
        assert.equal((await ask('POST', '/readings', { day: '1999-05-05' })).status, 422);
        assert.ok(!app.has('app/models/readings_2020.ts'));
      });

      it('keeps the digits of JSON, empty text, keys of bytes and links to what is gone', async () => {
        const { open, field, fill, press, sees } = await visitor(browser, server.url);
        await open('/settings/1/edit');
        await fill({ Data: (await field('Data').inputValue()).replace('"a"', '"b"') });
        await press('Update setting');
        await sees(/digits/);
        assert.equal((await ask('PATCH', '/settings/1', { nick: 'x' })).status, 200);
        assert.equal((await ask('PATCH', '/settings/1', { nick: '' })).json.nick, '');
        assert.match(
          (await database.run('', 'select cast(data as text) as data from settings'))[0].data,
          /12345678901234567890/,
        );
        for (const table of ['date_records', 'settings']) {
          const body = new FormData();
          body.append('file', await (await fetch(`${server.url}/${table}.csv`)).blob(), 'rows.csv');
          const answer = await (
            await fetch(`${server.url}/${table}/import.json`, { method: 'POST', body })
          ).text();

          assert.match(answer, /"created":0,"updated":1/);
        }
        assert.equal((await ask('PATCH', '/devices/0011', { name: 'Renamed' })).json.id, '0011');
        if (kind !== 'SQLite') return;
        await database.run(
          "pragma foreign_keys = off; insert into users_codes values (2, 'gone'), (2, '01')",
        );
        await ask('PATCH', '/users/2', { code_ids: [] });
        assert.deepEqual(await database.run('', 'select code from users_codes'), [
          { code: 'gone' },
        ]);
      });

      it('takes later generators and migrations, and a changed schema after them', async () => {
        const own = await make();
        const later = await appFrom(own.url, '--access=admin');
        await later.generate(
          'scaffold Badge name team:references codes:many --access=admin',
          'migration AddMottoToTeams motto',
          'eject codes',
          'eject order_lines',
          'eject team_sizes',
          'scaffold Code --api --access=admin --skip-install',
        );
        later.script('db:migrate');
        await own.run(
          'drop view if exists broken; alter table "Team" add column founded date; create table extras (id integer primary key, name text)',
        );
        await later.generate('from-database --skip-install');
        assert.match(later.read('app/models/team.ts'), /founded: date/);
        assert.match(later.read('app/models/team.ts'), /badges: hasMany/);
        assert.match(later.read('app/controllers/extras_controller.ts'), /requireAdmin/);
        assertHealthy(later);
        later.script('db:check');
        later.script('db:migrate', [], {
          DATABASE_URL:
            kind === 'SQLite' ? 'sqlite:storage/fresh.sqlite3' : postgresql.url('fresh'),
        });
        const running = await startServer(later);
        const { page, open, fill, press, sees } = await visitor(browser, running.url);
        try {
          assert.equal((await clientOf(running)('GET', '/users')).status, 401);
          await open('/account/signup');
          await fill({
            Login: 'boss',
            Email: 'boss@example.com',
            Password: 'a long enough phrase',
            'Password confirmation': 'a long enough phrase',
          });
          await press('Sign up');
          await open('/codes');
          await open(
            await page.locator('tr', { hasText: 'was ..' }).getByText('Show').getAttribute('href'),
          );
          await sees(/Label\s+was \.\./);
        } finally {
          await running.stop();
        }
        for (let step = 0; step < 7; step += 1) later.script('db:rollback');
        assert.equal((await own.run('', 'select 1 from users')).length, 2);
      });
    });

  it('keeps the password in .env alone, and refuses a wrong one', async () => {
    const { url, run } = await kinds.PostgreSQL('create table things (id serial primary key)');
    await run(
      "create role clerk login password 'pa55 word'; grant select on things to clerk; select pg_reload_conf()",
    );
    const rules = join(postgresql.folder, 'data/pg_hba.conf');
    fs.writeFileSync(rules, `host all clerk 127.0.0.1/32 scram-sha-256\n${fs.readFileSync(rules)}`);
    await run('select pg_reload_conf(); select pg_sleep(0.3)');
    const as = (password) => url.replace('postgres@', `clerk:${password}@`);
    const folder = new Workspace();
    const refused = folder.command('railsish', [
      'new',
      'shop',
      `--from=${as('pa55wrong')}`,
      '--backtrace',
    ]);
    assert.match(refused.output, /password authentication failed/);
    assert.doesNotMatch(refused.output, /pa55/);
    assert.deepEqual(folder.snapshot(), {});
    const output = folder.yo([
      'railsish:app',
      'shop',
      `--from=${as('pa55%20word')}`,
      '--skip-install',
      '--diff',
    ]);
    assert.match(output, /may not write to them/);
    assert.doesNotMatch(output, /pa55/);
    const holders = Object.entries(folder.snapshot()).filter(([, content]) =>
      content.includes('pa55'),
    );
    assert.deepEqual(
      holders.map(([path, content]) => [path, content.slice(3, 6)]),
      [['shop/.env', '600']],
    );
    assert.equal(folder.command('git', '-c safe.directory=* -C shop check-ignore .env').status, 0);
  });

  const samples = {
    'Chinook on SQLite': ['SQLite', 'chinook/Chinook_Sqlite.sql'],
    'Chinook on PostgreSQL': ['PostgreSQL', 'chinook/Chinook_PostgreSql_AutoIncrementPKs.sql'],
    Northwind: ['SQLite', 'northwind/create.sql', 'northwind/update.sql'],
  };
  for (const [name, [kind, ...files]] of Object.entries(samples))
    it(`serves ${name}, where the samples are there`, async function () {
      if (!fs.existsSync(join(SAMPLES, files[0]))) this.skip();
      const script = files
        .map((file) =>
          fs.readFileSync(join(SAMPLES, file), 'utf8').replace(/^\uFEFF|^.*^\\c .*?$/ms, ''),
        )
        .join(';\n');
      const database = await kinds[kind](
        kind === 'SQLite'
          ? `pragma synchronous = off; pragma foreign_keys = off; ${script}`
          : script,
      );
      const untouched = await database.state();
      const app = await appFrom(database.url);
      assertHealthy(app);
      const server = await startServer(app);
      try {
        await crawl(server);
        const { open, press, sees } = await visitor(browser, server.url);
        await open('/');
        await press('Employees');
        await open('/employees/3');
        await sees(/Andrew Fuller|Nancy Edwards/);
        assert.deepEqual(await database.state(), untouched);
        await open('/employees/3/edit');
        await press('Update employee');
        await sees(/successfully updated/);
        assert.deepEqual(await database.state(), untouched);
      } finally {
        await server.stop();
      }
    });

  it('gives new models UUIDs', async () => {
    const folder = new Project();
    await folder.generate('app blog --skip-install --skip-git');
    const app = new Project(folder.path('blog')).linkPackages();
    await app.generate(
      'basic-auth',
      'scaffold Tag name --primary-key=uuid',
      'scaffold Post title tags:many parent:references{Post} cover:attachment --primary-key=uuid --csv --bulk --access=owner --skip-install',
      'scaffold Comment body --parent=Post --csv --skip-install',
      'scaffold Tag --api --skip-install',
      'eject tags',
    );
    app.write(
      'app/models/pin.ts',
      "import { model, string, uuid } from '#railsish';\n\nexport class Pin extends model('pins', { id: uuid(), name: string() }) {}\n",
    );
    await app.generate('migration CreatePins --auto');
    assert.match(app.read(app.migration('create_pins')), /id: 'uuid'/);
    assertHealthy(app);
    assert.equal(app.exec('npx', ['biome', 'check']).status, 0);
    app.script('db:check');
    assert.match(
      app.script('test', [], { TEST_DATABASE_URL: postgresql.url('uuids') }),
      /^ℹ fail 0$/m,
    );
  });
});
