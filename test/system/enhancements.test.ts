import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { join } from 'node:path';
import { launchBrowser, person, SETUPS } from '../support/browsers.ts';
import { violationsOf } from '../support/chromium.ts';
import { onSqlite } from '../support/legacy.ts';
import { newApp, temporaryFolder } from '../support/project.ts';
import { eventually, postJson, startServer } from '../support/server.ts';

const NOW = "'2026-01-01T00:00:00.000Z', '2026-01-01T00:00:00.000Z'";
const MANY = 'with recursive n(i) as (select 1 union all select i + 1 from n where i < 150)';
const RECORDS = `${MANY} insert into customers (name, email, created_at, updated_at) select 'Customer ' || i, i || '@example.com', ${NOW} from n;
  insert into customers (name, email, created_at, updated_at) values
    ('Thomas Schmidt', 'ts@north.example', ${NOW}), ('Thomas Schmidt', 'tom@south.example', ${NOW}), ('<b>Bold</b>', null, ${NOW});
  ${MANY} insert into tags (name, created_at, updated_at) select 'Tag ' || i, ${NOW} from n;
  insert into tickets (title, created_at, updated_at) values ('First', ${NOW})`;
const [NORTH, SOUTH] = [151, 152];

const DESK = `import { Form, PageHeader } from '#railsish';
import { ApplicationController } from '#app/controllers/application_controller.ts';

function Desk() {
  return (
    <>
      <PageHeader title="Desk" />
      <Form action="/desk" multipart class="form card">
        <label for="file">File</label>
        <input type="file" id="file" name="file" />
        <button type="submit" class="button" name="step" value="send">Send</button>
        <button type="submit" class="button" name="step" value="download">Download</button>
      </Form>
    </>
  );
}

export class DeskController extends ApplicationController {
  show() {
    return this.render(Desk);
  }
  send() {
    if (this.param('step') !== 'download') return this.redirect('/', { notice: \`Did \${this.param('step')}\` });
    this.reply.header('content-disposition', 'attachment; filename="desk.json"');
    return this.json({});
  }
}
`;

/** Stands before the app, notes the forms and lookups that pass, and can hold their answers back or replace them. */
async function startRelay(target) {
  const relay = { url: '', seen: [], gate: undefined, answer: undefined, stop: () => {} };
  const server = createServer((incoming, outgoing) => {
    const { method, url, headers } = incoming;
    const isWatched = method === 'POST' || 'railsish-lookup' in headers;
    const gate = isWatched && relay.gate;
    if (isWatched) relay.seen.push(headers['railsish-lookup'] ?? url);
    if (isWatched && relay.answer) return void outgoing.writeHead(...relay.answer).end();
    const passed = request(target + url, { method, headers }, async (answer) => {
      await gate;
      answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers));
    });
    incoming.pipe(passed.on('error', () => outgoing.destroy()));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return Object.assign(relay, {
    url: `http://127.0.0.1:${server.address().port}`,
    /** Holds the answers to the requests that come from now on, until what it gives is called. */
    hold() {
      let release = () => {};
      relay.gate = new Promise((resolve) => {
        release = resolve;
      });
      return () => {
        relay.gate = undefined;
        release();
      };
    },
    stop: () => server.close().closeAllConnections(),
  });
}

