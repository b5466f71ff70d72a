import assert from 'node:assert/strict';
import fs from 'node:fs';
import fc from 'fast-check';
import { recipeLines, wordsOf } from '../../generators/core/text/recipe.ts';
import { customGenerator } from '../support/custom-generator.ts';
import { codeBlocks } from '../support/docs.ts';
import { FULL_APP } from '../support/full-app.ts';
import { newApp, Project } from '../support/project.ts';

/** Saves a recipe outside the app, and gives its path. */
function recipe(content) {
  const folder = new Project();
  folder.write('recipe.txt', Array.isArray(content) ? content.join('\n') : content);
  return folder.path('recipe.txt');
}

const apply = (content, flags = '') => `apply ${recipe(content)} ${flags}`.trim();

/** An app's files, ledger included, without the times in the names of migrations and ledger entries. */
const filesOf = (app) =>
  Object.entries(app.snapshot()).map((entry) => entry.map((text) => text.replace(/\d{14}/g, '')));

function addGenerator(app, name, body) {
  const index = customGenerator(body, { 'note.txt': 'a note\n' });
  fs.cpSync(index.replace('index.ts', ''), app.path(`lib/generators/${name}`), { recursive: true });
}

describe('a recipe', () => {
  const LINES = [
    ...FULL_APP,
    'scaffold Tag name posts:many --access=owner --csv --bulk',
    'scaffold Tag --api',
    'eject posts show',
    'job Digest',
    'mailer Notifier welcome',
    'island Counter',
  ];

  it('gives the files and the ledger that its commands give one by one', async function () {
    this.timeout(120_000);
    const [whole, oneByOne] = [await newApp(apply(LINES)), await newApp(...LINES)];
    assert.deepEqual(filesOf(whole), filesOf(oneByOne));
  });

  it('gives the same with a new app, which does not remember the file', async function () {
    this.timeout(120_000);
    const parent = new Project();
    const output = await parent.generate(
      `app blog --skip-install --skip-git --recipe=${recipe(LINES)}`,
    );
    const app = new Project(parent.path('blog'));
    assert.deepEqual(filesOf(app), filesOf(await newApp(...LINES)));
    assert.match(output, /npm run db:migrate\n {2}npm run dev\n$/);
    assert.match(await app.generate('update'), /up to date/);
  });

  it("follows a new app's features, and prints advice that several lines give only once", async () => {
    const lines = ['scaffold Post title --api --access=owner', 'scaffold Tag --api --access=login'];
    const output = await new Project().generate(
      `app blog --skip-install --skip-git --with=basic-auth --recipe=${recipe(lines)}`,
    );
    assert.equal(output.match(/Sign-in is installed/g).length, 1);
    assert.equal(output.match(/The API is set up/g).length, 1);
  });

  it('can be destroyed line by line', async () => {
    const app = await newApp();
    const before = app.snapshot();
    await app.generate(apply(['scaffold Post title', 'scaffold Note body:text']));
    await app.generate('destroy scaffold Post');
    assert.deepEqual(
      app
        .list('app/models')
        .join()
        .match(/note|post/g),
      ['note'],
    );
    await app.generate('destroy scaffold Note');
    assert.deepEqual(app.snapshot(), before);
  });

  it('changes nothing when it is applied again', async () => {
    const command = apply(['basic-auth', 'scaffold Post title --access=owner']);
    const app = await newApp(command);
    const before = app.snapshot();
    await app.generate(command);
    assert.deepEqual(app.snapshot(), before);
  });

  it('is previewed as a whole, with lines that build on earlier ones', async () => {
    const app = await newApp();
    const before = app.snapshot();
    const lines = ['model Post title', '', 'model Comment post:references'];
    for (const flags of ['--pretend', '--list'])
      assert.match(
        await app.generate(apply(lines, flags)),
        /run {2}model Comment post:references {2}line 3\n.*comment\.ts.*This was a preview/s,
      );
    assert.match(await app.generate(apply(lines, '-p --diff')), /\+ +comments: hasMany/);
    const { actions } = JSON.parse(await app.generate(apply(lines, '-p --json')));
    assert.deepEqual(
      actions.filter(({ status }) => status === 'run').map(({ detail }) => detail),
      ['line 1', 'line 3'],
    );
    assert.deepEqual(app.snapshot(), before);

    const parent = new Project();
    await parent.generate(`app shop --list --recipe=${recipe(lines)}`);
    assert.deepEqual(parent.snapshot(), {});
  });

  it('writes nothing if a line fails, and names that line', async () => {
    const lines = ['# Models', 'model Post title', '', 'model Tag name:strng # oops', 'model Pin'];
    const message =
      /recipe\.txt, line 4: model Tag name:strng\n {2}.*string.*\nNothing was written/s;
    await (await newApp()).refuses(apply(lines), message);
    await new Project().refuses(`app shop --skip-install --recipe=${recipe(lines)}`, message);
  });

  it('names every line with an unknown generator, flag or quote at once', async () => {
    await (await newApp()).refuses(
      apply(['scafold Post', 'model Post', 'model Tag --forse', 'model "Pin']),
      /line 1: .*scaffold.*line 3: .*--force.*line 4: .*not closed/s,
    );
  });

  it('names the line of a conflict, and takes --force or --skip for one line or for all', async () => {
    const app = await newApp();
    const paths = ['app/helpers/a_helper.ts', 'app/helpers/b_helper.ts'];
    const kept = async (command) => {
      for (const path of paths) app.write(path, '// mine\n');
      await app.generate(command);
      return paths.map((path) => app.read(path) === '// mine\n');
    };
    app.write(paths[1], '// mine\n');
    await app.refuses(apply(['helper a', 'helper b']), /line 2: helper b\n.*b_helper\.ts/s);
    assert.deepEqual(await kept(apply(['helper a', 'helper b'], '--skip')), [true, true]);
    assert.deepEqual(await kept(apply(['helper a -s', 'helper b'], '--force')), [true, false]);
    assert.deepEqual(await kept(apply(['helper a -f', 'helper b'], '--skip')), [false, true]);
  });

  it('refuses what is not a generator command, with the way out', async () => {
    const app = await newApp();
    for (const [line, message] of [
      ['railsish g model Tag', /Leave out "railsish g"/],
      ['bin/generate model Tag', /Leave out "bin\/generate"/],
      ['yo railsish:model Tag', /Leave out "yo"/],
      ['destroy model Post', /cannot use destroy/],
      ['railsish:update', /cannot use railsish:update/],
      ['apply recipe.txt', /cannot use apply/],
      ['app shop', /NAME --recipe=FILE/],
      ['model Tag --pretend', /--pretend applies to a whole recipe/],
      ['model', /NAME is missing/],
      ['migration Sync --auto', /Run it after the recipe/],
    ]) {
      const pattern = new RegExp(`line 2: .*${message.source}`, 's');
      await app.refuses(apply(['model Post', line]), pattern);
    }
  });

  it('asks no questions in a terminal', async () => {
    const app = await newApp('basic-auth');
    const answers = { name: 'Tag', access: 'owner' };
    await app.refuses(apply(['model']), /NAME is missing/, { answers });
    const { output } = await app.run(apply(['scaffold Post title']), { answers });
    assert.match(output, /Anyone can read, change and destroy posts/);
  });

  it('refuses a file that is missing, empty or not text', async () => {
    const app = await newApp();
    await app.refuses('apply', /FILE is missing/);
    await app.refuses('apply a.txt b.txt', /one argument too many/);
    await app.refuses('apply none.txt', /There is no file .*none\.txt/);
    await app.refuses('apply app', /There is no file/);
    await app.refuses(apply('# Nothing yet\n'), /has no commands/);
    await app.refuses(apply(Buffer.from('model Post', 'utf16le')), /line 1: .*Save the recipe as/s);
    await app.refuses(apply(Buffer.from('model Café', 'latin1')), /Save the recipe as UTF-8/);
    await new Project().refuses('app shop --recipe=none.txt', /There is no file/);
  });

  it("gives its words to a project's own generator unchanged, and to no shell", async () => {
    const app = await newApp();
    addGenerator(
      app,
      'note',
      "manifest(m) { m.file('note.txt', 'note.json', { transform: () => JSON.stringify(this.args) }); }",
    );
    await app.generate(
      apply('note $(touch a) `b` $HOME ~ * ; && | >c {1,2} C:\\new "a # b" C# \'"\''),
    );
    assert.deepEqual(JSON.parse(app.read('note.json')), [
      ...['$(touch', 'a)', '`b`', '$HOME', '~', '*', ';', '&&', '|', '>c', '{1,2}'],
      ...['C:\\new', 'a # b', 'C#', '"'],
    ]);
  });

  it('works as the manual shows', async () => {
    const { code } = codeBlocks('recipes.md').find(({ language }) => language === 'text');
    assert.ok((await newApp(apply(code))).has('app/models/comment.ts'));
  });
});

