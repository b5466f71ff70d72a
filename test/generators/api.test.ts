import assert from 'node:assert/strict';
import { newApp } from '../support/project.ts';

const offline = (...commands) => commands.map((command) => `${command} --skip-install`);
const filtersOf = (app, name) =>
  app.read(`app/controllers/${name}_controller.ts`).match(/(?<=this\.before\().*(?=\);)/g) ?? [];

describe('the api generator', () => {
  it('brings its runtime and its package only when it is run, and takes them away again', async () => {
    const app = await newApp('scaffold Post title');
    const before = app.snapshot();
    assert.ok(!/railsish\/api|cors/.test(app.read('package.json')));
    await app.generate(...offline('scaffold Post --api', 'scaffold Tag --api'));
    assert.match(app.read('package.json'), /"#railsish\/api": "railsish\/api".*@fastify\/cors/s);
    assert.equal(app.list('db/migrate').length, 2);
    const made = app.snapshot();
    await app.generate(...offline('scaffold Post --api', 'update'));
    assert.deepEqual(app.snapshot(), made);
    await app.generate(...offline('destroy scaffold Post --api'));
    assert.ok(
      app.has('app/controllers/posts_controller.ts') &&
        app.has('app/controllers/api_controller.ts'),
    );
    await app.run('destroy scaffold Post --api --skip-install');
    await app.generate(...offline('destroy scaffold Tag'));
    assert.deepEqual(app.snapshot(), before);
    await app.refuses('api Post', /scaffold Post --api/);
    await app.refuses('api-tokens', /Tokens need the api generator/);
  });

  it('brings the same tokens before basic-auth as after it', async () => {
    const results = [];
    for (const order of [
      ['api', 'basic-auth Account'],
      ['basic-auth Account', 'api'],
    ]) {
      const app = await newApp(...offline(order[0]));
      const before = app.snapshot();
      await app.generate(...offline(order[1]));
      const made = app.snapshot();
      results.push([app.snapshot('app/controllers'), app.snapshot('app/models')]);
      assert.match(app.read('config/routes.ts'), /\/account\/tokens/);
      await app.generate(...offline(...order, 'update'));
      assert.deepEqual(
        app.snapshot('app'),
        Object.fromEntries(Object.entries(made).filter(([path]) => path.startsWith('app/'))),
      );
      await app.generate(...offline(`destroy ${order[1]}`));
      assert.deepEqual(app.snapshot(), before);
    }
    assert.deepEqual(results[0], results[1]);
  });

  it("keeps closed what a model's pages keep closed", async () => {
    const app = await newApp(
      'model-security',
      'scaffold Key --access=admin',
      'scaffold Post --access=public',
      'scaffold Page --access=login',
    );
    app.edit('app/controllers/posts_controller.ts', (text) =>
      text.replace('{}', '{\n  static {\n    this.before((c) => c.head(403));\n  }\n}'),
    );
    await app.generate(
      ...offline(
        'scaffold Key --api',
        'scaffold Post --api',
        'scaffold Part --parent=Page --api',
        'scaffold Tag --api --access=login',
        'scaffold Tag',
      ),
    );
    const made = app.snapshot();
    assert.deepEqual(
      ['api/keys', 'api/posts', 'api/parts', 'tags'].map((name) => filtersOf(app, name)),
      [
        ['filtersOf(KeysController)', 'requireAdmin'],
        ['filtersOf(PostsController)'],
        ["filtersOf(PagesController, 'page_id')"],
        ['requireLogin'],
      ],
    );
    await app.generate(...offline('update'));
    assert.deepEqual(app.snapshot(), made);
    await app.generate(
      ...offline('scaffold Note --access=public', 'scaffold Note --api --access=public'),
    );
    assert.match(
      await app.generate('scaffold Note --access=login'),
      /does not restrict access to the API of notes/,
    );
  });

  it('keeps pages as closed as the API that they are beside or under', async () => {
    const app = await newApp(
      'basic-auth',
      ...offline('scaffold Key --api --access=login', 'scaffold Vault --api --access=public'),
    );
    await app.generate('scaffold Use --parent=Key');
    assert.deepEqual(filtersOf(app, 'uses'), ['requireLogin']);
    app.edit('app/controllers/api/vaults_controller.ts', (text) =>
      text.replace('{}', '{ static { this.before((c) => c.head(403)); } }'),
    );
    for (const command of ['scaffold Vault', 'scaffold Coin --parent=Vault'])
      await app.refuses(command, /ApiVaultsController has filters.*--access/);
    await app.generate('scaffold Vault --access=login', 'scaffold Coin --parent=Vault');
  });
});
