import assert from 'node:assert/strict';
import { newApp } from '../support/project.ts';

describe('the migration generator', () => {
  it('adds a field to the model, as if it had been there from the start', async () => {
    const direct = await newApp(
      'model User',
      'model Cookie name size:integer! baker:references{User}',
    );
    const app = await newApp(
      'model User',
      'model Cookie name',
      'migration AddSizeToCookies size:integer! baker:references{User}',
    );
    for (const path of [
      'app/models/cookie.ts',
      'test/fixtures/cookies.ts',
      'test/unit/cookie_test.ts',
    ]) {
      assert.equal(app.read(path), direct.read(path));
    }
  });

  it('removes a field with its import, and restores the column as it was on the way down', async () => {
    const direct = await newApp('model Post title');
    const app = await newApp(
      'model Post title price:decimal{8.2}!:index',
      'migration RemovePriceFromPosts',
    );
    for (const path of ['app/models/post.ts', 'test/fixtures/posts.ts', 'test/unit/post_test.ts']) {
      assert.equal(app.read(path), direct.read(path));
    }
    assert.match(
      app.read(app.migration('remove_price_from_posts')),
      /t\.decimal\('price', \{\s*required: true,\s*fill: '0\.00',\s*index: true,\s*precision: 8/,
    );
  });

  it('finds the table in a name that has "to" twice', async () => {
    const app = await newApp('model Email', 'migration AddReplyToToEmails reply_to');
    assert.match(app.read('app/models/email.ts'), /reply_to: string/);
  });

  it('writes only the column for a field that the user declared by hand', async () => {
    const app = await newApp('model Post title');
    app.edit('app/models/post.ts', (text) =>
      text.replace('title:', 'body: string({ minLength: 3 }),\n  title:'),
    );
    const theirs = app.read('app/models/post.ts');
    await app.generate('migration AddBodyToPosts body');
    assert.equal(app.read('app/models/post.ts'), theirs);
  });

  it('numbers a migration above the newest, also one from the future', async () => {
    const app = await newApp();
    app.write('db/migrate/29991231235959_later.ts', '');
    await app.generate('migration CreateTags name');
    assert.deepEqual(app.list('db/migrate'), [
      '29991231235959_later.ts',
      '30000101000000_create_tags.ts',
    ]);
  });

  it('changes nothing when it is repeated', async () => {
    const app = await newApp(
      'model Post title body:text',
      'migration RemoveBodyFromPosts body',
      'migration AddSizeToPosts size:integer',
    );
    const before = app.snapshot();
    await app.generate(
      'migration RemoveBodyFromPosts body',
      'migration AddSizeToPosts size:integer',
    );
    assert.deepEqual(app.snapshot(), before);
  });

  it('names the code that a change of fields leaves behind', async () => {
    const app = await newApp(
      'scaffold Post title isbn --search=isbn',
      'scaffold Comment body --parent=Post',
      'eject comments create',
    );
    await app.refuses(
      'migration RemoveIsbnFromPosts',
      /still use isbn:\n {2}app\/controllers\/posts_controller\.ts:5\n.*--force/,
    );
    await app.refuses(
      'migration RemovePostFromComments',
      /use post:\n {2}app\/models\/comment\.ts:\d+/,
    );
    app.edit('app/models/comment.ts', (text) => text.replace(/this\.inheritRowRules.*/, ''));
    await app.refuses('migration RemovePostFromComments', /comments_controller\.ts/);
    app.write(
      'app/views/posts/top.tsx',
      "import type { Post } from '#app/models/post.ts';\nexport default (post: Post) => post.title.length;\n",
    );
    app.write(
      'app/views/comments/line.tsx',
      'export default (comment) =>\n  comment.post.title;\n',
    );
    assert.match(
      await app.generate('migration RenameTitleToHeadlineInPosts'),
      /may still use title\. Change them to headline:\n {2}app\/views\/comments\/line\.tsx:2\n {2}app\/views\/posts\/top\.tsx:2\n?$/,
    );
  });

  it('carries a change into ejected code, and back out', async () => {
    const direct = await newApp('scaffold Post name size:integer! --search=name', 'eject posts');
    const app = await newApp('scaffold Post title body --search=title', 'eject posts');
    const before = app.snapshot();
    const names = [
      'RenameTitleToNameInPosts',
      'RemoveBodyFromPosts',
      'AddSizeToPosts size:integer!',
    ];
    await app.generate(...names.map((name) => `migration ${name}`));
    assert.deepEqual(app.snapshot('app'), direct.snapshot('app'));
    await app.generate(...names.toReversed().map((name) => `destroy migration ${name}`));
    assert.deepEqual(app.snapshot(), before);
  });

  it('leaves ejected code that the change conflicts with, and names it', async () => {
    const app = await newApp('scaffold Post title', 'eject posts create');
    app.edit('app/controllers/posts_controller.ts', (text) =>
      text.replace("['title']", "['title' /* only */]"),
    );
    const theirs = app.read('app/controllers/posts_controller.ts');
    assert.match(
      await app.generate('migration AddNameToPosts name!'),
      /one by one.*\n.*posts_controller\.ts\n.*form\.tsx/,
    );
    assert.equal(app.read('app/controllers/posts_controller.ts'), theirs);
  });

  it('numbers a name that is used again, and destroys the newest first', async () => {
    const app = await newApp(
      'model Post title',
      'migration AddBodyToPosts body:text',
      'migration RemoveBodyFromPosts',
    );
    const before = app.snapshot();
    await app.generate('migration AddBodyToPosts body:text', 'migration AddBodyToPosts body:text');
    assert.match(
      app.list('db/migrate').join(' '),
      /remove_body_from_posts\.ts \d+_add_body_to_posts_2\.ts$/,
    );
    await app.refuses(
      'destroy migration RemoveBodyFromPosts',
      /still needed:\n.*add_body_to_posts_2/,
    );
    await app.generate('destroy migration AddBodyToPosts');
    assert.deepEqual(app.snapshot(), before);
  });

  it("changes a field where it stands, with the user's options and fixtures", async () => {
    const app = await newApp('model Post views:integer title body');
    app.edit('app/models/post.ts', (text) =>
      text.replace('  title: string()', '  // Short.\n  title: string({ minLength: 3 })'),
    );
    app.edit('test/fixtures/posts.ts', (text) => text.replace('views: 1', 'views: 120'));
    const before = app.snapshot();
    await app.refuses('migration ChangeTitleInPosts title:integer', /code of your own.*--auto/);
    await app.generate(
      'migration ChangeViewsInPosts views:decimal{8.2}!',
      'migration ChangeTitleInPosts title:text:uniq',
      'migration RenameTitleToNameInPosts',
    );
    assert.match(
      app.read('app/models/post.ts'),
      /\{ decimal, model, string, text \}[\s\S]*views: decimal\(\{ required: true, precision: 8, scale: 2 \}\),\n {2}\/\/ Short\.\n {2}name: text\(\{ unique: true, minLength: 3 \}\),\n {2}body/,
    );
    assert.match(app.read('test/fixtures/posts.ts'), /views: '120\.00',\n {4}name: 'Title one'/);
    assert.match(app.read('test/unit/post_test.ts'), /views: \["can't be blank"\]/);
    assert.doesNotMatch(await app.generate('status'), /edited +test\/unit/);
    await app.generate(
      ...['RenameTitleToNameInPosts', 'ChangeViewsInPosts', 'ChangeTitleInPosts'].map(
        (name) => `destroy migration ${name}`,
      ),
    );
    assert.deepEqual(app.snapshot(), before);
  });

  it('makes a unique index a validation, which the fixtures pass', async () => {
    const app = await newApp(
      'model User',
      'model Post',
      'model Vote user:references post:references code',
    );
    const model = app.read('app/models/vote.ts');
    await app.generate(
      'migration AddIndexToVotes user_id post_id --unique',
      'migration AddIndexToVotes code --unique',
    );
    assert.match(
      app.read('app/models/vote.ts'),
      /code: string\(\{ unique: true \}\),\n\}\) \{\n {2}static \{\n {4}this\.uniqueTogether\('user', 'post'\);\n {2}\}\n\}/,
    );
    assert.match(app.read('test/fixtures/votes.ts'), /two: \{\n {4}user: 'one',\n {4}post: 'two'/);
    await app.refuses('migration AddIndexToVotes user post', /already has a unique index/);
    await app.refuses(
      'migration RemoveIndexFromVotes post user',
      /no index on post_id and user_id\. It has .*one on user_id and post_id/,
    );
    await app.generate(
      'migration RemoveIndexFromVotes user_id post_id',
      'migration RemoveIndexFromVotes code',
    );
    assert.equal(app.read('app/models/vote.ts'), model);
  });

  it('makes one join table, however the two are named', async () => {
    const texts = new Set();
    for (const words of [
      'CreateJoinTableBlogPostsTags',
      'CreateJoinTableTagAndBlogPost',
      'CreateJoinTable tags blog_posts',
    ]) {
      const app = await newApp('model Tag', 'model BlogPost', `migration ${words}`);
      texts.add(app.read(`db/migrate/${app.list('db/migrate').at(-1)}`));
      await app.refuses('destroy model Tag', /still needed/);
      await app.refuses('model BlogPostsTag', /blog_posts_tags already exists/);
    }
    assert.equal(texts.size, 1);
    assert.match(
      [...texts][0],
      /addIndex\('blog_posts_tags', \['blog_post_id', 'tag_id'\], \{ unique: true \}\)/,
    );
  });

  it('gives an empty migration and a notice for a name that resolves to nothing', async () => {
    const app = await newApp('model Post title');
    for (const name of [
      'Tidy',
      'RenameAToBInWidgets',
      'RenamePostsToArticles',
      'ChangeStuffInPosts',
      'AddIndexToPosts',
      'CreateJoinTableCatsDogs',
    ]) {
      assert.match(await app.generate(`migration ${name}`), /so the migration is empty/, name);
      assert.match(app.read(`db/migrate/${app.list('db/migrate').at(-1)}`), /async up\(_schema\)/);
    }
  });

  it('refuses required references that form a circle', async () => {
    const app = await newApp(
      'model Team',
      'model Squad team:references!',
      'model Player squad:references!',
    );
    await app.refuses('migration AddCaptainToTeams captain:references{Player}!', /first record/);
    await app.generate('migration AddCaptainToTeams captain:references{Player}');
    await app.refuses('migration ChangeCaptainInTeams captain:references{Player}!', /first record/);
  });

  it('asks for an update where the runtime is too old for a migration', async () => {
    const app = await newApp('model Post title! day:date!');
    app.edit('package.json', (text) => text.replace(/railsish-[\d.]+/, 'railsish-0.0.0'));
    await app.refuses('migration ChangeTitleInPosts title:text', /earlier release.*update/);
    await app.refuses('migration Sync --auto', /earlier release.*update/);
    await app.generate('migration RemoveTitleAndDayFromPosts');
    assert.match(
      app.read(app.migration('remove_title_and_day_from_posts')),
      /'title', \{ required: true, default: '' \}\);\n.*t\.date\('day'\)/,
    );
  });

  it('names mistakes', async () => {
    const app = await newApp('model Post title', 'migration AddBodyToPosts body:text');
    await app.refuses(
      'migration AddBodyToPosts summary',
      /Another migration is already named add_body_to_posts/,
    );
    await app.refuses('migration AddSizeToPots size', /Did you mean posts\?/);
    await app.refuses('migration AddTitleToPosts title', /posts already has title/);
    await app.refuses('migration RemoveTitleFromPosts titel', /Did you mean title\?/);
    await app.refuses('migration RenameTitelToNameInPosts', /Did you mean title\?/);
    await app.refuses('migration RenameTitleToBodyInPosts', /posts already has body/);
    await app.refuses('migration RenameTitleToSaveInPosts', /every model already has save/);
    await app.refuses('migration RenameCreatedAtToBornInPosts', /Every model needs created_at/);
    await app.refuses('migration ChangeTitleInPosts title', /is title:string already/);
    await app.refuses('migration AddIndexToPosts title title', /named twice/);
    await app.refuses('migration CreateJoinTablePostsPosts', /would have the same name/);
    await app.refuses('migration Sync --rename=posts.title:name', /only works with --auto/);
    await app.refuses('migration Sync --auto', /packages are not installed/);
    await app.refuses('migration Tidy size', /does not say what to do/);
    await app.refuses(
      'model Post title body:text size:integer --force',
      /migration AddSizeToPosts size:integer/,
    );
  });
});
