import assert from 'node:assert/strict';
import fs from 'node:fs';
import { installed, run, Workspace } from '../support/installation.ts';
import { newApp, temporaryFolder } from '../support/project.ts';
import { inTerminal, KEYS } from '../support/terminal.ts';

const { enter, down, left, clear, ctrlC, ctrlD } = KEYS;

/** Runs a command in a terminal, and checks that it leaves no lock and a terminal that works. */
async function converse(folder, command, steps = []) {
  if (process.getuid?.() === 0) run('chown', ['-hR', '1000', folder.root]);
  const TMPDIR = temporaryFolder();
  const env = { ...process.env, ...installed().env, TMPDIR, TERM: 'xterm', SHELL: '/bin/sh' };
  const result = await inTerminal(command, steps, { cwd: folder.root, env });
  assert.ok(result.isRestored, result.screen);
  assert.deepEqual(
    fs.readdirSync(TMPDIR).filter((name) => name.endsWith('.lock')),
    [],
  );
  return result;
}

function filesOf(project) {
  return JSON.parse(JSON.stringify(project.snapshot()).replace(/\d{14}/g, 'TIME'));
}

for (const [program, create, generate] of [
  ['yo', 'yo railsish:app', 'yo railsish:'],
  ['railsish', 'railsish new', 'railsish g '],
]) {
  describe(`the questions in a terminal, under ${program}`, () => {
    it('make an app with its features, which are installed once', async () => {
      const parent = new Workspace();
      parent.write(
        'bin/npm',
        '#!/bin/sh\n[ "$1" != install ] || grep -c croner package.json >> ../installs\n',
      );
      fs.chmodSync(parent.path('bin/npm'), 0o755);
      const { status, screen } = await converse(
        parent,
        `PATH="$PWD/bin:$PATH" ${create} --skip-git`,
        [
          ['Name of the app', `a?b${enter}`],
          ['cannot be the name', `${clear}My Shop${enter}`],
          ['Needs a PostgreSQL server', down + enter],
          ['Background jobs', ` ${down.repeat(3)} ${enter}`],
        ],
      );
      assert.equal(status, 0, screen);
      assert.ok(
        screen.includes(
          `${create} 'My Shop' --database=postgresql --with=basic-auth,queue --skip-git\n`,
        ),
        screen,
      );
      assert.ok(parent.has('My Shop/app/models/user.ts'));
      assert.equal(parent.read('installs'), '1\n');
    });

    it('make a scaffold, and print a command that a shell turns into the same files', async () => {
      const [asked, pasted] = [await newApp('basic-auth'), await newApp('basic-auth')];
      const { status, screen } = await converse(asked, `${generate}scaffold`, [
        ['Name of the model', `Record${enter}`],
        // Inside a line, Ctrl-D only deletes a character.
        ['is reserved', `${clear}Notes${left}${ctrlD}${enter}`],
        ['first field', `writer${enter}`],
        ['a join table', down.repeat(10) + enter],
        ['This model itself', enter],
        ['must have a value', ` ${enter}`],
        ['next field', enter],
        ['Serve only JSON', enter],
        ['Who may use the notes', down + enter],
      ]);
      assert.equal(status, 0, screen);
      const [, command] = /without questions, run:\n {2}(.*)/.exec(screen);
      assert.equal(command, `${generate}scaffold Note 'writer:references{User}!' --access=login`);
      assert.equal((await converse(pasted, command)).status, 0);
      assert.deepEqual(filesOf(asked), filesOf(pasted));
    });

    it('stop at Ctrl-C and at Ctrl-D, with nothing written', async () => {
      const app = await newApp();
      app.write('app/helpers/mine_helper.ts', '// mine\n');
      const before = app.snapshot();
      const toTheType = [
        ['Name of the model', `Post${enter}`],
        ['first field', `title${enter}`],
      ];
      for (const key of [ctrlC, ctrlD]) {
        for (const [command, steps] of [
          ['model', [...toTheType, ['a join table', enter], ['must have a value', ` ${key}`]]],
          ['model', [['Name of the model', key]]],
          // This question is asked while the run holds the project's lock.
          [
            'helper',
            [
              ['Name of the helper', `mine${enter}`],
              ['Ynaqdh', key],
            ],
          ],
        ]) {
          const { status, screen } = await converse(app, generate + command, steps);
          assert.equal(status, 1, screen);
          assert.match(screen, /Stopped at your request\. Nothing was changed\.\n$/);
          assert.deepEqual(app.snapshot(), before);
        }
      }
    });
  });
}

