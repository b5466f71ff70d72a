import assert from 'node:assert/strict';
import { join } from 'node:path';
import { appKeys } from '../../generators/locale/texts/keys.ts';
import { label, valueLabel } from '../../generators/locale/texts/models.ts';
import { choiceLabel, humanize } from '../../runtime/src/kernel/text/words.ts';
import { codeIn, keysIn } from '../../runtime/src/parts/locales/sources.ts';
import { FULL_APP } from '../support/full-app.ts';
import { LEGACY_SQLITE, onSqlite } from '../support/legacy.ts';
import { newApp, Project, REPOSITORY } from '../support/project.ts';

const CONFIG = 'config/locales.ts';
const [DE, EN] = ['config/locales/de.json', 'config/locales/en.json'];
const LAYOUT = 'app/views/layouts/application.tsx';
const LOGIN = 'app/views/user/login.tsx';
const POST = 'scaffold Post title status:enum:draft:in_review';

const read = (app, code) => JSON.parse(app.read(`config/locales/${code}.json`));
const ours = (name) => JSON.parse(new Project(REPOSITORY).read(`templates/locale/${name}.json`));

function translate(app, code, change) {
  const content = read(app, code);
  change(content);
  app.write(`config/locales/${code}.json`, `${JSON.stringify(content, undefined, 2)}\n`);
}

/** Without the ledger, whose names have the time in them, and with migrations by their names. */
function code(app) {
  return Object.fromEntries(
    Object.entries(app.snapshot())
      .filter(([path]) => !path.startsWith('.railsish'))
      .map(([path, content]) => [path.replace(/\d{14}_/, ''), content]),
  );
}

async function statesIn(app) {
  const { runs } = JSON.parse(await app.generate('status --json'));
  return runs
    .flatMap(({ files }) => files)
    .filter(({ state, outOfDate }) => state !== 'untouched' || outOfDate)
    .map(({ path, state, outOfDate }) => `${path} ${outOfDate ? 'out of date' : state}`);
}

async function assertRoundTrip(app, ...commands) {
  const before = app.snapshot();
  await app.generate(...commands);
  assert.deepEqual(app.snapshot(), before);
}

