import assert from 'node:assert/strict';
import { newApp } from '../support/project.ts';

describe('the scaffold and eject generators', () => {
  it('write one macro call, a route and a link, however the namespace is typed', async () => {
    for (const typed of ['admin::city', 'admin/city', 'Admin::City']) {
      const app = await newApp(
        'scaffold City name',
        `scaffold ${typed} name --per-page 25 --search=name`,
      );
      assert.match(
        app.read('app/controllers/admin/cities_controller.ts'),
        /class AdminCitiesController extends scaffold\(ApplicationController, AdminCity, \{[^}]*perPage: 25,\s+search: \['name'\]/,
      );
      assert.match(
        app.read('config/routes.ts'),
        /r\.resources\('\/admin\/cities', AdminCitiesController\)/,
      );
      assert.match(
        app.read('app/views/layouts/application.tsx'),
        /^ {12}<NavLink href="\/admin\/cities">Admin cities<\/NavLink>$/m,
      );
    }
  });

  it('add the reference to a parent, and nest the route', async () => {
    const app = await newApp('model School', 'scaffold Comment body --parent=School');
    assert.match(
      app.read('app/models/comment.ts'),
      /school: belongsTo\(\(\) => School, \{ required: true \}\)/,
    );
    assert.match(app.read('config/routes.ts'), /'\/schools\/:school_id\/comments'/);
  });

  it("carry a parent's filters over, and never by an update", async () => {
    const app = await newApp(
      'basic-auth',
      'scaffold Post title',
      'scaffold Tag name --parent=Post',
    );
    app.edit('app/controllers/tags_controller.ts', (text) => text.replace(/this\.before.*/, ''));
    app.edit('app/controllers/posts_controller.ts', (text) =>
      text.replace('{}', '{ static { this.before(requireLogin); } }'),
    );
    await app.generate(
      'scaffold Comment body --parent=Post',
      'scaffold Vote up:boolean --parent=Comment',
    );
    const controller = (name) => app.read(`app/controllers/${name}_controller.ts`);
    assert.match(controller('comments'), /this\.before\(filtersOf\(PostsController, 'post_id'\)\)/);
    assert.match(app.read('test/functional/votes_controller_test.ts'), /logIn\('one'\)/);

    app.edit('app/controllers/posts_controller.ts', (text) => text.replace('requireLogin', 'mine'));
    assert.match(await app.generate('update'), /up to date/);
    assert.doesNotMatch(controller('tags'), /this\.before/);
    assert.match(
      await app.generate('scaffold Post --access=login'),
      /do not run its filters.*\n.*tags_controller/,
    );
    assert.match(
      await app.generate('scaffold Link url --parent=Post'),
      /cannot tell how to get past them/,
    );
  });

  it('name the encoding of a file that is saved as UTF-16', async () => {
    for (const path of ['package.json', '.yo-rc.json', 'config/routes.ts']) {
      const app = await newApp();
      app.write(path, Buffer.from(`\ufeff${app.read(path)}`, 'utf16le'));
      await app.refuses('scaffold Post title', new RegExp(`${path} is saved as UTF-16`));
    }
  });

  it('take a model that is there, and leave it on destroy', async () => {
    const app = await newApp('model Post title');
    app.edit('app/models/post.ts', (text) => `${text}// mine\n`);
    const before = app.snapshot();
    for (const command of ['scaffold Post', 'scaffold Post title']) {
      await app.generate(command);
      await app.refuses('destroy model Post', /scaffold post/);
      await app.generate('destroy scaffold Post');
      assert.deepEqual(app.snapshot(), before);
    }
  });

  it('are destroyed whole, without the attributes', async () => {
    const app = await newApp();
    const before = app.snapshot();
    await app.generate('scaffold Post title body:text', 'eject posts show', 'eject posts');
    await app.refuses('destroy scaffold posts', /eject posts/);
    await app.generate('destroy eject posts', 'destroy scaffold posts');
    assert.deepEqual(app.snapshot(), before);
  });

  it("keep the user's own methods and views when ejecting", async () => {
    const app = await newApp('scaffold Post title');
    app.edit('app/controllers/posts_controller.ts', (text) =>
      text.replace('{}', '{\n  override async show() {\n    return this.head(418);\n  }\n}'),
    );
    app.write('app/views/posts/list.tsx', '// mine\n');
    await app.generate('eject posts index show');
    assert.match(
      app.read('app/controllers/posts_controller.ts'),
      /head\(418\);\n {2}\}\n\n {2}override async list\(\) \{[^}]*\}\);[^}]*\}\);\n {2}\}\n\}\n$/,
    );
    assert.equal(app.read('app/views/posts/list.tsx'), '// mine\n');
  });

  it('name mistakes', async () => {
    const app = await newApp('scaffold Post title', 'model Tag', 'controller pages');
    await app.refuses('scaffold Note title --search=titel', /Did you mean title\?/);
    await app.refuses('scaffold Note --per-page=0', /whole number from 1/);
    await app.refuses('scaffold Note --parent=School', /Generate it first/);
    await app.refuses('scaffold Tag --parent=Post', /migration AddPostToTags post:references/);
    await app.refuses('controller posts new --force', /GET \/posts\/new is already routed/);
    await app.refuses('eject post', /Did you mean posts\?/);
    await app.refuses('eject posts shwo', /Did you mean show\?/);
    await app.refuses('eject pages', /does not extend scaffold/);
  });
});
