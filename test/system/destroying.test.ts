import assert from 'node:assert/strict';
import { launchBrowser, person, SETUPS } from '../support/browsers.ts';
import { launch, SCREENS, visitor } from '../support/chromium.ts';
import { newApp } from '../support/project.ts';
import { postJson, startServer } from '../support/server.ts';

const CLOSE = `  static {
    this.recordAction('close', {
      if: (ticket) => ticket.status === 'open',
      run: (ticket) => ticket.update({ status: 'closed' }),
    });
  }
`;
const NO_STORE = `  static {
    this.before((each) => {
      if (each.param('term') === 'chromium') each.reply.header('cache-control', 'no-store');
    });
  }
`;

describe('destroying and record actions, in browsers', () => {
  let server = { url: '', stop: async () => {} };
  const create = async (path, fields) => (await postJson(server.url + path, fields)).json();

  before(async () => {
    const app = await newApp(
      'scaffold Tag name --bulk',
      'scaffold Ticket title status:enum:open:closed tags:many --bulk',
      'scaffold Reply body --parent=Ticket',
      'scaffold Invoice number ticket:references',
      'eject tickets',
    );
    app.edit('app/controllers/tickets_controller.ts', (text) =>
      text.replace(/^export class[^{]*\{\n/m, `$&${CLOSE}`),
    );
    app.edit('app/models/ticket.ts', (text) =>
      text
        .replace("'closed']", "$&, { default: 'open' }")
        .replace(/\{\}\n$/, "{\n  static {\n    this.setByApp('status');\n  }\n}\n"),
    );
    // Chromium restores a form onto a fresh page if that is no-store, and Firefox only if it is not.
    app.edit('app/controllers/tags_controller.ts', (text) =>
      text.replace(/\{\}\n$/, `{\n${NO_STORE}}\n`),
    );
    app.linkPackages().script('db:migrate');
    server = await startServer(app);
  });
  after(() => server.stop());

  it('say what goes along and what blocks, in ejected and generic pages', async () => {
    const tag = await create('/tags', { name: 'Billing' });
    const { id } = await create('/tickets', { title: 'Printer', tag_ids: [tag.id] });
    for (const body of ['Jammed', 'Again']) await create(`/tickets/${id}/replies`, { body });
    await create('/invoices', { number: 'A-17', ticket_id: id });
    const browser = await launch();
    try {
      const phone = await visitor(browser, server.url, SCREENS.phone);
      await phone.open('/tickets');
      await phone.press('Apply to all 1 matching');
      await phone.sees(/1 invoice refers to it[\s\S]*A-17[\s\S]*2 replies/);
      await phone.misses(/>Destroy 1 ticket<\/button/);

      const user = await visitor(browser, server.url);
      await user.open(`/tickets/${id}`);
      await user.press('Close');
      await user.sees(/Close: done for “Printer”[\s\S]*Closed/);
      await user.press('Destroy');
      await user.sees(/This cannot be destroyed while 1 invoice refers to it/);
      await user.misses(/Yes, destroy it/);
      for (const name of ['A-17', 'Destroy', 'Yes, destroy it']) await user.press(name);
      await user.page.goto(`/tickets/${id}`);
      await user.press('Destroy');
      await user.sees(/also destroys 2 replies[\s\S]*link with 1 tag/);
      await user.press('Yes, destroy it');
      await user.sees(/Ticket was successfully destroyed/);
    } finally {
      await browser.close();
    }
  });

  for (const setup of SETUPS.filter((each) => each.script && !each.backForwardCache))
    it(`move no tick to another record after Back, in ${setup.title}`, async () => {
      const first = await create('/tags', { name: `${setup.name} one` });
      for (const name of ['two', 'three']) await create('/tags', { name: `${setup.name} ${name}` });
      const browser = await launchBrowser(setup);
      try {
        const user = await person(browser, setup, server.url);
        await user.open(`/tags?term=${setup.name}&sort=id`);
        await user.click(`[aria-label="Select ${setup.name} two"]`);
        await user.press('Apply to selected');
        await fetch(`${server.url}/tags/${first.id}.json`, { method: 'DELETE' });
        await create('/tags', { name: `${setup.name} four` });
        await user.back();
        if (setup.name === 'firefox') await user.reload();
        await user.sees(/two[\s\S]*three[\s\S]*four/);
        const ticked = await user.page.$$eval('tbody :checked', (boxes) =>
          boxes.map((box) => box.ariaLabel),
        );
        assert.deepEqual(
          ticked.filter((label) => !label.endsWith('two')),
          [],
        );
      } finally {
        await browser.close();
      }
    });
});
