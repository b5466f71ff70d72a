import assert from 'node:assert/strict';
import { launch, SCREENS, visitor } from '../support/chromium.ts';
import { assertHealthy } from '../support/installation.ts';
import { newApp, Project } from '../support/project.ts';
import { postJson, startServer } from '../support/server.ts';

const TOTAL = `import { exact, sumOf } from '#railsish';
import { Invoice } from './invoice.ts';

export async function report() {
  const [month] = await Invoice.query().totalsBy('issued_on.month', { sum: 'total' });
  const [customer] = await Invoice.query().totalsBy('customer', { average: 'total' });
  const key: string | null | undefined = month?.key;
  const id: number | null | undefined = customer?.key;
  // @ts-expect-error No sum was asked for.
  customer?.sum;
  // @ts-expect-error There is no such period.
  await Invoice.query().totalsBy('issued_on.hour');
  const net = sumOf(await Invoice.all(), (invoice) => invoice.total);
  await Invoice.create({ total: exact(month?.sum ?? 0).dividedBy(net, 2) });
  return [key, id];
}
`;

describe('scaffold --summary', () => {
  let app = new Project();
  before(async () => {
    app = await newApp(
      'basic-auth User',
      'teams',
      'scaffold Customer name --access=public',
      'scaffold Invoice status:enum:draft:sent:paid customer:references total:decimal{10.2} issued_on:date --access=public --summary',
      'scaffold Line price:decimal{8.2} --parent=Invoice --summary',
      'scaffold Note title --access=owner --summary',
      'scaffold Order total:decimal --access=team --summary',
      'scaffold Order --api --summary --skip-install',
    );
    app.write('app/models/report.ts', TOTAL);
    app.linkPackages();
  });

  it("passes the app's own checks", () => {
    assertHealthy(app);
    app.remove('app/models/report.ts');
  });

  it('works in a browser, within the content security policy', async () => {
    app.script('db:migrate');
    const [server, browser] = [await startServer(app), await launch()];
    try {
      await postJson(`${server.url}/customers`, { name: 'Northwind Traders and Sons, Limited' });
      for (const month of [1, 2, 3, 5, 6, 7, 8, 9])
        await postJson(`${server.url}/invoices`, {
          status: ['draft', 'sent', 'paid'][month % 3],
          customer_id: month > 2 ? 1 : null,
          total: month === 3 ? '-900.10' : `${month * 410}.10`,
          issued_on: `2026-0${month}-15`,
        });
      for (const screen of Object.values(SCREENS)) {
        const { page, open, press, field, fill, sees } = await visitor(browser, server.url, screen);
        const errors = [];
        page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
        await open('/invoices');
        await press('Summary');
        await field('Add up').selectOption('total');
        await field('Group by').selectOption('issued_on.month');
        await press('Show');
        await sees(/Mar 2026.*-900\.10.*All.*14,680\.60/s);
        assert.ok((await page.locator('.chart rect').last().boundingBox()).height > 100);
        await field('Group by').selectOption('customer');
        await press('Show');
        await page.locator('.filters > summary').click();
        await field('Status').selectOption('sent');
        await press('Apply filters');
        await sees(/Total of invoices by customer.*All.*3,280\.20/s);
        await fill({ Search: 'northwind' });
        await press('Search');
        await sees(/All.*2,870\.10/s);
        await press('Northwind Traders and Sons, Limited');
        await sees(/New invoice.*2026-07-15/s);
        assert.deepEqual(errors, []);
      }
    } finally {
      await Promise.all([server.stop(), browser.close()]);
    }
  });
});
