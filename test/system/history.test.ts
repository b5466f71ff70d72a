import assert from 'node:assert/strict';
import { launch, SCREENS, visitor } from '../support/chromium.ts';
import { assertHealthy } from '../support/installation.ts';
import { newApp } from '../support/project.ts';
import { postJson, startServer } from '../support/server.ts';

describe('an app with history', () => {
  it('passes its checks, shows changes, goes back, and follows a rename', async () => {
    const app = await newApp(
      'scaffold Tag name',
      'scaffold Invoice title:string! due_at:datetime status:enum:draft:sent tags:many --csv --bulk --skip-install',
      'scaffold LineItem description:string! quantity:integer --inside=Invoice',
      'scaffold Invoice --api --skip-install',
      'scaffold Comment body invoice:references! --parent=Invoice',
      'history Invoice',
      'history Comment',
      'trash Invoice',
    );
    assertHealthy(app.linkPackages());
    app.script('db:migrate');
    assert.match(app.script('db:check'), /agree/);
    const [server, browser] = [await startServer(app), await launch()];
    try {
      const send = async (path, body) =>
        assert.ok((await postJson(`${server.url}${path}.json`, body)).ok);
      const read = async (path) => (await fetch(`${server.url}${path}.json`)).json();
      await send('/tags', { name: 'Urgent' });
      await send('/invoices', {
        title: 'First',
        line_items: [{ description: 'Tea', quantity: 1 }],
      });
      await send('/invoices/1', {
        title: 'Second',
        status: 'sent',
        due_at: '2026-03-04T10:00:00Z',
        tag_ids: [1],
        line_items: [{ id: 1, quantity: 2 }, { description: 'Milk' }],
      });
      await send('/invoices/1/comments', { body: 'Hello' });
      assert.deepEqual((await read('/invoices/1/comments/1/history'))[0].changes.body, [
        null,
        'Hello',
      ]);
      const entries = await (await fetch(`${server.url}/api/invoices/1/history`)).json();
      assert.equal(entries.length, 2);

      await (await visitor(browser, server.url, SCREENS.phone)).open('/invoices/1/history');
      const { open, press, sees } = await visitor(browser, server.url);
      await open('/invoices/1');
      await press('History');
      await press('Go back to before this');
      await sees(/Went back to the earlier state\./);
      const { title, tag_ids, line_items } = await read('/invoices/1');
      assert.deepEqual(
        [title, tag_ids, line_items.map(({ quantity }) => quantity)],
        ['First', [], [1]],
      );

      const body = new FormData();
      body.append('file', new File(['title\nImported\n'], 'invoices.csv'));
      await fetch(`${server.url}/invoices/import.json`, { method: 'POST', body });
      await send('/invoices/bulk', { action: 'destroy', ids: [2], count: 1 });
      await send('/invoices/2/restore', {});
      assert.deepEqual(
        (await read('/invoices/2/history')).map(({ event }) => event),
        ['restore', 'trash', 'create'],
      );
    } finally {
      await Promise.all([browser.close(), server.stop()]);
    }

    await app.generate('migration RenameTitleToNameInInvoices');
    app.script('db:migrate');
    app.write(
      'lib/tasks/changes.ts',
      `import { Invoice } from '#app/models/invoice.ts';
import { historyOf } from '#railsish/history';

export default async () => console.log(JSON.stringify(await historyOf(await Invoice.find(1))));
`,
    );
    assert.match(app.script('task', ['changes']), /"name":\["First","Second"\]/);
    app.script('db:rollback');
    assert.match(app.script('task', ['history:erase', 'Comment', '1']), /Deleted 1 entry/);
    assert.match(app.script('task', ['history:prune', '30']), /Deleted 0 entries/);
    assert.match(app.script('db:reset'), /Reset the database/);
  });
});
