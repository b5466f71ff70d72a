import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { codeBlocks } from '../support/docs.ts';
import { assertHealthy, installed, run, Workspace } from '../support/installation.ts';
import { newApp, Project, REPOSITORY } from '../support/project.ts';

const globalModules = () => new Project(join(installed().prefix, 'lib/node_modules'));

/** Installs a plain Yeoman generator beside ours. */
function installPlain(name, files) {
  const modules = globalModules();
  modules.write(
    `generator-${name}/package.json`,
    JSON.stringify({ name: `generator-${name}`, type: 'module' }),
  );
  for (const [path, code] of Object.entries(files)) modules.write(path, code);
  fs.symlinkSync(
    modules.path('generator-railsish/node_modules'),
    modules.path(`generator-${name}/node_modules`),
  );
}

function succeed(folder, line) {
  const [name, ...words] = line.split(' ');
  const { status, output } = folder.command(name, words);
  assert.equal(status, 0, `${line}:\n${output}`);
  return output;
}

const withoutTimes = (value) => JSON.stringify(value).replace(/\d{14}/g, '');

describe('the railsish command', () => {
  it('gives the same files and output as yo', () => {
    const [byYo, byCommand] = [new Workspace(), new Workspace()];
    const outputs = [
      byYo.yo('app shop --skip-install --skip-git'),
      succeed(byCommand, 'railsish new shop --skip-install --skip-git'),
    ];
    assert.equal(outputs[0], outputs[1]);
    const apps = [byYo, byCommand].map((parent) => new Workspace(parent.path('shop')));
    for (const words of [
      'scaffold Post title --diff',
      'model_security',
      'destroy scaffold posts',
    ]) {
      assert.equal(
        withoutTimes(apps[0].yo(words.replace('_', '-'))),
        withoutTimes(
          succeed(apps[1], `railsish ${words.startsWith('destroy') ? '' : 'g '}${words}`),
        ),
      );
    }
    assert.equal(withoutTimes(apps[0].snapshot()), withoutTimes(apps[1].snapshot()));
    assert.doesNotMatch(succeed(apps[1], 'railsish status'), /warning/i);
    assert.match(succeed(apps[1], 'railsish --version'), /^\d+\.\d+\.\d+\n$/);
    assert.deepEqual(apps[1].command('railsish', 'g scafold X'), {
      status: 1,
      output: 'There is no generator named scafold. Did you mean scaffold?\n',
    });
  });

  it('is named by bin/generate where it is missing', async () => {
    const { status, output } = (await newApp()).exec(
      process.execPath,
      ['bin/generate', 'model', 'Post'],
      { PATH: '' },
    );
    assert.equal(status, 1);
    assert.match(output, /not installed[\s\S]*npm pack/);
  });
});

