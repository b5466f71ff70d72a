import assert from 'node:assert/strict';
import { pathToFileURL } from 'node:url';
import { SetupError, settings } from '../../../runtime/src/kernel/settings.ts';
import { codeFiles } from '../../../runtime/src/reloading/app_files.ts';
import { Bundler } from '../../../runtime/src/reloading/bundler.ts';
import { Evaluation } from '../../../runtime/src/reloading/evaluation.ts';
import { Project } from '../../support/project.ts';

describe("the development server's bundle", () => {
  const { root } = settings;
  let app = new Project();
  let bundler = new Bundler();

  beforeEach(() => {
    app = new Project();
    settings.root = app.root;
    bundler = new Bundler();
    app.write('package.json', '{ "type": "module", "imports": { "#app/*": "./app/*" } }');
    app.write('node_modules/kit/package.json', '{ "type": "module", "main": "index.js" }');
    app.write(
      'node_modules/kit/index.js',
      "export default 'whole'; export const a = 1, b = 2; const odd = 3; export { odd as 'o, d' };",
    );
  });

  afterEach(async () => {
    settings.root = root;
    await bundler.dispose();
  });

  async function load(files, path = 'app/models/main') {
    for (const [name, text] of Object.entries(files)) app.write(name, text);
    const code = new Evaluation(() => assert.fail('A module is not in the bundle'));
    await code.run((await bundler.build(codeFiles(), new Set())).script);
    return code.importModule(path, () => assert.fail('It was imported from its file'));
  }

  it('takes every form of import from a package', async () => {
    const { all } = await load({
      'node_modules/kit/data.json': '{ "n": 4 }',
      'app/models/again.ts': "export * from 'kit'; export { default as kit } from 'kit';",
      'app/models/main.ts': `import 'kit';
import whole, {
  a,
  b as second,
  'o, d' as odd,
} from 'kit';
import also, * as everything from 'kit';
import {} from 'kit';
import data from 'kit/data.json' with { type: 'json' };
import { sep } from 'node:path';
import * as again from './again.ts';
export const all = [whole, a, second, odd, also, everything.b, data.n, sep, again.a, again.kit, (await import('kit')).a];`,
    });
    assert.deepEqual(all, ['whole', 1, 2, 3, 'whole', 2, 4, '/', 1, 'whole', 1]);
  });

  it('leaves text alone that looks like an import or a file name', async () => {
    const text = '\nimport { a } from "kit";\n// app/models/main.ts\nimport.meta \\n';
    const { plain, raw } = await load({
      'app/models/main.ts': `/*!${text}*/ export const plain = \`${text}\`, raw = String.raw\`${text}\`;`,
    });
    assert.deepEqual([plain, raw], [text.replace('\\n', '\n'), text]);
  });

  it('gives each file its own import.meta, and each class its own name', async () => {
    const { found } = await load({
      'lib/with space/other.ts':
        'export class Post {} export function here() { return import.meta.dirname; }',
      'app/models/main.ts': `import { here, Post as Other } from '../../lib/with space/other.ts';
class Post { static early = this.name; }
export const found = [here(), import.meta.url, Post.early, Other.name, typeof __dirname];`,
    });
    const url = pathToFileURL(app.path('app/models/main.ts')).href;
    assert.deepEqual(found, [app.path('lib/with space'), url, 'Post', 'Post', 'undefined']);
  });

  it('has require only in a CommonJS file, as production does', async () => {
    const { old, kinds, modern } = await load({
      'lib/old.cjs': "module.exports = require('node:path').sep;",
      'app/models/main.ts': `export { default as old } from '../../lib/old.cjs';
export const kinds = [typeof module, typeof exports], modern = () => require('node:os');`,
    });
    assert.deepEqual([old, kinds], ['/', ['undefined', 'undefined']]);
    assert.throws(modern, /require is not defined/);
  });

  it('runs only the files that are asked for, and leaves out tests and what nothing imports', async () => {
    const { value } = await load({
      'app/models/main.ts': 'export const value = 1;',
      'app/views/other.tsx': "throw new Error('It ran');",
      'app/models/main_test.ts': "import 'missing';",
      'app/browser/menu.ts': "import './menu.svg';",
    });
    assert.equal(value, 1);
  });

  it('names a missing export, package or file, and a file in UTF-16', async () => {
    for (const [text, message] of [
      ["import { c } from 'kit'; c();", /'kit' has no export named 'c'/],
      ["import 'absent';", /Cannot find package 'absent'$/],
      [
        "\nimport '#app/gone.ts';",
        /Could not resolve "#app\/gone.ts"[\s\S]*app\/models\/main.ts:2:(?![\s\S]*external)/,
      ],
      [Buffer.from('\ufeffexport {}', 'utf16le'), /main\.ts is saved as UTF-16/],
    ])
      await assert.rejects(load({ 'app/models/main.ts': text }), message);
  });

  it('shows the line of a syntax error', async () => {
    await assert.rejects(
      load({ 'app/models/main.ts': '\nconst = 1;' }),
      (error) => error instanceof SetupError && /main\.ts:2:6[\s\S]*const = 1;/.test(error.message),
    );
  });
});
