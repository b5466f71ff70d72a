import assert from 'node:assert/strict';
import { assertHealthy } from '../support/installation.ts';
import { startPostgresql } from '../support/postgresql.ts';
import { newApp, quickPath } from '../support/project.ts';
import { postJson, startServer } from '../support/server.ts';

/** Prints each table's columns, indexes and keys. A column that comes back is last, so they are sorted. */
const DESCRIBE = `import { sql, db } from '#railsish';
import { columnsOfTable, indexesOfTable, referencesOfTable, tableNames } from '../../node_modules/railsish/dist/database/schema/catalog.js';
import { dialect } from '../../node_modules/railsish/dist/database/connection.js';
export default async () => {
  const lines = [];
  for (const table of await tableNames()) {
    const { rows } = await (dialect().name === 'sqlite'
      ? sql\`select name, dflt_value from pragma_table_info(\${table})\`
      : sql\`select column_name, column_default from information_schema.columns where table_name = \${table}\`).execute(db());
    for (const each of [await columnsOfTable(table), await indexesOfTable(table), await referencesOfTable(table), rows].flat())
      lines.push(table + JSON.stringify(each));
  }
  console.log(lines.sort().join('\\n'));
};`;

const SEEDS = `import { db } from '#railsish';
const now = new Date();
const stamps = { created_at: now, updated_at: now };
export default async () => {
  await db().insertInto('authors').values(stamps).execute();
  for (const n of [1, 2])
    await db().insertInto('posts').values({ title: 'T' + n, slug: 's' + n, views: n, state: 'on', author_id: 1, ...stamps }).execute();
  await db().insertInto('comments').values({ post_id: 2, ...stamps }).execute();
};`;

const ROWS = `import { Comment } from '#app/models/comment.ts';
export default async () => console.log(JSON.stringify((await Comment.preload('post').first()).post));`;

const MIGRATIONS = [
  'RenameTitleToHeadlineInPosts',
  'ChangeViewsInPosts views:float!',
  'ChangeStateInPosts state:enum!:on:off',
  'AddIndexToPosts author_id views --unique',
  'AddIndexToPosts author_id created_at',
  'RenameAuthorToWriterInPosts',
  'RenameSlugToOldSlugInPosts',
  'AddSlugToPosts slug:string:uniq',
  'ChangeOldSlugInPosts old_slug:text',
  'RemoveIndexFromPosts writer_id created_at',
  'CreateJoinTablePostsAuthors',
  'RemoveHeadlineFromPosts',
  'AddHeadlineToPosts headline:text!',
  'RemoveStateFromPosts',
];

describe('changing the schema of an app that has rows', () => {
  let postgresql = {};
  before(async () => {
    postgresql = await startPostgresql('-c fsync=off');
  });
  after(() => postgresql.stop());

  for (const engine of ['SQLite', 'PostgreSQL'])
    it(`keeps them on ${engine}, and each way down restores the schema`, async () => {
      const env =
        engine === 'SQLite'
          ? {}
          : {
              DATABASE_URL: postgresql.url('changes'),
              TEST_DATABASE_URL: postgresql.url('changes_test'),
            };
      const app = await newApp(
        'model Author',
        'scaffold Post title! slug:string:uniq views:integer state author:references',
        'scaffold Comment --parent=Post',
        'eject posts',
      );
      app.linkPackages();
      const tasks = { describe: DESCRIBE, fill: SEEDS, rows: ROWS };
      for (const [name, code] of Object.entries(tasks)) app.write(`lib/tasks/${name}.ts`, code);
      const task = (name) => app.script('task', [name], { ...env, PATH: quickPath() });
      app.script('db:migrate', [], env);
      task('fill');

      const schemas = [];
      for (const words of [...MIGRATIONS, 'Rework --auto --rename=posts.views:score --force']) {
        if (words.includes('--auto'))
          app.edit('app/models/post.ts', (text) =>
            text
              .replaceAll('views', 'score')
              .replace(/^import [^;]*'#railsish';/m, (line) =>
                line.replace('float', 'decimal').replace(/,\s+string\b/, ''),
              )
              .replace('float({', 'decimal({ precision: 5, scale: 1,')
              .replace(/ +slug:.*\n/, ''),
          );
        schemas.push(task('describe'));
        await app.generate(`migration ${words}`);
        app.script('db:migrate', [], env);
      }
      assert.match(task('rows'), /"old_slug":"s2","score":"2\.0","writer_id":1/);
      app.script('db:check', [], env);
      for (const schema of schemas.toReversed()) {
        app.script('db:rollback', [], env);
        assert.equal(task('describe'), schema);
      }

      app.remove('lib/tasks');
      app.script('format');
      assertHealthy(app, env);
    });

  for (const engine of ['SQLite', 'PostgreSQL'])
    it(`lets a server on ${engine} outlive a new type, and give an error for a renamed column`, async () => {
      const env = engine === 'SQLite' ? {} : { DATABASE_URL: postgresql.url('running') };
      const app = (await newApp('scaffold Post title code --csv')).linkPackages();
      app.script('db:migrate', [], env);
      const server = await startServer(app, { ...env, DATABASE_POOL: '1' });
      const create = async () => (await postJson(`${server.url}/posts.json`, { code: '7' })).status;
      const paths = ['posts', 'posts/1', 'posts.json?filter[code]=7', 'posts/1.json', 'posts.csv'];
      const statuses = () =>
        Promise.all(paths.map(async (path) => (await fetch(`${server.url}/${path}`)).status));
      try {
        for (const [words, status] of [
          ['AddIndexToPosts code', 200],
          ['ChangeCodeInPosts code:integer', 200],
          ['RenameTitleToHeadlineInPosts', 500],
        ]) {
          await app.generate(`migration ${words}`);
          app.script('db:migrate', [], env);
          assert.equal(await create(), status === 200 ? 201 : 500, words);
          assert.deepEqual(
            await statuses(),
            paths.map(() => status),
            words,
          );
        }
      } finally {
        await server.stop();
      }
    });

  it('brings back NOT NULL and the unique index of a removed column', async () => {
    const app = (await newApp('model Post slug:string!:uniq')).linkPackages();
    app.write('lib/tasks/describe.ts', DESCRIBE);
    app.script('db:migrate');
    const before = app.script('task', ['describe']);
    await app.generate('migration RemoveSlugFromPosts');
    for (const script of ['db:migrate', 'db:rollback']) app.script(script);
    assert.equal(app.script('task', ['describe']), before);
  });
});

describe("an app's own checks", () => {
  const FIELDS =
    'migration AddProfileToUsers name! handle:string!:uniq born:date! role:enum!:member:editor';

  for (const commands of [
    ['basic-auth', FIELDS, 'model-security'],
    [
      'model Team',
      'model-security',
      FIELDS,
      'migration AddTeamToUsers team:references!',
      'migration RenameNameToFullNameInUsers',
      'migration RemoveBornFromUsers',
    ],
    [
      'scaffold Post title',
      'eject posts',
      'migration AddSizeToPosts size:integer!',
      'scaffold Tag name',
      'migration RemoveNameFromTags',
      'scaffold Note body --parent=Post',
      'eject notes',
      'migration RemoveBodyFromNotes',
    ],
  ])
    it(`pass after ${commands.map((command) => command.split(' ', 2).at(-1)).join(', ')}`, async () => {
      const app = (await newApp(...commands)).linkPackages();
      assertHealthy(app);
      app.script('db:check');
    });
});
