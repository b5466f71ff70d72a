import assert from 'node:assert/strict';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { shippedTarball } from '../../generators/layout/runtime/shipped.ts';
import { assertHealthy, installed, NPM_INSTALL, run, Workspace } from '../support/installation.ts';
import { Project, REPOSITORY } from '../support/project.ts';
import { eventually, START, startServer } from '../support/server.ts';

describe('the packed package, under yo', () => {
  let app = new Workspace();

  before(() => {
    const parent = new Workspace();
    parent.write('.yo-rc.json', '{}');
    parent.write('mes projets/.keep', '');
    const output = new Workspace(parent.path('mes projets')).yo(['railsish:app', 'Café app']);
    assert.match(output, /Welcome to railsish[\s\S]*Your app is ready[\s\S]*cd 'Café app'/);
    assert.doesNotMatch(output, /npm warn (?!EBADENGINE)|package\.json was/);
    app = new Workspace(parent.path('mes projets/Café app'));
  });

  it('makes an app whose checks pass, with every type and awkward names', () => {
    app.yo(
      'model Post title:string! body:text',
      'controller pages home',
      'model admin/Sheep type order:integer:uniq group:float class:decimal{10,2}! default:boolean! user:date t:time at:datetime data:json post:references!:uniq parent:references{Sheep} state:enum:on:off',
      'model Events --force-plural name:string{1}:uniq',
      'model Package',
      'controller admin/reports new delete year-end',
      'migration AddNotesToPosts notes:text! editor:references{Package}',
      'migration RemoveBodyFromPosts body',
      'migration Tidy',
    );
    assert.ok(app.has('.git/HEAD') && app.has('.gitignore'));
    assert.ok(assertHealthy(app) > 20);
  });

  it('refuses to start while a migration is pending, and names it', async () => {
    await assert.rejects(startServer(app), /_create_posts.*npm run db:migrate/);
  });

  it('waits for it in development, and then serves', async () => {
    const server = await startServer(app, {}, [
      process.execPath,
      ...START,
      '--wait-for-migrations',
    ]);
    try {
      const page = await fetch(server.url);
      assert.deepEqual([page.status, /npm run db:migrate/.test(await page.text())], [503, true]);
      app.script('db:migrate');
      assert.equal((await fetch(server.url)).status, 200);
    } finally {
      await server.stop();
    }
  });

  it('migrates both ways, serves its pages, logs them and shuts down cleanly', async () => {
    app.script('db:migrate');
    for (const _ of app.list('db/migrate')) app.script('db:rollback');
    assert.doesNotMatch(app.script('db:status'), /\bup\b/);
    app.script('db:migrate');
    app.script('db:seed');
    assert.match(app.script('routes'), /GET +\/pages\/home +PagesController#home/);

    const server = await startServer(app, {}, ['npm', 'start']);
    try {
      for (const [path, status] of [
        ['/', 200],
        ['/up', 200],
        ['/pages/home', 200],
        ['/admin/reports/year_end', 200],
        ['/nope', 404],
      ]) {
        assert.equal((await fetch(server.url + path)).status, status, path);
      }
      await eventually(() => server.log.includes('GET /pages/home 200'));
    } finally {
      await server.stop();
    }
    assert.match(server.log, /Shutting down/);
  });

  it('has a console that knows the models', () => {
    const output = run('npm', ['run', '--silent', 'console'], {
      cwd: app.root,
      input: "Post.build({ title: 'Hi' })\n",
    });
    assert.match(output, /Post \{[\s\S]*title: 'Hi'/);
  });

  it('reads the words as they were typed, whatever yo makes of them', () => {
    const output = app.yo('model --force Note title:string, body:text, -p size:integer --diff');
    assert.match(
      output,
      /class Note extends.*\n.*title: string.*\n.*body: text.*\n.*size: integer/,
    );
    assert.doesNotMatch(output, /package\.json/);
    assert.match(app.yo('helper one -p, railsish:helper two -p'), /one_helper[\s\S]*two_helper/);
    for (const flag of ['--help', '-h'])
      assert.match(app.yo(`model ${flag} Post`), /Usage:[\s\S]*Examples:/);
  });

  it('fails with one message, no stack trace and no change', () => {
    app.write('app/helpers/mine_helper.ts', '// mine\n');
    const before = app.snapshot();
    for (const [words, message] of [
      ['model 007', /"007" is not a valid name/],
      ['model Note --pretned', /Did you mean --pretend/],
      ['model Note --destination-root=stray', /no flag --destination-root/],
      ['helper mine', /mine_helper\.ts\n.*--force/],
    ]) {
      const { status, output } = app.command('yo', `railsish:${words}`);
      assert.equal(status, 1);
      assert.match(output, message);
      assert.doesNotMatch(output, /\n\s+at |An error occured/);
    }
    assert.deepEqual(app.snapshot(), before);
  });

  it('asks about a conflict on a terminal, and changes nothing on Ctrl-C', () => {
    const answer = (keys) => {
      const typist = `(until grep -qs Ynaqdh tmp/screen; do sleep 0.1; done; sleep 0.5; printf '${keys}'; sleep 1)`;
      return app.command('sh', [
        '-c',
        `rm -f tmp/screen; ${typist} | script -qfec 'yo railsish:helper mine' tmp/screen`,
      ]);
    };
    assert.notEqual(answer('\\003').status, 0);
    assert.equal(app.has('test/unit/helpers/mine_helper_test.ts'), false);
    assert.equal(answer('y\\r').status, 0);
    assert.match(app.read('app/helpers/mine_helper.ts'), /mineTitle/);
  });

  it("is found by the app's bin/generate and bin/destroy", () => {
    assert.match(
      app.command('bin/generate', 'helper later').output,
      /create {2}app\/helpers\/later_helper\.ts/,
    );
    assert.match(
      app.command('bin/destroy', 'helper later').output,
      /rm {2}app\/helpers\/later_helper\.ts/,
    );
  });
});

describe('the package, installed from a git URL', () => {
  it('builds itself and generates', () => {
    // A repository of the working tree, so that what is not committed yet is tested too.
    const source = new Project();
    const git = (...args) =>
      run('git', [
        '--git-dir',
        source.path('.git'),
        '--work-tree',
        REPOSITORY,
        '-c',
        'user.name=test',
        '-c',
        'user.email=test@example.com',
        ...args,
      ]);
    git('init', '--quiet');
    git('add', '--all');
    git('commit', '--quiet', '--message', 'Snapshot');

    const user = new Workspace();
    user.write('package.json', '{ "allowScripts": { "generator-railsish": true } }');
    run('npm', [...NPM_INSTALL, `git+${pathToFileURL(source.path('.git'))}`], { cwd: user.root });
    const yo = join(installed().prefix, 'bin/yo');
    const { output } = user.command(yo, 'railsish:app shop --skip-install', {
      npm_config_prefix: user.path('none'),
    });
    assert.match(output, /Your app is ready/);
    assert.ok(
      user.has('node_modules/generator-railsish/dist/generators/app/index.js') &&
        user.has('shop/.gitignore'),
    );
    const vendor = new Workspace(user.path('shop/vendor')).snapshot();
    assert.equal(
      vendor[shippedTarball().name]?.slice(7),
      shippedTarball().content.toString('latin1'),
    );
  });
});
