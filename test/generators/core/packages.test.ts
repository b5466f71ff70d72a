import assert from 'node:assert/strict';
import fs from 'node:fs';
import { workspaceAround } from '../../../generators/core/packages/workspace.ts';
import { customGenerator } from '../../support/custom-generator.ts';
import { newApp, Project } from '../../support/project.ts';

const manifestOf = (app) => JSON.parse(app.read('package.json'));

/** An app with the generator `clock NAME`, which brings packages and a part of the runtime. */
async function appWithClock() {
  const app = await newApp();
  const index = customGenerator(
    `manifest(m) {
      m.packages({ croner: '^11.0.0', zod: '^1.0.0' });
      m.packages({ 'fake-time': '^1.0.0' }, { dev: true });
      m.runtime('clock');
    }`,
    {
      'lib/railsish/clock/index.ts': "export * from './hands.ts';\n",
      'lib/railsish/clock/hands.ts':
        'export const hour = 1;\n\n// Middle\n\nexport const minute = 2;\n',
    },
  );
  fs.cpSync(index.replace('index.ts', ''), app.path('lib/generators/clock'), { recursive: true });
  app.run = (command, options) =>
    Project.prototype.run.call(
      app,
      command.replace(/^clock (\w+)/, `${app.path('lib/generators/clock/index.ts')} $1`),
      options,
    );
  return app;
}

describe('packages and parts of the runtime', () => {
  it('come with the first run that needs them, and go with the last', async () => {
    for (const order of [
      ['a', 'b'],
      ['b', 'a'],
    ]) {
      const app = await appWithClock();
      app.edit('package.json', (text) => text.replaceAll('  ', '\t').replaceAll('\n', '\r\n'));
      const [before, { dependencies }] = [app.snapshot(), manifestOf(app)];
      assert.match(await app.generate('clock a'), /run npm install next/);
      assert.doesNotMatch(await app.generate('status'), /edited|out of date/);
      app.edit('lib/railsish/clock/hands.ts', (text) => `${text}// mine\n`);
      assert.doesNotMatch(await app.generate('clock b'), /install|conflict/);
      app.edit('lib/railsish/clock/hands.ts', (text) => text.replace('// mine\n', ''));

      await app.generate(`destroy clock ${order[0]}`);
      const manifest = manifestOf(app);
      assert.deepEqual(manifest.dependencies, { ...dependencies, croner: '^11.0.0' });
      assert.match(Object.keys(manifest.dependencies).join(), /croner,fastify/);
      assert.equal(manifest.devDependencies['fake-time'], '^1.0.0');
      assert.equal(manifest.imports['#railsish/clock'], './lib/railsish/clock/index.ts');
      assert.ok(app.has('lib/railsish/clock/hands.ts'));
      await app.generate(`destroy clock ${order[1]}`);
      assert.deepEqual(app.snapshot(), before);
    }
  });

  it("are updated, but for a range of the user's", async () => {
    const app = await appWithClock();
    await app.generate('clock a', 'clock b');
    app.edit('package.json', (text) =>
      text.replace('"fake-time": "^1.0.0"', '"fake-time": "1.2.3"'),
    );
    app.edit('lib/railsish/clock/hands.ts', (text) => text.replace('= 2', '= 20'));
    app.edit('lib/generators/clock/index.ts', (text) =>
      text
        .replace('^11', '^12')
        .replace("'fake-time': '^1", "'fake-time': '^2")
        .replace('zod', 'luxon'),
    );
    app.edit('lib/generators/clock/templates/lib/railsish/clock/hands.ts', (text) =>
      text.replace('= 1', '= 10'),
    );
    await app.generate('update');
    const { dependencies, devDependencies } = manifestOf(app);
    assert.deepEqual(
      [dependencies.croner, dependencies.luxon, devDependencies['fake-time']],
      ['^12.0.0', '^1.0.0', '1.2.3'],
    );
    assert.match(dependencies.zod, /^\^4/);
    assert.match(app.read('lib/railsish/clock/hands.ts'), /= 10;.*= 20;/s);

    app.edit('lib/generators/clock/index.ts', (text) => text.replace("croner: '^12.0.0', ", ''));
    await app.generate('update');
    assert.equal(manifestOf(app).dependencies.croner, undefined);
    assert.match(await app.generate('update'), /up to date/);
  });

  it('take their edits along when a file moves, and name an import that did not follow', async () => {
    const app = await appWithClock();
    await app.generate('clock a');
    app.edit('lib/railsish/clock/hands.ts', (text) => `// mine\n${text}`);
    app.write('app/helpers/mine.ts', "export { hour } from '../../lib/railsish/clock/hands.ts';\n");
    const templates = 'lib/generators/clock/templates/lib/railsish/clock';
    app.write(
      `${templates}/face/pointers.ts`,
      app.read(`${templates}/hands.ts`).replace('= 2', '= 3'),
    );
    app.remove(`${templates}/hands.ts`);
    app.write(`${templates}/index.ts`, "export * from './face/pointers.ts';\n");

    const output = await app.generate('update');
    assert.match(output, /moved to lib\/railsish\/clock\/face\/pointers\.ts, with your edits/);
    assert.match(
      output,
      /app\/helpers\/mine\.ts imports lib\/railsish\/clock\/hands\.ts, which does not exist/,
    );
    assert.match(app.read('lib/railsish/clock/face/pointers.ts'), /^\/\/ mine.*= 3;/s);
    assert.equal(app.has('lib/railsish/clock/hands.ts'), false);
    assert.match(await app.generate('update'), /up to date/);
  });

  it('are refused where package.json does not parse', async () => {
    const app = await appWithClock();
    app.edit('package.json', (text) => `${text},`);
    await app.refuses('clock a', /package\.json.*JSON/);
  });
});

describe('a workspace', () => {
  it('has the projects that its patterns take in', () => {
    for (const [file, text] of [
      ['package.json', '{ "workspaces": ["./apps/*/", "libs/**", "!apps/old"] }'],
      ['package.json', '{ "workspaces": { "packages": ["apps/{shop,blog}", "libs/**"] } }'],
      [
        'pnpm-workspace.yaml',
        "packages:\n  # ours\n  - 'apps/*'\n- libs/**\n  - '!apps/old'\ncatalog:\n  other: 1\n",
      ],
    ]) {
      const root = new Project();
      root.write(file, text);
      const members = ['apps/shop', 'libs/a/b', 'apps/old', 'apps/a/b', 'other'].map(
        (path) => workspaceAround(root.path(path)).member,
      );
      assert.deepEqual(members, ['apps/shop', 'libs/a/b', undefined, undefined, undefined], text);
    }
  });

  it('refuses an app with another package manager', async () => {
    const root = new Project();
    root.write('pnpm-workspace.yaml', 'packages: [shop]\n');
    await root.refuses(
      'app shop --package-manager=yarn --skip-install',
      /uses pnpm\. Leave out --package-manager=yarn/,
    );
  });
});
