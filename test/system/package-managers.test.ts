import assert from 'node:assert/strict';
import fs from 'node:fs';
import { delimiter, join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { installed, NPM_INSTALL, run } from '../support/installation.ts';
import { Project, temporaryFolder } from '../support/project.ts';
import { startServer } from '../support/server.ts';
import { bytesOf, swapTarball } from '../support/tarball.ts';

const MANAGERS = [
  ['npm'],
  ['pnpm', 'pnpm@10'],
  ['yarn', 'yarn@1'],
  ['yarn', '@yarnpkg/cli-dist@4'],
];

/** As long as the text that it replaces, so that the archive stays valid. */
const EARLIER = 'An earlier runtime here';

const ADDS_PACKAGE = `import { Generator } from 'generator-railsish';
export default class extends Generator {
  manifest(m) { m.packages({ [this.args[0]]: '*' }); }
}`;

/** The installed `railsish`, with this package manager on the PATH and its caches in a folder of their own. */
function environmentWith(source) {
  const [{ env }, prefix] = [installed(), temporaryFolder()];
  if (source) run('npm', [...NPM_INSTALL, '--global', '--prefix', prefix, source]);
  const registry = env.npm_config_registry;
  return {
    ...env,
    CI: 'true',
    PATH: join(prefix, 'bin') + delimiter + env.PATH,
    npm_config_cache: run('npm', ['config', 'get', 'cache']).trim(),
    npm_config_prefer_offline: 'true',
    ...(source === 'yarn@1' && { YARN_REGISTRY: registry }),
    ...(source?.includes('cli-dist') && {
      YARN_NPM_REGISTRY_SERVER: registry,
      YARN_UNSAFE_HTTP_WHITELIST: new URL(registry).hostname,
    }),
  };
}

function workspaceFor(name, source) {
  const root = new Project();
  const workspaces = name === 'pnpm' ? undefined : ['apps/*'];
  root.write('package.json', JSON.stringify({ name: 'all', private: true, workspaces }));
  if (name === 'pnpm') root.write('pnpm-workspace.yaml', 'packages:\n  - apps/*\n');
  if (name === 'yarn') root.write('yarn.lock', '');
  if (source?.includes('cli-dist')) root.write('.yarnrc.yml', 'nodeLinker: node-modules\n');
  return root;
}

/** Follows the first stage of a Dockerfile in an empty folder, and gives the folder that it ends in. */
function buildImage(context, dockerfile, runIn) {
  const [stage] = dockerfile.split('\n\nFROM');
  const image = new Project();
  let folder = image;
  const filter = (path) => !/\/(node_modules|dist|\.git|storage)$/.test(path);
  for (const [, instruction, rest] of stage.matchAll(/^(WORKDIR|COPY|RUN) (.*)/gm)) {
    if (instruction === 'RUN') runIn(folder, rest);
    else if (instruction === 'WORKDIR')
      folder = new Project(image.path(rest.replace(/^"?\/app|"$/g, '')));
    else {
      const sources = rest.split(' ');
      const target = sources.pop();
      for (const source of sources) {
        const path = folder.path(target.endsWith('/') ? target + source : target);
        fs.cpSync(context.path(source), path, { recursive: true, filter });
      }
    }
  }
  return folder;
}

for (const [name, source] of MANAGERS)
  describe(`an app with ${source ?? name}`, () => {
    let env = {};
    before(() => {
      env = environmentWith(source);
    });
    const sh = (folder, line, status = 0) => {
      const result = folder.exec('sh', ['-c', line], env);
      assert.equal(result.status, status, `${line}\n${result.output}`);
      return result.output;
    };

    for (const inWorkspace of [false, true])
      it(`is made, grown, updated and built ${inWorkspace ? 'in a workspace' : 'alone'}`, async () => {
        const root = inWorkspace ? workspaceFor(name, source) : new Project();
        const app = new Project(root.path('apps/shop'));
        const advice = sh(
          root,
          `railsish new apps/shop ${inWorkspace ? '' : `--package-manager=${name}`}`,
        );
        assert.match(advice, new RegExp(`^  ${name} run db:migrate$`, 'm'));
        assert.equal(app.has('node_modules/fastify'), !inWorkspace || name === 'pnpm');

        sh(app, `bin/generate scaffold Post title --csv && ${name} run db:migrate`);
        const [, rollBack] = /Roll it back first: (.*)/.exec(
          sh(app, 'bin/destroy scaffold Post', 1),
        );
        assert.ok(rollBack.startsWith(`${name} run`), rollBack);
        sh(app, `${rollBack} && bin/destroy scaffold Post && railsish update --check`);

        // The next install takes this earlier runtime, and update then has to replace it.
        const earlier = gunzipSync(bytesOf(app))
          .toString('latin1')
          .replace('The runtime of the apps', EARLIER);
        swapTarball(
          app,
          'vendor/railsish-0.2.0-00000000.tgz',
          gzipSync(Buffer.from(earlier, 'latin1')),
        );
        const isEarlier = () =>
          app
            .exec('node', ['-p', "require('railsish/package.json').description"])
            .output.includes(EARLIER);

        app.write('lib/generators/add/index.js', ADDS_PACKAGE);
        const canImport = () => app.exec('node', ['-e', "require('is-number')"]).status === 0;
        sh(app, 'bin/generate add is-number');
        assert.ok(canImport() && isEarlier());
        sh(app, 'bin/destroy add is-number');
        assert.ok(!canImport());
        app.remove('lib/generators/add');
        sh(app, 'railsish update');
        assert.ok(!isEarlier());

        // The workflow's commands, and then the Dockerfile's. The manager itself is there already.
        const provides = (line) => /^(npm install --global|corepack)/.test(line);
        const steps = [
          ...app.read('.github/workflows/ci.yml').matchAll(/- run: (.*)(\n +working-directory)?/g),
        ];
        // The Dockerfile's steps begin with the same commands to provide and to install.
        for (const [, line, isAtRoot] of steps)
          if (!app.read('Dockerfile').includes(`RUN ${line}\n`)) sh(isAtRoot ? root : app, line);
        const image = buildImage(
          inWorkspace ? root : app,
          app.read('Dockerfile'),
          (folder, line) => {
            if (!provides(line)) sh(folder, line);
          },
        );
        assert.notEqual(image.exec('node', ['-e', "require.resolve('tsx')"]).status, 0);

        const production = {
          NODE_ENV: 'production',
          DATABASE_URL: 'sqlite:storage/production.sqlite3',
        };
        const command = JSON.parse(/^CMD (.*)/m.exec(app.read('Dockerfile'))[1]);
        const server = await startServer(image, production, command);
        assert.equal((await fetch(server.url).finally(server.stop)).status, 200);
      });
  });

describe('an install that fails', () => {
  it('leaves the files, and says what to run', () => {
    const [root, { env }] = [new Project(), installed()];
    const app = new Project(root.path('shop'));
    root.exec('railsish', ['new', 'shop', '--skip-install'], env);
    app.write('lib/generators/add/index.js', ADDS_PACKAGE);
    const { status, output } = app.exec('railsish', ['g', 'add', 'is-number'], {
      ...env,
      npm_config_offline: 'true',
      npm_config_cache: temporaryFolder(),
    });
    assert.equal(status, 1);
    assert.match(output, /The files are written, but npm install failed\. Run it again in .*shop/);
    assert.match(app.read('package.json'), /is-number/);
  });
});

describe('help and errors', () => {
  it('show the command as it was typed', () => {
    const [root, { env }] = [new Project(), installed()];
    const app = new Project(root.path('shop'));
    root.exec('railsish', ['new', 'shop', '--skip-install'], env);
    for (const command of ['railsish g', 'railsish generate', 'bin/generate']) {
      const say = (words) => app.exec('sh', ['-c', `${command} ${words}`], env).output;
      assert.match(
        say('model --help'),
        new RegExp(`Usage:\\n  ${command} model NAME.*Examples?:\\n  ${command} model`, 's'),
      );
      assert.doesNotMatch(say('scaffold --help'), /yo railsish/);
      assert.match(
        say('model Post author:references'),
        new RegExp(`\\(${command} model Author\\)`),
      );
    }
  });
});
