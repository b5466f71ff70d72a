import assert from 'node:assert/strict';
import { launch, visitor } from '../support/chromium.ts';
import { assertHealthy } from '../support/installation.ts';
import { newApp } from '../support/project.ts';
import { filesOfRelease } from '../support/releases.ts';
import { startServer } from '../support/server.ts';

const PRODUCTION = { NODE_ENV: 'production', DATABASE_URL: 'sqlite:storage/development.sqlite3' };
const AWKWARD = '</script><img src=x onerror=alert(1)> "\' &amp; <!-- \u2028\u2029 $& é😀';
const LAYOUT = 'app/views/layouts/application.tsx';
const SCRIPT = 'app/assets/application.ts';
const STYLESHEET = 'app/assets/application.css';

const NOTE = `import { useEffect, useId, useState } from 'preact/hooks';

export function Note({ text }: { text: string }) {
  const id = useId();
  const [isRunning, setRunning] = useState(false);
  useEffect(() => {
    setRunning(true);
    return () => document.body.classList.add('stopped');
  }, []);
  return (
    <p>
      {isRunning && <label for={id}>Note</label>}
      <input id={id} aria-label="Text" defaultValue="" />
      {isRunning && <output>{text}</output>}
    </p>
  );
}
`;

const VIEW = `import { Counter } from '#app/islands/counter.tsx';
import { Note } from '#app/islands/note.tsx';
import { Island, PageHeader } from '#railsish';

export default function ShowView() {
  return (
    <>
      <PageHeader title="Welcome" />
      <form />
      <Island component={Counter} props={{ start: 3 }} />
      <Island component={Counter} />
      <Island component={Note} props={{ text: ${JSON.stringify(AWKWARD)} }} />
      <Island component={Note} props={{ text: 'second' }} />
    </>
  );
}
`;

async function addIslands(app) {
  await app.generate('island Counter');
  app.write('app/islands/note.tsx', NOTE);
  app.write('app/views/front_page/show.tsx', VIEW);
  return app;
}

/** An app with islands on its front page, a form, and a script that uses a package. */
async function sampleApp(...commands) {
  const app = await addIslands(await newApp('scaffold Post title', ...commands));
  app.write(
    SCRIPT,
    "import { z } from 'zod/mini';\n\ndocument.body.id = z.string().parse('own');\n",
  );
  app.linkPackages().script('db:migrate');
  return app;
}

