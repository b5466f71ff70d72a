import assert from 'node:assert/strict';
import { newApp } from '../../support/project.ts';

/** A model's associations, each on one line. */
function associations(app, name) {
  const text = app.read(`app/models/${name}.ts`).replace(/\s+/g, ' ').replace(/, \}/g, ' }');
  return text.match(/\w+: (hasMany|hasOne|manyToMany)\(\(\) => \w+[^)]*\)/g) ?? [];
}
const namesIn = (app, name) => associations(app, name).map((code) => code.split(':')[0]);

describe('relations', () => {
  it('get their other side, unless that is skipped', async () => {
    const app = await newApp(
      'model Post',
      'model Comment post:references',
      'model Cover post:references:uniq',
      'model Note post:references --skip-inverse',
      'model Vote',
      'migration AddPostToVotes post:references',
    );
    assert.deepEqual(associations(app, 'post'), [
      'comments: hasMany(() => Comment)',
      'cover: hasOne(() => Cover)',
      'votes: hasMany(() => Vote)',
    ]);
  });

  it('go with the parent of a new nested scaffold, also after an update', async () => {
    const app = await newApp('scaffold Post', 'model Vote post:references');
    assert.match(await app.generate('scaffold Reply --parent=Post'), /Each Reply is destroyed/);
    assert.match(await app.generate('scaffold Vote --parent=Post'), /No Post can be destroyed/);
    await app.generate('scaffold Like post:references --parent=Post --skip-inverse');
    await app.generate('model Flag post:references --dependent=post');
    await app.generate('update');
    assert.deepEqual(associations(app, 'post'), [
      'votes: hasMany(() => Vote)',
      "replies: hasMany(() => Reply, { dependent: 'destroy' })",
      "flags: hasMany(() => Flag, { dependent: 'destroy' })",
    ]);
    await app.refuses('model Pin title --dependent=title', /title, which is not a reference/);
    await app.refuses('model Pin post:references --dependent=post --skip-inverse', /leave out/);
  });

  it('have distinct names for one model twice, and for itself', async () => {
    const app = await newApp(
      'model User boss:references{User} follows:many{User}',
      'model Post author:references{User} editor:references{User} parent:references{Post} reviewers:many{User} readers:many{User}',
    );
    assert.deepEqual(namesIn(app, 'user'), [
      'follows',
      'users_as_boss',
      'users_as_follow',
      'posts_as_author',
      'posts_as_editor',
      'posts_as_reviewer',
      'posts_as_reader',
    ]);
    assert.deepEqual(namesIn(app, 'post'), ['reviewers', 'readers', 'children']);
  });

  it('are a join table and both sides for a many, by model or by migration', async () => {
    const direct = await newApp('model Tag name', 'model Post title tags:many');
    const later = await newApp(
      'model Tag name',
      'model Post title',
      'migration AddTagsToPosts tags:many',
    );
    assert.deepEqual(
      [...associations(direct, 'post'), ...associations(direct, 'tag')],
      [
        "tags: manyToMany(() => Tag, { through: 'posts_tags', keys: ['post_id', 'tag_id'] })",
        "posts: manyToMany(() => Post, { through: 'posts_tags', keys: ['tag_id', 'post_id'], inverse: true })",
      ],
    );
    for (const path of ['app/models/post.ts', 'app/models/tag.ts', 'test/unit/post_test.ts'])
      assert.equal(later.read(path), direct.read(path));
    assert.match(later.read(later.migration('add_tags_to_posts')), /createTable\('posts_tags'/);

    await later.generate('migration RemoveTagsFromPosts tags');
    const never = await newApp('model Tag name', 'model Post title');
    for (const path of ['app/models/post.ts', 'app/models/tag.ts', 'test/unit/post_test.ts'])
      assert.equal(later.read(path), never.read(path));
  });

  it('leave alone what the user wrote, also in an update and a destroy', async () => {
    const app = await newApp('model Post title');
    app.edit('app/models/post.ts', (text) =>
      `import { Comment } from '#app/models/comment.ts';\n${text}`
        .replace('{ model', '{ hasMany, model')
        .replace('title:', "remarks: hasMany(() => Comment, { dependent: 'destroy' }),\n  title:"),
    );
    const theirs = app.read('app/models/post.ts');
    for (const command of [
      'model Comment post:references',
      'update',
      'destroy model Comment --force',
    ]) {
      await app.generate(command);
      assert.equal(app.read('app/models/post.ts'), theirs, command);
    }
  });

  it('stay as the user has changed or removed them in an update', async () => {
    const app = await newApp(
      'model Post title',
      'model Comment post:references',
      'model Note post:references',
    );
    app.edit('app/models/post.ts', (text) =>
      text
        .replace(
          'comments: hasMany(() => Comment)',
          "remarks: hasMany(() => Comment, { dependent: 'destroy' })",
        )
        .replace(/.*Note.*\n/g, ''),
    );
    const theirs = app.read('app/models/post.ts');
    await app.generate('update');
    assert.equal(app.read('app/models/post.ts'), theirs);
  });

  it('change nothing when repeated, and go from both sides with destroy', async () => {
    const app = await newApp('scaffold Tag name', 'model User');
    const before = app.snapshot();
    const command = 'scaffold Post title tags:many author:references{User}';
    await app.generate(command);
    const made = app.snapshot();
    await app.generate(command, 'scaffold Tag name', 'update');
    assert.deepEqual(app.snapshot(), made);
    await app.refuses('destroy scaffold Tag', /is still needed/);
    await app.generate('destroy scaffold Post');
    assert.deepEqual(app.snapshot(), before);
  });

  it('follow their reference when it is renamed, loses its uniqueness or goes', async () => {
    const app = await newApp('model Post', 'model Cover post:references:uniq');
    await app.generate('migration RenamePostToStoryInCovers');
    assert.deepEqual(associations(app, 'post'), [
      "cover: hasOne(() => Cover, { foreignKey: 'story_id' })",
    ]);
    await app.generate('migration ChangeStoryInCovers story:references{Post}');
    assert.match(associations(app, 'post')[0], /hasMany/);
    await app.generate('migration RemoveStoryFromCovers story');
    assert.equal(
      app.read('app/models/post.ts'),
      (await newApp('model Post')).read('app/models/post.ts'),
    );
  });

  it('are refused with the cause where a many cannot be', async () => {
    const app = await newApp('model Tag name');
    await app.refuses('model Post labels:many', /Label/);
    await app.refuses('model Post tags:many!', /tags:many/);
    await app.refuses('model Post tags:many:uniq', /tags:many/);
    await app.refuses('model Post tags:many tag_ids', /tag_ids/);
  });
});
