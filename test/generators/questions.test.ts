import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { DatabaseSync } from '@photostructure/sqlite';
import { FEATURES } from '../../generators/app/features.ts';
import { shellWord } from '../../generators/core/words/shell.ts';
import { newApp, Project } from '../support/project.ts';

/** The words that a shell makes of a line. */
function shellWords(line) {
  return execFileSync('sh', ['-c', `printf '%s\\0' ${line}`], { encoding: 'utf8' })
    .split('\0')
    .slice(0, -1);
}

function printedCommand(output) {
  return /without questions, run:\n {2}yo (.*)/.exec(output)?.[1].replace(/^railsish:/, '');
}

/** Every file, apart from the times in the names of migrations and ledger entries. */
function filesOf(project) {
  return JSON.parse(JSON.stringify(project.snapshot()).replace(/\d{14}/g, 'TIME'));
}

/** Answers the questions in one app, pastes the printed command into another, and compares the two. */
async function answer(setup, command, answers) {
  const [asked, typed] = [await newApp(...setup), await newApp(...setup)];
  const { output, error } = await asked.run(command, { answers });
  assert.equal(error, undefined);
  await typed.generate(shellWords(printedCommand(output)));
  assert.deepEqual(filesOf(asked), filesOf(typed));
  return { output, command: printedCommand(output), app: asked };
}

/** Writes a generator with this class body, and returns its index file. */
function ownGenerator(body, base = 'NamedGenerator') {
  const home = new Project();
  home.write(
    'report/index.ts',
    `import { ApplicationGenerator, applicationFlags, flag, Generator, NamedGenerator, Refusal } from 'generator-railsish';
export default class extends ${base} {
  write(m, path) {
    const flags = Object.entries(this.flags).map(([key, { value }]) => [key, value]);
    const text = JSON.stringify({ args: this.args, ...Object.fromEntries(flags) });
    m.template('report', path, { assigns: { text } });
  }
${body}
}`,
  );
  home.write('report/templates/report.ejs', '<%= text %>');
  return home.path('report/index.ts');
}

describe('the questions of model', () => {
  it('build each kind of field, and print a command that gives the same files', async () => {
    const { command } = await answer(['model Person', 'model Tag'], 'model --skip-fixture', {
      name: 'Post',
      field: ['title', 'price', 'status', 'author', 'tags', 'parent', 'a:text b:date!', ''],
      type: ['string', 'decimal', 'enum', 'references', 'many', 'references'],
      digits: '8,2',
      values: 'draft, live',
      model: ['Person', 'Tag', 'Post'],
      // `tags` has no options, and a reference to the model itself cannot be required.
      options: ['required,unique,index', '', 'index', 'required', 'required'],
    });
    assert.equal(
      command,
      "model Post 'title:string!:uniq' 'price:decimal{8,2}' status:enum:draft:live:index 'author:references{Person}!' tags:many 'parent:references{Post}' a:text 'b:date!' --skip-fixture",
    );
  });

  it('explain a wrong name before any field is asked for', async () => {
    const { output, command } = await answer(['model Post title', 'island Counter'], 'model', {
      name: ['', '007', '--force', 'Record', 'Counter', 'pg_thing', 'Post', 'notes'],
      field: '',
    });
    assert.match(
      output,
      /NAME is missing.*not a valid name.*cannot start with.*Record is reserved.*Counter is taken.*pg_things is reserved.*already has the model Post.*named Note.*without questions/s,
    );
    assert.equal(command, 'model notes');
  });

  it('explain a wrong field, and keep the fields before it', async () => {
    const { output, command } = await answer([], 'model', {
      name: 'Post',
      field: ['title:text', 'title', 'id', 'first name', 'x:strin', 'blog:references', 'kind', ''],
      type: 'enum',
      values: ['', 'a a', '1st', 'a index', 'a b'],
      options: '',
    });
    assert.match(
      output,
      /duplicates.*already has id.*first name.*Did you mean string.*model Blog.*needs its values.*same value twice.*1st.*last value/s,
    );
    assert.equal(command, 'model Post title:text kind:enum:a:b');
  });

  it("keep an enum's value of two words whole, where commas separate the values", async () => {
    const { command } = await answer([], 'model', {
      name: 'Tool',
      field: ['state', ''],
      type: 'enum',
      values: 'new, good,well worn',
      options: '',
    });
    assert.equal(command, 'model Tool state:enum:new:good:well_worn');
  });

  it('wait for the field that a typed flag names', async () => {
    const { output, command } = await answer(['basic-auth'], 'model --owner=user', {
      name: 'Note',
      field: ['title:text', '', 'user:references!', ''],
    });
    assert.match(output, /--owner.*without questions/s);
    assert.equal(command, "model Note title:text 'user:references!' --owner=user");
  });

  it('write nothing with --pretend, or when the answers stay wrong', async () => {
    const app = await newApp();
    const before = app.snapshot();
    const { output } = await app.run('model -p', { answers: { name: 'Post', field: '' } });
    assert.match(output, /model Post -p\n.*create {2}app\/models\/post\.ts/s);
    assert.deepEqual(app.snapshot(), before);
    await app.refuses('model', /not a valid name/, { answers: { name: ['1', '1'] } });
  });
});

