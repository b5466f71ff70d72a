import { join } from 'node:path';
import { installed, run, Workspace } from '../support/installation.ts';
import { newApp, Project, REPOSITORY } from '../support/project.ts';
import { report, sideBySide, timed } from './measure.ts';
import { newRailsApp } from './rails.ts';

const FIELDS = ['title:string', 'body:text'];

async function appWith(models) {
  const app = new Workspace((await newApp()).root);
  for (let n = 0; n < models; n += 1) await app.generate(`model Filler${n}x ${FIELDS.join(' ')}`);
  return app;
}

/** A folder where hygen and plop write the four files that our `model` writes. */
async function peerFolder() {
  const app = await newApp(`model Qux ${FIELDS.join(' ')}`);
  const paths = [
    'app/models/qux.ts',
    app.migration('create_quxes'),
    'test/unit/qux_test.ts',
    'test/fixtures/quxes.ts',
  ];
  const folder = new Project();
  const actions = paths.map((path, n) => {
    folder.write(
      `_templates/model/new/${n}.ejs.t`,
      `---\nto: ${path.replace('qux', '<%= name %>')}\n---\n${app.read(path).replace(/qux/gi, '<%= name %>')}`,
    );
    folder.write(`plop/${n}.hbs`, app.read(path).replace(/qux/gi, '{{name}} '));
    return {
      type: 'add',
      path: `out/${path.replace('qux', '{{name}}')}`,
      templateFile: `plop/${n}.hbs`,
    };
  });
  folder.write(
    'plopfile.mjs',
    `export default (plop) => plop.setGenerator('model', { prompts: [{ type: 'input', name: 'name' }], actions: ${JSON.stringify(actions)} });`,
  );
  return folder;
}

export default async function benchGenerators() {
  const { prefix, env } = installed();
  const modules = new Project(join(prefix, 'lib/node_modules'));
  modules.write('generator-empty/package.json', '{ "name": "generator-empty", "type": "module" }');
  modules.write(
    'generator-empty/generators/app/index.js',
    "import Generator from '../../../generator-railsish/node_modules/yeoman-generator/dist/index.js';\nexport default class extends Generator { writing() {} }",
  );
  const [small, large, underYo, peers, rails] = [
    await appWith(5),
    await appWith(500),
    await appWith(5),
    await peerFolder(),
    newRailsApp(),
  ];
  underYo.yo('helper warm');
  const options = (folder) => ({ cwd: folder.root, env: { ...process.env, ...env } });
  const time = (folder, command, args) => (n) =>
    timed(() => run(command, args(`thing${n}x`), options(folder)));
  const bin = (name) => join(REPOSITORY, 'node_modules/.bin', name);

  const results = await sideBySide(
    {
      'node, doing nothing': time(peers, 'node', () => ['-e', '0']),
      'railsish g model, 5 models': time(small, 'railsish', (name) => [
        'g',
        'model',
        name,
        ...FIELDS,
      ]),
      'railsish g model, 500 models': time(large, 'railsish', (name) => [
        'g',
        'model',
        name,
        ...FIELDS,
      ]),
      hygen: time(peers, bin('hygen'), (name) => ['model', 'new', name]),
      plop: time(peers, bin('plop'), (name) => ['model', name]),
      ...(rails && {
        'rails g model': time(rails, 'bin/rails', (name) => ['g', 'model', name, ...FIELDS]),
      }),
      'yo railsish:model': time(underYo, 'yo', (name) => ['railsish:model', name, ...FIELDS]),
      'yo, an empty generator': time(underYo, 'yo', () => ['empty']),
    },
    9,
  );
  report('Writing a model', 'ms', results, 'railsish g model, 5 models');
}
