import assert from 'node:assert/strict';
import { newApp } from '../support/project.ts';

describe('migration --auto', function () {
  this.timeout(120_000);
  const POST = 'app/models/post.ts';
  const withPackages = async (...commands) => (await newApp(...commands)).linkPackages();
  const check = (app) => app.exec('npm', ['run', '--silent', 'db:check']);
  const up = (app, name) => app.read(app.migration(name)).split('async down')[0];

  it('writes nothing where all agrees, and leaves alone what no model had', async () => {
    const app = await withPackages(
      'model Post title',
      'model-security',
      'migration CreateLogs line',
    );
    app.write(
      'db/migrate/29990101000000_mine.ts',
      "import { migration } from '#railsish';\nexport default migration({ up: (s) => s.addColumns('posts', (t) => t.text('cache')), down: async () => {} });",
    );
    const before = app.snapshot();
    assert.match(await app.generate('migration Sync --auto'), /nothing to write/);
    assert.deepEqual(app.snapshot(), before);
  });

  it('follows fields and models that were written by hand, and is previewed and undone', async () => {
    const app = await withPackages('model Post title views:integer');
    app.edit(POST, (text) =>
      text
        .replace('integer,', 'date, float,')
        .replace(
          'views: integer()',
          "views: float({ required: true }),\n  day: date({ required: true }),\n  state: string({ required: true, default: 'new' })",
        ),
    );
    for (const [name, other] of [
      ['Hen', 'Egg'],
      ['Egg', 'Hen'],
    ])
      app.write(
        `app/models/${name.toLowerCase()}.ts`,
        `import { belongsTo, model } from '#railsish';\nimport { ${other} } from './${other.toLowerCase()}.ts';\nexport class ${name} extends model('${name.toLowerCase()}s', { source: belongsTo(() => ${other}) }) {}\n`,
      );
    const { status, output } = check(app);
    assert.equal(status, 1);
    for (const difference of [
      /posts\.views is float in the model, but integer/,
      /posts\.day is in the model/,
      /hens is in the models, but has no table/,
    ])
      assert.match(output, difference);

    const before = app.snapshot();
    assert.match(
      await app.generate('migration Grow --auto --pretend --diff'),
      /\+ +t\.float\('views', \{ required: true \}\)/,
    );
    assert.deepEqual(app.snapshot(), before);
    await app.generate('migration Grow --auto');
    assert.match(
      up(app, 'grow'),
      /createTable\('eggs'[\s\S]*createTable\('hens'[\s\S]*addColumns\('eggs'[\s\S]*t\.string\('state', \{ required: true, fill: 'new' \}\)/,
    );
    assert.deepEqual(check(app), { status: 0, output: 'The models and the migrations agree.\n' });
    app.script('test');
    await app.generate('destroy migration Grow');
    assert.deepEqual(app.snapshot(), before);
  });

  it('takes no rename and no drop for granted', async () => {
    const app = await withPackages('model Post title body size:integer');
    app.edit(POST, (text) =>
      text
        .replace('title:', 'headline:')
        .replace('body: string()', 'words: integer()')
        .replace(/ +size.*\n/, ''),
    );
    await app.refuses('migration Rework --auto', /--rename=posts\.title:headline\n[\s\S]*--force/);
    await app.refuses(
      'migration Rework --auto --rename=posts.titel:headline',
      /does not match.*posts\.title/,
    );
    const renames = '--rename=posts.title:headline --rename=posts.body:words';
    await app.refuses(
      `migration Rework --auto ${renames}`,
      /drops the following.*\n {2}the column posts\.size\n.*--force/,
    );
    const answers = { 'rename posts title': 'headline', 'rename posts body': 'y' };
    await app.refuses('migration Rework --auto', /drops the following/, {
      answers: { ...answers, drop: 'n' },
    });

    assert.equal(
      (await app.run('migration Rework --auto', { answers: { ...answers, drop: 'y' } })).error,
      undefined,
    );
    assert.match(
      up(app, 'rework'),
      /'title', 'headline'[\s\S]*'body', 'words'[\s\S]*t\.integer\('words', \{ from: 'string' \}\)[\s\S]*removeColumns\('posts', 'size'\)/,
    );
    assert.match(
      app.read('test/fixtures/posts.ts'),
      /one: \{\n {4}headline: 'Title one',\n {4}words: 1,\n {2}\}/,
    );
    assert.equal(check(app).status, 0);
  });

  it('renames and drops tables, and lets a model be generated again', async () => {
    const app = await withPackages('model Tag name', 'model Post title');
    app.edit(POST, (text) => text.replace("'posts'", "'articles'"));
    for (const path of ['app/models/tag.ts', 'test/fixtures/tags.ts', 'test/unit/tag_test.ts'])
      app.remove(path);
    await app.generate('migration Tidy --auto --rename=posts:articles --force', 'model Tag label');
    assert.match(up(app, 'tidy'), /renameTable\('posts', 'articles'\);\n.*dropTable\('tags'\)/);
    assert.match(up(app, 'create_tags_2'), /label/);
    assert.equal(check(app).status, 0);
  });

  it('names the fault of a model that does not load', async () => {
    const app = await withPackages('model Post title');
    app.edit(POST, (text) => text.replace('string()', 'text()'));
    await app.refuses('migration Sync --auto', /could not compare.*text is not defined/);
  });
});
