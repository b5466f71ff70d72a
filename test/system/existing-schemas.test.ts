// Apps generated from schemas that rely on their own database's habits: triggers, cascades, padding, extensions.

import assert from 'node:assert/strict';
import { appFrom, clientOf, onPostgresql } from '../support/existing.ts';
import { NPM_INSTALL, run } from '../support/installation.ts';
import { onSqlite } from '../support/legacy.ts';
import { startPostgresql } from '../support/postgresql.ts';
import { Project } from '../support/project.ts';
import { appOfRelease } from '../support/releases.ts';
import { startServer } from '../support/server.ts';

const COMMON = `
  create table users (id SERIAL_KEY, name text);
  create table feeds (
    id SERIAL_KEY, user_id integer not null references users on delete cascade, title text,
    user_agent text default '', cookie text default '');
  create table entries (
    id SERIAL_KEY, feed_id integer not null references feeds on delete cascade, hash text not null, seen timestamp);
  create table brands (code NOCASE_TEXT primary key, name text);
  create table cars (id SERIAL_KEY, name text, brand NOCASE_TEXT references brands);
  insert into brands values ('VW', 'Volkswagen');
  insert into cars (name, brand) values ('Golf', 'vw');
  create table wachen (id SERIAL_KEY, hash text);
  insert into wachen (hash) values ('$2b$10$bcrypted');
  insert into users (name) values ('Ann');
  insert into feeds (user_id, title, user_agent, cookie) values (1, 'News', 'curl', 'sid=c00kie'), (1, 'Blog', null, '');
  insert into entries (feed_id, hash, seen) values
    (1, 'abc123', '2026-01-02 23:59:59.9996'), (1, 'def', '2026-01-03 00:00:00'), (2, 'fed', '2026-01-02 00:00:00');`;

const SQLITE = `${COMMON.replaceAll('SERIAL_KEY', 'integer primary key').replaceAll('NOCASE_TEXT', 'text collate nocase')}
  create table tasks (
    id integer primary key, note text not null default "", owner text default "it's me", kind text default plain,
    state text not null default "open" check (state in ("open", "done")), size integer check (size <> "13"));
  create table history (id integer primary key, event text);
  create trigger noted after insert on tasks begin insert into history (event) values ("created"); end;
  create view labels as select "state", "task" as label from tasks;
  create table pages (id integer primary key, title text, slug text);
  insert into pages (title) values ('Home');
  create trigger slugged after insert on pages begin update pages set slug = slugify(new.title); end;
  create trigger archived before delete on pages begin select archive(old.id); end;`;

