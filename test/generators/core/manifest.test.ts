import assert from 'node:assert/strict';
import fs from 'node:fs';
import { customGenerator } from '../../support/custom-generator.ts';
import { newApp, Project } from '../../support/project.ts';

describe('a manifest', () => {
  it('copies, renders, borrows, and sets modes and shebangs', async () => {
    const generator = customGenerator(
      `manifest(m) {
        m.directory('empty/inner');
        m.directory('app');
        m.file('run.sh', 'bin/run', { chmod: 0o750, shebang: '/bin/bash' });
        m.fileEach(['logo.bin', 'raw.txt'], 'copied');
        m.templateEach(['hello.txt'], 'rendered', { assigns: { who: '<you & "me">' } });
        m.file('migration:empty.ts', 'borrowed.ts');
        m.readme('hello.txt', { assigns: { who: 'reader' } });
      }`,
      {
        'run.sh': '#!/bin/sh\necho\n',
        'logo.bin': Buffer.from([0, 255]),
        'raw.txt': '<%= raw %>',
        'hello.txt.ejs': 'Hello <%= who %>',
      },
    );
    const app = await newApp();
    const output = await app.generate([generator]);

    assert.match(output, /^ {6}create {2}empty\/inner\n {6}exists {2}app\n/);
    assert.match(output, /readme {2}hello\.txt\n\nHello reader\n$/);
    assert.equal(app.read('bin/run'), '#!/bin/bash\necho\n');
    assert.equal(fs.statSync(app.path('bin/run')).mode & 0o777, 0o750);
    assert.deepEqual([...fs.readFileSync(app.path('copied/logo.bin'))], [0, 255]);
    assert.equal(app.read('copied/raw.txt'), '<%= raw %>');
    assert.equal(app.read('rendered/hello.txt'), 'Hello <you & "me">');
    assert.match(app.read('borrowed.ts'), /export default migration/);
    assert.deepEqual(app.list('empty/inner'), []);
  });

  it("lets an action's collision option outrank the flags", async () => {
    const app = await newApp();
    app.write('a', 'mine');
    await app.generate([
      customGenerator("manifest(m) { m.file('a', 'a', { collision: 'skip' }); }", { a: 'ours' }),
      '--force',
    ]);
    assert.equal(app.read('a'), 'mine');
  });

  it('takes other source and destination roots', async () => {
    const [elsewhere, app] = [new Project(), await newApp()];
    elsewhere.write('note.txt', 'from elsewhere');
    const generator = customGenerator(`constructor(...args) {
        super(...args);
        this.sourceRoot(${JSON.stringify(elsewhere.root)});
        this.destinationRoot(${JSON.stringify(app.root)});
      }
      manifest(m) { m.file('note.txt', 'note.txt'); }`);
    await new Project().generate([generator]);
    assert.equal(app.read('note.txt'), 'from elsewhere');
  });

  it('runs afterGenerate once the files are on disk, and not when pretending', async () => {
    const generator = customGenerator(
      `manifest(m) { m.file('a', 'a'); }
      async afterGenerate() { (await import('node:fs')).cpSync(this.destinationPath('a'), this.destinationPath('b')); }`,
      { a: 'text' },
    );
    const app = await newApp([generator, '--pretend']);
    assert.equal(app.has('b'), false);
    await app.generate([generator]);
    assert.equal(app.read('b'), 'text');
  });

  it('names a generator that has none, a missing template and a broken one', async () => {
    const app = await newApp();
    await app.refuses([customGenerator('')], /generator \S+ has no manifest/);
    await app.refuses(
      [customGenerator("manifest(m) { m.file('nope', 'a'); }")],
      /has no template nope/,
    );
    await app.refuses(
      [customGenerator("manifest(m) { m.template('a', 'a'); }", { a: '\n<%= nope %>' })],
      /templates\/a:2 failed: nope is not defined/,
    );
  });

  it('writes nothing outside the root, also through a symbolic link', async () => {
    const [app, outside] = [await newApp(), new Project()];
    outside.write('theirs', 'theirs');
    fs.symlinkSync(outside.root, app.path('link'));
    fs.symlinkSync(outside.path('theirs'), app.path('file'));
    fs.symlinkSync(outside.path('absent'), app.path('dangling'));
    const before = outside.snapshot();
    for (const path of ['../x', outside.path('x'), 'link/x', 'link/deep/x', 'file', 'dangling']) {
      const generator = customGenerator(
        `manifest(m) { m.file('a', 'first'); m.file('a', '${path}'); }`,
        { a: 'a' },
      );
      await app.refuses([generator, '--force'], /leads out of|link to nothing/);
    }
    assert.deepEqual(outside.snapshot(), before);
  });
});
