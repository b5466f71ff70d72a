import assert from 'node:assert/strict';
import fs from 'node:fs';
import fc from 'fast-check';
import { mergeFile } from '../../../generators/core/merge/file.ts';
import { newApp, Project } from '../../support/project.ts';

/** An app with a generator of its own, `kit`, that has run. `release` changes what it does. */
async function appWithKit(body, templates) {
  const app = await newApp();
  const release = (newBody, files = {}) => {
    app.write(
      'lib/generators/kit/index.ts',
      `import { Generator } from 'generator-railsish';\nexport default class extends Generator { manifest(m) { ${newBody} } }`,
    );
    for (const [name, content] of Object.entries(files))
      app.write(`lib/generators/kit/templates/${name}`, content);
  };
  release(body, templates);
  app.write(
    'lib/generators/starter/index.ts',
    `import { Generator } from 'generator-railsish';\nexport default class extends Generator { manifest(m) { m.dependency('kit'); } }`,
  );
  await app.generate([app.path('lib/generators/starter/index.ts')]);
  return { app, release };
}

async function assertSettled(app) {
  const before = app.snapshot();
  assert.match(await app.generate('update --check', 'update'), /^Everything is up to date\.\n$/);
  assert.deepEqual(app.snapshot(), before);
}

/** Overrides one of our templates with a changed copy. */
async function override(app, generator, file, change) {
  await app.generate(`templates ${generator} ${file}`);
  app.edit(`lib/templates/${generator}/${file}`, change);
}

