// Two databases of another program's, with the same awkward tables as far as each kind can have them.
import { DatabaseSync } from '@photostructure/sqlite';

const COMMON = `
  create table "Team" ("TeamId" SERIAL_KEY, "Name" varchar(20) not null unique, "CaptainId" integer CAPTAIN);
  create table users (
    user_id SERIAL_KEY, first_name text, last_name text not null, password_hash text, "apiToken" text,
    token_count integer, team_id integer references "Team", boss integer references users,
    save text, "Größe (cm)" integer, "2fa" boolean, role varchar(10) not null default 'guest' check (role in ('guest', 'new', 'PG-13')),
    age integer constraint adult check (age >= 18), born date, seen MOMENT, big bigint, photo BYTES,
    shout text generated always as (upper(last_name)) stored);
  create table profiles (user_id integer primary key references users, bio text);
  create table "Order Lines" (
    "order no" varchar(20) not null, line integer not null, price numeric(20, 2) not null default 0, primary key ("order no", line));
  create table remarks (
    id SERIAL_KEY, order_no varchar(20), line integer, note text,
    foreign key (order_no, line) references "Order Lines" ("order no", line));
  create table codes (code varchar(30) primary key, label text);
  create table users_codes (user_id integer not null references users, code varchar(30) not null references codes, primary key (user_id, code));
  create table friendships (user_id integer not null references users, friend_id integer not null references users, primary key (user_id, friend_id));
  create table log (at text, message text, user_id integer references users);
  create table sessions (token text primary key, user_id integer references users);
  create table logins (id SERIAL_KEY, name text, password text not null);
  create table "顧客" ("番号" SERIAL_KEY, "名前" text);
  create table "注文" ("番号" SERIAL_KEY, "顧客" integer references "顧客");
  create table "it's.odd" (id text, "a""b" text, "key" SERIAL_KEY);
  create table dates (day date primary key, created_at MOMENT not null, updated_at MOMENT not null);
  create table authtoken_token ("key" varchar(40) primary key);
  create table settings (id SERIAL_KEY, data json, nick varchar(9) not null, language character(20) not null);
  create table devices (id BYTES not null primary key, name text);
  create table events (id SERIAL_KEY, device_id BYTES references devices);
  create table schema_migrations (version varchar(20) primary key);
  create view "Team sizes" as select "Name", count(user_id) as members from "Team" left join users on team_id = "TeamId" group by "Name";

  insert into "Team" ("Name") values ('Red'), ('Blue');
  insert into users (first_name, last_name, password_hash, "apiToken", team_id, age, born, seen, big)
    values ('Ann', 'Lee', 'hunter2hash', 'tok123', 1, 30, '1990-05-06', '2020-01-02 03:04:05', 9007199254740993),
      ('Bob', 'Roy', null, null, 1, null, null, null, null);
  insert into "Order Lines" values ('A/1,~', 1, 9.5), ('B', 2, 1);
  insert into remarks (order_no, line, note) values ('A/1,~', 1, 'late');
  insert into log values ('now', 'hello', 1), ('then', 'hello', null);
  insert into authtoken_token values ('key789');
  insert into settings (data, nick, language) values ('{"n": 12345678901234567890, "x": "a"}', '', 'en');
  insert into devices values (TWO_BYTES, 'Phone');
  insert into sessions values ('sess456', 1);
  insert into "顧客" ("名前") values ('山田');
  insert into "注文" ("顧客") values (1);
  insert into "it's.odd" (id, "a""b") values ('x', 'y');
  insert into dates values ('2020-02-29', '2020-01-02 03:04:05', '2020-01-02 03:04:05');`;

export const KEYS = [
  'new',
  'search',
  'import',
  '..',
  '.',
  'a/b',
  'a b ',
  '01',
  '50%',
  'x.json',
  'x.csv',
  'é?#',
  '~',
  'a,b',
];
const CODES = `insert into codes values ${KEYS.map((key) => `('${key}', 'was ${key}')`)};`;

function spelt(words) {
  return (
    Object.entries(words).reduce((sql, [word, own]) => sql.replaceAll(word, own), COMMON) + CODES
  );
}

export const LEGACY_SQLITE = `${spelt({ SERIAL_KEY: 'integer primary key', CAPTAIN: 'references users', MOMENT: 'datetime', TWO_BYTES: "x'0011'", BYTES: 'blob' })}
  create trigger guard before update on "Team" when new."Name" = 'Evil' begin select raise(abort, 'no evil teams'); end;
  create table places (id integer primary key, name text, shape geometry, flag text not null default 'N' check (flag in ('Y', 'N')), stamp timestamp, anything);
  insert into places values (1, 'Here', 'POINT(1 2)', 'Y', 1600000000, 5), (2, 'There', null, 'N', 'soon', 'five');
  create table pairs (a integer, b text, primary key (a, b)) without rowid;
  create virtual table notes using fts5(body);
  create table gone (id integer);
  create table orphans (id integer primary key, gone_id integer references gone);
  create view broken as select id from gone;
  drop table gone;`;

export const LEGACY_POSTGRESQL = `${spelt({ SERIAL_KEY: 'serial primary key', CAPTAIN: '', MOMENT: 'timestamp', TWO_BYTES: "decode('0011', 'hex')", BYTES: 'bytea' })}
  alter table "Team" add foreign key ("CaptainId") references users;
  create function guard() returns trigger language plpgsql as $$
    begin if new."Name" = 'Evil' then raise exception 'no evil teams'; end if; return new; end $$;
  create trigger guard before update on "Team" for each row execute function guard();
  create type mood as enum ('ok', 'so so');
  create domain zip as varchar(5) not null default '00000' check (value ~ '^[0-9]+$');
  create table places (
    id uuid primary key default gen_random_uuid(), name text, shape point, tags text[], mood mood default 'ok', zip zip,
    extra jsonb, stamp timestamptz not null default now(), number bigint generated always as identity, rank smallint);
  insert into places (name, shape, tags) values ('Here', '(1,2)', '{a,b}');
  create table readings (id bigserial, day date not null, value double precision, primary key (id, day)) partition by range (day);
  create table readings_2020 partition of readings for values from ('2020-01-01') to ('2021-01-01');
  create index on readings (value);
  insert into readings (day, value) values ('2020-03-04', 1.5);
  create materialized view totals as select sum(members) as total from "Team sizes";
  create function captain_of(team "Team") returns integer language sql as 'select team."CaptainId"';
  create schema audit;
  create table audit.events (id integer);`;

/** Runs statements on an SQLite file, and gives the rows of `query`. */
export function onSqlite(path, statements, query = 'select 1') {
  const file = new DatabaseSync(path, { enableDoubleQuotedStringLiterals: true });
  try {
    file.exec(statements);
    return file
      .prepare(query)
      .all()
      .map((row) => ({ ...row }));
  } finally {
    file.close();
  }
}
