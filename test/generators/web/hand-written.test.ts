import assert from 'node:assert/strict';
import { newApp } from '../../support/project.ts';

const OWNED = /^ {2}static \{\n[\s\S]*?^ {2}\}\n/m;
const RULES = "model.assignCurrentUser('user'); model.letSee((user) => ({ user_id: user.id }));";

/** Runs the app's tests that match, which have to pass. */
function passes(app, ...parts) {
  assert.match(app.script('test', parts), /pass [1-9]/);
}

/** A test file for the app. */
function writeTest(app, name, imports, body) {
  app.write(
    `test/functional/${name}_test.ts`,
    `import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { Browser, useApp } from '#railsish/testing';
${imports}
describe('${name}', () => {
  useApp({ unrestricted: true });
  it('holds', async () => {${body}});
});
`,
  );
}

describe('generators, on code that the user has rearranged', function () {
  this.timeout(240_000);

  it("keep a child as private as its parent, wherever the parent's rules are", async () => {
    const moves = {
      Helper: (text) =>
        `import { own } from '#app/own.ts';\n${text.replace(OWNED, 'static { own(this); }\n')}`,
      Mixin: (text) =>
        `import { owned } from '#app/own.ts';\n${text
          .replace(OWNED, '')
          .replace(/model\([\s\S]*\}\) \{/, (call) => `owned(${call.slice(0, -2)}) {`)}`,
      Heir: (text) =>
        `${text.replace('export class Heir ', 'class Root ')}\nexport class Heir extends Root {}\n`,
      Alias: (text) =>
        text.replace('this.letSee(', 'const { letSee: see } = this;\nsee.call(this, '),
      Remote: (text) => text.replace(OWNED, ''),
    };
    const app = await newApp('basic-auth');
    app.write(
      'app/own.ts',
      `import { concern } from '#railsish';
export function own(model) { ${RULES} }
export const owned = concern((Base) => class extends Base { static { own(this); } });`,
    );
    for (const [name, move] of Object.entries(moves)) {
      await app.generate(`scaffold ${name} title --access=owner`);
      app.edit(`app/models/${name.toLowerCase()}.ts`, move);
      await app.generate(`scaffold ${name}Jot body --parent=${name}`);
    }
    await app.generate(
      'scaffold Mark body --parent=HelperJot',
      'scaffold Heir --api --skip-install',
      'scaffold Pin body --parent=Mark --api --skip-install',
    );
    // No generator can see these, since they are declared from outside.
    app.edit(
      'config/routes.ts',
      (text) =>
        `import { Remote } from '#app/models/remote.ts';\nimport { own } from '#app/own.ts';\n${text}\nown(Remote);\n`,
    );
    const children = [...Object.keys(moves).map((name) => `${name}Jot`), 'Mark', 'Pin'];
    writeTest(
      app,
      'privacy',
      `import '../../config/routes.ts';
import { asUser } from '#railsish';
import { User } from '#app/models/user.ts';
${children.map((name) => `import { ${name} } from '#app/models/${name.replace('Jot', '_jot').toLowerCase()}.ts';`).join('\n')}`,
      `const users = await User.order('id').all();
      for (const model of [${children}]) {
        const seen = [];
        for (const user of [users[0], users[1], undefined]) seen.push(await asUser(user, () => model.count()));
        assert.deepEqual([model.name, seen], [model.name, [2, 0, 0]]);
      }`,
    );
    passes(
      app.linkPackages(),
      'privacy',
      'helper_jot',
      'mixin_jot',
      'heir_jot',
      'alias_jot',
      'api/heirs',
      'mark',
      'pin',
    );
  });

  it('take no rule or filter from a comment or a string', async () => {
    const app = await newApp('basic-auth', 'scaffold Post title --access=public');
    const mention =
      "\nthis.assignCurrentUser('user');\nthis.letSee(() => false);\nthis.before(mine);\n";
    app.edit('app/models/post.ts', (text) => `${text}/*${mention}password_hash: secret(*/\n`);
    app.edit(
      'app/controllers/posts_controller.ts',
      (text) => `${text}export const help = \`${mention}\`;\n`,
    );
    assert.doesNotMatch(
      await app.generate('scaffold Comment slug:uniq --parent=Post'),
      /The generator cannot tell/,
    );
    assert.match(app.read('app/models/comment.ts'), /unique: true/);
    await app.generate('model-security');
    assert.doesNotMatch(app.read('app/models/post.ts'), /user\.admin/);
    await app.generate('scaffold Post --access=owner');
    assert.match(app.read('app/models/post.ts'), /letSee\(\(user\) => \(\{ user_id: user\.id/);
  });

  it("run the filters of a parent and of a model's pages, wherever they are declared", async () => {
    const app = await newApp('scaffold Post title', 'scaffold Topic title');
    app.write('app/lock.ts', 'export const lock = (Class) => Class.before((c) => c.head(403));');
    app.edit(
      'app/controllers/posts_controller.ts',
      (text) => `import { lock } from '#app/lock.ts';\n${text}lock(PostsController);\n`,
    );
    for (const path of ['app/controllers/topics_controller.ts', 'config/routes.ts'])
      app.edit(path, (text) => text.replaceAll('TopicsController', 'Forum'));
    app.edit('app/controllers/topics_controller.ts', (text) =>
      text.replace('{}', '{ static { this.before((c) => c.head(403)); } }'),
    );
    await app.generate(
      'scaffold Comment body --parent=Post',
      'scaffold Vote body --parent=Comment',
      'scaffold Reply body --parent=Topic',
      'scaffold Post --api --skip-install',
      'scaffold Page title',
      'scaffold Part title --parent=Page',
    );
    assert.match(await app.generate('update --skip-install'), /up to date/);
    writeTest(
      app,
      'locks',
      '',
      `for (const path of ['/posts/1/comments', '/comments/1/votes', '/topics/1/replies', '/api/posts'])
        assert.deepEqual([path, (await new Browser().get(path)).status], [path, 403]);`,
    );
    passes(app.linkPackages(), 'locks', 'parts');
    assert.match(app.script('routes'), /PartsController#create +! open/);
  });

  it('refuse where a rule or a controller cannot be followed', async () => {
    const app = await newApp('basic-auth', 'scaffold Post title --access=public');
    app.edit(
      'app/models/post.ts',
      (text) => `import { guard } from 'policies';\n${text}guard(Post);\n`,
    );
    await app.refuses('scaffold Post --access=owner', /may have row rules.*--access=login/);
    app.edit('app/controllers/posts_controller.ts', (text) =>
      text.replace('export', 'export default'),
    );
    await app.refuses(
      'scaffold Comment --parent=Post',
      /PostsController is not exported.*--access/,
    );
  });

  it('eject the same pages that the macro served', async () => {
    const app = await newApp(
      'scaffold Note title body:text flag:boolean hidden',
      'scaffold Wide a b c d e f g h:text i:integer!',
      'scaffold Jot body size:integer --parent=Note --columns=size,note,id',
      'scaffold Tag name note:references',
      'scaffold Mark body --parent=Jot',
    );
    const addRules = (name, rules) =>
      app.edit(`app/models/${name}.ts`, (text) =>
        text.replace(
          /\) \{(\}\n$|\n(?= {2}static))/,
          (_all, end) => `) {\n  static { ${rules} }\n${end}`,
        ),
      );
    addRules(
      'note',
      "this.letDisplay(['title', 'hidden']); this.letDisplay('body', { if: (note) => note.id === 2 }); this.letRead('hidden', { if: () => false });",
    );
    addRules('mark', "this.letWrite('all', { if: (mark) => mark.jot?.note?.id });");
    addRules('jot', "this.letDisplay(['body']);");
    app.edit('app/models/tag.ts', (text) =>
      text
        .replace(
          'export class',
          'const words = () => string();\nconst named = { name: words() };\nexport class',
        )
        .replace('name: string(),', '...named, // timestamps: false'),
    );
    app.edit('app/controllers/tags_controller.ts', (text) =>
      text.replace(
        '{}',
        "{ static { this.before(Object.assign(() => {}, { admits: () => false }), { only: ['list'] }); } }",
      ),
    );
    const lists = ['/notes', '/wides', '/notes/1/jots', '/jots/1/marks', '/tags'];
    const paths = lists.flatMap((list) =>
      ['', '/new', '/1', '/2', '/1/edit'].map((end) => list + end),
    );
    writeTest(
      app,
      'pages',
      "import { writeFileSync } from 'node:fs';",
      `const pages: Record<string, string> = {};
      for (const path of ${JSON.stringify([...paths, '/tags?filter[note_id]=1'])})
        pages[path] = (await new Browser().get(path)).body
          .replace(/value="[\\w.-]{10,}"|<time.*?<\\/time>/g, '');
      writeFileSync('pages.json', JSON.stringify(pages));`,
    );
    const pages = () => {
      passes(app, 'pages_test');
      return JSON.parse(app.read('pages.json'));
    };
    app.linkPackages();
    const before = pages();
    assert.match(before['/notes/2'], /<dt>Body/);
    assert.doesNotMatch(before['/notes/1'], /<dt>Body/);
    await app.generate(
      ...['notes', 'wides', 'jots', 'marks', 'tags'].map((name) => `eject ${name}`),
    );
    assert.deepEqual(pages(), before);
    app.script('typecheck');
  });

  it("leave with the macro what ejecting would take from the user's own code", async () => {
    const app = await newApp('scaffold Post title');
    const controller = 'app/controllers/posts_controller.ts';
    const original = app.read(controller);
    const withOptions = (options) =>
      app.write(controller, original.replace('Post)', `Post, ${options})`));
    withOptions('{ except: [...closed] }');
    await app.refuses('eject posts', /option except is not a plain value/);

    withOptions("{ views: 'shared' }");
    app.edit(controller, (text) =>
      text
        .replace('export', 'const kept = (Base) => class extends Base { destroy() {} };\nexport')
        .replace(/scaffold\(.*\)/, 'kept($&)'),
    );
    app.write('app/views/shared/list.tsx', 'export default () => null;');
    app.write('app/views/posts/show.tsx', 'export default ({ scaffold }) => scaffold.path;');
    await app.refuses('eject posts destroy', /defines its own destroy method/);
    assert.match(
      await app.generate('eject posts'),
      /list action was not ejected.*show action was not.*destroy action was not/s,
    );
    await app.generate('update');
    assert.deepEqual(app.read(controller).match(/(?<=override async )\w+/g), [
      'new',
      'create',
      'edit',
      'update',
    ]);
  });

  it('can be ejected when their route has a block of more routes', async () => {
    const route = async (rest) => {
      const app = await newApp('scaffold Post title');
      app.edit('config/routes.ts', (text) =>
        text.replace('PostsController);', `PostsController, ${rest});`),
      );
      return app;
    };
    const block = "(r) => r.resources('/drafts', DraftsController, { param: 'slug' })";
    for (const [rest, hasDestroy] of [
      ["(r) => { r.collection.get('feed'); }", true],
      [`{ except: ['destroy'], keepJson: true }, ${block}`, false],
      ['{}, moreRoutes', true],
    ]) {
      const app = await route(rest);
      await app.generate('eject posts');
      const controller = app.read('app/controllers/posts_controller.ts');
      assert.match(controller, /override async create/);
      assert.equal(controller.includes('override async destroy'), hasDestroy);
    }
    // A variable in third place may hold options, and eject has to know them.
    await (await route('options')).refuses('eject posts', /options are not plain values/);
    await (await route(`{ param: 'title' }, ${block}`)).refuses('eject posts', /param option/);
  });
});