describe('the questions of scaffold', () => {
  const note = { name: 'Note', field: ['title:text', ''] };

  it('include its options, and who may use it', async () => {
    const { command, app } = await answer(['basic-auth'], 'scaffold --skip-install', {
      ...note,
      extras: 'csv,bulk',
      access: ['admin', 'owner'],
    });
    assert.equal(command, 'scaffold Note title:text --csv --bulk --access=owner --skip-install');
    assert.match(app.read('app/controllers/notes_controller.ts'), /requireLogin/);
  });

  it('leave out a flag that was typed, and access in an app without sign-in', async () => {
    const answers = { ...note, extras: 'api', access: 'owner' };
    assert.equal(
      (await answer(['basic-auth'], 'scaffold --no-api --access=login', answers)).command,
      'scaffold Note title:text --no-api --access=login',
    );
    assert.equal((await answer([], 'scaffold', note)).command, 'scaffold Note title:text');
  });

  it('offer a parent, whose access then holds', async () => {
    const { command } = await answer(['basic-auth', 'scaffold Post --access=login'], 'scaffold', {
      name: 'Comment',
      field: ['post:references!', ''],
      parent: 'Post',
      access: 'public',
    });
    assert.equal(command, "scaffold Comment 'post:references!' --parent=Post");
  });

  it('use the fields of an existing model, and do not open what its pages keep closed', async () => {
    const { command, app } = await answer(
      ['basic-auth', 'scaffold Note title --access=login'],
      'scaffold --skip-install',
      { ...note, extras: 'api', access: 'public' },
    );
    assert.equal(command, 'scaffold Note --api --skip-install');
    assert.match(app.read('app/controllers/api/notes_controller.ts'), /filtersOf|requireLogin/);
  });

  it('refuse a name whose route is taken', async () => {
    const app = await newApp('controller pages home');
    app.edit('config/routes.ts', (text) => text.replace('/pages/home', '/notes'));
    const { output } = await app.run('scaffold', {
      answers: { name: ['Note', 'Memo'], field: '' },
    });
    assert.match(output, /GET \/notes is already routed.*scaffold Memo\n/s);
  });

  it('stop at a typed flag that no name can satisfy', async () => {
    const answers = { name: ['Note', 'Memo'] };
    await (await newApp()).refuses('scaffold --parent=Post', /--parent.*Post/, { answers });
  });
});

describe('the questions of the other generators', () => {
  const posts = ['scaffold Post title body'];
  for (const [setup, command, answers, expected] of [
    [
      [],
      'controller',
      { name: 'pages', arguments: ['render', '-f', 'home about'] },
      'pages home about',
    ],
    [[], 'mailer', { name: 'orders', arguments: '' }, 'orders'],
    [[], 'island', { name: ['Island', 'Counter'] }, 'Counter'],
    [[], 'concern', { name: 'audited', controller: 'y' }, 'audited --controller'],
    [
      [],
      'job --skip-install',
      {
        name: 'Report',
        field: ['year', ''],
        type: ['references', 'integer'],
        options: 'required,unique',
      },
      "Report 'year:integer!' --skip-install",
    ],
    [
      posts,
      'migration',
      { name: 'AddViewsToPosts', field: ['views:integer', ''] },
      'AddViewsToPosts views:integer',
    ],
    [
      posts,
      'migration',
      {
        name: 'ChangeTitleInPosts',
        field: ['title', 'title', ''],
        type: ['string', 'string'],
        options: ['', 'required'],
      },
      "ChangeTitleInPosts 'title:string!'",
    ],
    [
      posts,
      'migration',
      { name: 'AddIndexToPosts', arguments: ['title title', 'title'] },
      'AddIndexToPosts title',
    ],
    [posts, 'migration', { name: 'RenameTitleToHeadlineInPosts' }, 'RenameTitleToHeadlineInPosts'],
    [posts, 'eject', { name: 'posts', actions: 'show' }, 'posts show'],
    [[], 'templates', { name: 'helper', files: 'helper.ts.ejs' }, 'helper helper.ts.ejs'],
  ]) {
    const [generator] = command.split(' ');
    it(`lead to ${generator} ${expected}`, async () => {
      assert.equal((await answer(setup, command, answers)).command, `${generator} ${expected}`);
    });
  }
});