describe('assets and islands', () => {
  const shared = {};
  const servers = [];
  before(async () => {
    shared.browser = await launch();
  });
  after(() => shared.browser.close());
  afterEach(() => Promise.all(servers.splice(0).map((server) => server.stop('SIGKILL'))));

  async function serve(app, env) {
    servers.push(await startServer(app, env));
    return servers.at(-1);
  }

  /** A visitor, with what the browser complained of and the scripts that it loaded. */
  async function visit({ url }) {
    const user = await visitor(shared.browser, url);
    const [problems, scripts] = [[], []];
    user.page.on('pageerror', (error) => problems.push(error.message));
    user.page.on('console', (line) => line.type() === 'error' && problems.push(line.text()));
    user.page.on('response', (each) => each.url().endsWith('.js') && scripts.push(each.url()));
    const styleOf = (selector, name, pseudo = null) =>
      user.page
        .locator(selector)
        .evaluate((each, [name, pseudo]) => getComputedStyle(each, pseudo)[name], [name, pseudo]);
    return { ...user, problems, scripts, styleOf };
  }

  async function assertIslandsWork({ page, open, problems, styleOf }) {
    await open('/');
    await page.locator('output').nth(1).waitFor();
    for (const name of ['Counter: 3', 'Counter: 4', 'Counter: 0'])
      await page.getByRole('button', { name }).click();
    assert.deepEqual(await page.getByRole('button', { name: 'Counter' }).allTextContents(), [
      'Counter: 5',
      'Counter: 1',
    ]);
    assert.deepEqual(await page.locator('output').allTextContents(), [AWKWARD, 'second']);
    // Each label was made in the browser, for an input that was made on the server.
    const labelsFit = await page.$$eval('label', (labels) =>
      labels.map((label) => label.control === label.nextElementSibling),
    );
    assert.deepEqual(labelsFit, [true, true]);
    assert.match(await styleOf('.brand', 'backgroundImage'), /\d\/icon\.svg/);
    assert.deepEqual(problems, []);
  }

  /** The runtime's script has run, and added its styles. */
  async function assertIsEnhanced({ page }) {
    assert.equal(await page.evaluate('document.adoptedStyleSheets.length'), 1);
  }

  /** The page runs the app's script, loads no Preact, and its compressed form can be sent. */
  async function assertPlainPageWorks({ page, scripts, fill, press, sees }) {
    const withIslands = scripts.splice(0);
    const response = await page.goto('/posts/new');
    assert.equal(response.headers()['content-encoding'], 'gzip');
    await page.locator('body#own').waitFor();
    await assertIsEnhanced({ page });
    const hasPreact = async (url) => /foreignObject/.test(await (await fetch(url)).text());
    const countPreact = async (urls) =>
      (await Promise.all([...new Set(urls)].map(hasPreact))).filter(Boolean).length;
    assert.deepEqual([await countPreact(withIslands), await countPreact(scripts)], [1, 0]);
    await fill({ Title: 'Masked' });
    await press('Create post');
    await sees(/Masked/);
  }

  it('work in development, follow edits, and show what cannot be built', async () => {
    const app = await sampleApp();
    assertHealthy(app);
    const server = await serve(app);
    const user = await visit(server);
    const { page, open, styleOf } = user;
    await assertIslandsWork(user);
    await assertPlainPageWorks(user);

    // An island keeps its state when it is moved, starts when it is added, and stops when it is removed.
    await open('/');
    await page.getByRole('button', { name: 'Counter: 3' }).click();
    await page.$eval('main', (main) => {
      const [first, second, note] = main.querySelectorAll('railsish-island');
      main.append(first);
      main.insertAdjacentHTML('beforeend', second.outerHTML);
      note.remove();
    });
    await page.getByRole('button', { name: 'Counter: 0' }).last().click();
    assert.deepEqual(await page.getByRole('button', { name: 'Counter' }).allTextContents(), [
      'Counter: 0',
      'Counter: 4',
      'Counter: 1',
    ]);
    await page.locator('body.stopped').waitFor();

    app.edit(STYLESHEET, (text) => `${text}h1 { color: rgb(1, 2, 3); }\n`);
    await page.reload();
    assert.equal(await styleOf('h1', 'color'), 'rgb(1, 2, 3)');

    const script = app.read(SCRIPT);
    app.write(SCRIPT, 'import "#app/models/post.ts"; // \\ </style>\n');
    await open('/');
    const report = await page.getByRole('alert').innerText();
    assert.match(report, /post.ts is server code.*application.ts → app\/models\/post.ts/s);
    assert.match(server.log, /post.ts is server code/);
    await page.$eval('[role=alert]', (each) => each.remove());
    assert.match(await styleOf('html', 'content', '::before'), /\\"#app.*\\\\ <\/style>.*as props/);

    const failed = app.exec('npm', ['run', 'build']);
    assert.notEqual(failed.status, 0);
    assert.match(failed.output, /post.ts is server code/);
    assert.ok(!app.has('dist'));

    app.write(SCRIPT, script);
    await assertIslandsWork(user);
    assert.equal(await page.getByRole('alert').count(), 0);
    assert.equal(await server.stop(), 0);
  });

  it('work from a build without sources or esbuild, across two instances', async () => {
    const app = await sampleApp('eject --runtime');
    app.script('build');
    for (const path of ['app', 'node_modules/esbuild', 'node_modules/tsx']) app.remove(path);
    const [first, second] = [await serve(app, PRODUCTION), await serve(app, PRODUCTION)];

    const user = await visit(first);
    await assertIslandsWork(user);
    for (const url of user.scripts) {
      const { status, headers } = await fetch(url.replace(first.url, second.url), {
        headers: { 'accept-encoding': 'br' },
      });
      assert.deepEqual(
        [status, headers.get('content-encoding'), headers.get('cache-control')],
        [200, 'br', 'public, max-age=31536000, immutable'],
      );
    }
    await assertPlainPageWorks(user);
  });

  it('work in production without a build', async () => {
    const app = await sampleApp();
    const server = await serve(app, PRODUCTION);
    const user = await visit(server);
    await assertIslandsWork(user);
    assert.match(user.scripts.join(), /islands\/counter-\w{8}\.js/);
    assert.equal(await server.stop(), 0);
  });

  for (const commit of ['4eadba5', '7ecbe2f'])
    it(`leave the stylesheet and layout of an app from ${commit} in place, and work there`, async () => {
      const app = filesOfRelease(commit);
      const link = /.*application\.css.*\n/;
      app.edit(LAYOUT, (text) => text.replace(link, '$&        <meta name="mine" />\n'));
      const mine = '\nh1 {\n  color: rgb(1, 2, 3);\n  background: url("icon.svg") no-repeat;\n}\n';
      app.edit('public/application.css', (text) => text + mine);
      await app.refuses('island Counter', /lacks islands/);

      await app.generate('update --skip-install');
      assert.match(await app.generate('update --check'), /up to date/);
      assert.match(app.read(LAYOUT), /href="\/application.css" \/>\n +<meta name="mine"/);
      assert.ok(app.read('public/application.css').endsWith(mine));
      assert.ok(!app.has('app/assets'));

      (await addIslands(app)).linkPackages().script('build');
      const user = await visit(await serve(app, PRODUCTION));
      await assertIslandsWork(user);
      assert.equal(await user.styleOf('h1', 'color'), 'rgb(1, 2, 3)');
      await assertIsEnhanced(user);
    });

  it('leave alone the folders that an older app uses for something else', async () => {
    const app = filesOfRelease('7ecbe2f');
    app.write('app/assets/prices.ts', 'export const margin = 0.4;\n');
    app.write('app/islands/malta.ts', "import 'node:fs';\n");
    await app.generate('update --skip-install');
    await app.refuses('island Counter', /delete app\/islands\/\.not-bundled/);
    const { url } = await serve(app.linkPackages());
    const statusOfPrices = async () => (await fetch(`${url}/_assets/scripts/prices.js`)).status;
    assert.equal(await statusOfPrices(), 404);

    app.remove('app/assets/.not-bundled');
    await app.generate('update --skip-install');
    assert.equal(await statusOfPrices(), 200);
    assert.match(await (await fetch(`${url}/_assets/scripts/prices.js`)).text(), /margin/);
  });

  it("follow an older app's override of the stylesheet's template", async () => {
    const app = filesOfRelease('7ecbe2f');
    const layout = app.read(LAYOUT);
    app.write('lib/templates/app/public/application.css', 'a {\n  color: red;\n}\n');
    await app.generate('update --skip-install');
    assert.equal(app.read('public/application.css'), 'a {\n  color: red;\n}\n');
    assert.equal(app.read(LAYOUT), layout);
  });
});
