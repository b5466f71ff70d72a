import assert from 'node:assert/strict';
import childProcess from 'node:child_process';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { mock } from 'node:test';
import { sameButForFormat } from '../../../generators/core/syntax/sameness.ts';
import { newApp, REPOSITORY } from '../../support/project.ts';

const OTHER_STYLE = {
  formatter: { indentStyle: 'tab', lineWidth: 50 },
  javascript: {
    formatter: {
      quoteStyle: 'double',
      jsxQuoteStyle: 'single',
      semicolons: 'asNeeded',
      arrowParentheses: 'asNeeded',
      trailingCommas: 'none',
      bracketSpacing: false,
    },
  },
};

const biome = (app, ...flags) =>
  app.exec(join(REPOSITORY, 'node_modules/.bin/biome'), [
    'check',
    '--linter-enabled=false',
    ...flags,
  ]);
const restyle = (app) =>
  app.edit('biome.json', (text) => JSON.stringify({ ...JSON.parse(text), ...OTHER_STYLE }));

function assertFormatted(app) {
  const { status, output } = biome(app);
  assert.equal(status, 0, output);
}

function everything(stem) {
  const field = stem.toLowerCase();
  return [
    `model ${stem}Tag ${field}_name:string!:uniq ${field}_kind:enum:${field}_a:${field}_b`,
    `scaffold ${stem}Post ${field}_title:string! ${field}_file:attachment ${field}_tag:references{${stem}Tag} --per-page=5`,
    `scaffold admin/${stem}Note ${field}_body:text --parent=${stem}Post`,
    `migration AddMoreTo${stem}Posts ${field}_price:decimal{8.2}!`,
    `eject admin/${stem}Notes`,
    `controller ${stem}Pages ${field}_home`,
    `mailer ${stem}Orders ${field}_receipt`,
    `concern ${stem}Titled`,
    `island ${stem}Counter`,
    `generator ${stem}Report`,
    `basic-auth ${stem}Member`,
    'model-security',
  ];
}

describe('what the generators write', function () {
  this.timeout(120_000);

  for (const stem of ['A', 'Newsletter', 'Averyveryverylongnewslettersubscription'])
    it(`passes the app's formatter with names like ${stem}, and is destroyed to the byte`, async () => {
      const app = await newApp();
      const before = app.snapshot();
      await app.generate(...everything(stem));
      assertFormatted(app);
      assert.doesNotMatch(await app.generate('status'), /edited|out of date/);
      await app.generate(
        ...everything(stem)
          .reverse()
          .map((command) => `destroy ${command.split(' ').slice(0, 2).join(' ')}`),
      );
      assert.deepEqual(app.snapshot(), before);
    });

  it('passes it for a model of any length of name', async () => {
    const app = await newApp();
    for (let length = 1; length < 58; length += 4)
      await app.generate(
        `model M${'o'.repeat(length)} ${'f'.repeat(length)}:string!:uniq file:attachment`,
      );
    assertFormatted(app);
  });

  it("takes the style of the app's biome.json", async () => {
    const app = await newApp();
    restyle(app);
    biome(app, '--write');
    await app.generate('model Tag name', 'scaffold Post title');
    assertFormatted(app);
  });

  it('counts as unedited once it is reformatted in another style', async () => {
    const app = await newApp();
    const paths = Object.keys(app.snapshot());
    await app.generate(...everything('Newsletter'));
    const stock = app.read('biome.json');
    restyle(app);
    biome(app, '--write');
    app.write('biome.json', stock);
    assert.match(app.read('app/models/newsletter_tag.ts'), /^\t.*"/m);

    assert.doesNotMatch(await app.generate('status'), /edited|out of date/);
    assert.match(await app.generate('update'), /up to date/);
    await app.generate(
      ...everything('Newsletter')
        .reverse()
        .map((command) => `destroy ${command.split(' ').slice(0, 2).join(' ')}`),
    );
    assert.deepEqual(Object.keys(app.snapshot()), paths);
  });

  it('is replaced by an update when it was only reformatted, and merged when it was edited too', async () => {
    const app = await newApp('helper one', 'helper two', 'templates helper helper.ts');
    restyle(app);
    biome(app, '--write');
    app.edit('app/helpers/two_helper.ts', (text) => `${text}\nexport const mine = 1\n`);
    app.edit('lib/templates/helper/helper.ts.ejs', (text) =>
      text.replace('export function', '// New\nexport function'),
    );
    assert.match(
      await app.generate('update'),
      /force {2}app\/helpers\/one_helper.ts\n +merge {2}app\/helpers\/two/,
    );
    assert.match(app.read('app/helpers/two_helper.ts'), /New.*mine/s);
    assertFormatted(app);
  });
});

describe('a file that differs', () => {
  const same = (path, a, b) => sameButForFormat(path, Buffer.from(a), Buffer.from(b));

  for (const [path, a, b] of [
    [
      'a.ts',
      "import { b, a } from 'x';\nconst c = { 'd': 0XA };",
      'import {a} from "x"\nimport {b} from "x"\nconst c = {d: 0xa}',
    ],
    ['a.ts', 'type A = (B | C);', 'type A =\n  | B\n  | C'],
    ['a.tsx', '<p>a <b /> c d</p>', '<p>\n  a{" "}\n  <b /> c\n  d\n</p>'],
    ['a.css', "a { content: 'x'; color: red }", 'a {\n\tcontent: "x";\n\tcolor: red;\n}\n'],
    ['a.json', '{"a":[1]}', '{\n  "a": [\n    1\n  ]\n}'],
    ['a.md', '| a | b |\n|---|---|', '| a     | b |\n| ----- | --- |'],
  ])
    it(`only in format is unedited: ${a.split('\n')[0]}`, () => assert.ok(same(path, a, b)));

  for (const [path, a, b] of [
    ['a.ts', 'a();', 'a(); // mine'],
    ['a.ts', "a('b c');", "a('b  c');"],
    ['a.ts', 'a(`b\nc`);', 'a(`b\n  c`);'],
    ['a.ts', '(a + b) * c;', 'a + b * c;'],
    ['a.ts', 'x = { a: 1 };', 'x = { [a]: 1 };'],
    ['a.ts', "import { a } from 'x';", "import { a, b } from 'x';"],
    ['a.ts', "import { a } from 'x';", "import { b as a } from 'x';"],
    ['a.ts', 'a();', 'a(;'],
    ['a.tsx', '<p>a <b /></p>', '<p>a<b /></p>'],
    ['a.css', 'a :hover {}', 'a:hover {}'],
  ])
    it(`in more is edited: ${b.split('\n')[0]}`, () => assert.ok(!same(path, a, b)));
});

describe('the formatter', () => {
  it('is started for a model only if the app has a style of its own', async () => {
    const app = await newApp();
    const { mock: spy } = mock.method(childProcess, 'spawnSync');
    syncBuiltinESMExports();
    const starts = () => spy.calls.filter((call) => /biome/.test(call.arguments[0])).length;
    try {
      await app.generate('model Post title');
      assert.equal(starts(), 0);
      app.edit('biome.json', (text) =>
        text.replace('["config/server.ts"],', '["app/**"], "formatter": { "indentWidth": 4 },'),
      );
      await app.generate('model Tag name');
      assert.equal(starts(), 1);
    } finally {
      spy.restore();
      syncBuiltinESMExports();
    }
  });
});