describe('update', () => {
  it('finds nothing to do after any generator', async () => {
    await assertSettled(
      await newApp(
        'model-security',
        'migration AddNameToUsers name',
        'scaffold Post title size:integer author:references{User}',
        'scaffold Comment body --parent=Post',
        'eject comments',
        'migration RemoveSizeFromPosts',
        'controller pages home',
        'controller pages about --force',
        'mailer orders receipt',
        'concern titled',
        'generator service',
        'model Tags --force-plural',
      ),
    );
  });

  it('replaces, merges, creates and removes, and leaves deleted what was deleted', async () => {
    const names = ['untouched', 'edited', 'deleted', 'old/dropped', 'dropped-edited'];
    const writes = (list) => list.map((name) => `m.file('t', 'kit/${name}');`).join('');
    const { app, release } = await appWithKit(writes(names), { t: 'a\nb\nc\n' });
    for (const name of ['edited', 'dropped-edited'])
      app.write(`kit/${name}`, '\uFEFFmine\r\na\r\nb\r\nc\r\n');
    app.remove('kit/deleted');
    release(writes([...names.slice(0, 3), 'new']), { t: 'a\nb\nC\n' });

    const before = app.snapshot();
    assert.match(
      await app.generate('update --pretend --diff'),
      /force {2}kit\/untouched\n +merge {2}kit\/edited\n +create {2}kit\/new\n[\s\S]*-c\n\+C/,
    );
    assert.match(
      await app.generate('status'),
      /out of date {2}kit\/edited {2}edited\n +missing {2}kit\/deleted/,
    );
    assert.match((await app.run('update --check')).error, /out of date/);
    assert.deepEqual(app.snapshot(), before);

    await app.generate('update');
    assert.deepEqual(app.list('kit'), ['dropped-edited', 'edited', 'new', 'untouched']);
    assert.deepEqual(
      [app.read('kit/untouched'), app.read('kit/edited')],
      ['a\nb\nC\n', '\uFEFFmine\r\na\r\nb\r\nC\r\n'],
    );
    await assertSettled(app);
  });

  it('marks a true conflict, and fails without merging again until it is resolved', async () => {
    const { app, release } = await appWithKit("m.file('t', 'kit/t');", { t: 'a\nb\n' });
    app.write('kit/t', 'a\nmine\n');
    release("m.file('t', 'kit/t');", { t: 'a\nours\n' });
    assert.match((await app.run('update')).error, /conflict.*\n {2}kit\/t$/);
    assert.equal(app.read('kit/t'), 'a\n<<<<<<< yours\nmine\n=======\nours\n>>>>>>> generated\n');
    release("m.file('t', 'kit/t');", { t: 'a\nours\nmore\n' });
    for (const command of ['update', 'update --check'])
      await app.refuses(command, /conflict|out of date/);
    app.write('kit/t', 'mine\na\nours\n');
    await app.generate('update');
    assert.equal(app.read('kit/t'), 'mine\na\nours\nmore\n');
    await assertSettled(app);
  });

  it('does not pass --check, and still gives a status, with a broken generator', async () => {
    const { app, release } = await appWithKit("m.template('t', 'kit/t');", { t: 'a' });
    release('((');
    await app.refuses('update --check', /could not be checked/);
    release("m.template('t', 'kit/t');", { t: '<%= nope %>' });
    assert.match(
      await app.generate('status'),
      /untouched {2}kit\/t[\s\S]*kit could not be checked/,
    );
  });

  it('never merges a binary file', async () => {
    const body = "m.file('t', 'kit/a'); m.file('t', 'kit/b');";
    const { app, release } = await appWithKit(body, { t: '\0one' });
    app.write('kit/b', '\0mine');
    release(body, { t: '\0two' });
    assert.match((await app.run('update')).error, /kit\/b$/);
    assert.deepEqual([app.read('kit/a'), app.read('kit/b')], ['\0two', '\0mine']);
  });

  it('never rewrites a migration, and adds a new one', async () => {
    const { app, release } = await appWithKit("m.migrationTemplate('m.ts', 'first');", {
      'm.ts': 'old',
    });
    release("m.migrationTemplate('m.ts', 'first'); m.migrationTemplate('m.ts', 'second');", {
      'm.ts': 'new',
    });
    assert.match(await app.generate('update'), /npm run db:migrate/);
    assert.deepEqual(
      app.list('db/migrate').map((name) => app.read(`db/migrate/${name}`)),
      ['old', 'new'],
    );
    await assertSettled(app);
  });

  it('keeps what other generators inserted, once, also beside a changed line', async () => {
    const app = await newApp('scaffold Post title', 'controller pages home');
    await override(app, 'app', 'config/routes.ts', (text) =>
      text.replace(
        "'show');",
        "'show');\n  r.get('/pages/home', PagesController, 'home');\n  r.get('/start', FrontPageController, 'show');",
      ),
    );
    await app.generate('update app');
    assert.deepEqual(app.read('config/routes.ts').match(/'\/.*?'/g), [
      "'/pages/home'",
      "'/posts'",
      "'/start'",
    ]);
    await assertSettled(app);
  });

  it("moves a changed route, and merges a changed method with the user's edit", async () => {
    const body = (path, last) => `m.route("r.get('${path}', FrontPageController, 'show');");
      m.insert('app/controllers/front_page_controller.ts', { class: 'FrontPageController' }, 'more() {\\n  a();\\n  b();\\n  ${last}();\\n}');`;
    const { app, release } = await appWithKit(body('/one', 'c'));
    app.edit('app/controllers/front_page_controller.ts', (text) => text.replace('a();', 'mine();'));
    release(body('/two', 'd'));
    await app.generate('update');
    assert.deepEqual(app.read('config/routes.ts').match(/'\/.*?'/g), ["'/two'"]);
    assert.match(
      app.read('app/controllers/front_page_controller.ts'),
      /mine\(\);\n {4}b\(\);\n {4}d\(\);/,
    );
    await assertSettled(app);
  });

  it('merges package.json by key', async () => {
    const app = await newApp();
    app.edit('package.json', (text) =>
      JSON.stringify(JSON.parse(text.replace('"tsx":', '"mine": "1", "tsx":')), undefined, '\t'),
    );
    await override(app, 'app', 'package.json.ejs', (text) =>
      text.replace(/"tsx": ".*"/, '"ours": "2",\n    "tsx": "9"'),
    );
    assert.match(await app.generate('update'), /npm install/);
    assert.match(app.read('package.json'), /\t\t"ours": "2",\n\t\t"mine": "1",\n\t\t"tsx": "9"/);

    app.edit('package.json', (text) => text.replace('"tsx": "9"', '"tsx": "7"'));
    app.edit('lib/templates/app/package.json.ejs', (text) =>
      text.replace('"tsx": "9"', '"tsx": "10"'),
    );
    assert.match((await app.run('update')).error, /package\.json/);
    assert.match(
      app.read('package.json'),
      /<{7} yours\n\t\t"tsx": "7",\n={7}\n\t\t"tsx": "10",\n>{7}/,
    );
  });

  it('updates only the named run, and leaves destroy exact', async () => {
    const app = await newApp();
    await override(app, 'model', 'model.ts.ejs', (text) => `${text}\n`);
    const before = app.snapshot('app');
    await app.generate('scaffold Post title', 'migration AddBodyToPosts body:text', 'model Tag');
    app.edit('lib/templates/model/model.ts.ejs', (text) => `// New\n${text}`);
    await app.generate('update scaffold posts');
    assert.match(app.read('app/models/post.ts'), /^\/\/ New\n[\s\S]*body: text\(\)/);
    assert.doesNotMatch(app.read('app/models/tag.ts'), /New/);
    await app.refuses('update model Nope', /no recorded run of model Nope/);

    await app.generate(
      'destroy migration AddBodyToPosts',
      'destroy scaffold Post',
      'destroy model Tag',
    );
    assert.deepEqual(app.snapshot('app'), before);
  });

  it('does not depend on the name of the folder', async () => {
    const parent = new Project();
    await parent.generate('app shop --skip-install --skip-git');
    fs.renameSync(parent.path('shop'), parent.path('clone'));
    await assertSettled(new Project(parent.path('clone')));
  });

  it('loses no line that the user added, whatever both sides did', () => {
    const edits = fc.array(fc.tuple(fc.constantFrom('add', 'change', 'drop'), fc.nat(30)), {
      maxLength: 8,
    });
    const apply = (lines, list, who) => {
      const result = [...lines];
      list.forEach(
        ([kind, at], n) =>
          void result.splice(
            at % (result.length + 1),
            kind === 'add' ? 0 : 1,
            ...(kind === 'drop' ? [] : [`${who} ${n}`]),
          ),
      );
      return result;
    };
    const base = fc.array(fc.constantFrom('', '}', 'a', 'b', 'c', 'd', 'e'), { maxLength: 20 });
    const property = fc.property(
      base,
      edits,
      edits,
      fc.constantFrom('\n', '\r\n'),
      fc.boolean(),
      (lines, mine, theirs, newline, ended) => {
        const [yours, ours] = [apply(lines, mine, 'user'), apply(lines, theirs, 'ours')];
        const file = (list) => Buffer.from(`${list.join('\n')}\n`);
        const merged = mergeFile(
          'f',
          file(lines),
          Buffer.from(yours.join(newline) + (ended ? newline : '')),
          file(ours),
        )
          .content.toString()
          .split(/\r?\n/);
        for (const [side, who] of [
          [yours, 'user'],
          [ours, 'ours'],
        ]) {
          assert.deepEqual(
            merged.filter((line) => line.startsWith(who)),
            side.filter((line) => line.startsWith(who)),
          );
        }
      },
    );
    fc.assert(property, { seed: 11, numRuns: 3000 });
  });
});

describe('running a generator again', () => {
  it('with other fields says what to do instead, whatever the flags', async () => {
    const app = await newApp('model Post title');
    for (const flags of ['', ' --force', ' --force --skip-migration']) {
      await app.refuses(`model Post title body:text${flags}`, /migration AddBodyToPosts body:text/);
    }
    await app.refuses(
      'scaffold Post title:text --force --skip-migration',
      /exists with different fields/,
    );
  });

  it('with the same fields keeps what migrations have added since', async () => {
    const app = await newApp(
      'model Post title',
      'migration AddBodyToPosts body:text',
      'model Post title --force',
    );
    assert.match(app.read('app/models/post.ts'), /body: text/);
  });
});