const POSTGRESQL = `create schema extensions;
  create extension citext with schema extensions;
  ${COMMON.replaceAll('SERIAL_KEY', 'serial primary key').replaceAll('NOCASE_TEXT', 'extensions.citext')}
  create extension "uuid-ossp" with schema extensions;
  create extension pg_trgm with schema extensions;
  create extension pg_buffercache with schema extensions;
  create extension btree_gist with schema extensions;
  create table bookings (room integer, during tsrange, exclude using gist (room with =, during with &&));
  create schema shared;
  create type shared.level as enum ('low', 'medium', 'high');
  create sequence shared.numbers;
  create function shared.next_number() returns bigint language sql as $$ select nextval('shared.numbers') $$;
  create table shared.rates (code text, level shared.level);
  create view rates as select * from shared.rates;
  create table things (
    id uuid primary key default extensions.uuid_generate_v4(), name text, number bigint default nextval('shared.numbers'),
    serial_no bigint default shared.next_number(), level shared.level, price money, wait interval, host inet, spot point);
  create index on things using gin (name extensions.gin_trgm_ops);
  insert into things (name, level, price, wait, host) values
    ('c', 'high', 100, '100 days', '10.0.0.100'), ('a', 'low', 9.5, '9 hours', '10.0.0.9'), ('b', 'medium', 20, '20 days', '10.0.0.20');

  create table films (id serial primary key, title text not null, slug text not null, fts tsvector not null);
  create trigger indexed before insert or update on films
    for each row execute function tsvector_update_trigger(fts, 'pg_catalog.english', title);
  create function name_film() returns trigger language plpgsql as $$
    begin new.title := trim(new.title); NEW.slug := lower(new.title); return new; end $$;
  create trigger named before insert on films for each row execute function name_film();
  create table shapes (id serial primary key, title text, slug text, outline polygon not null);
  create trigger named before insert on shapes for each row execute function name_film();
  create table pages (id serial primary key, title text);
  create function sign_page() returns trigger language plpgsql as $$
    begin perform current_setting('app.editor'); return new; end $$;
  create trigger signed before insert on pages for each row execute function sign_page();

  create table payments (id serial, day date not null, user_id integer, primary key (id, day)) partition by range (day);
  create table payments_1 partition of payments for values from ('2025-01-01') to ('2026-01-01');
  create table payments_2 partition of payments for values from ('2026-01-01') to ('2027-01-01');
  create table payments_3 partition of payments default;
  alter table payments_1 add foreign key (user_id) references users on delete cascade;
  alter table payments_2 add foreign key (user_id) references users on delete cascade;
  insert into payments (day, user_id) values ('2025-05-05', 1), ('2026-05-05', 1), ('2030-05-05', 1);

  create table regions (code char(4) primary key, name text);
  create table shops (id serial primary key, name text, region_code varchar(4) references regions);
  create table depots (id serial primary key, name text, region_code char(8) references regions);
  create table regions_users (region_code varchar(4) not null references regions, user_id integer not null references users, primary key (region_code, user_id));
  create table zones (code varchar(4) primary key, name text);
  create table gates (id serial primary key, name text, zone_code char(8) references zones);
  create table users_zones (user_id integer not null references users, zone_code char(8) not null references zones, primary key (user_id, zone_code));
  insert into regions values ('EU', 'Europe');
  insert into shops (name, region_code) values ('Bare shop', 'EU'), ('Padded shop', 'EU  ');
  insert into depots (name, region_code) values ('Wide depot', 'EU');
  insert into regions_users values ('EU  ', 1);
  insert into zones values ('N', 'North');
  insert into gates (name, zone_code) values ('Wide gate', 'N');
  insert into users_zones values (1, 'N');`;

