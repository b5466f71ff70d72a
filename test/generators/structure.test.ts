import assert from 'node:assert/strict';
import { checkParts, checkStructure, findDatabaseChoices } from '../../scripts/structure.ts';
import { Project } from '../support/project.ts';

function problemsOf(changes) {
  const folder = new Project();
  const files = {
    'top/a.ts': "import '../low/b.ts';",
    'low/b.ts': '',
    'side/c.ts': '',
    ...changes,
  };
  for (const [path, text] of Object.entries(files))
    if (text !== undefined) folder.write(path, text);
  return checkStructure(
    folder.root,
    [['top/'], ['low/', 'side/']],
    [[/^kept$/, ['top/']]],
  ).problems.join('\n');
}

describe('the check of who asks which database it is', () => {
  for (const code of [
    "if (name === 'sqlite') skip();",
    "url.startsWith('postgres')",
    '/^postgres/.test(url)',
    'switch (dialect().name) {}',
    'const { name, schema } = dialect();',
    "import { asWritten } from './database/sqlite/quotes.ts';",
    "import pg from 'pg';",
  ])
    it(`allows ${code} only in the named places`, () => {
      const folder = new Project();
      folder.write('dialects/a.ts', code);
      folder.write('model/b.ts', code);
      folder.write('model/c.ts', "// SQLite's way.\ndialect().asHex(name);");
      assert.match(
        findDatabaseChoices(folder.root, ['dialects/']).join('\n'),
        /^model\/b\.ts asks which database it is.*$/,
      );
    });
});

describe('the check of the parts', () => {
  it('finds a private import, an import of another part, and a part that the core names', () => {
    const folder = new Project();
    folder.write('parts/csv/a.ts', "import '../../index.ts';\nimport './b.ts';\nimport 'zod';");
    folder.write('core/fine.ts', '// As csv does.\nconst bulk = 1;');
    folder.write('parts/csv/index.ts', "export { csv, readCsv } from './a.ts';");
    const problems = () => checkParts(folder.root, ['index.ts']);
    assert.deepEqual(problems(), []);
    folder.write(
      'parts/bulk/a.ts',
      "import type { A } from '../../core/fine.ts';\nimport '../csv/a.ts';",
    );
    folder.write('core/names.ts', "importModule('config/bulk');\nreadCsv();");
    assert.deepEqual(problems().sort(), [
      'core/names.ts names the part bulk',
      'core/names.ts names the part csv',
      'parts/bulk/a.ts imports core/fine.ts, which is not a public entry',
      'parts/bulk/a.ts imports parts/csv/a.ts, which is not a public entry',
    ]);
  });

  it('finds a view that leaves its JSX settings to tsconfig.json', () => {
    const folder = new Project();
    const view = 'export const page = <p />;';
    folder.write(
      'parts/csv/a.tsx',
      `/** @jsxRuntime automatic @jsxImportSource preact */\n${view}`,
    );
    folder.write('parts/csv/b.tsx', view);
    assert.match(
      checkParts(folder.root, []).join('\n'),
      /^parts\/csv\/b\.tsx has to start with .*$/,
    );
  });
});

describe('the check of the structure', () => {
  it('passes imports that go down', () => assert.equal(problemsOf({}), ''));

  for (const [name, changes, problem] of [
    [
      'a type from above',
      { 'side/c.ts': "import type { A } from '../top/a.ts';" },
      /c\.ts imports top\/a\.ts, which is not below/,
    ],
    [
      'a lazy import from above',
      { 'side/c.ts': "export const a = () => import('../top/a.ts');" },
      /not below/,
    ],
    [
      'an inline type from the same row',
      { 'side/c.ts': "type B = import('../low/b.ts').B;" },
      /not below/,
    ],
    [
      'a cycle in one folder',
      { 'low/b.ts': "export * from './d.ts';", 'low/d.ts': "import type { B } from './b.ts';" },
      /a cycle: low\/b\.ts → low\/d\.ts → low\/b\.ts/,
    ],
    [
      'a package outside its place',
      { 'low/b.ts': "import 'kept';" },
      /imports kept, which is for top/,
    ],
    ['a file in no row', { 'loose.ts': '' }, /loose\.ts is in no row/],
    ['a row that it finds nothing in', { 'side/c.ts': undefined }, /side\/ has no file/],
  ])
    it(`fails on ${name}`, () => assert.match(problemsOf(changes), problem));
});
