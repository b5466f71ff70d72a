// biome-ignore-all lint/suspicious/noTemplateCurlyInString: the strings are source code
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { descendants, parseSource } from '../../generators/core/syntax/source.ts';
import { withMessages } from '../../generators/web/translating/messages.ts';
import { translate } from '../../runtime/src/kernel/language/messages.ts';
import { placeholdersOf } from '../../runtime/src/kernel/language/patterns.ts';
import { placeholderProblem } from '../../runtime/src/parts/locales/placeholders.ts';
import { codeIn, keysIn } from '../../runtime/src/parts/locales/sources.ts';
import { newApp, REPOSITORY } from '../support/project.ts';
import { featureFiles, generatedFiles, generatedKeys } from '../support/translated-templates.ts';

const VIEW = 'app/views/posts/show.tsx';
const CONTROLLER = 'app/controllers/posts_controller.ts';

/** Wraps a file, and checks that the result parses and that a second pass changes nothing. */
function wrap(source, path, models) {
  const wrapped = withMessages(source, path, models);
  parseSource(wrapped, path);
  assert.equal(withMessages(wrapped, path, models), wrapped);
  return wrapped;
}

const viewOf = (jsx, top = '') => `${top}export default function View() {\n  return ${jsx};\n}\n`;
const actionOf = (code, top = '') => `${top}class C {\n  async show() {\n${code}\n  }\n}\n`;
const view = (jsx, top) =>
  /View\(\) \{\n {2}return (.*);\n}\n$/s.exec(wrap(viewOf(jsx, top), VIEW))[1];
const action = (code, top) =>
  /show\(\) \{\n(.*)\n {2}}\n}\n$/s.exec(wrap(actionOf(code, top), CONTROLLER))[1];

