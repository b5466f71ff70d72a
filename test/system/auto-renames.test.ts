import assert from 'node:assert/strict';
import { newApp } from '../support/project.ts';

const [POST, TAG] = ['app/models/post.ts', 'app/models/tag.ts'];
const withPackages = async (...commands) => (await newApp(...commands)).linkPackages();
const cli = (app, ...words) =>
  app.exec('node', ['--import', 'tsx', 'lib/railsish/cli.ts', ...words]);
const steps = (app, name) =>
  app
    .read(app.migration(name))
    .replace(/\s+/g, ' ')
    .split('async down')
    .map((part) => part.match(/schema\..*;(?= \},)/)[0]);

function replaceIn(app, paths, ...pairs) {
  for (const path of paths)
    app.edit(path, (text) => pairs.reduce((all, pair) => all.replaceAll(...pair), text));
}

/** Migrates, and gives what `code` returns in the app, where the models are in scope. */
function inApp(app, code) {
  app.write(
    'tmp/script.ts',
    `import { boot, loadModels } from '../node_modules/railsish/dist/boot.js';
    import { migrate, rollback } from '../node_modules/railsish/dist/database/schema/migrator.js';
    import { db } from '#railsish';
    await boot();
    await migrate();
    const { Post, Tag, Note, Tagging } = await loadModels();
    console.log(JSON.stringify((await (async () => { ${code} })()) ?? null));`,
  );
  const { status, output } = app.runFile('tmp/script.ts');
  assert.equal(status, 0, output);
  return JSON.parse(output);
}

describe('migration --auto, with links', () => {
  it('renames the keys and the join table that follow a renamed table', async () => {
    const app = await withPackages('model Tag name', 'model Post tags:many tag:references');
    inApp(
      app,
      'await Tag.create({}); await Tag.create({}); await Post.create({ tag_ids: [2], tag_id: 1 })',
    );
    replaceIn(
      app,
      [POST, TAG],
      [/'tags'|(?<= )tags(?=:)/g, (name) => name.replace('tags', 'labels')],
      ["'tag_id'", "'label_id'"],
      ['posts_tags', 'labels_posts'],
      [' tag:', ' label:'],
    );
    await app.generate('migration Relabel --auto --rename=tags:labels');
    assert.deepEqual(
      inApp(
        app,
        `await Post.create({ label_ids: [1] });
        return (await Post.preload('labels').all()).map((post) => [post.label_ids, post.label_id])`,
      ),
      [
        [[2], 1],
        [[1], null],
      ],
    );
    await app.generate('migration RenameNameToTitleInTags');
    for (const task of ['db:check', 'test']) assert.equal(cli(app, task).status, 0, task);
  });

  it('keeps the join table through an update, and when the model is generated again', async () => {
    const app = await newApp('model Tag', 'model Post tags:many');
    replaceIn(app, [TAG], ["'tags'", "'labels'"]);
    app.write(
      'db/migrate/20990101000000_relabel.ts',
      "import { migration } from '#railsish';\nexport default migration({ up: (s) => s.renameTable('tags', 'labels'), down: async () => {} });",
    );
    const code = () => [app.snapshot('app'), app.snapshot('db')];
    const before = code();
    for (const command of [
      'update --skip-install',
      'model Post tags:many --force',
      'model Tag --force',
    ]) {
      await app.generate(command);
      assert.deepEqual(code(), before, command);
    }
  });

  it('refuses two sides that disagree, and links that would lead to another table', async () => {
    const app = await withPackages('model Tag', 'model Note', 'model Post tags:many');
    const post = app.read(POST);
    replaceIn(app, [POST], ["'tag_id'", "'label_id'"]);
    await app.refuses('migration Sync --auto', /Tag\.posts.*Post\.tags.*same join table/);
    app.write(POST, post);
    app.write(TAG, app.read('app/models/note.ts').replace('Note', 'Tag').replace('notes', 'tags'));
    replaceIn(app, [POST], [/\bTag\b/g, 'Note'], ['tag.ts', 'note.ts']);
    const refusal = /posts_tags no longer matches.*its own table with the through option/s;
    await app.refuses('migration Sync --auto --force', refusal);
    replaceIn(app, [POST], ["'tag_id'", "'note_id'"]);
    await app.refuses('migration Sync --auto --force', refusal);
  });

  it('asks which key is which, where both lead to one table', async () => {
    const app = await withPackages('model Post sources:many{Post}');
    replaceIn(app, [POST], ["'post_id'", "'citing_id'"], ["'source_id'", "'cited_id'"]);
    await app.refuses('migration Sync --auto', /--rename=posts_sources\.source:cited/);
    await app.generate('migration Sync --auto --rename=posts_sources.source:cited');
    assert.match(steps(app, 'sync')[0], /'source_id', 'cited_id'.*'post_id', 'citing_id'/);
  });

  it('asks before it leaves behind links that a migration of your own made', async () => {
    const app = await withPackages('model Tag', 'model Post', 'migration CreateJoinTablePostsTags');
    assert.equal(cli(app, 'db:check').status, 0);
    app.write(
      'db/migrate/20990101000000_mine.ts',
      "import { migration } from '#railsish';\nexport default migration({ up: (s) => s.addColumns('posts', (t) => { t.references('main', 'tags'); t.string('old'); }), down: async () => {} });",
    );
    app.write(
      POST,
      `import { belongsTo, manyToMany, model, string } from '#railsish';
      import { Tag } from './tag.ts';
      export class Post extends model('posts', {
        tags: manyToMany(() => Tag, { through: 'taggings', keys: ['post_id', 'label_id'], columns: ['post_id', 'tag_id'] }),
        chief: belongsTo(() => Tag),
        fresh: string(),
      }) {}`,
    );
    await app.refuses('migration Sync --auto', /--rename=posts_tags:taggings/);
    const command = 'migration Sync --auto --rename=posts_tags:taggings';
    await app.refuses(command, /--rename=posts\.main:chief\n/);
    assert.match(
      await app.generate(`${command} --rename=posts.main:chief`),
      /--rename=posts\.old:fresh/,
    );
    assert.doesNotMatch(steps(app, 'sync')[0], /label|createTable|references/);
  });

  it('asks before the ids of a reference are read as those of another table', async () => {
    const app = await withPackages(
      'model Tag',
      'model Note',
      'model Post tag:references --skip-inverse',
    );
    replaceIn(app, [POST], [/\bTag\b/g, 'Note'], ['tag.ts', 'note.ts']);
    await app.refuses('migration Sync --auto', /links from posts\.tag_id to tags.*--force/s);
  });

  it('renames the keys of a manyToMany with the column that they name', async () => {
    const app = await withPackages(
      'model Tag',
      'model Post tags:many',
      'model Note',
      'model Tagging note:references tag:references',
    );
    replaceIn(
      app,
      [TAG],
      ['import { Post }', "import { Note } from './note.ts';\nimport { Post }"],
      [
        '  posts:',
        "  notes: manyToMany(() => Note, { through: () => Tagging, keys: ['tag_id', 'note_id'] }),\n  posts:",
      ],
    );
    inApp(
      app,
      'await Note.create({}); await Tag.create({ note_ids: [1] }); await Post.create({ tag_ids: [1] })',
    );
    await app.generate(
      'migration RenameTagToTopicInTaggings',
      'migration RenameTagToLabelInPostsTags',
    );
    assert.deepEqual(
      inApp(
        app,
        "return [(await Tag.preload('notes').first()).note_ids, (await Post.preload('tags').first()).label_ids]",
      ),
      [[1], [1]],
    );
  });
});

