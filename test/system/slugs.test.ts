import assert from 'node:assert/strict';
import { assertHealthy } from '../support/installation.ts';
import { startPostgresql } from '../support/postgresql.ts';
import { newApp } from '../support/project.ts';

const SLUGS = `import { db } from '#railsish';
export default async () => {
  for (const table of ['articles', 'notes', 'pages', 'tags'])
    console.log(JSON.stringify(await db().selectFrom(table).selectAll().orderBy('id').execute()));
};`;

describe('an app with slugs', () => {
  let postgresql = {};
  before(async () => {
    postgresql = await startPostgresql('-c fsync=off');
  });
  after(() => postgresql.stop());

  it('gives them to sample data and to rows that were there, and passes its own checks', async () => {
    const env = {
      DATABASE_URL: postgresql.url('slugs'),
      TEST_DATABASE_URL: postgresql.url('slugs_test'),
    };
    const app = await newApp(
      'teams --skip-install',
      'scaffold Article title:string! slug:slug --csv --skip-install',
      'eject articles',
      'scaffold Note title:string! --access=team',
      'scaffold Page name:string! --api --skip-install',
      'model Tag name:string!',
      'sample-data --skip-install',
    );
    app.linkPackages().write('lib/tasks/slugs.ts', SLUGS);
    app.script('db:migrate', [], env);
    app.script('db:sample', [], env);
    await app.generate('migration AddSlugToNotes slug:slug', 'migration AddSlugToPages slug:slug');
    app.edit('app/models/tag.ts', (text) =>
      text
        .replace('model, string', 'model, slug, string')
        .replace('  name:', "  slug: slug('name', { unique: true }),\n$&"),
    );
    await app.generate('migration AddSlugToTags --auto');
    app.script('db:migrate', [], env);
    app.script('db:check', [], env);

    const tables = app
      .script('task', ['slugs'], env)
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    assert.deepEqual(
      tables.map((rows) => rows.length > 0),
      [true, true, true, true],
    );
    for (const { title, name, slug } of tables.flat())
      assert.equal(slug[0], (title ?? name)[0].toLowerCase(), slug);
    assert.match(app.read('app/models/note.ts'), /uniqueTogether\('team', 'slug'\)/);
    app.remove('lib/tasks/slugs.ts');
    assertHealthy(app, env);
  });
});
