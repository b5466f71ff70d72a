import assert from 'node:assert/strict';
import { run } from '../support/installation.ts';
import { newApp } from '../support/project.ts';
import { appOfRelease, MEASURED_RELEASE } from '../support/releases.ts';
import { fill, filledDatabase, onBothDatabases, postsSql, SIGNED_IN } from './accounts.ts';
import { copyByHand, ROUNDS, SCAFFOLD, serve, throughput } from './load.ts';
import { report, sideBySide } from './measure.ts';
import { migrateRails, newRailsApp, serveRails } from './rails.ts';
import { assertSamePage } from './same-page.ts';

const COMMANDS = ['basic-auth User', `scaffold ${SCAFFOLD} author:references{User} --per-page=25`];
/** Each row of a page has another author. */
const POSTS = postsSql('posts', 1000, '1 + i % 100');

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
  const databaseOf = (owner, name) => filledDatabase(owner, urlOf(name), POSTS);
  const servers = {};
  try {
    servers.railsish = await serve(app, await databaseOf(app, 'ours'), undefined, '/up');
    servers['by hand'] = await serve(
      app,
      await databaseOf(app, 'by_hand'),
      [process.execPath, 'by-hand/signed-in.js'],
      '/up',
    );
    servers['earlier release'] = await serve(
      released,
      await databaseOf(released, 'released'),
      undefined,
      '/up',
    );
    if (rails) {
      const url = urlOf('rails').replace('sqlite:storage', 'sqlite3:db');
      const env = { DATABASE_URL: url, RAILS_MAX_THREADS: url.startsWith('sqlite') ? '1' : '5' };
      migrateRails(rails, env);
      await fill(rails, url, POSTS);
      servers.Rails = await serveRails(rails, env, '/posts/1');
    }
    const body = async ({ url }) => (await fetch(`${url}/posts`, { headers: SIGNED_IN })).text();
    assertSamePage(await body(servers['by hand']), await body(servers.railsish));
    for (const server of Object.values(servers)) assert.match(await body(server), /user26</);
    for (const name of ['railsish', 'earlier release'])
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
    released: appOfRelease(MEASURED_RELEASE, ...COMMANDS),
    rails: railsBlog(),
  };
  for (const app of [apps.app, apps.released]) app.script('build');
  copyByHand(apps.app);
  await onBothDatabases((title, urlOf) => compare(title, urlOf, apps));
}