describe('migration --auto, with the option column', () => {
  it('renames only the columns', async () => {
    const app = await withPackages(
      'model Tag',
      'scaffold Post title tag:references --search=title',
    );
    inApp(app, "await Post.create({ title: 'Hello', tag: await Tag.create({}) })");
    replaceIn(
      app,
      [POST],
      ['string()', "string({ column: 'caption' })"],
      ['Tag)', "Tag, { column: 'topic' })"],
    );
    const code = () => [app.snapshot('app'), app.snapshot('test')];
    const before = code();
    const output = await app.generate(
      'migration Recaption --auto --rename=posts.title:caption,posts.tag:topic',
    );
    assert.doesNotMatch(output, /may still use/);
    assert.deepEqual(code(), before);
    assert.deepEqual(
      inApp(app, 'const { title, tag_id } = await Post.find(1); return [title, tag_id]'),
      ['Hello', 1],
    );
    assert.equal(cli(app, 'db:check').status, 0);
    await app.refuses(
      'migration RenameCaptionToTextInPosts',
      /caption is the column of title.*--auto/,
    );
  });
});

describe("migration --auto, with an enum's values", () => {
  const STATES =
    "return (await db().selectFrom('posts').select('state').orderBy('id').execute()).map((row) => row.state)";

  it('asks what becomes of the rows, and db:check notices', async () => {
    const app = await withPackages(
      'model Post status:enum:draft:live:old:spam',
      'migration RenameStatusToStateInPosts',
    );
    inApp(
      app,
      "for (const state of ['draft', 'live', 'old', 'spam']) await Post.create({ state })",
    );
    replaceIn(app, [POST], ["'draft', 'live', 'old', 'spam'", "'in review', 'live'"]);
    const { status, output } = cli(app, 'db:check');
    assert.equal(status, 1);
    assert.match(output, /posts\.state .*draft, old, spam/);
    await app.refuses('migration Sync --auto', /'--rename=posts\.state\.draft:in review'\n/);
    await app.refuses('migration Sync --auto --rename=posts.state.old:gone', /does not match/);

    const words = ['--rename=posts.state.draft:in review', '--rename=posts.state.spam:'];
    const { error } = await app.run(['migration', 'Sync', '--auto', ...words], {
      answers: { 'replace posts state old': 'live' },
    });
    assert.equal(error, undefined);
    assert.match(app.read('test/fixtures/posts.ts'), /'in review'[\s\S]*'live'/);
    assert.deepEqual(inApp(app, STATES), ['in review', 'live', 'live', null]);
    assert.deepEqual(inApp(app, `await rollback(); ${STATES}`), ['draft', 'live', 'live', null]);
    assert.deepEqual(cli(app, 'db:check'), {
      status: 0,
      output: 'The models and the migrations agree.\n',
    });
  });

  it('records a new value, so that its removal is noticed too', async () => {
    const app = await withPackages('model Post', 'migration AddStateToPosts state:enum!:draft');
    replaceIn(app, [POST], ["'draft'", "'draft', 'live'"]);
    const { status, output } = cli(app, 'db:check');
    assert.equal(status, 0);
    assert.match(output, /posts\.state.*--auto/s);
    await app.generate('migration Grow --auto');
    inApp(app, "await Post.create({ state: 'live' })");

    replaceIn(app, [POST], ["'draft', 'live'", "'draft'"]);
    await app.refuses('migration Shrink --auto --rename=posts.state.live:', /does not match/);
    await app.generate('migration Shrink --auto --force');
    assert.match(cli(app, 'db:migrate').output, /changed nothing: .*row 1 holds "live"/);
  });
});
