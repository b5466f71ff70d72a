import assert from 'node:assert/strict';
import { listText } from '../../../generators/cli/list.ts';
import { customGenerator } from '../../support/custom-generator.ts';
import { newApp, Project } from '../../support/project.ts';
import { withEnv } from '../../support/runtime.ts';

/** Writes a generator into `folder`, which writes `word` into made.txt. */
function plant(project, folder, word) {
  project.write(
    `${folder}/index.ts`,
    "import { Generator, type Manifest } from 'generator-railsish';\nexport default class extends Generator { manifest(m: Manifest) { m.file('word', 'made.txt'); } }",
  );
  project.write(`${folder}/templates/word`, word);
  project.write(`${folder}/USAGE`, `Description:\n  Writes ${word}. And more.\n`);
}

describe('the lookup of generators', () => {
  it('takes the project, then home, then packages, then the built-in ones', async () => {
    const [app, home] = [await newApp(), new Project()];
    const places = [
      [app, 'lib/generators/helper', 'project'],
      [home, '.railsish/generators/helper', 'home'],
      [app, 'node_modules/generator-x/generators/helper', 'generator-x'],
    ];
    for (const place of places) plant(...place);
    app.write(
      'node_modules/generator-x/package.json',
      '{ "name": "generator-x", "keywords": ["railsish-generator"] }',
    );
    const borrower = customGenerator(
      "manifest(m) { m.dependency('helper', ['a']); m.file('helper:word', 'borrowed.txt'); }",
    );

    await withEnv({ HOME: home.root }, async () => {
      for (const [project, folder, source] of places) {
        assert.match(
          await listText(app.root),
          new RegExp(`^helper +${source} +Writes ${source}\\.$`, 'm'),
        );
        await app.generate([borrower, '--force']);
        assert.deepEqual([app.read('made.txt'), app.read('borrowed.txt')], [source, source]);
        project.remove(folder);
      }
      assert.match(await listText(app.root), /^helper +built-in /m);
    });
  });

  it('lists the others when one is broken', async () => {
    const app = await newApp();
    app.write('lib/generators/bad/index.ts', 'export default class {{');
    assert.match(
      await listText(app.root),
      /^bad +project +Broken: .*cannot be loaded[\s\S]*^model +built-in +Creates a model/m,
    );
    await app.generate('model Post');
  });

  it('destroys the run of a generator that has gone since', async () => {
    const app = await newApp();
    plant(app, 'lib/generators/note', 'text');
    await app.generate([customGenerator("manifest(m) { m.dependency('note'); }")]);
    app.remove('lib/generators/note');
    await app.generate('destroy note --force');
    assert.equal(app.has('made.txt'), false);
  });

  it("prefers a template of the app's, which `templates` copies there", async () => {
    const app = await newApp('templates migration create.ts');
    app.edit('lib/templates/migration/create.ts.ejs', (text) => `// Ours: <%= table %>\n${text}`);
    await app.generate('model Post');
    assert.match(app.read(app.migration('create_posts')), /^\/\/ Ours: posts/);
    await app.refuses('templates model modle.ts', /Did you mean model\.ts\?/);
  });

  it("takes a project's defaults from .yo-rc.json, under what is typed", async () => {
    const app = await newApp();
    const defaults = (scaffold) =>
      app.write(
        '.yo-rc.json',
        JSON.stringify({
          'generator-railsish': { defaults: { scaffold, model: { 'skip-fixture': true } } },
        }),
      );
    defaults({ perPage: 7 });
    await app.generate('scaffold Post', 'scaffold Tag --per-page=8');
    assert.match(
      app.read('app/controllers/posts_controller.ts') +
        app.read('app/controllers/tags_controller.ts'),
      /perPage: 7.*perPage: 8/s,
    );
    assert.deepEqual(app.list('test/fixtures'), []);
    defaults({ perPgae: 7 });
    await app.refuses('scaffold Note', /In \.yo-rc\.json.*Did you mean --per-page/);
  });

  it('keeps each kind of project to its own generators', async () => {
    const parent = new Project();
    await parent.generate('node-app tool --skip-install --skip-git');
    const tool = new Project(parent.path('tool'));
    assert.match(await listText(tool.root), /^command +built-in [^\n]*$/);
    await tool.refuses('model Post', /is for a railsish app/);
    await (await newApp()).refuses('command greet', /is for a command-line project/);
  });
});
