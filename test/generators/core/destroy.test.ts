import assert from 'node:assert/strict';
import fs from 'node:fs';
import { newApp } from '../../support/project.ts';

const POST = 'app/models/post.ts';

describe('destroy', () => {
  it('gives the tree back byte for byte, by any spelling of the name', async () => {
    const app = await newApp();
    const before = app.snapshot();
    await app.generate('model admin/BlogPost title', 'controller admin/pages home');
    await app.generate(
      'destroy model Admin::BlogPosts',
      'destroy controller admin/PagesController',
    );
    assert.deepEqual(app.snapshot(), before);
  });

  it('leaves folders that were there, and those that hold other files', async () => {
    const app = await newApp();
    fs.mkdirSync(app.path('app/views/pages'));
    await app.generate('controller pages home', 'controller docs home');
    app.write('app/views/docs/mine.txt', 'mine');
    await app.generate('destroy controller pages');
    assert.match(await app.generate('destroy controller docs'), /notempty {2}app\/views\/docs/);
    assert.deepEqual([app.list('app/views/pages'), app.list('app/views/docs')], [[], ['mine.txt']]);
  });

  it('keeps an edited file and names it, until --force', async () => {
    const app = await newApp();
    const before = app.snapshot();
    await app.generate('controller pages home');
    app.edit('app/controllers/pages_controller.ts', (text) => `${text}// mine\n`);

    const output = await app.generate('destroy controller pages');
    assert.match(output, /keep {2}app\/controllers\/pages_controller\.ts/);
    assert.match(output, /pages_controller\.ts still imports app\/views\/pages\/home\.tsx/);
    assert.match(app.read('app/controllers/pages_controller.ts'), /mine/);
    await app.generate('destroy controller pages --force');
    assert.deepEqual(app.snapshot(), before);
  });

  for (const flag of ['--force', '--skip']) {
    it(`leaves the user's file as it was after a run with ${flag}`, async () => {
      const app = await newApp();
      app.write(POST, Buffer.from('// caf\xe9, mine\r\n', 'latin1'));
      fs.chmodSync(app.path(POST), 0o640);
      const before = app.snapshot();
      await app.generate(`model Post title ${flag}`, 'destroy model Post --force');
      assert.deepEqual(app.snapshot(), before);
    });
  }

  it('keeps inserted code that the user has changed or commented', async () => {
    const app = await newApp('scaffold Post title');
    app.edit('config/routes.ts', (text) => text.replace("'/posts',", "'/posts', /* mine */"));
    app.edit('app/views/layouts/application.tsx', (text) => text.replace('>Posts<', '>News<'));
    assert.match(
      await app.generate('destroy scaffold Post'),
      /were kept.*--force.*\n.*application\.tsx\n.*routes\.ts/,
    );
    assert.match(app.read('config/routes.ts'), /mine/);
    await app.generate('destroy scaffold Post --force');
    assert.doesNotMatch(
      app.read('config/routes.ts') + app.read('app/views/layouts/application.tsx'),
      /posts/,
    );
  });

  it('claims no removal the second time, or of what never was', async () => {
    const app = await newApp('model Post title', 'destroy model Post');
    const before = app.snapshot();
    for (const command of [
      'destroy model Post',
      'destroy controller ghosts index',
      'destroy migration Nothing',
    ]) {
      const output = await app.generate(command);
      assert.doesNotMatch(output, /^\s*rm/m);
      assert.match(output, /Nothing was removed/);
      assert.doesNotMatch(output, /Fill it in/);
    }
    assert.deepEqual(app.snapshot(), before);
  });

  it('finds a migration by its whole name, whatever its timestamp', async () => {
    const app = await newApp('migration AddBodyToPosts', 'migration AddBodyToPostsAgain');
    fs.renameSync(
      app.path(app.migration('add_body_to_posts')),
      app.path('db/migrate/20200101000000_add_body_to_posts.ts'),
    );
    await app.generate('destroy migration AddBodyToPosts');
    assert.deepEqual(
      app.list('db/migrate').map((name) => name.slice(15)),
      ['add_body_to_posts_again.ts'],
    );
  });

  it('refuses to leave an applied migration without its file, even with --force', async () => {
    const app = (await newApp('model Post title', 'model Tag')).linkPackages();
    app.script('db:migrate');
    const { error } = await app.run('destroy model Post --force');
    const [, name] = /Roll it back first: npm run db:rollback -- (\S+)/.exec(error);
    assert.ok(app.has(POST));

    app.script('db:rollback', [name]);
    await app.generate('destroy model Post');
    assert.match(app.script('db:status'), /^ {2}up {2}\d+_create_tags\n$/);
  });

  it('refuses a model that others refer to, until --force', async () => {
    const app = await newApp(
      'model Post',
      'model Comment post:references',
      'model Tag',
      'migration AddNameToTags name',
    );
    await app.refuses('destroy model Post', /model comment[\s\S]*--force/);
    await app.refuses('destroy model Tag', /migration add_name_to_tags/);
    app.write('app/models/note.ts', "import { Comment } from './comment.ts';\n");
    await app.refuses('destroy model Comment', /app\/models\/note\.ts/);
    assert.match(
      await app.generate('destroy model Post --force'),
      /comment\.ts still imports app\/models\/post\.ts/,
    );
  });

  it('takes files that git turned to CRLF as unedited', async () => {
    const app = await newApp('model Post title');
    for (const path of [
      POST,
      app.migration('create_posts'),
      ...app.list('.railsish').map((name) => `.railsish/${name}`),
    ]) {
      app.edit(path, (text) => text.replaceAll('\n', '\r\n'));
    }
    await app.generate('destroy model Post');
    assert.deepEqual([app.list('app/models'), app.list('db/migrate')], [['concerns'], []]);
  });

  it('keeps a dependency that was also asked for by name', async () => {
    const app = await newApp('controller pages', 'helper pages');
    await app.refuses('destroy helper pages', /controller pages/);
    await app.generate('destroy controller pages');
    assert.ok(app.has('app/helpers/pages_helper.ts'));
  });

  it('without a ledger entry, removes only what matches the manifest', async () => {
    const app = await newApp();
    const routes = app.read('config/routes.ts');
    await app.generate('controller pages home about');
    app.remove('.railsish');
    app.edit('app/views/pages/about.tsx', (text) => `${text}// mine\n`);
    await app.generate('destroy controller pages home about --force');
    assert.deepEqual([app.list('app/views/pages'), app.list('app/helpers')], [['about.tsx'], []]);
    assert.equal(app.read('config/routes.ts'), routes);
  });

  it('names what is wrong with its arguments', async () => {
    const app = await newApp('model Post', 'model Tag');
    await app.refuses('destroy', /GENERATOR is missing/);
    await app.refuses('destroy modle Post', /Did you mean model\?/);
    await app.refuses('destroy model Post --froce', /Did you mean --force\?/);
    await app.refuses('destroy model Post Tag', /one name at a time/);
  });
});