describe("a generator of one's own", () => {
  it('runs at once, passes its test, and is destroyed', async () => {
    const app = new Workspace((await newApp()).linkPackages().root);
    succeed(app, 'bin/generate generator data-service');
    const before = app.snapshot();
    assert.match(
      succeed(app, 'bin/generate data_service Billing'),
      /create {2}app\/data_services\/billing_data_service\.ts/,
    );
    succeed(app, 'bin/destroy data-service Billing');
    assert.deepEqual(app.snapshot(), before);
    assert.match(app.script('test', ['lib/generators'], installed().env), /pass 1\n/);
  });

  it("works as the guide's examples show, and they type-check", async () => {
    const app = new Workspace((await newApp()).root);
    for (const { language, path, code } of codeBlocks('writing-generators.md')) {
      if (language === 'sh') for (const line of code.trim().split('\n')) succeed(app, line);
      else if (language !== 'js') app.write(path, code);
    }
    assert.deepEqual(app.list('app/reports'), ['costs.ts', 'stock.ts']);
    assert.match(app.read('app/reports/costs.ts'), /header = 'item\\tprice'/);
    assert.ok(
      app.has('app/helpers/stock_helper.ts') && app.has('lib/templates/helper/helper.ts.ejs'),
    );

    fs.symlinkSync(globalModules().root, app.path('node_modules'));
    const options = [
      '--ignoreConfig',
      '--noEmit',
      '--strict',
      '--skipLibCheck',
      '--module',
      'nodenext',
      '--types',
      'node',
      '--typeRoots',
      join(REPOSITORY, 'node_modules/@types'),
    ];
    run(join(REPOSITORY, 'node_modules/.bin/tsc'), [...options, 'lib/generators/report/index.ts'], {
      cwd: app.root,
    });
  });

  it('can be a package, which passes its test and runs under both commands', async () => {
    const parent = new Workspace();
    succeed(parent, 'railsish g generator widget --package');
    const source = new Project(parent.path('generator-widget'));
    const tarball = run('npm', ['pack', '--silent'], { cwd: source.root }).trim();
    run('npm', ['install', '--global', '--prefix', installed().prefix, source.path(tarball)]);
    source.write('node_modules/.keep', '');
    fs.symlinkSync(REPOSITORY, source.path('node_modules/generator-railsish'));
    assert.match(source.script('test'), /pass 1\n/);

    const app = new Workspace((await newApp()).root);
    succeed(app, 'railsish g widget One');
    succeed(app, 'yo widget:widget Two');
    succeed(app, 'yo railsish:destroy widget One');
    assert.deepEqual(app.list('app/widgets'), ['two_widget.ts']);
    assert.match(succeed(app, 'railsish list'), /^widget +generator-widget +Writes a class/m);
  });

  it('can depend on a plain Yeoman generator', async () => {
    installPlain('plain', {
      'generator-plain/generators/note/index.js': `import Generator from 'yeoman-generator';
        import { existsSync } from 'node:fs';
        export default class extends Generator {
          writing() { this.fs.write('notes/' + this.args[0], this.options.text); }
          end() { console.log('on disk:', existsSync('notes/a')); }
        }`,
    });
    const app = new Workspace((await newApp()).root);
    app.write(
      'lib/generators/noted/index.ts',
      "import { Generator } from 'generator-railsish';\nexport default class extends Generator { manifest(m) { m.dependency('plain:note', ['a'], { text: 'hi' }); } }",
    );
    const before = app.snapshot();
    assert.doesNotMatch(succeed(app, 'railsish g noted --pretend'), /on disk/);
    assert.deepEqual(app.snapshot(), before);
    assert.match(
      succeed(app, 'railsish g noted'),
      /dependency {2}plain:note\n +create {4}notes\/a\non disk: true/,
    );
    assert.equal(app.read('notes/a'), 'hi');
    succeed(app, 'railsish d noted');
    assert.deepEqual(app.snapshot(), before);
  });
});

describe('a plain Yeoman generator that composes ours', () => {
  it('gets one working app from one run, with one conflict pass', () => {
    const { path, code } = codeBlocks('writing-generators.md').find(
      ({ language }) => language === 'js',
    );
    installPlain('shop', { [path]: code });
    const parent = new Workspace();
    for (const file of ['shop/NOTES.md', 'shop/app/models/order.ts']) parent.write(file, 'mine');
    const before = parent.snapshot();
    assert.match(
      parent.command('yo', 'shop --skip-install').output,
      /nothing was written:\n {2}app\/models\/order\.ts\n {2}NOTES\.md/,
    );
    assert.deepEqual(Object.keys(parent.snapshot()), Object.keys(before));

    succeed(parent, 'yo shop --skip-install --force --pretend --per-page=3 --list');
    const app = new Project(parent.path('shop')).linkPackages();
    assert.deepEqual(
      app.list('db/migrate').map((name) => name.slice(15, -3)),
      ['create_products', 'create_orders', 'create_users', 'add_roles_to_users'],
    );
    assert.match(app.read('app/controllers/products_controller.ts'), /perPage: 25/);
    assert.match(app.read('NOTES.md'), /generator-shop/);
    assertHealthy(app);
  });
});

describe('the application generator of another framework', () => {
  it('has its own executable, and makes a project that runs', () => {
    const parent = new Workspace();
    assert.match(
      succeed(parent, 'railsish-node-app --help'),
      /^Usage:\n {2}railsish-node-app NAME/,
    );
    assert.match(succeed(parent, 'railsish-node-app --version'), /^\d+\.\d+\.\d+\n$/);
    succeed(parent, `railsish-node-app tool --skip-install --shebang=${process.execPath}`);
    const tool = new Workspace(parent.path('tool')).linkPackages();
    assert.ok(tool.read('bin/tool').startsWith(`#!${process.execPath}\n`));
    assert.equal(tool.read('bin/generate.cmd'), '@node "%~dp0generate" %*\r\n');
    assert.doesNotMatch(succeed(tool, 'bin/generate'), /model|scaffold/);

    succeed(tool, 'bin/generate command say-hi');
    assert.equal(succeed(tool, 'bin/tool say-hi you'), 'Say hi you\n');
    assert.match(tool.script('test'), /pass 2\n/);
    tool.script('typecheck');
    succeed(tool, 'bin/destroy command say-hi');
    assert.equal(succeed(tool, 'bin/tool'), 'Commands: help\n');
  });
});
