import { setTimeout } from 'node:timers/promises';
import { run } from '../support/installation.ts';
import { onSqlite } from '../support/legacy.ts';
import { startPostgresql } from '../support/postgresql.ts';
import { Project, REPOSITORY } from '../support/project.ts';
import { builtApp, databaseOf, serve } from './load.ts';
import { report, sideBySide, timed } from './measure.ts';

const table = (number) =>
  `create table "Ledger${number}" ("LedgerId" integer primary key, "Name" varchar(80) not null, "Total" numeric(10, 2), "Opened" datetime,
    "Note" text, "Code" varchar(9) unique, "IsOpen" boolean not null default 1, "ParentId" integer references "Ledger${Math.floor(number / 2)}");`;

const POSTS = `create table "Post" ("PostId" integer primary key, "Title" varchar(80) not null, "Body" text, "Published" boolean not null);
  with recursive n(i) as (select 1 union all select i + 1 from n where i < 1000000)
  insert into "Post" select i, 'Post ' || i, 'The body of post ' || i, i % 2 from n`;

function generate(folder, name, ...flags) {
  const words = ['new', name, '--skip-install', '--skip-git', '--quiet', ...flags];
  return timed(() =>
    run(process.execPath, [`${REPOSITORY}bin/railsish.cjs`, ...words], { cwd: folder.root }),
  );
}

export default async function benchExisting() {
  const folder = new Project();
  onSqlite(
    folder.path('wide.db'),
    Array.from({ length: 200 }, (_, number) => table(number)).join(''),
  );
  const runs = {
    '200 tables': (round) => generate(folder, `wide${round}`, '--from=sqlite:wide.db'),
    'an empty app': (round) => generate(folder, `empty${round}`),
  };
  report('railsish new', 'ms', await sideBySide(runs, 3));

  onSqlite(folder.path('long.db'), POSTS);
  await generate(folder, 'long', '--from=sqlite:long.db');
  const [fitted, plain] = [new Project(folder.path('long')).linkPackages(), await builtApp()];
  fitted.script('build');
  const postgresql = await startPostgresql();
  const statements = [POSTS.replace('i % 2', 'i % 2 = 1'), 'vacuum analyze'];
  run('psql', [postgresql.url('postgres'), ...statements.flatMap((sql) => ['-c', sql])]);
  await generate(folder, 'remote', `--from=${postgresql.url('postgres')}`);
  const remote = new Project(folder.path('remote')).linkPackages();
  remote.script('build');
  const servers = {
    'an existing table': await serve(fitted, { NODE_ENV: 'production' }),
    'one on PostgreSQL': await serve(remote, { NODE_ENV: 'production' }),
    'a table of our own': await serve(plain, databaseOf(plain, 'large', 1_000_000)),
  };
  // A list remembers its count for 10 seconds.
  const pages = (waitMs) =>
    Object.fromEntries(
      Object.entries(servers).map(([name, { url }]) => [
        name,
        () =>
          setTimeout(waitMs).then(() => timed(async () => (await fetch(`${url}/posts`)).text())),
      ]),
    );
  try {
    report('The first page of 1,000,000 rows', 'ms', await sideBySide(pages(0), 15));
    report('The same, when it counts them', 'ms', await sideBySide(pages(3400), 3));
  } finally {
    await Promise.all(Object.values(servers).map((server) => server.stop()));
    postgresql.stop();
  }
}