describe('an app from a schema with habits of its own', () => {
  let [postgresql] = [];
  before(async () => {
    postgresql = await startPostgresql();
  });
  after(() => postgresql?.stop());

  const databases = {
    async SQLite() {
      const path = new Project().path('habits.db');
      onSqlite(path, SQLITE);
      return { url: `sqlite:${path}`, rows: async (query) => onSqlite(path, '', query) };
    },
    async PostgreSQL() {
      const url = postgresql.url('habits');
      await onPostgresql(postgresql.url('postgres'), 'create database habits');
      await onPostgresql(
        url,
        `${POSTGRESQL}; alter database habits set search_path = public, extensions;
        alter database habits set timezone = 'Asia/Tokyo'`,
      );
      return { url, rows: (query) => onPostgresql(url, query) };
    },
  };

  for (const [kind, make] of Object.entries(databases))
    describe(`on ${kind}`, () => {
      let [database, app, server, ask] = [];
      before(async () => {
        database = await make();
        app = await appFrom(database.url);
        server = await startServer(app);
        ask = clientOf(server);
      });
      after(() => server?.stop());

      const textOf = async (response) =>
        (await response.text()).replace(/<[^>]+>/g, ' ').replace(/\s+/g, ' ');
      const page = async (path) => textOf(await fetch(server.url + path));
      const post = async (path, body) => {
        const form = await fetch(`${server.url}/users/new`);
        const [, name, token] = /type="hidden" name="(\w+)" value="([^"]+)"/.exec(
          await form.text(),
        );
        body.append(name, token);
        const cookie = form.headers.getSetCookie().map((each) => each.split(';')[0]);
        const headers = { cookie: cookie.join('; ') };
        return fetch(server.url + path, { method: 'POST', body, headers, redirect: 'manual' });
      };
      const listed = async (path, field) =>
        (await ask('GET', path)).json.records.map((record) => record[field]);

      it('builds its baseline, passes its tests and type-checks', () => {
        const runs =
          kind === 'SQLite' ? [{}] : [{}, { TEST_DATABASE_URL: postgresql.url('habits_test') }];
        for (const env of runs) assert.match(app.script('test', [], env), /^ℹ fail 0$/m);
        assert.equal(app.script('typecheck'), '');
        if (kind === 'SQLite') return;
        // A second run finds the other schemas as the first one left them.
        app.script('test', ['test/functional/things_controller_test.ts'], runs[1]);
        assert.doesNotMatch(app.read('db/baseline.ts'), /pg_buffercache/);
      });

      it('names and counts what the cascades destroy', async () => {
        assert.match(
          await page('/users/1?confirm_destroy=users-1'),
          kind === 'SQLite'
            ? /also destroys 2 feeds and 3 entries\./
            : /also destroys 2 feeds, 2 payments and 3 entries\./,
        );
      });

      it('stores cleared text as its default does, and keeps null apart', async () => {
        const agents = async () =>
          (await database.rows('select user_agent from feeds order by id')).map(
            (row) => row.user_agent,
          );
        for (const id of [1, 2])
          await post(`/feeds/${id}`, new URLSearchParams({ title: 'Edited', user_agent: '' }));
        assert.deepEqual(await agents(), ['', null]);
        assert.deepEqual(await listed('/feeds?filter[user_agent][empty]=true', 'id'), [1, 2]);
        await ask('PATCH', '/feeds/1', { user_agent: null });
        assert.deepEqual(await agents(), [null, null]);
        const { json } = await ask('POST', '/feeds', { user_id: 1 });
        assert.equal(json.user_agent, '');
        await ask('DELETE', `/feeds/${json.id}`);
      });

      it('puts each moment in one day, however fine its fraction', async () => {
        assert.deepEqual(await listed('/entries?filter[seen]=2026-01-02', 'id'), [1, 3]);
        assert.deepEqual(await listed('/entries?filter[seen]=2026-01-03', 'id'), [2]);
      });

      it('hides a cookie, and shows the hash of some content', async () => {
        assert.doesNotMatch(await page('/feeds/1'), /c00kie/);
        assert.doesNotMatch(await page('/wachens/1'), /bcrypted|not found/i);
        assert.match(await page('/entries/1'), /abc123/);
        assert.match(await page('/entries'), /New entry/);
      });

      it('follows a reference that differs from its key in case', async () => {
        assert.match(await page('/cars?sort=name'), /Golf Volkswagen/);
        assert.match(await page('/brands/VW'), /All cars \(1\)/);
        assert.doesNotMatch(await page('/cars/1/edit'), /cannot see/);
        await post('/cars/1', new URLSearchParams({ name: 'Polo', brand_id: 'VW' }));
        assert.deepEqual(await database.rows('select name, brand from cars'), [
          { name: 'Polo', brand: 'vw' },
        ]);
      });

      it('says on the form what a trigger needs from its own program', async () => {
        const response = await post('/pages', new URLSearchParams({ title: 'About' }));
        assert.equal(response.status, 422);
        assert.match(await textOf(response), /The database refused this: .*(slugify|app\.editor)/);
        if (kind !== 'SQLite') return;
        assert.match(app.output, /pages: creating \(.*slugify\), destroying \(.*archive\)/);
        const { status, text } = await ask('DELETE', '/pages/1');
        assert.equal(status, 409);
        assert.match(text, /function archive/);
        assert.equal((await ask('PATCH', '/pages/1', { title: 'Start' })).status, 200);
      });

      if (kind === 'SQLite') {
        it('reads double-quoted strings as the shell does', async () => {
          const { json } = await ask('POST', '/tasks', {});
          assert.deepEqual(
            [json.note, json.owner, json.kind, json.state],
            ['', "it's me", 'plain', 'open'],
          );
          assert.deepEqual(await listed('/histories', 'event'), ['created']);
          assert.match(await page('/labels'), /open task/);
          assert.equal((await ask('PATCH', '/tasks/1', { note: '' })).status, 200);
          assert.match(app.read('app/models/task.ts'), /enumeration\(\['open', 'done'\]/);
          assert.match(app.read('db/baseline.ts'), /size <> "13".*"task" as label/s);
        });

        it('fails on a column that was renamed, and never shows its name as a value', async () => {
          assert.deepEqual(await listed('/users', 'name'), ['Ann']);
          await database.rows('alter table users rename column name to full_name');
          assert.equal((await ask('GET', '/users')).status, 500);
        });
        return;
      }

      it('creates and imports where a trigger fills a required column', async () => {
        assert.equal((await ask('POST', '/films', { title: 'Big Cats' })).json.slug, 'big cats');
        const body = new FormData();
        body.append('file', new Blob(['title\nSmall Dogs\n']), 'films.csv');
        assert.equal((await post('/films/import.json', body)).status, 200);
        assert.deepEqual(await listed('/films', 'fts'), ["'big':1 'cat':2", "'dog':2 'small':1"]);
        assert.deepEqual(Object.keys((await ask('POST', '/films', {})).json.errors), ['title']);
        assert.equal((await ask('POST', '/shapes', {})).status, 404);
      });

      it('makes a relation of the foreign keys on partitions', async () => {
        assert.match(await page('/users/1'), /All payments \(3\)/);
        assert.match(await page('/payments/1,2025-05-05'), /User Ann/);
      });

      it('follows a reference between padded and unpadded text', async () => {
        for (const path of ['/regions/EU', '/regions/EU%20%20'])
          assert.match(await page(path), /Users Ann.*Wide depot.*Padded shop.*Bare shop/);
        assert.match(await page('/zones/N'), /Wide gate.*All users \(1\)/);
        assert.match(await page('/users/1'), /Zone codes North/);
        for (const [table, parent] of [
          ['shops', 'Europe'],
          ['depots', 'Europe'],
          ['gates', 'North'],
        ]) {
          assert.match(
            await page(`/${table}?sort=name&direction=desc`),
            new RegExp(`(shop|depot|gate) ${parent}`),
          );
          assert.doesNotMatch(await page(`/${table}/1/edit`), /cannot see/);
        }
        assert.doesNotMatch(await page('/shops/2/edit'), /cannot see/);
        assert.equal(
          (await ask('POST', '/shops', { region_code_id: 'EU' })).json.region_code_id,
          'EU',
        );
        await ask('PATCH', '/regions/EU', { user_ids: [] });
        await ask('PATCH', '/users/1', { zone_code_ids: [] });
        assert.deepEqual(
          await database.rows(
            'select user_id from regions_users union all select user_id from users_zones',
          ),
          [],
        );
      });

      it('sorts as the database does', async () => {
        for (const field of ['price', 'wait', 'host', 'level'])
          assert.deepEqual(await listed(`/things?sort=${field}`, 'name'), ['a', 'b', 'c'], field);
        assert.equal((await ask('GET', '/things?sort=spot')).status, 200);
      });
    });

  it('updates an app of 7ecbe2f, and shows no column that it hid until a flag says so', async () => {
    const { url } = await databases.SQLite();
    let [app] = [];
    process.env.DATABASE_URL = url;
    try {
      app = appOfRelease('7ecbe2f', 'from-database --skip-install');
    } finally {
      delete process.env.DATABASE_URL;
    }
    app.write('.env', `DATABASE_URL=${url}\n`);
    await app.refuses('from-database', /earlier release.*First run: .*update/);
    const baseline = app.read('db/baseline.ts');
    assert.match(await app.generate('update --skip-install'), /npm install/);
    run('npm', NPM_INSTALL, { cwd: app.root });
    assert.equal(app.read('db/baseline.ts'), baseline);
    assert.match(app.script('test'), /^ℹ fail 0$/m);

    await app.generate('from-database');
    assert.match(app.read('app/models/entry.ts'), /hash: secret\(/);
    assert.match(app.read('app/models/feed.ts'), /cookie: secret\(/);
    await app.generate('from-database --not-secret=entries.hash');
    assert.doesNotMatch(app.read('app/models/entry.ts'), /secret/);
  });

  it('builds the baseline of a schema that is not public', async () => {
    const url = postgresql.url('shop');
    await onPostgresql(postgresql.url('postgres'), 'create database shop');
    await onPostgresql(
      url,
      `create extension "uuid-ossp"; create schema shop; set search_path = shop, public;
      create function stamp() returns trigger language plpgsql as $$ begin return new; end $$;
      create table items (id uuid primary key default uuid_generate_v4(), name text);
      create index on items (name);
      create trigger stamped before update on items for each row execute function stamp()`,
    );
    const app = await appFrom(`${url}?options=-csearch_path=shop`);
    app.script('db:migrate', [], { DATABASE_URL: postgresql.url('shop_fresh') });
    const [{ id }] = await onPostgresql(
      postgresql.url('shop_fresh'),
      'insert into items default values returning id',
    );
    assert.match(id, /^[\da-f-]{36}$/);
  });
});
