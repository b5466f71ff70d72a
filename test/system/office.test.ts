import assert from 'node:assert/strict';
import fs from 'node:fs';
import { launch, SCREENS, visitor } from '../support/chromium.ts';
import { assertHealthy } from '../support/installation.ts';
import { newApp } from '../support/project.ts';
import { startServer } from '../support/server.ts';

const ORDER =
  'Order title:string! status:enum:open:paid total:decimal{8.2} due:date placed_at:datetime customer:references tags:many notes:text';
const FILE =
  'Title;Status;Total;Due;Placed at;Customer\nLamp;Open;19,90;03/04/2026;2026-07-01 12:00;Ann\nDesk;Paid;250;25/04/2026;;\nPen;Open;2;;;\n';

describe('a back office', () => {
  let [app, browser] = [];
  before(async () => {
    const links = Array.from(
      { length: 27 },
      (_, index) => `  <NavLink href="/more${index}">More ${index}</NavLink>\n          `,
    );
    app = await newApp(
      'model-security',
      'scaffold Customer name --bulk',
      'scaffold Tag name',
      `scaffold ${ORDER} --csv --bulk --skip-install`,
      'scaffold Memo title --access=owner --csv --bulk --skip-install',
      'eject customers',
    );
    app.linkPackages();
    app.edit('app/views/layouts/application.tsx', (text) =>
      text.replace('</nav>', `${links.join('')}</nav>`),
    );
    browser = await launch();
  });
  after(() => browser?.close());

  it('passes its own tests, type check and lint', () => assertHealthy(app));

  const flipped = { light: 'dark', dark: 'light' };
  const screens = Object.entries(SCREENS).flatMap(([name, screen]) => [
    [name, screen],
    [name, { ...screen, colorScheme: flipped[screen.colorScheme] }],
  ]);
  for (const [name, screen] of screens)
    it(`imports, filters, exports and destroys, on a ${screen.colorScheme} ${name}`, async () => {
      const env = {
        DATABASE_URL: `sqlite:storage/${name}-${screen.colorScheme}.sqlite3`,
        TIME_ZONE: 'Europe/Berlin',
      };
      app.script('db:migrate', [], env);
      const server = await startServer(app, env);
      try {
        const { page, open, press, fill, field, sees, misses, audit } = await visitor(
          browser,
          server.url,
          screen,
        );
        const upload = (content = FILE) =>
          field('File').setInputFiles({
            name: 'orders.csv',
            mimeType: 'text/csv',
            buffer: Buffer.from(content),
          });
        await open('/customers/new');
        await fill({ Name: 'Ann' });
        await press('Create customer');
        assert.ok(await page.getByRole('link', { name: 'Log in' }).isVisible());
        if (name === 'phone') {
          assert.ok((await page.locator('.site-header').boundingBox()).height < 130);
          await page.getByText('Menu').click();
          await audit();
        }
        await press('Orders');
        await press('Import CSV');
        await upload();
        await press('Import');
        await sees(/Line 2\s+Due\s+“03\/04\/2026” is ambiguous/);
        await field('Date format').selectOption('dmy');
        await press('Try without saving');
        await sees(/would create 3/);
        await press('Import');
        await sees(/3 created.*2026-07-01 12:00 CEST/s);

        await press('Import CSV');
        await upload('Prices,\nid,total\n2,300\n3,2\nTotal,302');
        await press('Import');
        await sees(/Line 5\s+(Column\s+)?This looks like a row of totals/);
        await upload('Prices,\nid,total\n2,300\n3,2');
        await press('Import');
        await sees(/create 0 orders and change 1 order.*Desk\s+total\s+250.00\s+300.00/s);
        await press('Confirm import');
        await sees(/0 created, 2 updated \(1 of them.*Skipped: line 1.*300.00/s);

        await page.locator('.filters summary').click();
        await audit();
        await field('Status').selectOption('open');
        await fill({ 'Total from': 'much' });
        await press('Apply filters');
        await sees(/Total from: “much” is not a number/);
        await fill({ 'Total from': '5' });
        await field('Customer').selectOption('Ann');
        await press('Apply filters');
        await misses(/Pen|Desk/);
        await press('Clear customer');
        await press('Clear total from');
        const [download] = await Promise.all([
          page.waitForEvent('download'),
          page.getByText('Export CSV').click(),
        ]);
        assert.deepEqual(fs.readFileSync(await download.path(), 'utf8').match(/(?<=^\d,)\w+/gm), [
          'Lamp',
          'Pen',
        ]);

        await field('Select Pen').check();
        await press('Apply to selected');
        await press('Destroy 1 order');
        await press('Show all');
        await press('Apply to all 2 matching');
        await press('Destroy 2 orders');
        await sees(/Destroyed 2 orders.*nothing here yet/s);
      } finally {
        await server.stop();
      }
    });
});