describe('locale', function () {
  this.timeout(120_000);

  describe('the tag', () => {
    it('is given its usual spelling, also for update and destroy', async () => {
      const app = await newApp();
      const before = app.snapshot();
      await app.generate('locale pt_br', 'locale qps', 'locale EN-xa', 'update locale pt-BR');
      assert.deepEqual(app.list('config/locales'), [
        'en-XA.json',
        'en.json',
        'pt-BR.json',
        'qps.json',
      ]);
      await app.generate('destroy locale qps', 'destroy locale PT_br', 'destroy locale en-XA');
      assert.deepEqual(app.snapshot(), before);
    });

    it('is refused if it is no language', async () => {
      const app = await newApp();
      await app.refuses('locale', /CODE is missing/);
      await app.refuses('locale de fr', /fr is one argument too many/);
      for (const typed of ['german', 'Deutsch', 'germn', 'de.json', '../de'])
        await app.refuses(`locale ${typed}`, /is not a language tag\. Did you mean de\?/);
      for (const typed of ['../..', 'd', 'de-', 'de-1', 'und', '42'])
        await app.refuses(`locale ${typed}`, /is not a language tag/);
    });
  });

  describe('the first locale', () => {
    it('is previewed without a change', async () => {
      const app = await newApp();
      const before = app.snapshot();
      const output = await app.generate('locale de --pretend --diff');
      assert.match(output, /\+ {4}"Created at": "Erstellt am"/);
      assert.deepEqual(app.snapshot(), before);
    });

    it('gives an app that has typed keys, and that locales:check finds complete', async () => {
      const app = await newApp(...FULL_APP, 'locale de --default', 'teams', 'eject Posts');
      app.linkPackages();
      assert.match(app.script('locales:check'), /No problems found/);
      app.write('lib/typo.ts', "import { t } from '#railsish';\n\nt('No such key');\n");
      const errors = app.tryScript('typecheck').output.match(/^\S+(?=\(\d+,\d+\): error)/gm);
      assert.deepEqual(errors, ['lib/typo.ts']);
      assert.deepEqual(await statesIn(app), []);
    });

    it('leaves alone a config/locales.ts of another library', async () => {
      const app = await newApp();
      app.write(CONFIG, "export default ['de'];\n");
      await app.refuses('locale de', /config\/locales\.ts exists, and does not import/);
      await app.generate('basic-auth');
      assert.doesNotMatch(app.read(LOGIN), /\bt\(/);
    });

    it('works with a copy of the runtime, whose keys are not the app’s', async () => {
      const app = await newApp('eject --runtime');
      const before = app.snapshot();
      await app.generate('locale de');
      assert.match(app.read('package.json'), /"\.\/lib\/railsish\/parts\/locales\/index\.ts"/);
      assert.equal(read(app, 'en').messages['Created at'], undefined);
      await app.generate('destroy locale de');
      assert.deepEqual(app.snapshot(), before);
    });
  });

  describe('a new file', () => {
    it('has the models, the runtime’s keys and the app’s', async () => {
      const app = await newApp(POST, 'model Comment post:references');
      app.write('lib/hello.ts', "t('greeting');\n");
      await app.generate('locale en');
      translate(app, 'en', ({ messages }) => Object.assign(messages, { greeting: 'Hi {name}' }));
      await app.generate('locale xx');
      const [english, other] = [read(app, 'en'), read(app, 'xx')];
      assert.deepEqual(other.models.Post, {
        name: 'Post',
        plural: 'Posts',
        fields: { title: 'Title', status: 'Status', comments: 'Comments' },
        values: { status: { draft: 'Draft', in_review: 'In review' } },
      });
      assert.deepEqual(english.models, other.models);
      assert.match(other.note, /Translate/);
      assert.equal(other.messages.greeting, 'Hi {name}');
      assert.deepEqual(
        ours('runtime').filter((key) => other.messages[key] !== key),
        [],
      );
      assert.equal(english.messages['Created at'], undefined);
    });

    it('follows constants, spreads and base classes, and leaves out secrets', async () => {
      const app = await newApp();
      app.write(
        'app/models/concerns/sizes.ts',
        "export const SIZES = ['x_small', 'XL'] as const;\n",
      );
      app.write(
        'app/models/shirt.ts',
        `import { SIZES } from '#app/models/concerns/sizes.ts';
import { enumeration, model, secret, string } from '#railsish';
const linked = { home_url: string() };
export class Shirt extends model('tops', { ...linked, size: enumeration([...SIZES, '10']), pin: secret(string()) }) {}
export class PoloShirt extends Shirt {}
export class ShirtError extends Error {}
`,
      );
      await app.generate('locale en');
      const { models } = read(app, 'en');
      assert.deepEqual(Object.keys(models), ['PoloShirt', 'Shirt']);
      assert.deepEqual(models.Shirt, {
        name: 'Shirt',
        plural: 'Tops',
        fields: { home_url: 'Home URL', size: 'Size' },
        values: { size: { x_small: 'X small', XL: 'XL', 10: '10' } },
      });
    });

    it('spells labels and finds keys as the runtime does', () => {
      for (const name of [
        'APIKey',
        'URLs',
        'home_url',
        'addressLine2',
        'a__b',
        'in-review',
        'XL',
      ]) {
        assert.equal(label(name), humanize(name));
        assert.equal(valueLabel(name), choiceLabel(name));
      }
      const folder = new Project();
      const text = `t('a\\'b'); t.rich("c\\u00e4", {});\n// t('no')\nx.t('no'); translatable(\`d\`); t('no' + x);`;
      folder.write('app/a.ts', text);
      const tree = { entries: (name) => (name === 'app' ? ['a.ts'] : []), text: () => text };
      assert.deepEqual(appKeys(tree), ["a'b", 'cä', 'd']);
      assert.deepEqual(appKeys(tree), [...keysIn(codeIn(join(folder.root, 'app')))]);
    });

    it('has the shipped translation, also for a region', async () => {
      const app = await newApp('basic-auth', 'locale de-AT');
      const { note, models, messages } = read(app, 'de-AT');
      assert.match(note, /language model wrote .* no native speaker/);
      assert.equal(models.User.name, ours('de').models.User.name);
      assert.equal(messages['Created at'], ours('de').messages['Created at']);
    });

    it("calls a record's owner what it calls our User", async () => {
      const app = await newApp('basic-auth', 'locale fr', 'scaffold Note title --access=owner');
      assert.equal(read(app, 'fr').models.Note.fields.user, ours('fr').models.User.name);
    });

    it('gives renamed models the shipped fields, and other models nothing', async () => {
      const app = await newApp('basic-auth Account', 'teams Organization', 'model User password');
      const shipped = {
        models: {
          User: { name: 'Benutzer', gender: 'masculine', fields: { password: 'Passwort' } },
          Team: { name: 'Gruppe', fields: { name: 'Bezeichnung' } },
          Membership: { name: 'Mitglied', fields: { team: 'Gruppe' } },
        },
      };
      app.write('lib/templates/locale/de.json', JSON.stringify(shipped));
      await app.generate('locale de');
      const { models } = read(app, 'de');
      assert.deepEqual(
        [models.Account.name, models.Account.gender, models.Account.fields.password],
        ['Account', undefined, 'Passwort'],
      );
      assert.deepEqual(
        [models.Organization.name, models.Organization.fields.name],
        ['Organization', 'Bezeichnung'],
      );
      assert.deepEqual(
        [models.Membership.name, models.Membership.fields.organization],
        ['Mitglied', 'Organization'],
      );
      assert.deepEqual(models.User, {
        name: 'User',
        plural: 'Users',
        fields: { password: 'Password' },
      });
    });
  });

  describe('later runs', () => {
    it('add their keys, show that in a preview, and take them back', async () => {
      const app = await newApp('locale de');
      assert.match(
        await app.generate(`${POST} --pretend`),
        /change +config\/locales\/de\.json +6 added/,
      );
      await assertRoundTrip(app, POST, 'basic-auth', 'destroy scaffold Post', 'destroy basic-auth');
    });

    it('keep translations, also of what has gone', async () => {
      const app = await newApp('locale de', POST);
      translate(app, 'de', ({ models, messages }) => {
        models.Post.fields.title = 'Titel';
        messages['Created at'] = 'Angelegt';
        messages['Updated at'] = '';
      });
      await assertRoundTrip(app, 'locale de', 'update');
      assert.deepEqual(await statesIn(app), [`${DE} edited`]);
      await app.generate('destroy scaffold Post');
      assert.deepEqual(read(app, 'de').models, { Post: { fields: { title: 'Titel' } } });
      assert.deepEqual(read(app, 'en').models, {});
    });

    it('add the keys that the user wrote, and remove none that they took out of use', async () => {
      const app = await newApp('locale de');
      app.write('lib/hello.ts', "t('Hello'); t('greeting');\n");
      await app.refuses('update --check', /out of date/);
      await app.generate('locale de');
      translate(app, 'en', ({ messages }) => Object.assign(messages, { greeting: 'Hi' }));
      app.write('lib/hello.ts', "t('greeting');\n");
      await app.generate('helper price');
      const { Hello, greeting } = read(app, 'de').messages;
      assert.deepEqual([Hello, greeting], ['Hello', 'Hi']);
    });

    it('include those of other people’s generators, whose files stay as they are', async () => {
      const app = await newApp('locale de', 'generator banner');
      app.remove('lib/generators/banner');
      const page = "export default () => <p title={t('Sale')}>Big news</p>;\n";
      app.write('lib/generators/banner/templates/banner.tsx', page);
      app.write(
        'lib/generators/banner/index.ts',
        `import { Generator } from 'generator-railsish';
export default class extends Generator {
  manifest(m) { m.file('banner.tsx', 'app/views/banner.tsx'); }
}`,
      );
      await app.generate([app.path('lib/generators/banner/index.ts')]);
      assert.equal(app.read('app/views/banner.tsx'), page);
      assert.equal(read(app, 'de').messages.Sale, 'Sale');
    });

    const untidy = {
      'a byte-order mark and CRLF': (text) => `\uFEFF${text.replaceAll('\n', '\r\n')}`,
      'tabs and no last line break': (text) => JSON.stringify(JSON.parse(text), undefined, '\t'),
      'one line': (text) => JSON.stringify(JSON.parse(text)),
      'UTF-16': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
      'another order': (text) => {
        const { models, messages } = JSON.parse(text);
        const reversed = Object.fromEntries(Object.entries(messages).reverse());
        return JSON.stringify({ messages: reversed, models }, undefined, 4);
      },
    };
    for (const [name, change] of Object.entries(untidy))
      it(`keep a file that has ${name}`, async () => {
        const [tidy, app] = [await newApp('locale de', POST), await newApp('locale de')];
        app.write(DE, change(app.read(DE)));
        const before = app.snapshot();
        await app.generate(POST);
        tidy.write(DE, change(tidy.read(DE)));
        assert.equal(app.snapshot()[DE], tidy.snapshot()[DE]);
        await app.generate('destroy scaffold Post');
        assert.deepEqual(app.snapshot(), before);
      });

    it('keep escapes, blank lines and values that are no text', async () => {
      const app = await newApp('locale de');
      const lines =
        '"caf\\u00e9" : "Caf\\u00e9" ,\n\n    "1": ["]", {"a": null}],\n    "__proto__": "x",';
      app.edit(DE, (text) => text.replace('"messages": {', `$&\n    ${lines}`));
      await assertRoundTrip(app, 'basic-auth', 'destroy basic-auth');
    });

    it('name a damaged file, and write nothing', async () => {
      const app = await newApp('locale de');
      for (const [content, problem] of [
        ['{ "messages": { "a": "b", } }', 'is not valid JSON'],
        ['', 'is not valid JSON'],
        ['[]', 'must be an object'],
        [Buffer.from('{"note": "ä"}', 'latin1'), 'is not saved as UTF-8'],
      ]) {
        app.write(DE, content);
        await app.refuses('model Tag', new RegExp(`${DE} ${problem}`));
      }
      await app.generate('destroy locale de --force');
      assert.equal(app.has('config/locales'), false);
    });

    it('keep the entries of a model that does not parse', async () => {
      const app = await newApp('locale de', POST);
      app.edit('app/models/post.ts', (text) => `${text}\n{{`);
      await app.generate('model Tag');
      assert.equal(read(app, 'de').models.Post.fields.title, 'Title');
    });

    it('move a translation with its field, and back', async () => {
      const app = await newApp('locale de', POST);
      translate(app, 'de', ({ models: { Post } }) => {
        Post.fields.status = 'Stand';
        Post.values.status.draft = 'Entwurf';
      });
      const before = app.snapshot();
      await app.generate('migration RenameStatusToStateInPosts');
      const { fields, values } = read(app, 'de').models.Post;
      assert.deepEqual(fields, { title: 'Title', state: 'Stand' });
      assert.deepEqual(values, { state: { draft: 'Entwurf', in_review: 'In review' } });
      assert.deepEqual(read(app, 'en').models.Post.fields, { title: 'Title', state: 'State' });
      await app.generate('destroy migration RenameStatusToStateInPosts');
      assert.deepEqual(app.snapshot(), before);
    });

    it('move translations with what migration --auto renames', async () => {
      const app = (
        await newApp('locale de', 'model Post title status:enum:draft:live')
      ).linkPackages();
      translate(app, 'de', ({ models: { Post } }) => {
        Post.fields.title = 'Titel';
        Post.values.status.draft = 'Entwurf';
      });
      app.edit('app/models/post.ts', (text) =>
        text.replace('title', 'headline').replace('draft', 'pending'),
      );
      await app.generate(
        'migration Rework --auto --rename=posts.title:headline --rename=posts.status.draft:pending',
      );
      const { fields, values } = read(app, 'de').models.Post;
      assert.deepEqual(fields, { headline: 'Titel', status: 'Status' });
      assert.deepEqual(values, { status: { pending: 'Entwurf', live: 'Live' } });
      assert.deepEqual(read(app, 'en').models.Post.values.status, {
        pending: 'Pending',
        live: 'Live',
      });
    });
  });

  describe('generated code', () => {
    const FEATURES = [
      'model-security',
      POST,
      'teams',
      'two-factor',
      'passkeys',
      'mailer News issue',
      'eject Posts',
    ];

    it('is the same whenever the locale came, and goes back to what it was', async () => {
      const plain = await newApp(...FEATURES);
      const [english, before] = [code(plain), plain.snapshot()];
      const [early, inRecipe] = [await newApp('locale de', ...FEATURES), await newApp()];
      const recipe = new Project();
      recipe.write('recipe.txt', FEATURES.toSpliced(3, 0, 'locale de').join('\n'));
      await inRecipe.generate(['apply', recipe.path('recipe.txt')]);
      await plain.generate('locale de');
      assert.match(plain.read(LOGIN), /t\('Log in'\)/);
      assert.match(plain.read(LAYOUT), /modelWords\(Post\)\.Models/);
      const translated = code(plain);
      for (const app of [plain, early, inRecipe]) {
        assert.deepEqual(code(app), translated);
        assert.deepEqual(await statesIn(app), []);
        await app.generate('destroy locale de');
        assert.deepEqual(code(app), english);
        assert.deepEqual(await statesIn(app), []);
      }
      assert.deepEqual(plain.snapshot(), before);
    });

    it('goes back also where a later run has rewritten or moved it', async () => {
      const commands = [
        'model-security',
        'migration AddNameToUsers name:string!',
        'teams',
        'scaffold Note text',
        'scaffold Post',
        'scaffold Note --access=team --force',
      ];
      const app = await newApp('locale de', ...commands);
      assert.doesNotMatch(await app.generate('destroy locale de'), /still call/);
      assert.deepEqual(code(app), code(await newApp(...commands)));
    });

    it('names the links to an existing database’s tables after their models', async () => {
      const [early, late] = [await newApp('locale de'), await newApp()];
      for (const app of [early, late]) {
        app.write('.env', 'DATABASE_URL=sqlite:shop.db\n');
        onSqlite(app.path('shop.db'), LEGACY_SQLITE);
        await app.generate('from-database --skip-install');
      }
      const english = code(late);
      await late.generate('locale de');
      assert.match(late.read('app/views/front_page/tables.tsx'), /modelWords\(/);
      assert.deepEqual(code(early), code(late));
      assert.deepEqual(await statesIn(late), []);
      await early.generate('destroy locale de');
      assert.deepEqual(code(early), english);
    });

    it('can be destroyed after it was converted, in either direction', async () => {
      const app = await newApp();
      const before = app.snapshot();
      await app.generate('basic-auth', POST, 'locale de', 'destroy basic-auth', 'scaffold Tag');
      await app.generate('destroy scaffold Post', 'destroy locale de', 'destroy scaffold Tag');
      assert.deepEqual(app.snapshot(), before);
    });

    it('can be destroyed after a run replaced its file', async () => {
      const app = await newApp('mailer News issue');
      const before = app.snapshot();
      await app.generate(
        'controller Pages about',
        'controller Pages about help --force',
        'locale de',
      );
      await app.generate('destroy controller Pages', 'destroy locale de');
      assert.deepEqual(app.snapshot(), before);
    });

    it('keeps edits, line ends and quotes that were there first', async () => {
      const app = await newApp('basic-auth');
      app.edit(LOGIN, (text) => `// Mine\n${text}`.replaceAll("'", '"').replaceAll('\n', '\r\n'));
      const before = app.snapshot();
      assert.match(
        await app.generate('locale de'),
        /Your edits in these files were kept.*\n.*login\.tsx\n/,
      );
      assert.match(app.read(LOGIN), /^\/\/ Mine\r\n[\s\S]*t\("Log in"\)/);
      assert.doesNotMatch(app.read(LOGIN), /[^\r]\n/);
      assert.deepEqual(await statesIn(app), [`${LOGIN} edited`]);
      await app.generate('destroy locale de');
      assert.deepEqual(app.snapshot(), before);
    });

    it('keeps later edits on the way back, with the import that they need', async () => {
      const app = await newApp('basic-auth');
      const english = app.read(LOGIN);
      await app.generate('locale de');
      app.edit(LOGIN, (text) => text.replace(/( *)<PageHeader.*\n/, "$&$1<p>{t('Mine')}</p>\n"));
      await app.generate('destroy locale de');
      const mine = /^.*t\('Mine'\).*\n/m;
      assert.match(app.read(LOGIN), mine);
      assert.match(app.read(LOGIN), /, t[, ].*'#railsish'/);
      assert.equal(
        app
          .read(LOGIN)
          .replace(mine, '')
          .replace(/, t(?=[, ])/, ''),
        english,
      );
    });

    it('names a file whose calls the user has changed', async () => {
      const app = await newApp('basic-auth', 'locale de');
      app.edit(LOGIN, (text) => text.replace(/title=\{.*\}/, "title={t('Enter', { now: 1 })}"));
      assert.match(await app.generate('destroy locale de'), /still call t\(\).*\n.*login\.tsx/);
      assert.match(app.read(LOGIN), /t\('Enter', \{ now: 1 \}\)/);
      assert.doesNotMatch(app.read(LOGIN), /<<<<|t\('Log in'\)/);
    });

    it('is not upgraded by the way, and can be updated afterwards', async () => {
      const app = await newApp('templates basic-auth app/views/user/login.tsx', 'basic-auth');
      const english = app.read(LOGIN);
      const template = `lib/templates/basic-auth/${LOGIN}`;
      app.edit(template, (text) => text.replace('</Form>', '</Form>\n      <p>Welcome back</p>'));
      await app.generate('locale de');
      assert.doesNotMatch(app.read(LOGIN), /Welcome back/);
      await app.generate('update');
      assert.match(app.read(LOGIN), /t\('Welcome back'\)/);
      assert.equal(read(app, 'de').messages['Welcome back'], 'Welcome back');
      await app.generate('destroy locale de');
      assert.equal(
        app.read(LOGIN),
        english.replace('</Form>', '</Form>\n      <p>Welcome back</p>'),
      );
    });

    it('no longer imports a destroyed model for a link that was edited', async () => {
      const app = await newApp('locale de', 'scaffold BlogPost title', 'scaffold Tag name');
      app.edit(LAYOUT, (text) => text.replace('(BlogPost).Models}', '$&!'));
      await app.generate('destroy scaffold BlogPost');
      assert.match(app.read(LAYOUT), /\{t\('Blog posts'\)\}!/);
      assert.doesNotMatch(app.read(LAYOUT), /BlogPost/);
      assert.match(app.read(LAYOUT), /modelWords\(Tag\)/);
      assert.ok('Blog posts' in read(app, 'en').messages);
    });

    it('says which edited files stay in English', async () => {
      const app = await newApp();
      app.edit(LAYOUT, (text) => `${text}\nexport const t = Date.now();\n`);
      const output = await app.generate('locale de');
      assert.match(output, /These files stay in English[^:]*:\n.*layouts\/application\.tsx\n/);
      assert.doesNotMatch(output, /Your edits in these files/);
    });

    it('keeps the link of a model whose name the layout uses', async () => {
      const app = await newApp('locale de');
      app.edit(LAYOUT, (text) => `import { Post } from './post.tsx';\n${text}`);
      await app.generate(POST);
      assert.match(app.read(LAYOUT), /href="\/posts">\{t\('Posts'\)\}/);
    });
  });

  describe('destroy', () => {
    it('keeps what the languages share until the last has gone', async () => {
      for (const [first, second] of [
        ['de', 'fr'],
        ['fr', 'de'],
      ]) {
        const app = await newApp();
        const before = app.snapshot();
        await app.generate('locale de', 'locale fr --default', `destroy locale ${first}`);
        assert.deepEqual(app.list('config/locales'), ['en.json', `${second}.json`].sort());
        assert.match(app.read('package.json'), /locales:check/);
        await app.refuses('destroy locale en', new RegExp(`still needed:\\s+locale ${second}`));
        await app.generate(`destroy locale ${second}`);
        assert.deepEqual(app.snapshot(), before);
      }
    });

    it('keeps English if it was asked for', async () => {
      const app = await newApp('locale en');
      await assertRoundTrip(app, 'locale de --default', 'destroy locale de');
    });

    it('hands the default back', async () => {
      const app = await newApp('locale de', 'locale fr', 'locale es', 'locale de --default');
      assert.match(app.read(CONFIG), /default: 'de'/);
      await app.generate('locale fr --default');
      assert.deepEqual(await statesIn(app), []);
      await app.generate('destroy locale fr');
      assert.match(app.read(CONFIG), /default: 'de'/);
      await app.generate('destroy locale de');
      assert.match(app.read(CONFIG), /default: 'en'/);
    });

    it('refuses a default that it cannot set', async () => {
      const app = await newApp('locale de');
      app.edit(CONFIG, (text) => text.replace("default: 'en'", 'default: usual'));
      await app.refuses('locale de --default', /Set default: 'de' by hand/);
    });

    it('keeps a translated file until it is forced', async () => {
      const app = await newApp(POST);
      const before = app.snapshot();
      await app.generate('locale de');
      translate(app, 'de', ({ models }) => Object.assign(models.Post, { name: 'Beitrag' }));
      const translated = app.read(DE);
      assert.match(await app.generate('destroy locale de'), /were kept.*\n.*de\.json/);
      await app.generate('locale de');
      assert.equal(app.read(DE), translated);
      await app.generate('destroy locale de --force');
      assert.deepEqual(app.snapshot(), before);
    });

    it('keeps a file that was there first, even if it is forced', async () => {
      const app = await newApp();
      app.write(DE, '{ "messages": { "Edit": "Ändern" } }\n');
      await app.generate('locale de', 'destroy locale de --force');
      assert.equal(read(app, 'de').messages.Edit, 'Ändern');
      assert.equal(app.has(EN), false);
    });

    it('adds no keys if it finds nothing to remove', async () => {
      const app = await newApp('locale de');
      app.write('lib/hello.ts', "t('Hello');\n");
      await assertRoundTrip(app, 'destroy model Ghost');
    });

    it('leaves no edited configuration without its part', async () => {
      const app = await newApp();
      const before = app.snapshot();
      await app.generate('locale de --default');
      app.edit(CONFIG, (text) => text.replace("'de'", "'de', sources: []"));
      assert.match(await app.generate('destroy locale de'), /The locale en stays/);
      assert.match(app.read(CONFIG), /default: 'en', sources/);
      await app.refuses('destroy locale en', /has your edits/);
      await app.generate('destroy locale en --force');
      assert.deepEqual(app.snapshot(), before);
    });
  });
});