describe('generate without a generator', () => {
  it("offers the generators, among them the app's own, which asks for its flags", async () => {
    const app = await newApp('generator aardvark');
    const { status, screen } = await converse(app, 'bin/generate', [
      ['What do you want', `aard${enter}`],
      ['Name of the aardvark', `Otto${enter}`],
      ['(--folder)', `lib/zoo${enter}`],
    ]);
    assert.equal(status, 0, screen);
    assert.match(screen, /bin\/generate aardvark Otto --folder=lib\/zoo\n/);
    assert.ok(app.has('lib/zoo/otto_aardvark.ts'));
  });

  it('asks before it runs a generator that has no questions', async () => {
    const app = await newApp();
    const before = app.snapshot();
    const { status } = await converse(app, 'railsish g', [
      ['What do you want', `basic${enter}`],
      ['Run "railsish g basic-auth" now?', `n${enter}`],
    ]);
    assert.equal(status, 1);
    assert.deepEqual(app.snapshot(), before);
  });

  it('lists them for a pipe, for --help, and outside of an app', async () => {
    const app = await newApp();
    for (const command of ['railsish g | cat', 'railsish g < /dev/null', 'railsish g --help'])
      assert.match((await converse(app, command)).screen, /^Usage:.*\nscaffold +built-in/s);
    const { screen } = await converse(new Workspace(), 'railsish g');
    assert.match(screen, /\nscaffold +built-in.*not inside a railsish app.*railsish new/s);
  });
});

describe('the printed command', () => {
  it('leads to the same generator when yo was given a path, or when its name is taken', async () => {
    const app = await newApp('generator helper');
    const builtIn = await converse(app, 'railsish g railsish:helper -p', [
      ['Name of', `x${enter}`],
    ]);
    assert.match(builtIn.screen, /run:\n {2}railsish g railsish:helper x -p\n/);

    const api = `${installed().prefix}/lib/node_modules/generator-railsish/dist/generators/api.js`;
    app.write(
      'tools/generators/note/index.js',
      `import { NamedGenerator } from '${api}';
      export default class extends NamedGenerator { manifest(m) { m.directory(this.names.filePath); } }`,
    );
    const command = 'yo ./tools/generators/note/index.js';
    const { screen } = await converse(app, `${command} -p`, [['Name of', `x${enter}`]]);
    assert.ok(screen.includes(`run:\n  ${command} x -p\n`), screen);
  });
});

describe('a generator that depends on a plain Yeoman generator', () => {
  it('does not run that one to check an answer', async () => {
    const app = await newApp();
    app.write(
      'lib/generators/plain/index.mjs',
      `import { appendFileSync } from 'node:fs';
      import Generator from '${installed().prefix}/lib/node_modules/generator-railsish/node_modules/yeoman-generator/dist/index.js';
      export default class extends Generator {
        writing() { appendFileSync(this.destinationPath('runs'), 'ran;'); }
      }`,
    );
    app.write(
      'lib/generators/outer/index.ts',
      `import { NamedGenerator } from 'generator-railsish';
      export default class extends NamedGenerator {
        manifest(m) { m.dependency('plain', [this.names.filePath]); }
      }`,
    );
    const { screen } = await converse(app, 'railsish g outer', [
      ['Name of the outer', `x${enter}`],
    ]);
    assert.ok(app.has('runs'), screen);
    assert.equal(app.read('runs'), 'ran;');
  });
});
