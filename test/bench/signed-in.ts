import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { DatabaseSync } from '@photostructure/sqlite';
import pg from 'pg';
import { run } from '../support/installation.ts';
import { startPostgresql } from '../support/postgresql.ts';
import { newApp } from '../support/project.ts';
import { appOfRelease, LAST_RELEASE } from '../support/releases.ts';
import { copyByHand, ROUNDS, SCAFFOLD, serve, throughput, VISITOR } from './load.ts';
import { report, sideBySide } from './measure.ts';
import { migrateRails, newRailsApp, serveRails } from './rails.ts';

const COMMANDS = ['basic-auth User', `scaffold ${SCAFFOLD} author:references{User} --per-page=25`];
const SESSION = 's'.repeat(43);
const SIGNED_IN = { cookie: `${VISITOR.cookie}; __Host-session=${SESSION}` };

/** 100 users, a session each, and 1,000 posts, so that each row of a page has another author. */
function rowsSql(truth) {
  const inDays = (days) => `'${new Date(Date.now() + days * 86_400_000).toISOString()}'`;
  const stamps = `${inDays(0)}, ${inDays(0)}`;
  const numbers = (count) =>
    `with recursive n(i) as (select 1 union all select i + 1 from n where i < ${count})`;
  const digest = createHash('sha256').update(SESSION).digest('base64url');
  return `${numbers(100)} insert into users (login, email, password_hash, created_at, updated_at)
      select 'user' || i, 'user' || i || '@example.com', '${'h'.repeat(97)}', ${stamps} from n;
    ${numbers(100)} insert into user_tokens (user_id, purpose, digest, expires_at, created_at, updated_at)
      select i, 'session', case i when 7 then '${digest}' else 'other' || i end, ${inDays(7)}, ${stamps} from n;
    ${numbers(1000)} insert into posts (title, body, published, author_id, created_at, updated_at)
      select 'Post ' || i, 'The body of post ' || i, ${truth}, 1 + i % 100, ${stamps} from n;
    analyze`;
}

async function fill(app, url) {
  if (url.startsWith('sqlite')) {
    const database = new DatabaseSync(app.path(url.replace(/^\w+:/, '')));
    database.exec(rowsSql('i % 2'));
    return database.close();
  }
  const client = new pg.Client(url);
  await client.connect();
  await client.query(rowsSql('i % 2 = 1'));
  await client.query('vacuum');
  await client.end();
}

function railsBlog() {
  const app = newRailsApp('pg');
  for (const words of app
    ? [
        'model User login email password_hash',
        'model UserToken user:references purpose digest:string:uniq expires_at:datetime',
        'scaffold Post title body:text published:boolean author_id:integer:index',
      ]
    : [])
    run('bin/rails', ['g', ...words.split(' ')], { cwd: app.root });
  app?.edit('app/models/post.rb', (text) =>
    text.replace('end', "  belongs_to :author, class_name: 'User'\nend"),
  );
  app?.edit('app/views/posts/index.html.erb', (text) =>
    text.replace('post.author_id', 'post.author.login'),
  );
  app?.edit('app/controllers/posts_controller.rb', (text) =>
    text.replace(
      '@posts = Post.all',
      `digest = Base64.urlsafe_encode64(Digest::SHA256.digest(cookies['__Host-session']), padding: false)
    @user = UserToken.eager_load(:user).where(expires_at: Time.now..).find_by!(digest: digest, purpose: 'session').user
    @posts = Post.preload(:author).order(:id).limit(25)
    @pages = (Post.count + 24) / 25`,
    ),
  );
  return app;
}

async function compare(title, urlOf, { app, released, rails }) {
  const databaseOf = async (owner, name) => {
    const env = {
      NODE_ENV: 'production',
      DATABASE_URL: urlOf(name),
      APP_URL: 'https://blog.example',
      SMTP_URL: 'smtp://127.0.0.1:1',
      STORAGE_URL: 'file:storage/uploads',
    };
    owner.script('db:migrate', [], env);
    await fill(owner, env.DATABASE_URL);
    return env;
  };
  const servers = {};
  try {
    servers.railsish = await serve(app, await databaseOf(app, 'ours'), undefined, '/up');
    servers['by hand'] = await serve(
      app,
      await databaseOf(app, 'by_hand'),
      [process.execPath, 'by-hand/signed-in.js'],
      '/up',
    );
    servers['last release'] = await serve(
      released,
      await databaseOf(released, 'released'),
      undefined,
      '/up',
    );
    if (rails) {
      const url = urlOf('rails').replace('sqlite:storage', 'sqlite3:db');
      const env = { DATABASE_URL: url, RAILS_MAX_THREADS: url.startsWith('sqlite') ? '1' : '5' };
      migrateRails(rails, env);
      await fill(rails, url);
      servers.Rails = await serveRails(rails, env, '/posts/1');
    }
    const body = async ({ url }) => (await fetch(`${url}/posts`, { headers: SIGNED_IN })).text();
    assert.equal(await body(servers['by hand']), await body(servers.railsish));
    for (const server of Object.values(servers)) assert.match(await body(server), /user26</);
    for (const name of ['railsish', 'last release'])
      assert.match(await body(servers[name]), /Log out/);
    const loads = Object.entries(servers).map(([name, server]) => [
      name,
      () => throughput(server, 'list', SIGNED_IN),
    ]);
    report(
      `A signed-in list with authors, on ${title}`,
      'requests/s',
      await sideBySide(Object.fromEntries(loads), ROUNDS),
    );
  } finally {
    await Promise.all(Object.values(servers).map((server) => server.stop()));
  }
}

export default async function benchSignedIn() {
  const apps = {
    app: (await newApp(...COMMANDS)).linkPackages(),
    released: appOfRelease(LAST_RELEASE, ...COMMANDS),
    rails: railsBlog(),
  };
  for (const app of [apps.app, apps.released]) app.script('build');
  copyByHand(apps.app);
  await compare('SQLite', (name) => `sqlite:storage/${name}.sqlite3`, apps);
  const postgresql = await startPostgresql();
  try {
    const client = new pg.Client(postgresql.url('postgres'));
    await client.connect();
    await client.query('create database rails').finally(() => client.end());
    await compare('PostgreSQL', postgresql.url, apps);
  } finally {
    postgresql.stop();
  }
}