describe('a generator', () => {
  it('says that it is outside of an app before it asks', async () => {
    const { output, error } = await new Project().run('model', { answers: { name: ['1', '1'] } });
    assert.match(error, /not inside a railsish app/);
    assert.equal(output, '');
  });

  it('asks nothing in a script, or with --json or --help', async () => {
    const app = await newApp();
    const answers = { name: 'Post', field: '' };
    await app.refuses('model', /NAME is missing/);
    await app.refuses('model --json', /NAME is missing/, { answers });
    assert.match((await app.run('model --help', { answers })).output, /^Usage:/);
    assert.equal(app.has('app/models/post.ts'), false);
  });

  it('asks nothing when it has arguments or needs none', async () => {
    const app = await newApp();
    for (const command of [
      'model Post',
      'concern dated',
      'basic-auth',
      'model-security',
      'api',
      'eject --runtime',
      'update',
    ]) {
      const { output, error } = await app.run(`${command} --skip-install`, { answers: {} });
      assert.equal(error, undefined, command);
      assert.equal(printedCommand(output), undefined, command);
    }
  });

  it('asks nothing as the dependency of another', async () => {
    const file = ownGenerator("manifest(m) { m.dependency('helper'); }", 'Generator');
    await (await newApp()).refuses([file], /NAME is missing/, { answers: { name: 'pages' } });
  });
});

describe("the questions of a user's own generator", () => {
  const withFlags = () =>
    ownGenerator(`
      flags = {
        draft: flag.boolean('A draft'),
        header: flag.boolean('With a header', { default: true }),
        format: flag.choice(['csv', 'tsv'], 'The format'),
        paper: flag.optionalChoice(['a4', 'letter'], 'The paper'),
        title: flag.text('TEXT', 'The title', 'Report'),
        sortBy: flag.list('FIELD,…', 'The order'),
        rows: flag.count('The rows', 50),
      };
      manifest(m) { this.write(m, this.names.filePath); }`);
  const defaults = {
    draft: '',
    header: '',
    format: '',
    paper: '',
    title: '',
    sortBy: '',
    rows: '',
  };

  it('come from its flags, and are checked by them', async () => {
    const [app, twin, file] = [await newApp(), await newApp(), withFlags()];
    const title = 'Ann\'s "big" $HOME `day`!';
    const { output } = await app.run([file], {
      answers: {
        name: 'sales',
        draft: 'y',
        header: 'n',
        format: 'tsv',
        paper: 'a4',
        title,
        sortBy: ['1', 'a, b'],
        rows: ['51', '7'],
      },
    });
    assert.match(output, /--sort-by needs a name.*--rows needs a whole number/s);
    assert.deepEqual(JSON.parse(app.read('sales')), {
      args: ['sales'],
      draft: true,
      header: false,
      format: 'tsv',
      paper: 'a4',
      title,
      sortBy: ['a', 'b'],
      rows: 7,
    });
    await twin.generate([file, ...shellWords(printedCommand(output)).slice(1)]);
    assert.equal(twin.read('sales'), app.read('sales'));
  });

  it('leave out the flags that were typed, or that the project has a default for', async () => {
    const app = await newApp();
    app.write(
      '.yo-rc.json',
      '{ "generator-railsish": { "defaults": { "report": { "rows": 5 } } } }',
    );
    const { output } = await app.run([withFlags(), '--title=Mine'], {
      answers: { ...defaults, name: 'sales', title: 'Other', rows: '9' },
    });
    assert.equal(printedCommand(output), 'report sales --title=Mine');
    assert.match(app.read('sales'), /"title":"Mine".*"rows":5/);
  });

  it('are asked again, with the answers kept, if the finished command is refused', async () => {
    const app = await newApp();
    const file = ownGenerator(`
      synopsis = 'NAME COLUMN…';
      manifest(m) {
        if (this.rest.length === 0) throw new Refusal(this.names.className + ' needs a column.');
        m.classCollisions(this.names.className);
        this.write(m, this.names.filePath);
      }`);
    const { output } = await app.run([file], {
      answers: { name: ['1', 'Map', 'Sales'], arguments: ['total "net price"', ''] },
    });
    assert.match(output, /not a valid name.*Map is reserved/s);
    assert.deepEqual(JSON.parse(app.read('sales')).args, ['Sales', 'total', 'net price']);
  });

  it('are not asked if it takes no NAME, has a default one, or asks for it itself', async () => {
    for (const [body, base] of [
      ['', 'Generator'],
      ["defaultName = 'sales';", 'NamedGenerator'],
      ["prepare() { this.args = ['sales']; }", 'NamedGenerator'],
    ]) {
      const app = await newApp();
      const rest =
        "flags = { draft: flag.boolean('A draft') }; manifest(m) { this.write(m, 'out'); }";
      await app.run([ownGenerator(body + rest, base)], { answers: { name: 'other', draft: 'y' } });
      assert.match(app.read('out'), /"draft":false/);
    }
  });

  it('include the flags of an application generator, but not the common ones', async () => {
    const parent = new Project();
    const file = ownGenerator(
      `flags = { license: flag.choice(['MIT', 'ISC'], 'The license'), ...applicationFlags() };
      manifest(m) { this.write(m, 'out'); }`,
      'ApplicationGenerator',
    );
    const { output } = await parent.run([file, '--skip-install', '--skip-git'], {
      answers: { name: 'tool', license: 'ISC' },
    });
    assert.equal(printedCommand(output), 'report tool --license=ISC --skip-install --skip-git');
  });
});

