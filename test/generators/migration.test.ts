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
      /t\.decimal\('price', \{\s*required: true,\s*default: '0\.00',\s*index: true,\s*precision: 8/,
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
      /still use isbn:\n {2}app\/controllers\/posts_controller\.ts\n.*--force/,
    );
    await app.refuses('migration RemovePostFromComments', /comments_controller\.ts/);
    assert.match(
      await app.generate('migration AddNameToComments name!'),
      /one by one[\s\S]*comments_controller\.ts\n.*form\.tsx/,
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
    await app.refuses('migration Tidy size', /does not say what to do/);
    await app.refuses(
      'model Post title body:text size:integer --force',
      /migration AddSizeToPosts size:integer/,
    );
  });
});
