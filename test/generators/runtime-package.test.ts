import assert from 'node:assert/strict';
import fs from 'node:fs';
import { isBuiltin } from 'node:module';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { rewriteImports } from '../../generators/core/tree/importers.ts';
import { shipped, shippedSources } from '../../generators/layout/runtime/shipped.ts';
import { isAtLeast } from '../../generators/layout/runtime/version.ts';
import { customGenerator } from '../support/custom-generator.ts';
import { newApp, Project, REPOSITORY } from '../support/project.ts';
import { bytesOf, swapTarball, tarballOf } from '../support/tarball.ts';

const manifestOf = (app) => JSON.parse(app.read('package.json'));
const withoutLedger = (app) =>
  Object.entries(app.snapshot()).filter(([path]) => !path.startsWith('.railsish'));
const SECRETS = 'lib/railsish/kernel/secrets.ts';

/** A generator that brings a part of the runtime with this index file. */
function partGenerator(app, index) {
  const file = customGenerator("manifest(m) { m.runtime('clock'); m.runtime('app:bulk'); }", {
    'lib/railsish/clock/index.ts': index,
  });
  fs.cpSync(file.replace('index.ts', ''), app.path('lib/generators/clock'), { recursive: true });
  return [app.path('lib/generators/clock/index.ts'), 'a'];
}

describe("the runtime's package", () => {
  it('declares every library that it imports, and has the version of the generators', () => {
    const { version, dependencies, peerDependencies } = shipped();
    const ours = manifestOf(new Project(REPOSITORY));
    const imported = new Set();
    for (const [path, content] of shippedSources()) {
      const required = [...content.toString().matchAll(/\.url\)\('(.*?)'\)/g)].map(([, id]) => id);
      rewriteImports(path, content, (specifier) => void required.push(specifier));
      for (const id of required.filter((each) => !isBuiltin(each)))
        imported.add(/^(@[\w-]+\/)?\w[\w.-]*(?=\/|$)/.exec(id)?.[0]);
    }
    imported.delete(undefined);
    // Apps import it, and give it to their server.
    imported.add('@fastify/cors');
    // Its name is in a variable, so that a copy of the runtime passes the type check without it.
    imported.add('sharp');
    const declared = { ...dependencies, ...peerDependencies };
    assert.deepEqual([...imported].sort(), Object.keys(declared).sort());
    for (const [name, range] of Object.entries(declared))
      assert.equal(
        range.replace('>=', '^'),
        { ...ours.dependencies, ...ours.devDependencies }[name],
      );
    assert.equal(version, ours.version);
  });

  it("leaves a new app's first commit under 2,500 lines, and its bytes out of the ledger", async () => {
    const app = await newApp();
    app.write('.git-ignore-everywhere', '*.tgz\n');
    const git = (...words) =>
      app.exec('git', ['-c', 'core.excludesFile=.git-ignore-everywhere', ...words]).output;
    git('init');
    git('add', '--all');
    const rows = git('diff', '--cached', '--numstat').trim().split('\n');
    const lines = rows.reduce((sum, row) => sum + (Number.parseInt(row, 10) || 0), 0);
    assert.ok(lines > 1000 && lines < 2500, `${lines} lines`);
    assert.match(tarballOf(app), /^vendor\/railsish-\d+\.\d+\.\d+-[\da-f]{8}\.tgz$/);
    assert.ok(rows.includes(`-\t-\t${tarballOf(app)}`));
    assert.ok(app.read(`.railsish/${app.list('.railsish')[0]}`).length < 60_000);
  });

  it('is swapped for the new one by update', async () => {
    const app = await newApp('scaffold Post title --csv --skip-install');
    const current = withoutLedger(app);
    swapTarball(app, 'vendor/railsish-0.1.9-00000000.tgz', gzipSync('earlier'));
    const earlier = app.snapshot();
    assert.match(await app.generate('status'), /^Runtime: railsish 0\.1\.9, .*; update brings/);
    assert.match((await app.run('update --check')).error, /out of date/);
    await app.refuses('eject --runtime', /0\.1\.9, is from an earlier release.*update/);
    assert.deepEqual(app.snapshot(), earlier);
    assert.match(await app.generate('update'), /rm {2}vendor\/railsish-0\.1\.9.*npm install/s);
    assert.deepEqual(withoutLedger(app), current);
    assert.doesNotMatch(await app.generate('status'), /edited|missing|out of date|update brings/);
  });

  it('is restored when it is missing or damaged, and stays when only its compression differs', async () => {
    const app = await newApp();
    const [path, content] = [tarballOf(app), bytesOf(app)];
    for (const spoil of [() => app.remove(path), () => app.write(path, 'half of it')]) {
      spoil();
      assert.match(await app.generate('status'), /out of date {2}vendor\/railsish/);
      await app.generate('update');
      assert.ok(bytesOf(app, path).equals(content));
    }
    const other = path.replace(/\w+\.tgz/, '11111111.tgz');
    swapTarball(app, other, gzipSync(gunzipSync(content), { level: 1 }));
    assert.match(await app.generate('update --check'), /up to date/);
  });

  it('is not replaced by an older one', async () => {
    const app = await newApp();
    swapTarball(app, 'vendor/railsish-0.10.0-00000000.tgz', gzipSync('later'));
    const before = app.snapshot();
    assert.match(await app.generate('update'), /0\.10\.0, is newer.*Upgrade generator-railsish/);
    assert.deepEqual(app.snapshot(), before);
    assert.ok(isAtLeast('1.0.0', '0.9.9') && !isAtLeast('0.2.0', '0.2.1'));
  });

  it("is imported by its public names in another generator's part", async () => {
    const app = await newApp();
    const imports = (...names) => names.map((name) => `export * from '${name}';\n`).join('');
    await app.generate(partGenerator(app, imports('../index.ts', 'railsish/extend', './own.ts')));
    assert.equal(
      app.read('lib/railsish/clock/index.ts'),
      imports('#railsish', '#railsish/extend', './own.ts'),
    );
    assert.equal(manifestOf(app).imports['#railsish/bulk'], 'railsish/bulk');

    const other = await newApp();
    const prying = partGenerator(other, imports('../kernel/secrets.ts'));
    await other.refuses(prying, /kernel\/secrets\.ts, a private file.*eject --runtime/);
    await other.generate('eject --runtime', prying);
  });
});

