import assert from 'node:assert/strict';
import { launch, SCREENS, visitor } from '../support/chromium.ts';
import { assertHealthy } from '../support/installation.ts';
import { newApp } from '../support/project.ts';
import { postJson, startServer } from '../support/server.ts';

describe('rows inside a record, in a generated app', () => {
  let [app, server, browser] = [];
  const stored = async (id) => {
    const { line_items } = await (await fetch(`${server.url}/invoices/${id}.json`)).json();
    return line_items.map((row) => `${row.description} ${row.quantity} ${row.product_id}`);
  };
  const create = async (...descriptions) => {
    const line_items = descriptions.map((description) => ({ description, quantity: 1 }));
    return (
      await (await postJson(`${server.url}/invoices.json`, { title: 'T', line_items })).json()
    ).id;
  };
  const rowOf = (page, number) =>
    page.getByRole('group', { name: `Line item ${number}`, exact: true });
  const button = (within, name) => within.getByRole('button', { name, exact: true });

  before(async () => {
    app = await newApp(
      'scaffold Product name:string!',
      'scaffold Invoice title:string! scan:attachment',
      'scaffold Invoice --api',
      'eject invoices edit update',
      'scaffold LineItem description:string! quantity:integer! product:references taxed:boolean --inside=Invoice',
    );
    app.linkPackages().script('db:migrate');
    server = await startServer(app);
    for (let number = 1; number <= 120; number += 1)
      await postJson(`${server.url}/products.json`, { name: `Product ${number}` });
    browser = await launch();
  });
  after(async () => {
    await browser?.close();
    await server?.stop();
  });

  it('are added, moved and removed without a request, and keep their errors', async () => {
    const { page, open, fill, press, sees, audit } = await visitor(browser, server.url);
    await open('/invoices/new');
    const requests = [];
    page.on('request', (request) => request.isNavigationRequest() && requests.push(request.url()));
    await fill({ Title: 'March', Description: 'Tea', Quantity: '2' });
    for (const description of ['Milk', 'Sugar', 'Bread']) {
      await button(page, 'Add line item').click();
      await page.keyboard.type(`${description}`);
    }
    await rowOf(page, 2).getByRole('combobox').fill('Product 120');
    await page.getByRole('option', { name: 'Product 120' }).click();
    await button(rowOf(page, 2), 'Move up').click();
    await button(rowOf(page, 3), 'Remove').dblclick();
    await rowOf(page, 3).getByLabel('Quantity').fill('1');
    await audit();
    assert.deepEqual(requests, []);

    await press('Create invoice');
    assert.match(await rowOf(page, 1).innerText(), /Quantity can't be blank/);
    await rowOf(page, 1).getByLabel('Quantity').fill('3');
    await press('Create invoice');
    assert.deepEqual(await stored(1), ['Milk 3 120', 'Tea 2 null', 'Bread 1 null']);
    await open('/invoices/1');
    await sees(/Milk\s+3\s+Product 120/);
  });

  it('work with plain buttons, on a phone without JavaScript', async () => {
    const id = await create('a', 'b');
    const context = await browser.newContext({
      ...SCREENS.phone,
      baseURL: server.url,
      javaScriptEnabled: false,
    });
    const page = await context.newPage();
    const press = (target) => Promise.all([page.waitForEvent('load'), target.click()]);
    await page.goto(`/invoices/${id}/edit`);
    await press(button(page, 'Add line item'));
    await rowOf(page, 3).getByLabel('Description').fill('c');
    await rowOf(page, 3).getByLabel('Quantity').fill('5');
    await press(button(rowOf(page, 3), 'Move up'));
    await press(button(rowOf(page, 1), 'Remove'));
    assert.deepEqual(await stored(id), ['a 1 null', 'b 1 null']);

    await press(button(page, 'Update invoice'));
    assert.deepEqual(await stored(id), ['c 5 null', 'b 1 null']);
    await (await visitor(browser, server.url, SCREENS.phone)).open(`/invoices/${id}/edit`);
  });

  it('keep a new row after Back, and show a conflict at its field', async () => {
    const id = await create('a');
    const { page, open, press } = await visitor(browser, server.url);
    await open(`/invoices/${id}/edit`);
    await rowOf(page, 1).getByLabel('Quantity').fill('7');
    await button(page, 'Add line item').click();
    await rowOf(page, 2).getByLabel('Description').fill('b');
    await rowOf(page, 2).getByLabel('Quantity').fill('2');
    await press('Cancel');
    const { line_items } = await (await fetch(`${server.url}/invoices/${id}.json`)).json();
    await postJson(`${server.url}/invoices/${id}.json`, {
      line_items: [{ ...line_items[0], quantity: 4 }],
    });
    await page.goBack();
    await rowOf(page, 2).waitFor();

    await press('Update invoice');
    assert.match(await rowOf(page, 1).innerText(), /Their value\s+4\s+Your value\s+7/);
    await press('Update invoice');
    assert.deepEqual(await stored(id), ['a 7 null', 'b 2 null']);
  });

  it('can be 1,000 on a form that has a file', async () => {
    const id = await create(...Array.from({ length: 1000 }, (_, at) => `Row ${at}`));
    const { page } = await visitor(browser, server.url);
    page.setDefaultTimeout(120_000);
    await page.goto(`/invoices/${id}/edit`);
    await page.locator('[data-row]:last-child [id$=".description"]').fill('Last');
    await Promise.all([page.waitForURL(`**/invoices/${id}`), page.keyboard.press('Enter')]);

    assert.deepEqual((await stored(id)).slice(998), ['Row 998 1 null', 'Last 1 null']);
  });

  it("pass the app's own checks, also when everything is ejected", async () => {
    await app.generate('eject invoices', 'eject api/invoices');
    assertHealthy(app);
    app.script('db:check');
    await server.stop();
    server = await startServer(app);

    const id = await create('a', 'b');
    const { records } = await (await fetch(`${server.url}/invoices.json`)).json();
    assert.deepEqual(
      [await stored(id), records[0].line_items.length],
      [['a 1 null', 'b 1 null'], 3],
    );
    assert.match(
      await (await fetch(`${server.url}/invoices/${id}`)).text(),
      /<h2>Line items<\/h2>/,
    );
  });
});
