import fs from 'node:fs';
import { DatabaseSync } from '@photostructure/sqlite';
import { installed, run } from '../support/installation.ts';
import { newApp } from '../support/project.ts';
import { report, sideBySide, timed } from './measure.ts';

const PEAK =
  "data:text/javascript,process.on('exit', () => console.log(process.resourceUsage().maxRSS))";

/** The steps of SQLite's manual, which check no value. */
const BY_HAND = `import { migration, sql } from '#railsish';
export default migration({
  async up({ db }) {
    await sql\`create table copy (id integer primary key autoincrement, title text, views real, created_at text not null, updated_at text not null)\`.execute(db);
    await sql\`insert into copy select * from posts\`.execute(db);
    await sql\`drop table posts\`.execute(db);
    await sql\`alter table copy rename to posts\`.execute(db);
  },
  async down() {},
});`;

async function auto() {
  const app = (await newApp()).linkPackages();
  for (let n = 0; n < 100; n += 1)
    await app.generate(`model Filler${n}x title! body:text size:integer:index`);
  const options = { cwd: app.root, env: { ...process.env, ...installed().env } };
  const contenders = {
    'migration --auto': (round) => {
      app.edit(`app/models/filler${round}x.ts`, (text) =>
        text.replace('  body:', '  note: text(),\n  body:'),
      );
      return timed(() => run('railsish', ['g', 'migration', 'Sync', '--auto'], options));
    },
    'the app, loading its models only': () =>
      timed(() =>
        run('node', ['--import', 'tsx', 'lib/railsish/cli.ts', 'console'], {
          ...options,
          input: '',
        }),
      ),
  };
  report('With 100 models', 'ms', await sideBySide(contenders, 7));
}

async function rebuilding(rows, isByHand) {
  const app = (await newApp('model Post title views:integer')).linkPackages();
  app.script('db:migrate');
  const [path, copy] = ['storage/development.sqlite3', 'tmp/rows.sqlite3'].map((each) =>
    app.path(each),
  );
  const database = new DatabaseSync(path);
  database.exec(`with recursive n (i) as (select 1 union all select i + 1 from n where i < ${rows})
    insert into posts (title, views, created_at, updated_at) select 'Post ' || i, i, datetime(), datetime() from n`);
  database.close();
  fs.copyFileSync(path, copy);
  if (isByHand) app.write('db/migrate/29990101000000_by_hand.ts', BY_HAND);
  else await app.generate('migration ChangeViewsInPosts views:float');
  return async () => {
    fs.copyFileSync(copy, path);
    let output = '';
    const ms = await timed(() => {
      output = run(
        'node',
        ['--import', PEAK, '--import', 'tsx', 'lib/railsish/cli.ts', 'db:migrate'],
        { cwd: app.root, env: { ...process.env, NODE_ENV: '' } },
      );
    });
    return { ms, mb: Number(output.trim().split('\n').at(-1)) / 1024 };
  };
}

export default async function benchMigrations() {
  await auto();
  const contenders = {
    '1,000,000 rows': await rebuilding(1_000_000),
    '100,000 rows': await rebuilding(100_000),
    '3,000,000 rows': await rebuilding(3_000_000),
    '1,000,000 rows, by hand': await rebuilding(1_000_000, true),
  };
  const samples = Object.entries(await sideBySide(contenders, 3));
  const pick = (key) =>
    Object.fromEntries(samples.map(([name, all]) => [name, all.map((each) => each[key])]));
  report("Changing a column's type on SQLite", 'ms', pick('ms'));
  report('Its peak memory', 'MB', pick('mb'));
}