describe("a recipe's text", () => {
  const TEXT = "# Zoë's café\n\n\tmodel Post  title # it's short\nmodel\u00a0Tag";
  const utf16 = (text) => Buffer.from(`\uFEFF${text}`, 'utf16le');

  it('reads the same however Windows saves it', () => {
    for (const ending of ['\n', '\r\n', '\r']) {
      const text = TEXT.replaceAll('\n', ending);
      for (const content of [
        Buffer.from(text),
        Buffer.from(`\uFEFF${text}`),
        utf16(text),
        utf16(text).swap16(),
        Buffer.from(text.replace('\u00a0', ' '), 'latin1'),
      ])
        assert.deepEqual(
          recipeLines(content).map(({ number, text: line }) => [number, ...wordsOf(line)]),
          [
            [3, 'model', 'Post', 'title'],
            [4, 'model', 'Tag'],
          ],
        );
    }
  });

  it('gives back any words that are quoted', () => {
    const quoted = (word) => `'${word.replaceAll("'", `'"'"'`)}'`;
    fc.assert(
      fc.property(fc.array(fc.string(), { minLength: 1 }), (words) => {
        const [{ text }] = recipeLines(Buffer.from(`${words.map(quoted).join(' ')} # it's "a"`));
        assert.deepEqual(wordsOf(text), words);
      }),
      { seed: 1 },
    );
  });
});
