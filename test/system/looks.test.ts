import assert from 'node:assert/strict';
import { launch, SCREENS, visitor } from '../support/chromium.ts';
import { newApp } from '../support/project.ts';
import { startServer } from '../support/server.ts';

const LOGIN = 'a.login.that.is.much.wider.than.a.phone';
const SEEDS = `import { Customer } from '#app/models/customer.ts';
import { Reply } from '#app/models/reply.ts';
import { Ticket } from '#app/models/ticket.ts';
import { User } from '#app/models/user.ts';

export default async function seed() {
  const password = 'a long password';
  await User.create({ login: '${LOGIN}', email: 'a@example.com', password, password_confirmation: password });
  const customer = await Customer.create({ name: 'W'.repeat(200) });
  for (let n = 1; n <= 25; n += 1)
    await Ticket.create({
      subject: n === 2 ? 'X'.repeat(200) : 'Jam ' + n,
      description: 'It stopped this morning. '.repeat(8),
      status: 'open',
      due_at: new Date(Date.UTC(2026, 2, n, 12)),
      customer,
    });
  for (let n = 1; n <= 51; n += 1)
    await Reply.create({ ticket_id: 1, body: 'We looked at it. '.repeat(10) + 'Reply ' + n });
}
`;

describe('the pages of a help desk with untidy data', () => {
  let [server, browser] = [];
  before(async () => {
    const app = await newApp(
      'model-security',
      'scaffold Customer name',
      'scaffold Ticket subject! description:text status:enum:open:closed cost:integer due_at:datetime customer:references --bulk --skip-install',
      'scaffold Reply body:text --parent=Ticket',
      'eject replies',
    );
    app.linkPackages().write('db/seeds.ts', SEEDS);
    app.script('db:migrate');
    app.script('db:seed');
    [server, browser] = [await startServer(app), await launch()];
  });
  after(() => Promise.all([browser?.close(), server?.stop()]));

  it('keep Show and Edit in view in a table that is too wide', async () => {
    const { page, open } = await visitor(browser, server.url, {
      viewport: { width: 760, height: 760 },
    });
    await open('/tickets');
    assert.ok(await page.locator('.table').evaluate((box) => box.scrollWidth > box.clientWidth));
    const { x, width } = await page.getByRole('link', { name: 'Edit' }).first().boundingBox();
    assert.ok(x + width < 760);
  });

  it('come back to the same page of a filtered list after an edit', async () => {
    const { page, open, press, sees } = await visitor(browser, server.url);
    await open('/tickets?filter[due_at][to]=2026-03-22');
    await press('Last');
    const list = page.url();
    await press('Edit');
    await press('Update ticket');
    assert.equal(page.url(), list);
    await sees(/successfully updated: Jam 22[\s\S]*Page 3 of 3/);
  });

  it("show a ticket's newest reply on the first screen, and return there from ejected code", async () => {
    const { page, open, press, sees } = await visitor(browser, server.url);
    await open('/tickets/1');
    const newest = page.locator('.children tbody tr').first();
    assert.match(await newest.innerText(), /Reply 51\s+\d{4}-\d\d-\d\d/);
    assert.ok((await newest.boundingBox()).y < SCREENS.desktop.viewport.height);
    await press('Edit');
    await press('Update reply');
    assert.equal(page.url(), `${server.url}/tickets/1`);
    await sees(/Reply was successfully updated: Reply #2/);
  });

  it('have a header of one row on a phone, and never scroll sideways', async () => {
    const { page, open, press, fill, sees } = await visitor(browser, server.url, SCREENS.phone);
    await open('/user/login');
    await fill({ Login: LOGIN, Password: 'a long password' });
    await press('Log in');
    assert.ok((await page.locator('.site-header').boundingBox()).height < 70);
    assert.ok(await page.locator('.site-header').getByText(LOGIN).isVisible());
    await press('Tickets');
    await press('Apply to all 25 matching');
    for (const path of ['/tickets/1', '/tickets/2', '/customers/1']) await open(path);
    await press('Log out');
    await sees(/Log in/);
  });
});
