// Follows docs/tutorial.md from top to bottom. UPDATE_PICTURES=1 also renews the pictures in docs/tutorial/.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import type { Browser, Page } from 'playwright-core';
import { launch, visitor } from '../support/chromium.ts';
import { type Block, type Section, sectionsOf } from '../support/docs.ts';
import { installed } from '../support/installation.ts';
import { applyDiff, assertQuotes, assertShows, writeListing } from '../support/listings.ts';
import { startSmtp } from '../support/mail.ts';
import { Project, REPOSITORY } from '../support/project.ts';
import { type RunningServer, Shell } from '../support/shell.ts';

const DOCS = join(REPOSITORY, 'docs');
const SECTIONS = sectionsOf(fs.readFileSync(join(DOCS, 'tutorial.md'), 'utf8'));

// `installed()` packs and installs as this block does. Its `npm ci` would replace the packages that the tests run on.
const INSTALL = 'npm ci\nnpm install --global yo "./$(npm pack --silent)"\n';
const STARTS_SERVER = /^(npm run dev|node lib\/railsish\/start\.js serve)\n$/m;
const SHOWN_URL = 'http://localhost:3000';
const SHOWN_SMTP_URL = 'smtps://user:password@mail.example.com';
const SCREEN = { viewport: { width: 900, height: 300 }, colorScheme: 'light' };

type Visitor = Awaited<ReturnType<typeof visitor>>;

/** A browser window that does only what a section says: each name, value and message has to be in its text. */
class Reader {
  readonly pictures: string[] = [];
  readonly window: Visitor;
  readonly prose: string;

  constructor(window: Visitor, prose: string) {
    this.window = window;
    this.prose = prose;
  }

  get page(): Page {
    return this.window.page;
  }

  told(text: string): void {
    assert.ok(this.prose.includes(text), `The section does not say ${text}`);
  }

  async open(path: string): Promise<void> {
    this.told(`<${SHOWN_URL}${path}>`);
    assert.equal(await this.window.open(path || '/'), 200);
  }

  async click(...names: string[]): Promise<void> {
    for (const name of names) {
      this.told(`**${name}**`);
      const [button, link] = [
        this.page.getByRole('button', { name, exact: true }),
        this.page.getByRole('link', { name, exact: true }),
      ];
      // A form's button can have the name of a link in the top bar, and a book's link that of a review's.
      const control = (await button.count()) > 0 ? button : link;
      await Promise.all([this.page.waitForEvent('load'), control.first().click()]);
    }
  }

  async enter(values: Record<string, string>): Promise<void> {
    for (const value of Object.values(values)) this.told(`\`${value}\``);
    await this.window.fill(values);
  }

  async sees(text: string): Promise<void> {
    this.told(`"${text}"`);
    await this.page.getByText(text).first().waitFor();
  }

  async picture(name: string, { fullPage = true } = {}): Promise<void> {
    const path = `tutorial/${name}.png`;
    this.pictures.push(path);
    await this.window.audit();
    if (process.env.UPDATE_PICTURES) {
      await this.page.mouse.move(0, 0);
      await this.page.screenshot({ path: join(DOCS, path), fullPage });
    }
    assert.ok(fs.existsSync(join(DOCS, path)), `Take ${path} with UPDATE_PICTURES=1`);
  }
}

async function signUp(reader: Reader): Promise<void> {
  await reader.click('Sign up');
  await reader.enter({
    Login: 'ada',
    Email: 'ada@example.com',
    Password: 'a long password',
    'Password confirmation': 'a long password',
  });
  await reader.click('Sign up');
}

