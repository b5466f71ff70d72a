import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { assertHealthy, run } from '../support/installation.ts';
import { invoicingApp } from '../support/invoicing.ts';
import { newApp, Project, REPOSITORY, temporaryFolder } from '../support/project.ts';
import { filesOfRelease } from '../support/releases.ts';
import { DEV, postJson, startServer } from '../support/server.ts';

const PRODUCTION = { NODE_ENV: 'production', DATABASE_URL: 'sqlite:storage/development.sqlite3' };

describe("the runtime's package", () => {
  it('is packed to the same bytes in another folder', async () => {
    const [app, clone] = [await newApp(), new Project()];
    for (const path of ['runtime', 'scripts', 'LICENSE', 'package.json', 'templates/app'])
      fs.cpSync(join(REPOSITORY, path), clone.path(path), { recursive: true });
    fs.symlinkSync(join(REPOSITORY, 'node_modules'), clone.path('node_modules'));
    const pack = `umask 077; "${process.execPath}" scripts/pack-runtime.js`;
    const packed = new Project(run('sh', ['-c', pack], { cwd: clone.root }).trim());
    const [, name] = app.list('vendor');
    assert.equal(packed.read(name), app.read(`vendor/${name}`));
  });

  it('finds its app from any folder, and has its sources in stack traces', async () => {
    const app = (await newApp('model Post title!')).linkPackages();
    app.write(
      'lib/tasks/fail.ts',
      `import { Post } from '#app/models/post.ts';
      export default () => Post.find(1);`,
    );
    app.write(
      'lib/own.ts',
      `import { Post } from '#app/models/post.ts';
      import { boot } from '#railsish';
      await boot();
      console.log(await Post.count());
      process.exit();`,
    );
    app.script('db:migrate');
    app.script('build');
    const elsewhere = new Project(temporaryFolder());
    const node = (env, path, ...words) => elsewhere.exec('node', [app.path(path), ...words], env);
    for (const env of [{}, PRODUCTION])
      assert.match(
        node(env, 'lib/railsish/start.js', 'task', 'fail').output,
        /RecordNotFound.*node_modules\/railsish\/src\/model\/\S+\.ts:\d+/s,
      );
    assert.equal(node(PRODUCTION, 'dist/lib/own.js').output, '0\n');
  });

  it('works as a copy, and is never loaded beside one', async () => {
    const app = await newApp('scaffold Post title --csv --skip-install', 'eject --runtime');
    app.linkPackages().script('db:migrate');
    app.script('build');
    const server = await startServer(app, PRODUCTION);
    await postJson(`${server.url}/posts`, { title: 'Copied' });
    const csv = await fetch(`${server.url}/posts.csv`).then((response) => response.text());
    await server.stop();
    assert.match(csv, /Copied/);

    app.edit('config/application.ts', (text) => `${text}await import('railsish/extend');\n`);
    const routes = () => app.exec('npm', ['run', 'routes']).output;
    assert.match(routes(), /Two copies of the runtime were loaded/);
    app.remove('node_modules/railsish');
    assert.match(routes(), /Cannot find package 'railsish'.*\nThis app has its own copy/);
  });

  it('runs every part from a copy, in tests and in development', async () => {
    const app = await invoicingApp();
    await app.generate('eject --runtime', 'eject invoices');
    app.remove('node_modules/railsish');
    assertHealthy(app);

    app.script('db:migrate');
    assert.match(app.script('db:sample'), /LineItem +\d\d added/);
    const server = await startServer(app, {}, DEV);
    const { status } = await fetch(`${server.url}/api/docs`).finally(() => server.stop());
    assert.equal(status, 200, server.log);
  });
});

describe('an app from 7ecbe2f that is not updated yet', () => {
  it('gets what its runtime can do, and keeps edits that came from an override', async () => {
    const app = filesOfRelease(
      '7ecbe2f',
      'scaffold Post title --csv --skip-install',
      'templates app lib/railsish/kernel/secrets.ts lib/railsish/kernel/mixins.ts',
    );
    assert.match(await app.generate('status'), /^Runtime: railsish 0\.1\.0, a copy/);
    await app.refuses('scaffold Tag name --bulk', /0\.1\.0.*lacks #railsish\/bulk.*update/);
    const runtime = app.snapshot('lib/railsish');
    await app.generate('scaffold Tag name --csv', 'destroy scaffold Post', 'update scaffold Tag');
    assert.deepEqual(app.snapshot('lib/railsish'), runtime);

    // As that release's update would have applied the override.
    const [file, ledger] = [
      'lib/railsish/kernel/mixins.ts',
      `.railsish/${app.list('.railsish')[0]}`,
    ];
    const [plain, edited] = [app.read(file), `${app.read(file)}// mine\n`];
    for (const path of [file, `lib/templates/app/${file}`]) app.write(path, edited);
    app.edit(ledger, (text) => text.replace(JSON.stringify(plain), () => JSON.stringify(edited)));
    assert.match(await app.generate('update app'), /because:\n.*mixins\.ts is edited\nTo convert/);
    assert.match(app.read(file), /mine/);
    assert.equal(app.linkPackages().script('typecheck'), '');
  });
});
