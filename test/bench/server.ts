import { run } from '../support/installation.ts';
import { appOfRelease, MEASURED_RELEASE } from '../support/releases.ts';
import {
  builtApp,
  copyByHand,
  databaseOf,
  fillPosts,
  ROUNDS,
  SCAFFOLD,
  serve,
  throughput,
  VISITOR,
} from './load.ts';
import { report, sideBySide } from './measure.ts';
import { migrateRails, newRailsApp, serveRails } from './rails.ts';
import { assertSamePage } from './same-page.ts';

const ROWS = 1000;
function railsScaffold() {
  const app = newRailsApp();
  if (!app) return undefined;
  run('bin/rails', ['g', 'scaffold', 'Post', 'title:string', 'body:text', 'published:boolean'], {
    cwd: app.root,
  });
  app.edit('app/controllers/posts_controller.rb', (text) =>
    text.replace('Post.all', 'Post.order(:id).limit(25)\n    @pages = (Post.count + 24) / 25'),
  );
  app.edit('app/models/post.rb', (text) =>
    text.replace('end', '  validates :title, presence: true\nend'),
  );
  migrateRails(app);
  fillPosts(app.path('db/production.sqlite3'), ROWS);
  return () => serveRails(app);
}

async function railsVisitor({ url }) {
  const page = await fetch(`${url}/posts/new`);
  const [, token] = /name="authenticity_token" value="(.*?)"/.exec(await page.text());
  return {
    cookie: page.headers.get('set-cookie').split(';')[0],
    form: `authenticity_token=${encodeURIComponent(token)}&post[title]=New&post[body]=Text&post[published]=1`,
  };
}

export default async function benchServer() {
  const app = await builtApp();
  copyByHand(app);
  const [ours, theirs, paced, rails] = [
    databaseOf(app, 'ours', ROWS),
    databaseOf(app, 'by_hand', ROWS),
    databaseOf(app, 'paced', ROWS),
    railsScaffold(),
  ];
  const released = appOfRelease(MEASURED_RELEASE, `scaffold ${SCAFFOLD} --per-page=25`);
  released.script('build');
  const before = databaseOf(released, 'released', ROWS);
  const starters = {
    railsish: () => serve(app, ours),
    'by hand': () => serve(app, theirs, [process.execPath, 'by-hand/scaffold.js']),
    'by hand, in step': () =>
      serve(app, paced, [process.execPath, 'by-hand/scaffold.js', '--in-step']),
    'earlier release': () => serve(released, before),
    ...(rails && { Rails: rails }),
  };
  const each = (make) =>
    Object.fromEntries(Object.keys(starters).map((name) => [name, make(name)]));

  const ready = (name) => async () => {
    const server = await starters[name]();
    await server.stop();
    return server.readyMs;
  };
  report('Ready to serve', 'ms', await sideBySide(each(ready), ROUNDS));

  const servers = {};
  try {
    for (const name of Object.keys(starters)) servers[name] = await starters[name]();
    for (const path of ['/posts', '/posts/7']) {
      const body = async (name) =>
        (await fetch(servers[name].url + path, { headers: { cookie: VISITOR.cookie } })).text();
      for (const name of ['by hand', 'by hand, in step'])
        assertSamePage(await body(name), await body('railsish'));
    }
    const visitors = { Rails: rails && (await railsVisitor(servers.Rails)) };
    // The creates come last, so that the pages are read from tables of one size.
    for (const [page, connections] of [
      ['list', 16],
      ['show', 16],
      ['show', 1],
      ['create', 16],
    ]) {
      const load = (name) => () => throughput(servers[name], page, visitors[name], connections);
      report(
        `${page}, ${connections} at a time`,
        'requests/s',
        await sideBySide(each(load), ROUNDS),
      );
    }
    report(
      'Memory after the load',
      'MB',
      each((name) => [servers[name].memory()]),
    );
  } finally {
    await Promise.all(Object.values(servers).map((server) => server.stop()));
  }
}
