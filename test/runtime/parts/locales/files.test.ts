import assert from 'node:assert/strict';
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { t, withLocale } from '#railsish';
import { configureLocales } from '#railsish/locales';
import { parts } from '../../../../runtime/src/kernel/lifecycle.ts';
import { settings } from '../../../../runtime/src/kernel/settings.ts';
import { pseudoMessages } from '../../../support/languages.ts';
import { REPOSITORY, temporaryFolder } from '../../../support/project.ts';
import '../../../support/runtime.ts';

describe('locale files', () => {
  const { root } = settings;
  const part = () => parts.get('locales');

  function appWith(files, code = 'en') {
    settings.root = temporaryFolder();
    fs.writeFileSync(join(settings.root, 'package.json'), '{ "type": "module" }');
    for (const [name, content] of Object.entries(files)) {
      const path = join(settings.root, name.endsWith('.json') ? `config/locales/${name}` : name);
      fs.mkdirSync(dirname(path), { recursive: true });
      const isText = typeof content === 'string' || content instanceof Buffer;
      fs.writeFileSync(path, isText ? content : JSON.stringify(content));
    }
    configureLocales({ default: code });
  }

  function start(files, code) {
    appWith(files, code);
    part().boot();
  }

  afterEach(() => {
    part().shutdown();
    parts.delete('locales');
    settings.root = root;
  });

  it('are read with a byte order mark, with CRLF and as UTF-16', () => {
    const text = '\ufeff{\r\n"messages": {"Open": "Öffnen", "Close": ""}\r\n}';
    for (const content of [text, Buffer.from(text, 'utf16le')]) {
      start({ 'de.json': content }, 'de');
      assert.deepEqual(
        [t('Open'), t('Close'), withLocale('en', () => t('Open'))],
        ['Öffnen', 'Close', 'Open'],
      );
    }
  });

  const BAD = [
    [
      '{\n"messages": {\n"A": "a"\n"B": "b"}}',
      /de\.json is not valid JSON at line 4, after the key "A"/,
    ],
    [
      '{\n"messages": {\n"A": "a",\n"B": b}}',
      /de\.json is not valid JSON at line 4, after the key "B"/,
    ],
    ['{"messages": {"A": "a",', /de\.json is not valid JSON at line 1, after the key "A"/],
    ['', /de\.json is not valid JSON/],
    ['[]', /de\.json must be an object/],
    [Buffer.from('{"messages": {"A": "Ö"}}', 'latin1'), /de\.json is not UTF-8/],
    ['{"messages": {"A": "a", "A": "b"}}', /de\.json: "A" is there twice/],
    [{ Edit: 'Bearbeiten' }, /de\.json: "Edit" does not belong here/],
    [{ messages: { A: 1 } }, /de\.json: "A" must be a text/],
    [
      { models: { Post: { fields: { title: ['x'] } } } },
      /"models\.Post\.fields\.title" must be a text/,
    ],
    [
      { messages: { 'Hi {name}': 'Hallo {name' } },
      /"Hi \{name\}" is not a valid ICU message\. A brace/,
    ],
    [
      { messages: { 'Hi {name}': 'Hallo {nmae}' } },
      /unknown placeholder \{nmae\}\. It can use \{name\}/,
    ],
    [{ messages: { Edit: 'Ändern {x}' } }, /"Edit" has the unknown placeholder \{x\}/],
    [{ messages: { '{n} rows': '{n, plural, one {Zeile}}' } }, /needs the branch "other"/],
  ];
  for (const [content, message] of BAD)
    it(`stop the app with ${message.source}`, () =>
      assert.throws(() => start({ 'de.json': content }), message));

  it('stop the app if one is misnamed, or if the default has none', () => {
    assert.throws(() => start({ 'pt_br.json': {} }), /pt_br\.json must be named pt-BR\.json/);
    assert.throws(() => start({ 'de copy.json': {} }), /is not named after a language/);
    assert.throws(() => start({ 'en.json': {} }, 'de'), /there is no config\/locales\/de\.json/);
  });

  it("may use any of a model's names, and markup, which is text", () => {
    const messages = {
      'New {model}': '{gender, select, feminine {Neue} other {Neuer}} {Model}',
      Edit: '<b>Ändern</b>',
    };
    start({ 'de.json': { messages } }, 'de');
    assert.equal(t('New {model}', { Model: 'Rechnung', gender: 'feminine' }), 'Neue Rechnung');
  });

  describe('in locales:check', () => {
    async function check(files) {
      appWith(files);
      const [lines, { log }] = [[], console];
      console.log = (line) => lines.push(line);
      try {
        await part().checks['locales:check']([]);
        return { lines, status: process.exitCode ?? 0 };
      } finally {
        Object.assign(console, { log });
        process.exitCode = undefined;
      }
    }

    const code = {
      'app/models/bill.ts': `import { enumeration, model, string, virtual } from '${join(REPOSITORY, 'runtime/src/index.ts')}';
        export class Bill extends model('bills', { status: enumeration(['open']), pin: virtual(string()) }) {}`,
      'app/views/page.tsx': `// t('In a comment')\nt(\n  "It's {name}",\n  { name });\nt('Isn\\'t'); const label = 'Publish';`,
    };
    const Bill = {
      name: 'x',
      plural: 'x',
      fields: { status: 'x', pin: 'x' },
      values: { status: { open: 'x' } },
    };
    const own = { "It's {name}": "It's {name}", "Isn't": 'x' };
    const english = { models: { Bill }, messages: own };

    it('pass when they are complete', async () => {
      const messages = { ...pseudoMessages(), ...own, Publish: 'x' };
      const { lines, status } = await check({
        ...code,
        'en.json': english,
        'ru.json': { models: { Bill }, messages },
      });
      assert.deepEqual([lines.at(-1), status], ['No problems found.', 0]);
    });

    it('have a misspelled gender named', async () => {
      const models = { Bill: { ...Bill, gender: 'femenine' } };
      const { lines } = await check({ ...code, 'en.json': { ...english, models } });
      assert.match(lines[0], /"models\.Bill\.gender" is "femenine", which no message knows/);
    });

    it('have all their missing, unused and broken keys listed', async () => {
      const { Forbidden: _gone, ...kept } = pseudoMessages();
      const { lines, status } = await check({
        ...code,
        'de.json': '{',
        'en.json': english,
        'ru.json': {
          models: { Bill: { ...Bill, values: {}, fields: { status: 'x', old: 'x' } } },
          messages: { ...kept, "It's {name}": 'x', 'In a comment': 'x' },
        },
      });
      assert.equal(status, 1);
      assert.match(lines[0], /de\.json is not valid JSON/);
      assert.deepEqual(lines.slice(1, 7), [
        `config/locales/ru.json: "It's {name}" leaves out {name}.`,
        'config/locales/ru.json: "models.Bill.values.status.open" is missing.',
        `config/locales/ru.json: "Isn't" is missing.`,
        'config/locales/ru.json: "Forbidden" is missing.',
        'config/locales/ru.json: "models.Bill.fields.old" is unused.',
        'config/locales/ru.json: "In a comment" is unused.',
      ]);
      assert.match(lines.at(-1), /^Found 7 problems/);
    });
  });
});
