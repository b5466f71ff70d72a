import assert from 'node:assert/strict';
import { newApp } from '../support/project.ts';
import { bytesOf, swapTarball } from '../support/tarball.ts';

describe('island', () => {
  it('writes a component and its test, says how to show it, and is destroyed again', async () => {
    const app = await newApp();
    const before = app.snapshot();
    await app.generate('island admin/SalesChart --pretend');
    assert.deepEqual(app.snapshot(), before);

    const output = await app.generate('island admin/SalesChart');
    assert.match(output, /<Island component=\{AdminSalesChart\}/);
    assert.match(app.read('app/islands/admin/sales_chart.tsx'), /export function AdminSalesChart/);
    assert.ok(app.has('test/functional/islands/admin/sales_chart_test.tsx'));
    assert.match(await app.generate('update --check'), /up to date/);
    await app.generate('destroy island admin/sales_chart');
    assert.deepEqual(app.snapshot(), before);
  });

  it('refuses a name that is missing, invalid or taken, and further arguments', async () => {
    const app = await newApp('model Post');
    await app.refuses('island', /NAME is missing/);
    await app.refuses('island ../up', /not a valid name/);
    await app.refuses('island Counter start:integer', /one argument too many/);
    await app.refuses('island Post', /taken: app\/models\/post.ts/);
    await app.refuses('island Map', /reserved/);
    await app.refuses('island Island', /reserved.*MyIsland/);
  });

  it('refuses while the runtime is too old', async () => {
    const app = await newApp();
    swapTarball(app, 'vendor/railsish-0.2.0-00000000.tgz', bytesOf(app));
    await app.refuses('island Counter', /version 0.2.0.*lacks islands. First run: .*update/);
  });
});