describe("the runtime's script in browsers", () => {
  let [app, server, relay] = [];
  before(async () => {
    app = await newApp(
      'scaffold Customer name email',
      'scaffold Tag name',
      'scaffold Ticket title:string! due_at:datetime cost:integer customer:references tags:many',
    );
    app.write('app/controllers/desk_controller.tsx', DESK);
    app.edit('config/routes.ts', (text) =>
      `import { DeskController } from '#app/controllers/desk_controller.tsx';\n${text}`.replace(
        'routes((r) => {',
        "$& r.get('/desk', DeskController, 'show'); r.post('/desk', DeskController, 'send');",
      ),
    );
    // Pages for a user who is logged in are not stored, which changes what Back does.
    app.edit('app/controllers/application_controller.ts', (text) =>
      text.replace(/extends Controller \{/, '$& override async identify() { return { id: 1 }; }'),
    );
    const env = { DATABASE_URL: 'sqlite:storage/desk.sqlite3' };
    app.linkPackages().script('db:migrate', [], env);
    onSqlite(app.path('storage/desk.sqlite3'), RECORDS);
    server = await startServer(app, env);
    relay = await startRelay(server.url);
  });
  beforeEach(() => Object.assign(relay, { seen: [], gate: undefined, answer: undefined }));
  after(async () => {
    relay?.stop();
    await server?.stop();
  });

  const newest = async () =>
    (await (await fetch(`${server.url}/tickets.json?sort=id&direction=desc`)).json()).records[0];

  function using(title, tests) {
    describe(title, () => {
      const setup = SETUPS.find((each) => each.title === title);
      const user = {};
      let [browser] = [];
      before(async () => {
        browser = await launchBrowser(setup);
        const downloadBehavior = { policy: 'allow', downloadPath: temporaryFolder() };
        const createBrowserContext = () => browser.createBrowserContext({ downloadBehavior });
        Object.assign(user, await person({ createBrowserContext }, setup, relay.url));
      });
      after(() => browser?.close());
      const soon = (pattern) => eventually(async () => pattern.test(await user.text()));
      const key = (name) => user.page.keyboard.press(name);
      const pick = async (label, term, pattern) => {
        await user.fill({ [label]: term });
        await soon(pattern);
        await key('Enter');
      };
      tests({ user, soon, key, pick, setup });
    });
  }

  async function audit({ page }, name) {
    const usual = page.viewport();
    for (const [scheme, width] of [
      ['light', 1200],
      ['dark', 375],
    ]) {
      await page.emulateMediaFeatures([{ name: 'prefers-color-scheme', value: scheme }]);
      await page.setViewport({ width, height: 900 });
      if (process.env.SCREENSHOTS)
        await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}-${scheme}.png`) });
      assert.deepEqual(await violationsOf(page), []);
      assert.ok(await page.evaluate('document.documentElement.scrollWidth <= innerWidth'));
    }
    await page.setViewport(usual);
  }

  for (const title of ['Chromium', 'Firefox'])
    using(title, ({ user, soon, key, setup }) => {
      const check = (name) => setup.name === 'chromium' && audit(user, name);

      it('picks a reference and links by keyboard and mouse, also after a failed save', async () => {
        await user.open('/tickets/new');
        await user.press('Create ticket');
        await user.fill({ Customer: 'schmidt thomas' });
        await soon(/north.example.*south.example.*2 matches/s);
        await check('picker');
        await key('ArrowDown');
        await key('Enter');
        assert.equal(await user.value('Customer'), 'Thomas Schmidt (tom@south.example)');
        await user.page.type('[aria-label="Add to Tags"]', 'tag 149');
        await soon(/1 match/);
        await user.click('[role=option]');
        assert.equal(await user.value('Tag 149'), true);
        await user.fill({ Title: 'Picked' });
        await check('picked');
        await user.press('Create ticket');
        const { customer_id, tag_ids } = await newest();
        assert.deepEqual([customer_id, tag_ids], [SOUTH, [149]]);
        assert.equal(relay.seen.filter((url) => url === '/tickets').length, 2);
      });

      it('changes nothing unless it is used, follows its select, and can be cleared', async () => {
        await postJson(`${server.url}/tickets`, {
          title: 'Kept',
          customer_id: SOUTH,
          tag_ids: [149],
        });
        const path = `/tickets/${(await newest()).id}/edit`;
        await user.open(path);
        await user.fill({ Customer: 'bold' });
        await soon(/<b>Bold<\/b>/);
        await key('Escape');
        await user.fill({ Customer: 'schmidt' });
        await soon(/2 matches/);
        await user.press('Update ticket');
        await user.sees(/“schmidt” was left in the search box/);
        const { customer_id, tag_ids } = await newest();
        assert.deepEqual([customer_id, tag_ids], [SOUTH, [149]]);

        await user.open(path);
        await user.page.$eval('#customer_id', (select) => {
          select.value = '7';
          select.dispatchEvent(new Event('change'));
        });
        assert.equal(await user.value('Customer'), 'Customer 7');
        await user.fill({ Customer: '' });
        await user.press('Update ticket');
        assert.equal((await newest()).customer_id, null);
      });

      it('chooses the only match for a user who does not wait for it', async () => {
        await user.open('/tickets/new');
        await user.fill({ Title: 'Quick' });
        for (const [term, name] of [
          ['south', 'Tab'],
          ['north', 'Enter'],
        ]) {
          const release = relay.hold();
          await user.fill({ Customer: term });
          await key(name);
          release();
          await eventually(async () => (await user.value('Customer')).includes(`@${term}`));
        }
        const release = relay.hold();
        await user.fill({ Customer: 'south' });
        await user.arriving(async () => {
          await user.click(await user.control('Create ticket'), { count: 2 });
          release();
        });
        assert.equal((await newest()).customer_id, SOUTH);
        assert.equal(relay.seen.filter((url) => url === '/tickets').length, 1);
      });

      it('ignores a late answer, and says why a lookup fails', async () => {
        await user.open('/tickets/new');
        const release = relay.hold();
        await user.fill({ Customer: 'north' });
        await soon(/Searching…/);
        await key('Enter');
        relay.gate = undefined;
        await user.fill({ Customer: 'south' });
        await soon(/tom@south/);
        release();
        await user.page.evaluate("fetch('/up').then(() => {})");
        await key('Enter');
        assert.match(await user.value('Customer'), /south/);

        relay.answer = [302, { location: '/login' }];
        await user.fill({ Customer: 'north' });
        await soon(/session has ended/);
        relay.answer = [500];
        await key('Enter');
        await soon(/search failed/);
        relay.answer = undefined;
        await key('Enter');
        await soon(/ts@north/);
        assert.ok(!relay.seen.includes('/tickets'));
      });

      it("picks in a list's filters", async () => {
        await user.open('/tickets');
        await user.click('.filters summary');
        await user.arriving(() => user.click('[aria-label="Choose customer"]'));
        await user.page.keyboard.type('north');
        await soon(/1 match/);
        await check('filters');
        await key('Enter');
        await user.press('Apply filters');
        assert.match(decodeURIComponent(await user.path()), /filter\[customer_id\]=151/);
      });

      it('sends a form once with its button, shows the wait, and works again after Back', async () => {
        await user.open('/desk');
        await user.attach('File', app.path('package.json'));
        // A driver cannot ask a page that is being left, so the page clicks again and reports by itself.
        await user.page.evaluate(`new MutationObserver(() => {
          const status = document.querySelector('.sending')?.textContent;
          if (!status) return;
          document.querySelector('[value=send]').click();
          setTimeout(() => fetch('/told?' + status, { method: 'POST' }), 100);
        }).observe(document.body, { childList: true, subtree: true })`);
        const release = relay.hold();
        const arrived = user.doubleClick('Send');
        await eventually(() => relay.seen.some((url) => url.startsWith('/told?Uploading')));
        release();
        await arrived;
        await user.sees(/Did send/);
        assert.equal(relay.seen.filter((url) => url === '/desk').length, 1);
        await user.back();
        await user.press('Send');
      });

      it('unlocks a form after a download, Escape and Stop', async () => {
        await user.open('/desk');
        const isFree = () => user.page.evaluate("!document.querySelector('[aria-disabled]')");
        const ESCAPE = "dispatchEvent(new KeyboardEvent('keydown', { key: 'Escape' }))";
        const STOP_WAITING =
          "setInterval(() => document.querySelector('.sending button')?.click(), 50)";
        const send = (step, then) =>
          user.page.evaluate(`{
            document.querySelector('[value=${step}]').click();
            window.wasLocked = !!document.querySelector('[aria-disabled]');
            setTimeout(() => { ${then} }, 200);
          }`);
        for (const [step, then] of [
          ['download', ''],
          ['send', ESCAPE],
          ['send', setup.name === 'chromium' ? 'stop()' : STOP_WAITING],
        ]) {
          if (then) relay.hold();
          await send(step, then);
          await eventually(isFree);
          assert.ok(await user.page.evaluate('wasLocked'));
        }
        relay.gate = undefined;
        await user.press('Send');
      });

      if (setup.name === 'chromium')
        it('has an accessible status, and a long list of matches', async () => {
          await user.open('/tickets/new');
          await user.click(await user.field('Customer'));
          await soon(/The first 20/);
          await check('long');
          await key('Escape');
          await user.page.evaluate(`navigation.onnavigate = (event) => event.intercept({ handler: () => new Promise(() => {}) });
            document.querySelector('.primary').click()`);
          await soon(/Working…/);
          await check('sending');
        });
    });

  using('Chromium without the back/forward cache', ({ user, pick }) => {
    it('shows after Back what the form will send', async () => {
      await user.open('/tickets/new');
      await user.fill({ Title: 'Restored' });
      await pick('Customer', 'north', /1 match/);
      await user.press('Tags');
      await user.back();
      await eventually(async () => /north/.test(await user.value('Customer')));
      await user.press('Create ticket');
      assert.equal((await newest()).customer_id, NORTH);
    });
  });

  using('Chromium without JavaScript', ({ user, key }) => {
    const search = (term) => user.page.type('#_find_customer_id', term);

    it('searches on Enter, returns to the field, and can go Back to it until the cookies change', async () => {
      await user.open('/tickets/new');
      await user.fill({ Title: 'Plain' });
      await search('north');
      await user.arriving(() => key('Enter'));
      await eventually(() => user.page.evaluate("document.activeElement.id === 'customer_id'"));
      assert.equal(await user.value('Customer'), String(NORTH));
      if (process.env.SCREENSHOTS)
        await user.page.screenshot({ path: join(process.env.SCREENSHOTS, 'plain.png') });
      await user.press('Tags');
      await user.back();
      await search('left over');
      await user.press('Create ticket');
      await user.sees(/created.*“left over” was left/s);
      assert.equal((await newest()).customer_id, NORTH);

      await user.context.setCookie({ name: 'session', value: 'other', domain: '127.0.0.1' });
      await user.back();
      assert.doesNotMatch(await user.text(), /Schmidt/);
    });
  });
});
