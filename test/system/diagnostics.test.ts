import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { join } from 'node:path';
import { launch, SCREENS, visitor } from '../support/chromium.ts';
import { installNode } from '../support/node.ts';
import { newApp, Project } from '../support/project.ts';
import { eventually, startServer } from '../support/server.ts';

const LAUNCHER = 'lib/railsish/start.js';
const PASSWORD = 'a long enough phrase';

const TRIALS = `import { ApplicationController } from '#app/controllers/application_controller.ts';
import { Invoice } from '#app/models/invoice.ts';
import { User } from '#app/models/user.ts';
import { db, Mailer, sql, transaction, unrestricted } from '#railsish';

export class TrialsController extends ApplicationController {
  async pay() {
    try {
      await transaction(async () => {
        await Invoice.create({ number: this.param('number') });
        await sql\`update invoices set paid = 1\`.execute(db());
      });
    } catch (cause) {
      const hash = await unrestricted(async () => (await User.find(1)).password_hash);
      const sent = [this.param('password'), this.request.headers.cookie, hash];
      throw new Error(\`Cannot pay \${this.param('number')} with \${sent.join(' or ')}\`, { cause });
    }
    return this.head(204);
  }
}

export class TrialMailer extends Mailer {
  hostile() {
    const __html = \`<p style="color: rgb(255, 0, 0)">Red</p><script>top.document.title = 'Ran'</script>
      <img alt="" src="/none" onerror="top.document.title = 'Ran'"><a href="javascript:top.document.title = 'Ran'">Script</a>
      <a target="_blank" href="javascript:opener.top.document.title = 'Ran'">Popup</a>\`;
    const html = () => <div dangerouslySetInnerHTML={{ __html }} />;
    return this.mail({ to: 'bo@example.com', subject: '<b>Hostile', html, text: () => 'Hi', props: {} });
  }
}
`;

/** Runs the console with these lines piped in. */
function consoleOf(app, lines, node = process.execPath) {
  const { stdout, stderr, status } = spawnSync(node, [LAUNCHER, 'console'], {
    cwd: app.root,
    encoding: 'utf8',
    env: { ...process.env, NODE_ENV: '' },
    input: `${lines.join('\n')}\n`,
  });
  assert.equal(status, 0, stdout + stderr);
  return { stdout, stderr };
}

