import assert from 'node:assert/strict';
import { newApp } from '../support/project.ts';

describe('the attribute type slug', () => {
  it('is made from the field in its braces, or else from the one most like a title', async () => {
    const app = await newApp(
      'model A slug:slug code name',
      'model B body:text code slug:slug',
      'model C title intro:text path:slug{intro}',
    );
    assert.match(app.read('app/models/a.ts'), /slug: slug\('name', \{ unique: true \}\)/);
    assert.match(app.read('app/models/b.ts'), /slug: slug\('code'/);
    assert.match(app.read('app/models/c.ts'), /path: slug\('intro'/);
    assert.match(
      app.read(app.migration('create_cs')),
      /t.string\('path', \{ required: true, unique: true \}\)/,
    );
  });

  it('is refused without a field to be made from', async () => {
    const app = await newApp();
    await app.refuses('scaffold Post slug:slug', /needs a string or text field.*title:string!/);
    await app.refuses(
      'model Post title n:integer slug:slug{n}',
      /made from n, which is not.*slug:slug\{title\}/,
    );
    await app.refuses('model Post title slug:slug{4}', /braces take the field/);
    await app.refuses('model Post slug:strng', /no type "strng"/);
  });

  it('follows a rename of its source, and keeps that from being removed', async () => {
    const app = await newApp(
      'scaffold Post title slug:slug',
      'migration RenameTitleToHeadlineInPosts',
    );
    assert.match(app.read('app/models/post.ts'), /slug\('headline'/);
    await app.refuses('migration RemoveHeadlineFromPosts', /slug is made from headline/);
    await app.refuses(
      'migration ChangeHeadlineInPosts headline:integer',
      /slug is made from headline/,
    );
    await app.generate('migration RemoveSlugFromPosts');
    assert.match(app.read(app.migration('remove_slug_from_posts')), /slugOf: 'headline'/);
  });

  it('can be destroyed with its scaffold', async () => {
    const app = await newApp();
    const before = app.snapshot();
    await app.generate('scaffold Post title slug:slug');
    assert.match(await app.generate('update --check'), /up to date/);
    await app.generate('destroy scaffold Post');
    assert.deepEqual(app.snapshot(), before);
  });
});
