import { createHash } from 'node:crypto';
import { DatabaseSync } from '@photostructure/sqlite';
import pg from 'pg';
import { startPostgresql } from '../support/postgresql.ts';
import { VISITOR } from './load.ts';

const SESSION = 's'.repeat(43);
/** The seventh user's. */
export const SIGNED_IN = { cookie: `${VISITOR.cookie}; __Host-session=${SESSION}` };

const PASSWORD_HASH = 'h'.repeat(97);
const digest = (text) => createHash('sha256').update(text).digest('base64url');
const inDays = (days) => `'${new Date(Date.now() + days * 86_400_000).toISOString()}'`;

/** Inserts a row for each `i` from 1 to `count`. */
export function rowsSql(table, count, values) {
  const all = { ...values, created_at: inDays(0), updated_at: inDays(0) };
  return `with recursive n(i) as (select 1 union all select i + 1 from n where i < ${count})
    insert into ${table} (${Object.keys(all)}) select ${Object.values(all)} from n`;
}

export function postsSql(table, count, owner, column = 'author_id') {
  return rowsSql(table, count, {
    title: "'Post ' || i",
    body: "'The body of post ' || i",
    published: 'i % 2 = 1',
    [column]: owner,
  });
}

export const BEARER = { authorization: `Bearer ${SESSION}` };
export const TOKEN_SQL = rowsSql('api_tokens', 1, {
  user_id: 7,
  name: "'Bench'",
  digest: `'${digest(SESSION)}'`,
  password_digest: `'${digest(PASSWORD_HASH)}'`,
});

/** Adds 100 users with a session each, and then runs the statements. */
export async function fill(app, url, ...statements) {
  const all = [
    rowsSql('users', 100, {
      login: "'user' || i",
      email: "'user' || i || '@example.com'",
      password_hash: `'${PASSWORD_HASH}'`,
    }),
    rowsSql('user_tokens', 100, {
      user_id: 'i',
      purpose: "'session'",
      digest: `case i when 7 then '${digest(SESSION)}' else 'other' || i end`,
      expires_at: inDays(7),
    }),
    ...statements,
  ];
  if (url.startsWith('sqlite')) {
    const database = new DatabaseSync(app.path(url.replace(/^\w+:/, '')));
    database.exec(all.join(';'));
    return database.close();
  }
  const client = new pg.Client(url);
  await client.connect();
  for (const statement of [...all, 'vacuum analyze']) await client.query(statement);
  await client.end();
}

/** The settings of a migrated and filled database of the app's. */
export async function filledDatabase(app, url, ...statements) {
  const env = {
    NODE_ENV: 'production',
    DATABASE_URL: url,
    APP_URL: 'https://blog.example',
    SMTP_URL: 'smtp://127.0.0.1:1',
  };
  app.script('db:migrate', [], env);
  await fill(app, url, ...statements);
  return env;
}

/** Calls `measure` with each engine's name, and what gives the URL of a database on it. */
export async function onBothDatabases(measure) {
  await measure('SQLite', (name) => `sqlite:storage/${name}.sqlite3`);
  const postgresql = await startPostgresql();
  try {
    await measure('PostgreSQL', postgresql.url);
  } finally {
    postgresql.stop();
  }
}