describe('the features of a new app', () => {
  const QUICKLY = '--skip-install --skip-git';

  it('are asked for, after the name and the database', async () => {
    const [asked, typed] = [new Project(), new Project()];
    for (const parent of [asked, typed]) parent.write('notes', 'A file');
    const { output } = await asked.run(`app ${QUICKLY}`, {
      answers: {
        name: ['a?b', 'notes', "Ann's Shop"],
        database: 'postgresql',
        features: 'api,basic-auth',
      },
    });
    assert.match(output, /cannot be the name.*is a file.*Sign-in is.*without questions.*is ready/s);
    assert.equal(
      printedCommand(output),
      `app 'Ann'\\''s Shop' --database=postgresql --with=basic-auth,api ${QUICKLY}`,
    );
    await typed.generate(shellWords(printedCommand(output)));
    assert.deepEqual(filesOf(asked), filesOf(typed));
  });

  it('give the files and the ledger that one command for each would give', async () => {
    const names = FEATURES.map(({ value }) => value);
    const parent = new Project();
    await parent.generate(`app blog --with=${names.toReversed()} ${QUICKLY}`);
    const stepwise = await newApp(...names.map((name) => `${name} --skip-install`));
    assert.deepEqual(filesOf(new Project(parent.path('blog'))), filesOf(stepwise));
  });

  it('can be destroyed, and update does not bring them back', async () => {
    const parent = new Project();
    await parent.generate(`app blog --with=basic_auth --with=queue ${QUICKLY}`);
    const app = new Project(parent.path('blog'));
    await app.generate('destroy queue --skip-install', 'destroy basic-auth --skip-install');
    assert.match(await app.generate('update'), /Everything is up to date/);
    assert.deepEqual(filesOf(app), filesOf(await newApp()));
  });

  it('leave out a sign-in that an existing database has brought', async () => {
    const parent = new Project();
    const database = new DatabaseSync(parent.path('shop.db'));
    database.exec('create table users (id integer primary key, name text)');
    database.close();
    const output = await parent.generate(
      `app shop --from=sqlite:shop.db --access=login --with=basic-auth,queue ${QUICKLY}`,
    );
    assert.equal(output.match(/Sign-in is installed/g).length, 1);
    assert.ok(parent.has('shop/config/jobs.ts'));
  });

  it('are all or nothing', async () => {
    const parent = new Project();
    await parent.refuses(`app blog --with=queue,apy ${QUICKLY}`, /no feature named apy.*api\?/);
    parent.write('blog/app/api.ts', 'export class ApiController {}\n');
    await parent.refuses(`app blog --with=basic-auth,api ${QUICKLY}`, /ApiController is taken/);
  });

  it("show in a preview, and give advice for the app's package manager", async () => {
    const parent = new Project();
    assert.match(await parent.generate('app blog --with=queue -p'), /create {2}config\/jobs\.ts/);
    const { actions } = JSON.parse(await parent.generate('app blog --with=queue --list --json'));
    assert.deepEqual(actions.at(-1), { action: 'feature', subject: 'queue', depth: 0 });
    assert.deepEqual(parent.snapshot(), {});
    assert.doesNotMatch(
      await parent.generate(`app blog --with=queue --package-manager=pnpm ${QUICKLY}`),
      /\bnpm run/,
    );
  });
});

describe('a word of the printed command', () => {
  it('comes through a shell unchanged', () => {
    const words = ['', 'a b', "it's", '$(x)', '*', '~', '#a', 'a;b', 'd{1,2}', 'é', '\\', 'a\nb'];
    assert.deepEqual(shellWords(words.map((word) => shellWord(word, 'linux')).join(' ')), words);
  });

  it('has double quotes on Windows', () => {
    assert.equal(shellWord('a:references{User}', 'win32'), '"a:references{User}"');
    assert.equal(shellWord('--access=owner', 'win32'), '--access=owner');
  });
});