describe('the tutorial', () => {
  const shell = new Shell();
  let browser: Browser;
  let smtp: Awaited<ReturnType<typeof startSmtp>>;
  let server: RunningServer | undefined;
  let window: Visitor | undefined;
  let output = '';
  let unfinished: Section | undefined;

  const app = (): Project => new Project(shell.folder);
  const url = (): string => server?.url ?? SHOWN_URL;

  async function newWindow(): Promise<Visitor> {
    const opened = await visitor(browser, url(), SCREEN);
    // After a generator, the first page waits for the development server to start again.
    opened.page.setDefaultTimeout(60_000);
    return opened;
  }

  async function stopServer(): Promise<void> {
    await window?.page.context().close();
    await server?.interrupt();
    [server, window] = [undefined, undefined];
  }

  async function runCommands(script: string): Promise<void> {
    if (script === INSTALL) {
      installed();
    } else if (STARTS_SERVER.test(script)) {
      assert.equal(server, undefined, 'The reader was not told to stop the other server');
      server = await shell.serve(script);
      window = await newWindow();
      output = server.output();
    } else {
      output = await shell.run(script.replaceAll(SHOWN_URL, url()));
    }
  }

  const HANDLERS: Record<string, (text: string) => void | Promise<void>> = {
    sh: runCommands,
    'sh fails': async (script) => {
      output = await shell.run(script, 1);
    },
    text: (text) => assertShows(text, output.replaceAll(url(), SHOWN_URL)),
    ts: (text) => writeListing(app(), text),
    tsx: (text) => writeListing(app(), text),
    ini: (text) => writeListing(app(), text.replace(SHOWN_SMTP_URL, smtp.url)),
    diff: (text) => applyDiff(app(), text),
    'ts generated': (text) => assertQuotes(app(), text),
  };

  /** What the reader does in the browser after the code blocks of a section, by its heading. */
  const WALKS: Record<string, (reader: Reader) => Promise<void>> = {
    async 'Start the development server'(reader) {
      await reader.open('');
      await reader.sees('Your app is running.');
      await reader.picture('welcome');
    },

    async 'Look around'(reader) {
      await reader.sees('The Thursday Book Club');
    },

    async '3. Add sign-in'(reader) {
      await signUp(reader);
      await reader.sees('Welcome, ada');
    },

    async '4. Add books'(reader) {
      await reader.click('Books');
      for (const book of [
        { Title: 'Frankenstein', Writer: 'Mary Shelley' },
        { Title: 'Middlemarch', Writer: 'George Eliot' },
      ]) {
        await reader.click('New book');
        await reader.enter(book);
        await reader.click('Create book');
      }
      await reader.window.sees(/Edit/);
      await reader.picture('books');

      const stranger = new Reader(await newWindow(), reader.prose);
      await stranger.open('/books');
      await stranger.window.sees(/Frankenstein/);
      await stranger.window.misses(/New book|Edit/);
      await stranger.open('/books/new');
      assert.equal(new URL(stranger.page.url()).pathname, '/user/login');
      await stranger.page.context().close();
    },

    async '5. Add reviews'(reader) {
      await reader.click('Books', 'Frankenstein', 'New review');
      await reader.enter({ Rating: '5', Body: 'The monster has all the best lines.' });
      await reader.click('Create review');
      await reader.window.sees(/Mary Shelley.*all the best lines/s);
      await reader.picture('book');
    },

    async '6. Preview a change, and undo one'(reader) {
      await reader.window.sees(/Books/);
      await reader.window.misses(/Meetings/);
    },

    async '7. Validate reviews'(reader) {
      await reader.click('Books', 'Middlemarch', 'New review');
      await reader.enter({ Rating: '11' });
      await reader.click('Create review');
      await reader.sees('Rating must be at most 5');
      await reader.picture('validation');
      await reader.enter({ Rating: '1' });
      await reader.click('Create review');
      await reader.sees('Body must explain a rating of 1');
    },

    async '8. Add a field with a migration'(reader) {
      await reader.click('Books', 'Frankenstein', 'Edit');
      await reader.window.field('Finished').check();
      await reader.click('Update book');
    },

    async 'The routes'(reader) {
      await reader.click('Shortlist');
      await reader.window.sees(/Middlemarch by George Eliot, suggested by ada/);
      await reader.window.misses(/Frankenstein/);
      await reader.enter({ Title: 'Kindred' });
      await reader.click('Suggest');
      await reader.sees("Writer can't be blank");
      await reader.enter({ Writer: 'Octavia Butler' });
      await reader.click('Suggest');
      await reader.sees('Kindred is on the shortlist.');
      await reader.picture('shortlist');
    },

    async '11. Fill the app with sample data'(reader) {
      await reader.open('');
      await reader.click('Log in');
      await reader.enter({ Login: 'demo', Password: 'sample-password' });
      await reader.click('Log in', 'Books');
      assert.equal(await reader.page.locator('tbody tr').count(), 10);
      await reader.page.setViewportSize({ width: 1200, height: 620 });
      await reader.picture('sample-data', { fullPage: false });
    },

    async 'Start the server'(reader) {
      assert.ok(app().has('storage/production.sqlite3') && !app().has('node_modules/tsx'));
      await reader.open('');
      await signUp(reader);
      await reader.click('Log out');

      const forgetful = await newWindow();
      await forgetful.open('/user/forgot_password');
      await forgetful.fill({ Email: 'ada@example.com' });
      await forgetful.page.keyboard.press('Enter');
      assert.ok((await smtp.next()).text.includes(`${SHOWN_URL}/user/reset_password`));

      await reader.click('Log in');
      await reader.enter({ Login: 'ada', Password: 'a long password' });
      await reader.click('Log in');
      await reader.sees('You have logged in.');
      await reader.click('Shortlist');
      await reader.window.sees(/We have nothing left to read/);
      await reader.window.fill({ Title: 'Persuasion', Writer: 'Jane Austen' });
      await reader.window.press('Suggest');
      await reader.window.sees(/Persuasion by Jane Austen, suggested by ada/);
      const cookies = await reader.page.context().cookies();
      assert.ok(cookies.length > 0 && cookies.every(({ secure }) => secure));
    },
  };

  async function follow({ heading, prose, blocks }: Section): Promise<void> {
    if (prose.includes('Stop the development server with Ctrl-C')) await stopServer();
    // An open page reloads itself after a change, at a moment that could fall between two clicks.
    await window?.page.goto('about:blank');
    for (const { kind, text } of blocks) await HANDLERS[kind](text);
    if (!WALKS[heading]) return;
    assert.ok(window, 'No server is running');
    await window.page.goto('/');
    const reader = new Reader(window, prose);
    await WALKS[heading](reader);
    const shown = [...prose.matchAll(/!\[[^\]]+\]\((.+?)\)/g)].map(([, path]) => path);
    assert.deepEqual(reader.pictures, shown);
  }

  before(async () => {
    [browser, smtp] = await Promise.all([launch(), startSmtp()]);
  });

  after(async () => {
    await stopServer();
    await Promise.all([browser?.close(), smtp?.stop()]);
  });

  it('has no code block, picture or step in the browser that this test leaves out', () => {
    const isUnknown = ({ kind }: Block): boolean => !Object.hasOwn(HANDLERS, kind);
    assert.deepEqual(SECTIONS.flatMap(({ blocks }) => blocks).filter(isUnknown), []);
    const inBrowser = SECTIONS.filter(
      ({ heading, prose }) => WALKS[heading] || /!\[|click \*\*|<http:\/\/localhost/i.test(prose),
    );
    assert.deepEqual(
      inBrowser.map(({ heading }) => heading),
      Object.keys(WALKS),
    );
  });

  for (const section of SECTIONS.filter(({ heading, blocks }) => blocks[0] || WALKS[heading])) {
    it(section.heading, async function () {
      // Each section builds on the one before it, so only the first failure says anything.
      if (unfinished) this.skip();
      unfinished = section;
      await follow(section);
      unfinished = undefined;
    });
  }
});