describe('finding out what went wrong', () => {
  const world = {};

  before(async () => {
    const app = await newApp('basic-auth', 'scaffold Invoice number:string! --access=owner');
    app.write('app/controllers/trials_controller.tsx', TRIALS);
    app.edit('config/routes.ts', (text) =>
      `import { TrialsController } from '#app/controllers/trials_controller.tsx';\n${text}`.replace(
        'routes((r) => {',
        "$& r.get('/pay/:number', TrialsController, 'pay');",
      ),
    );
    app.linkPackages().script('db:migrate');
    const [server, browser] = await Promise.all([startServer(app), launch()]);
    Object.assign(world, { app, server, browser, ann: await visitor(browser, server.url) });
    await world.ann.open('/user/signup');
    await world.ann.fill({
      Login: 'ann',
      Email: 'ann@example.com',
      Password: PASSWORD,
      'Password confirmation': PASSWORD,
    });
    await world.ann.press('Sign up');
  });

  after(() => Promise.all([world.server?.stop(), world.browser?.close()]));

  it('explains an error, with no secret, on a wide light screen and a narrow dark one', async () => {
    const { ann, browser, server } = world;
    const cookies = await ann.page.context().cookies();
    const secrets = new RegExp(
      [PASSWORD, 'argon2', ...cookies.map(({ value }) => value)].join('|'),
    );
    const backgrounds = [];
    for (const screen of Object.values(SCREENS)) {
      const { page, open, sees, misses } = await visitor(browser, server.url, screen);
      const refusals = [];
      page.on(
        'console',
        (message) => /Content.Security/.test(message.text()) && refusals.push(message.text()),
      );
      await page.context().addCookies(cookies);
      assert.equal(await open(`/pay/<b>7?password=${PASSWORD}&note=${'long'.repeat(50)}`), 500);
      await sees(/Cannot pay <b>7 with \[filtered\] or .*trials_controller\.tsx:16\n/s);
      await sees(
        /Caused by Error: no such column: paid\s+app\/controllers\/trials_controller\.tsx:11\n/,
      );
      await sees(/GET \/pay\/:number\s+Action\s+TrialsController#pay/);
      await sees(/"digest" = \[filtered\].*begin.*'<b>7'.*Failed: update invoices.*rollback/s);
      assert.match(await page.locator('mark').first().innerText(), /throw new Error/);
      await misses(secrets);
      assert.deepEqual(refusals, []);
      backgrounds.push(await page.evaluate('getComputedStyle(document.body).backgroundColor'));
    }
    assert.deepEqual(backgrounds, ['rgb(246, 247, 249)', 'rgb(15, 18, 26)']);
    await eventually(() =>
      /GET \/pay\/.* 500 in .*\n +[\d.]+ ms {2}select .*\[filtered\]/.test(server.log),
    );
    assert.match(server.log, /ms {2}insert into "users" .*'ann@example.com', \[filtered\]/);
    assert.doesNotMatch(server.log, secrets);
    assert.doesNotMatch(server.log, /schema_migrations|sqlite_master/);
  });

  it('shows a mail whose link works', async () => {
    const { page, open, fill, press, sees } = await visitor(world.browser, world.server.url);
    await open('/user/forgot_password');
    await fill({ Email: 'ann@example.com' });
    await page.locator('main form button').click();
    const [, url] = await eventually(() => /Read it at (\S+)/.exec(world.server.log));
    await open(url);
    await press('All mail');
    await page.getByRole('link', { name: /password/ }).click();
    await page.frameLocator('iframe').getByRole('link').click();
    await page.waitForURL(/reset_password\?token=/);
    await sees(/Password confirmation/);
  });

  it("shows the console's mail with its styles, and runs none of its scripts", async () => {
    const { stdout } = consoleOf(world.app, [
      "const { TrialMailer } = await import('./app/controllers/trials_controller.tsx')",
      'await new TrialMailer().hostile().deliver()',
    ]);
    const [, path] = /Read it at http:\/\/localhost:3000(\S+)/.exec(stdout);
    const { page, open, press } = await visitor(world.browser, world.server.url, SCREENS.phone);
    await open('/_railsish/mails');
    await press('<b>Hostile');
    const frame = page.frameLocator('iframe');
    const color = await frame
      .getByText('Red')
      .evaluate((element) => getComputedStyle(element).color);
    assert.equal(color, 'rgb(255, 0, 0)');
    for (const name of ['Script', 'Popup']) await frame.getByText(name).click();
    assert.equal(await page.title(), '<b>Hostile · Blog');
    await page.goto(`${path}/html`);
    await page.getByText('Script').click();
    assert.equal(await page.title(), '');
  });

  it('says whom the console acts as, and changes that for the session', () => {
    const { stdout, stderr } = consoleOf(world.app, [
      "await actAs(User, { login: 'ann' })",
      "void (await Invoice.create({ number: 'A' }))",
      'await Invoice.count()',
      'actAsNobody()',
      'await Invoice.count()',
      'actUnrestricted()',
      'await Invoice.count()',
      'await actAs(User, 2)',
      'actAs(User.find(1))',
      'actAs(await User.find(1))',
      'currentUser().login',
    ]);
    assert.match(stderr, /You act as nobody.*actAs\(User, 1\).*actUnrestricted\(\)/s);
    assert.match(stdout, /^nobody> .*\nUser 1> 1\n.*\nnobody> 0\n.*\nunrestricted> 1\n/s);
    assert.match(
      stdout,
      /User not found.*unrestricted> .*actAs needs a saved user.*User 1> 'ann'\n/s,
    );
  });

  it('says what to run when a generator has added a migration', async () => {
    const { app, ann } = world;
    await app.generate('model Tag name');
    assert.equal(await ann.open('/invoices'), 503);
    await ann.sees(/A migration is pending\s+\d+_create_tags.*npm run db:migrate/s);
    app.script('db:migrate');
    assert.equal(await ann.open('/invoices'), 200);
  });

  it("points to the controller when a scaffold's own action fails", async () => {
    consoleOf(world.app, ['await sql`alter table invoices rename to bills`.execute(db())']);
    assert.equal(await world.ann.open('/invoices'), 500);
    await world.ann.sees(/no such table: invoices.*lacks a table.*invoices_controller\.ts:\d+/s);
    assert.match(await world.ann.page.locator('mark').innerText(), /class InvoicesController/);
  });

  for (const NODE_ENV of ['production', 'staging'])
    it(`has none of that under NODE_ENV=${NODE_ENV}, and loads none of its code`, async () => {
      const coverage = new Project();
      const server = await startServer(world.app, {
        NODE_ENV,
        DATABASE_URL: 'sqlite:storage/development.sqlite3',
        APP_URL: 'https://blog.example',
        SMTP_URL: 'smtp://127.0.0.1:1',
        // It lists the modules that the process has loaded.
        NODE_V8_COVERAGE: coverage.root,
      });
      const [mail] = world.app.list('tmp/mailbox').map((file) => file.replace('.json', ''));
      try {
        for (const path of ['mails', `mails/${mail}`, `mails/${mail}/html`, 'development.css'])
          assert.equal((await fetch(`${server.url}/_railsish/${path}`)).status, 404, path);
        const page = await fetch(`${server.url}/pay/7`);
        assert.equal(page.status, 500);
        assert.doesNotMatch(await page.text(), /Cannot pay|trials_controller|railsish|select /);
      } finally {
        await server.stop();
      }
      assert.doesNotMatch(server.log, /select |begin/);
      const loaded = coverage
        .list('.')
        .flatMap((file) => JSON.parse(coverage.read(file)).result.map(({ url }) => url))
        .join('\n');
      assert.match(loaded, /server\/failures\.js/);
      assert.doesNotMatch(loaded, /server\/development\/|observation\.js|mailbox\.js/);
    });
});

const CHOICE_TEST = `import assert from 'node:assert/strict';
import test, { before, beforeEach, describe, it, mock } from 'node:test';
import { price } from '#app/helpers/price.ts';

const ran = (name: string): void => console.log(\`ran \${name}\`);
describe('Cart', () => {
  beforeEach(() => ran('hook'));
  it('adds', () => {
    // line 9
    ran(\`first \${price({ cents: 1 })}\`);
  });
  // line 12
  it('adds', () => ran('second'));
  describe('when empty', async () => {
    await null;
    for (const size of [1, 2]) it(\`weighs \${size}\`, () => ran(\`loop \${size}\`));
  });
});

describe('Till', () => {
  before(() => ran('till hook'));
  it('adds', () => assert.equal(mock.fn().mock.callCount(), 1));
});
test('alone', (t) => t.test('inner', () => ran('inner')));
`;

const PRICE = `// A comment
interface Item {
  cents: number;
}

export function price(item: Item): string {
  if (item.cents < 0) {
    throw new Error('negative');
  }
  return \`\${item.cents}\`;
}

export const twice = (item: Item): number => {
  const sum = item.cents * 2;

  return sum;
};
`;

const FILE = 'test/unit/choice_test.ts';
const COMMAND = ['--test-reporter=spec', LAUNCHER, 'test'];

async function appWithTests(...commands) {
  const app = (await newApp(...commands)).linkPackages();
  app.write(FILE, CHOICE_TEST);
  app.write('app/helpers/price.ts', PRICE);
  app.write(
    'test/unit/other_test.ts',
    "import { it } from 'node:test'; it('adds', () => console.log('ran other'));",
  );
  return app;
}

/** The exit code, and what has run. */
function outcomeOf({ status, output }) {
  assert.doesNotMatch(output, /warning/i);
  return [status, ...(output.match(/(?<=^ran ).*/gm) ?? [])];
}

describe('npm test', () => {
  const world = {};
  const test = (...words) => world.app.exec(process.execPath, [...COMMAND, ...words]);

  before(async () => {
    world.app = await appWithTests();
  });

  it('runs the test at a line, with its hooks, and no other of that name', () => {
    const output = world.app.script('test', [`${FILE}:9`]);
    assert.deepEqual(outcomeOf({ status: 0, output }), [0, 'hook', 'first 1']);
    assert.match(output, /^ℹ tests 1\nℹ suites 1$/m);
  });

  it('runs a whole describe, several places, and a whole file beside them', () => {
    const ran = outcomeOf(test(`${FILE}:12`, `${FILE}:24`, 'other')).filter(
      (each) => each !== 'hook',
    );
    assert.deepEqual(ran, [0, 'other', 'first 1', 'second', 'loop 1', 'loop 2', 'inner']);
  });

  it('runs the tests whose name matches, also through useApp()', () => {
    const result = test(
      '--test-name-pattern',
      'when empty weighs 2',
      '--test-name-pattern=/^frontpage/i',
    );
    assert.deepEqual(outcomeOf(result), [0, 'hook', 'loop 2']);
    assert.match(result.output, /✔ FrontPageController.*ℹ fail 0/s);
  });

  it('fails, and runs nothing, where there is no such test or flag', () => {
    for (const [word, message] of [
      [
        `${FILE}:19`,
        /^There is no test at test\/unit\/choice_test\.ts:19\. .* 6, 8, 13, 14, 16, 20, 22, 24\.\n$/,
      ],
      ['--test-name-pattern=subtracts', /^No test has a name that matches \/subtracts\/\..*\n$/],
      ['--wach', /^There is no flag --wach\..*\n$/],
    ]) {
      const { status, output } = test(word);
      assert.equal(status, 1);
      assert.match(output, message);
    }
  });

  it('reports a describe that throws before it gets to the test', () => {
    world.app.write(
      'test/unit/broken_test.ts',
      `import { describe, it } from 'node:test';
      describe('Broken', () => { JSON.parse('{'); it('sought', () => {}); });`,
    );
    const { status, output } = test('broken', '--test-name-pattern=sought');
    world.app.remove('test/unit/broken_test.ts');
    assert.deepEqual([status, /SyntaxError/.test(output)], [1, true]);
  });

  for (const major of [20, 22, 24, 26])
    it(`chooses tests, measures coverage and feeds the console on Node ${major}`, () => {
      const isRunning = process.versions.node.startsWith(`${major}.`);
      const node = isRunning ? process.execPath : join(installNode(major), 'node');
      const words = [`${FILE}:10`, `${FILE}:22`, '--test-name-pattern=adds', '--coverage'];
      const result = world.app.exec(node, [...COMMAND, ...words]);
      assert.deepEqual(outcomeOf(result), [1, 'hook', 'first 1', 'till hook']);
      assert.match(result.output, /^ℹ pass 1\nℹ fail 1$/m);
      assert.match(result.output, /^test at test\/unit\/choice_test\.ts:22:3$/m);
      assert.match(result.output, /^app\/helpers\/price\.ts +57% {2}8, 14-16$/m);
      assert.match(result.output, /^app\/views\/errors\/show\.tsx +0% {2}never loaded$/m);
      assert.doesNotMatch(result.output, /^(lib\/railsish|test)\/\S+ +\d+%/m);
      const lines = [
        'const a = await db().selectNoFrom(sql`7`.as("n")).execute()',
        'actUnrestricted()',
        'a[0].n',
      ];
      assert.match(consoleOf(world.app, lines, node).stdout, /^unrestricted> 7$/m);
    });

  it('runs again when a file is replaced or added, until it is stopped', async () => {
    const { app } = world;
    const watcher = spawn(process.execPath, [...COMMAND, '--watch', 'watched'], { cwd: app.root });
    const closed = once(watcher, 'close');
    let output = '';
    for (const stream of [watcher.stdout, watcher.stderr])
      stream.on('data', (chunk) => {
        output += chunk;
      });
    const save = (text) => {
      app.write('tmp/draft', `import { it } from 'node:test'; it('a', () => { ${text} });`);
      fs.mkdirSync(app.path('test/new'), { recursive: true });
      fs.renameSync(app.path('tmp/draft'), app.path('test/new/watched_test.ts'));
    };
    try {
      await eventually(() => /no test file.*Waiting for changes/s.test(output));
      save("process.stdout.write('ran endless\\n'); for (;;);");
      await eventually(() => output.includes('ran endless'));
      save("console.log('ran mended')");
      await eventually(() => /ran mended.*pass 1.*Waiting for changes/s.test(output));
    } finally {
      watcher.kill();
    }
    assert.deepEqual(await closed, [0, null]);
  });

  it("works with a released app's script, and with a copy of the runtime", async () => {
    const released = ['--import', 'tsx', '--test-reporter=spec', 'lib/railsish/cli.ts', 'test'];
    const copy = await appWithTests('eject --runtime --skip-install');
    for (const [app, command] of [
      [world.app, released],
      [copy, COMMAND],
    ]) {
      const result = app.exec(process.execPath, [...command, `${FILE}:9`, '--coverage']);
      assert.deepEqual(outcomeOf(result), [0, 'hook', 'first 1']);
      assert.match(result.output, /^app\/helpers\/price\.ts +57% {2}8, 14-16$/m);
    }
  });
});
