import assert from 'node:assert/strict';
import fs from 'node:fs';
import { launch, SCREENS, visitor } from '../support/chromium.ts';
import { invoicingApp } from '../support/invoicing.ts';
import { pseudoFile } from '../support/languages.ts';
import { newApp, Project, REPOSITORY } from '../support/project.ts';
import { DEV, eventually, startServer } from '../support/server.ts';
import { codeOf } from '../support/sign-in.ts';

const MORE_FEATURES = [
  'passkeys',
  'openid google',
  'scaffold Post title:string! body:text size:integer price:decimal{8.2} done:boolean day:date clock:time at:datetime data:json status:enum:draft:live cover:attachment photos:attachments author:references{User} --access=login --csv --bulk --summary',
  'scaffold Reply body:text! --parent=Post',
  'history Post',
  'trash Post',
  'eject tags',
];

const editJson = (app, path, change) =>
  app.edit(path, (text) => JSON.stringify(change(JSON.parse(text)), undefined, 2));

describe('an app with every feature', () => {
  it('has no word that a pseudo-language leaves in English', async () => {
    const app = await invoicingApp();
    await app.generate(...[...MORE_FEATURES, 'locale ru'].map((each) => `${each} --skip-install`));
    assert.match(app.script('locales:check'), /No problems found/);
    app.script('typecheck');
    editJson(app, 'config/locales/ru.json', pseudoFile);
    fs.cpSync(
      new URL('../samples/translation', import.meta.url),
      app.path('test/functional/translation'),
      {
        recursive: true,
      },
    );

    const output = app.script('test', ['test/functional/translation/']);
    assert.match(output, /Crawled \d{3,} pages/);
  });
});

describe('the invoicing demo', () => {
  let [server, browser] = [];
  before(async () => {
    const demo = [process.execPath, '--import', 'tsx', 'scripts/demo.ts', 'invoicing'];
    [server, browser] = await Promise.all([
      startServer(new Project(REPOSITORY), {}, demo),
      launch(),
    ]);
  });
  after(() => Promise.all([server?.stop(), browser?.close()]));

  it('is German for a German browser, from the login to the history', async () => {
    const [, password] = /Log in as owner, with the password (\S+)/.exec(server.log);
    const owner = await visitor(browser, server.url, { ...SCREENS.desktop, locale: 'de-AT' });
    await owner.open('/teams/1/customers?sort=name');
    await owner.fill({ Benutzername: 'owner', Passwort: password });
    await owner.press('Anmelden');
    await owner.sees(/Atelier Nord.*Éditions du Port.*Obsthof Süd.*Ölmühle am Bach.*Zahnrad/s);

    await owner.open('/teams/1/invoices/10/edit');
    const price = owner.page.locator('[name^="line_items."][name$=".price"]').first();
    assert.equal(await price.inputValue(), '412,50');
    await price.fill('1.5');
    await owner.press('Rechnung speichern');
    assert.equal(await price.getAttribute('aria-invalid'), 'true');
    await price.fill('1.234,5');
    await owner.press('Rechnung speichern');
    await owner.sees(/14\.933,88/);

    // The form is German, but is sent after another tab has switched to English.
    await owner.open('/teams/1/invoices/10/edit');
    await (await owner.page.context().newPage()).goto('/?locale=en');
    await owner.press('Rechnung speichern');
    await owner.sees(/14933\.88/);
    await owner.press('Deutsch');
    await owner.press('An den Kunden senden');
    await owner.sees(/Die Rechnung ist unterwegs/);
    await owner.open('/teams/1/invoices/10/history');
    await owner.sees(/Entwurf.*Versendet/s);
    const history = await owner.page.request.get('/teams/1/invoices/10/history.json');
    assert.deepEqual(
      (await history.json()).map(({ changes }) => changes.total?.[1]),
      [undefined, '14933.88', '5069.88'],
    );

    await owner.open('/user/two_factor/new');
    const [, secret] = /secret=(\w+)/.exec(await owner.page.content());
    await owner.fill({ Code: codeOf(secret) });
    await owner.page.locator('input[type=password]').fill(password);
    await owner.page.locator('main .button.primary').click();
    await owner.page.getByRole('heading', { name: 'Wiederherstellungscodes' }).waitFor();
  });
});

describe('an app with locales', () => {
  let app = new Project();
  before(async () => {
    app = await newApp(
      'scaffold Post title:string! price:decimal{8.2}',
      'locale de --default',
      'locale ar',
    );
    app.linkPackages().script('db:migrate');
  });

  it('has typed keys and values', () => {
    app.write(
      'app/helpers/words.ts',
      "import { t } from '#railsish';\n\nt('Hello {name}', { name: 'Ann' });\n",
    );
    assert.match(app.tryScript('typecheck').output, /words\.ts\(3,3\)/);
    editJson(app, 'config/locales/en.json', (file) => ({
      ...file,
      messages: { ...file.messages, 'Hello {name}': 'Hello {name}' },
    }));
    app.script('typecheck');
    assert.match(app.tryScript('locales:check').output, /de\.json: "Hello \{name\}" is missing/);
    app.edit('app/helpers/words.ts', (text) => text.replace('name:', 'nmae:'));
    assert.match(app.tryScript('typecheck').output, /'name' is missing/);
    app.remove('app/helpers/words.ts');
  });

  it('reloads a translation, names a broken one, and works from right to left', async () => {
    const [server, browser] = await Promise.all([startServer(app, {}, DEV), launch()]);
    const page = async () => (await fetch(`${server.url}/posts`)).text();
    const original = app.read('config/locales/de.json');
    const translate = (text) =>
      editJson(app, 'config/locales/de.json', (file) => ({
        ...file,
        messages: { ...file.messages, Home: text },
      }));
    try {
      assert.match(await page(), /<html lang="de" dir="ltr"/);
      translate('Daheim {');
      await eventually(async () =>
        /de\.json: .{1,6}Home.{1,6} is not a valid ICU/.test(await page()),
      );
      assert.match(app.tryScript('routes').output, /de\.json: "Home" is not a valid ICU message/);
      translate('<b>Daheim</b>');
      await eventually(async () => (await page()).includes('&lt;b>Daheim&lt;/b>'));

      for (const screen of Object.values(SCREENS)) {
        const reader = await visitor(browser, server.url, screen);
        await reader.open('/posts/new?locale=ar');
        await reader.fill({ Title: 'مرحبا', Price: '١٢٫٥' });
        await reader.press('Create post');
        const { x, width } = await reader.page.locator('.brand').boundingBox();
        assert.ok(x + width / 2 > screen.viewport.width / 2, 'The name of the app is on the right');
      }
      const { records } = await (await fetch(`${server.url}/posts.json`)).json();
      assert.deepEqual(
        records.map(({ price }) => price),
        ['12.50', '12.50'],
      );
    } finally {
      app.write('config/locales/de.json', original);
      await Promise.all([server.stop(), browser.close()]);
    }
  });

  it('passes its own tests with German as the default, and is German when it is built', async () => {
    assert.match(app.script('test'), /fail 0/);
    app.script('build');
    const env = {
      NODE_ENV: 'production',
      APP_URL: 'https://example.com',
      DATABASE_URL: 'sqlite:storage/development.sqlite3',
    };
    const server = await startServer(app, env);
    const page = await fetch(`${server.url}/nowhere`)
      .then((answer) => answer.text())
      .finally(() => server.stop());
    assert.match(page, /Nicht gefunden/);
  });
});