describe('wrapping text in messages', () => {
  describe('in JSX', () => {
    it('wraps text and the attributes that are read, and imports t', () => {
      assert.equal(
        wrap(viewOf('<a href="/posts" class="big link" title="All posts">Go back</a>'), VIEW),
        `import { t } from '#railsish';\n\n${viewOf(`<a href="/posts" class="big link" title={t('All posts')}>{t('Go back')}</a>`)}`,
      );
    });

    it('keeps a sentence whole, with its values and its elements', () => {
      assert.equal(
        view(
          '<p>\n  Hello <b>{user.login}</b>, you have\n  {" "}<a href={url} title="Open">{posts.length} new posts</a>.\n</p>',
          "import 'x';\n",
        ),
        `<p>\n  {t.rich('Hello {login}, you have <link>{count} new posts</link>.', { login: <b>{user.login}</b>, link: (text) => <a href={url} title={t('Open')}>{text}</a>, count: posts.length })}\n</p>`,
      );
    });

    it('ends a message at a block, and keeps the spaces beside it', () => {
      assert.equal(
        view('<label><input /> Tea &amp; cake <div>Second</div></label>'),
        `<label><input /> {t('Tea & cake')} <div>{t('Second')}</div></label>`,
      );
    });

    it('drops a fragment that only held the sentence', () => {
      assert.equal(view('<p>{isDue && <>Pay now</>}</p>'), "<p>{isDue && t('Pay now')}</p>");
      assert.equal(
        view('<p>{isDue && <> Pay now</>}</p>'),
        "<p>{isDue && <> {t('Pay now')}</>}</p>",
      );
    });

    it('gives different values different placeholders', () => {
      assert.match(view('<p>From {a.name} to {b.name}</p>'), /'From \{name\} to \{name2\}'/);
      assert.match(view('<p>Made for {car.model}</p>'), /'Made for \{modelText\}'/);
    });

    it('turns a plural by hand into a plural of ICU', () => {
      const plural = "'{n, plural, one {# row} other {# rows}} left', { n })";
      assert.ok(view("<p>{n} {n === 1 ? 'row' : 'rows'} left</p>").includes(plural));
      assert.ok(view("<p>{n} row{n !== 1 ? 's' : ''} left</p>").includes(plural));
    });

    it('leaves code, submitted text, glued words and unknown components alone', () => {
      const top = "import { Icon } from './icon.tsx';\n";
      for (const jsx of [
        '<pre>npm <b>run dev</b></pre>',
        '<select><option>Draft</option></select>',
        '<textarea>Dear reader</textarea>',
        '<input type="submit" name="commit" value="Save it" />',
        '<p translate="no">Acme Tools</p>',
        '<p lang="fr">Bonjour</p>',
        '<i class="material-icons">home</i>',
        '<a href="/">example.com</a>',
        "<p>The light is {isOn ? 'on' : 'off'} now</p>",
        '<Icon title="arrow left">home</Icon>',
      ])
        assert.equal(view(jsx, top), jsx);
    });

    it('moves no code into a function where tsc would forget a check of it', () => {
      const link = (href) => `<p>See <a href={${href}}>the author</a></p>`;
      for (const jsx of [
        `post.author && ${link('post.author.url')}`,
        `post?.author ? ${link('post.author.url')} : null`,
        `post.link.kind === 'web' && ${link('post.link.url')}`,
      ])
        assert.doesNotMatch(view(jsx), /=>/);
      assert.match(view(`post && ${link('post.url')}`), /t\.rich/);
      assert.match(view(`post.isLive && ${link('post.url')}`), /t\.rich/);
      for (const start of [
        'if (!post.author) return;',
        'post.author ??= me;',
        'assert(post.author);',
      ])
        assert.doesNotMatch(
          action(`${start} this.mail({ subject: \`From \${post.author.name}\` });`),
          /=>/,
        );
      assert.doesNotMatch(
        action('let by = a; if (!by) return; this.mail({ subject: `From ${by.name}` }); by = b;'),
        /=>/,
      );
    });

    it('leaves text that a message would show differently, or that tsc would take for a value', () => {
      for (const jsx of [
        '<p>Type &lt;b&gt; for <b>bold text</b></p>',
        '<p title="End it with }" />',
        '<p title="A list such as {red, green}" />',
      ])
        assert.equal(view(jsx), jsx);
    });

    it("follows a prop into the file's own component", () => {
      const top =
        "function Tab({ name, kind }) {\n  return <b hidden={kind === 'Main tab'}>{name}{kind}</b>;\n}\n";
      assert.equal(
        view('<Tab name="First tab" kind="Main tab" />', top),
        `<Tab name={t('First tab')} kind="Main tab" />`,
      );
    });

    it("adds the choice of languages to the app's layout once", () => {
      const source = viewOf('<html lang="en"><body><main /></body></html>');
      const layout = wrap(source, 'app/views/layouts/application.tsx');
      assert.match(layout, /<html lang=\{currentLocale\(\)\} dir=\{textDirection\(\)\}>/);
      assert.match(layout, /<main \/>\s+<footer class="site-footer">\s+<Languages \/>/);
      assert.doesNotMatch(wrap(source, 'app/views/layouts/print.tsx'), /Languages/);
    });
  });

  describe('in other code', () => {
    it('follows a text through constants and choices to where it is shown', () => {
      assert.equal(
        action(
          "const alert = a ? 'No luck' : `Try ${user.login}`;\nthis.redirect('/', { alert });",
        ),
        "const alert = a ? t('No luck') : t('Try {login}', { login: user.login });\nthis.redirect('/', { alert });",
      );
    });

    it('leaves a text that is also compared, stored or passed to unknown code', () => {
      const shown = "\nthis.redirect('/', { notice });";
      for (const code of [
        `const notice = 'All done';\nif (notice === last) return;${shown}`,
        `const notice = 'All done';\nawait Log.create({ notice });${shown}`,
        `const notice = 'All done';\nremember(notice);${shown}`,
        `const notice = 'All done';\nconst size = notice.length;${shown}`,
        `const notice: Outcome = 'All done';${shown}`,
        `let notice = 'All done';${shown}`,
        `const notice = \`It is \${isOn ? 'on' : 'off'} now\`;${shown}`,
        `const notice = \`Wait \${n} minute\${n > 1 ? 's' : ''}\`;${shown}`,
        "await Post.create({ title: 'First post', notice: 'Read me', subject: 'Hello there' });",
        "post.errors.add('due date', problem);",
        "throw new Error('Not for visitors');",
        "log().warn('Not for visitors');",
        "return this.json({ error: 'Only for programs' });",
      ])
        assert.equal(action(code), code);
    });

    it('turns a parameter, whose type is unknown, into text', () => {
      for (const value of ['this.params.name', "this.params['name']"])
        assert.ok(action(`this.flash.alert = \`No \${${value}}\`;`).includes(`String(${value})`));
    });

    it('tells variables of one name apart', () => {
      assert.equal(
        action(
          "const a = 'Kept here';\n{ const a = 'Shown here'; this.flash.alert = a; }\nsave(a);",
        ),
        "const a = 'Kept here';\n{ const a = t('Shown here'); this.flash.alert = a; }\nsave(a);",
      );
    });

    it('never translates while the module loads', () => {
      const top = "const GONE = 'It is gone';\nconst error = new HttpError(410, 'Too early');\n";
      const wrapped = wrap(actionOf('this.flash.alert = GONE;\nsave(GONE);', top), CONTROLLER);
      assert.match(wrapped, /GONE = translatable\('It is gone'\).*\n.*410, 'Too early'/);
      assert.match(wrapped, /alert = t\(GONE\);\nsave\(GONE\)/);
      const factory =
        "function guard() {\n  const alert = 'Keep out';\n  return (c) => c.redirect('/', { alert });\n}\n";
      assert.equal(wrap(factory, CONTROLLER), factory);
    });

    it('escapes what ICU would read as syntax', () => {
      for (const text of [
        "It's {not} a value",
        "Two '' and '{' and }' here",
        "Is a <b> '<' or '#' the users'",
        'A "quote", a \\ and\na line',
      ]) {
        const [key] = keysIn([action(`this.flash.alert = ${JSON.stringify(text)};`)]);
        assert.equal(translate(key), text);
      }
      const [key] = keysIn([action("this.flash.alert = `The '${a}' of ${b}'s {set}`;")]);
      assert.equal(translate(key, { a: 1, b: 2 }), "The '1' of 2's {set}");
    });

    it("leaves a mail's subject until its reader is known, and wraps a text by paragraph", () => {
      assert.equal(
        action("this.mail({ subject: 'Welcome' });"),
        "this.mail({ subject: () => t('Welcome') });",
      );
      const long = 'This sentence is so long that its author has wrapped it onto the';
      const body = (text) => `export default function text() {\n  return \`${text}\`;\n}\n`;
      assert.ok(
        wrap(
          body(`Hello \${name},\n\n${long}\nnext line.\n\${url}\n`),
          'app/views/post_mailer/news.text.ts',
        ).endsWith(
          body(`\${t('Hello {name},', { name })}\n\n\${t('${long} next line.')}\n\${url}\n`),
        ),
      );
    });
  });

  describe('for models', () => {
    it('takes names from the model, which is then imported as a value', () => {
      const top = "import type { Draft, Post } from '#app/models/post.ts';\n";
      const wrapped = wrap(viewOf('<a title="Posts">New post</a>', top), VIEW);
      assert.match(wrapped, /import \{ type Draft, Post \} from/);
      assert.ok(
        wrapped.includes("<a title={modelWords(Post).Models}>{t('New {model}', modelWords(Post))}"),
      );
    });

    it('converts inserted code, which has no imports, as it would in its file', () => {
      const link = '<snippet>\n<NavLink href="/posts">Posts</NavLink>\n</snippet>;';
      const layout = 'app/views/layouts/application.tsx';
      assert.match(wrap(link, layout), />\{t\('Posts'\)\}</);
      assert.match(
        wrap(link, layout, [{ name: 'Post', from: '#app/models/post.ts' }]),
        /import \{ Post \}.*>\{modelWords\(Post\)\.Models\}</s,
      );
      const code = "Post.build();\nthis.flash.notice = 'Post was successfully created';";
      assert.match(action(code), /t\('\{Model\} was successfully created', modelWords\(Post\)\)/);
      assert.equal(action(code), action(code, "import { Post } from '#app/models/post.ts';\n"));
    });
  });

  it('leaves files that it cannot or must not change', () => {
    const source = viewOf('<p>Hello there</p>');
    for (const [text, path] of [
      [`${source}}`, VIEW],
      [`import { t } from 'i18next';\n${source}`, VIEW],
      [viewOf('<p title="Tags">{tags.map((t) => t.name)}</p>'), VIEW],
      [`import { useState } from 'preact/hooks';\n${source}`, VIEW],
      [source, 'app/islands/counter.tsx'],
      [source, 'test/functional/posts_test.tsx'],
    ])
      assert.equal(withMessages(text, path), text);
  });

  it("keeps a file's quotes and line ends", () => {
    const source = viewOf('<p>Hello there</p>', 'import { Form } from "#railsish";\n');
    assert.equal(
      wrap(source.replaceAll('\n', '\r\n'), VIEW),
      viewOf('<p>{t("Hello there")}</p>', 'import { Form, t } from "#railsish";\n').replaceAll(
        '\n',
        '\r\n',
      ),
    );
  });
});