describe('eject --runtime', () => {
  it('copies the source, which update keeps, and destroy brings the package back', async () => {
    const app = await newApp('scaffold Post title --csv --skip-install', 'eject posts show');
    app.write('lib/tasks/mine.ts', "export { log as default } from '#railsish';\n");
    const [before, files] = [app.snapshot(), withoutLedger(app)];
    await app.generate('eject --runtime --pretend', 'destroy eject --runtime');
    assert.deepEqual(app.snapshot(), before);
    await app.refuses('eject posts --runtime', /--runtime takes no controller/);

    assert.match(await app.generate('eject --runtime'), /npm install/);
    assert.equal(
      app.read(SECRETS),
      fs.readFileSync(join(REPOSITORY, 'runtime/src/kernel/secrets.ts'), 'utf8'),
    );
    const { imports, dependencies } = manifestOf(app);
    assert.equal(imports['#railsish/csv'], './lib/railsish/parts/csv/index.ts');
    assert.ok(dependencies.pino && !dependencies.railsish && !app.has('vendor'));
    assert.doesNotMatch(app.read('Dockerfile'), /vendor/);
    const status = await app.generate('status');
    assert.match(status, /^Runtime: railsish [\d.]+, a copy in lib\/railsish\n/);
    assert.doesNotMatch(status, /edited|missing|out of date/);

    const ejected = app.snapshot();
    await app.generate('update --check', 'eject --runtime', 'scaffold Tag name --bulk');
    assert.equal(manifestOf(app).imports['#railsish/bulk'], './lib/railsish/parts/bulk/index.ts');
    await app.generate('destroy scaffold Tag');
    assert.deepEqual(app.snapshot(), ejected);
    await app.generate('destroy eject --runtime');
    assert.deepEqual(withoutLedger(app), files);
    await app.generate('update --check');
  });

  it('leaves a copy that is edited or imported from, until it no longer is', async () => {
    const app = await newApp('eject --runtime');
    const task = (from) => `export { boot as default } from '${from}';\n`;
    app.edit(SECRETS, (text) => `${text}// mine\n`);
    app.write('lib/tasks/private.ts', task('../railsish/boot.ts'));
    app.write('lib/tasks/public.ts', task('../railsish/index.ts'));
    assert.match(
      await app.generate('destroy eject --runtime'),
      /keeps its copy.*\n.*secrets\.ts is edited\n.*private\.ts imports lib\/railsish\/boot\.ts\nTo convert/,
    );
    assert.match(app.read(SECRETS), /mine/);
    app.edit(SECRETS, (text) => text.replace('// mine\n', ''));
    assert.match(await app.generate('update --check'), /because:\n.*private\.ts.*\nTo convert/);
    app.remove('lib/tasks/private.ts');
    assert.match(await app.generate('update'), /The runtime is now the package/);
    assert.deepEqual(app.list('lib/railsish'), ['cli.ts', 'start.js']);
    assert.equal(app.read('lib/tasks/public.ts'), task('#railsish'));
  });

  it("keeps what was added at a file's top and end, though the lines beside it change", async () => {
    const app = await newApp('eject --runtime');
    const today = app.read(SECRETS);
    const earlier = `// Earlier\n${today}// Earlier\n`;
    const around = (text) => `// mine\n${text}export const mine = 1;\n`;
    app.edit(`.railsish/${app.list('.railsish')[0]}`, (text) =>
      text.replace(JSON.stringify(today), () => JSON.stringify(earlier)),
    );
    app.write(SECRETS, around(earlier));
    await app.generate('update');
    assert.equal(app.read(SECRETS), around(today));
  });

  it('is refused where an installed package imports the runtime', async () => {
    const app = await newApp();
    app.edit('package.json', (text) => text.replace('"zod"', '"stars": "1", "zod"'));
    app.write('node_modules/stars/package.json', '{ "peerDependencies": { "railsish": "*" } }');
    await app.refuses('eject --runtime', /would not work with a copy of it:\n +stars/);
  });
});