describe('the templates, in an app with locales', function () {
  this.timeout(180_000);
  const NOT_FOR_VISITORS =
    /^(lib\/|app\/(assets|controllers\/api)\/)|bearer_tokens|two_factor_key|_second_factor/;
  /** The calls and attributes whose text is a key, is for developers, or is no prose. */
  const EXCUSED =
    /(\b(t|rich|translatable|warn|error|Error|super|SecurityViolation)\((details,|'grant',)?|\b(class|content)=\{?|\b(key|scope)( =|:)|<(code|pre)>)\s*$/;
  /** A default name that is stored, texts that are compared, and what only a developer is told. */
  const STAYS = /^(Passkey$|token form|fetch failed|Set |.*_ISSUER must|An? [\w ]+ needs an owner)/;
  let files = [];

  before(async () => {
    files = await generatedFiles();
  });

  function englishIn({ path, wrapped }) {
    return descendants(parseSource(wrapped, path).file.program).flatMap((node) => {
      const isText = node.type === 'JSXText';
      const text =
        node.type === 'TemplateLiteral'
          ? node.quasis.map(({ value }) => value.raw).join('0')
          : (isText || node.type === 'StringLiteral') && node.value;
      const words = isText ? /[a-z]{2}/i : /^[A-Z][a-z]+\b|\b[a-z]{2,} [a-z]{2,}\b|^0 [a-z]{2}/;
      const before = wrapped.slice(0, node.start).slice(-60);
      const isExcused =
        EXCUSED.test(before.replace(/(Http|Provider)Error\(/, '(')) || STAYS.test(text);
      return text && words.test(text) && !isExcused ? `${path}: ${text.trim()}` : [];
    });
  }

  it('have no English left that a visitor could see', () => {
    const seen = files.filter(({ path }) => !NOT_FOR_VISITORS.test(path));
    assert.deepEqual(seen.flatMap(englishIn), []);
    assert.deepEqual(
      seen.filter(({ wrapped }) => wrapped.includes('humanize(')).map(({ path }) => path),
      [],
    );
    const unwrapped = seen.flatMap(({ path, source }) => englishIn({ path, wrapped: source }));
    assert.ok(unwrapped.length > 500, 'the search finds the English of the plain templates');
  });

  it('have no keys until they are wrapped, and are wrapped once', () => {
    assert.deepEqual([...keysIn(files.map(({ source }) => source))], []);
    for (const { path, wrapped } of files) assert.equal(withMessages(wrapped, path), wrapped, path);
  });

  it('can still be ejected when a scaffold has names of its own', async () => {
    const app = await newApp('locale de --skip-install', 'scaffold Admin/Widget name');
    assert.match(
      app.read('app/controllers/admin/widgets_controller.ts'),
      /translatable\('Widget'\)/,
    );
    await app.generate('eject admin/widgets');
    assert.match(app.read('app/views/admin/widgets/new.tsx'), /t\('New widget'\)/);
  });

  it("have a sound German, French and Spanish text for each key, and for each of the runtime's", () => {
    const read = (name) =>
      JSON.parse(fs.readFileSync(join(REPOSITORY, `templates/locale/${name}.json`), 'utf8'));
    const runtime = [...keysIn(codeIn(join(REPOSITORY, 'runtime/src')))];
    assert.deepEqual(read('runtime'), runtime, 'Run: npm run messages');
    const wanted = [...new Set([...runtime, ...generatedKeys(files)])].sort();
    for (const code of ['de', 'fr', 'es']) {
      const { messages } = read(code);
      assert.deepEqual(Object.keys(messages).sort(), wanted, code);
      for (const [key, text] of Object.entries(messages))
        assert.equal(placeholderProblem(key, text, key), undefined, `${code}: ${key}`);
    }
  });

  it('have valid keys, which do not depend on the names of users and teams', async () => {
    const keys = generatedKeys(files);
    for (const key of keys) assert.doesNotThrow(() => placeholdersOf(key), key);
    const others = generatedKeys(await featureFiles('StaffMember', 'WorkGroup'));
    assert.deepEqual(
      others.filter((key) => !keys.includes(key)),
      [],
    );
  });
});
