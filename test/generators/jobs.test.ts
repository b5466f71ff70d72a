import assert from 'node:assert/strict';
import { newApp } from '../support/project.ts';

describe('job', () => {
  it('brings the queue with the first job, and takes it away with the last', async () => {
    const app = await newApp();
    const before = app.snapshot();
    assert.doesNotMatch(
      Object.keys(before).join() + app.read('package.json'),
      /jobs|graphile|croner/,
    );
    await app.generate('job Report year:integer! --skip-install', 'job admin/CleanupJob');
    assert.ok(app.has('app/jobs/admin/cleanup_job.ts'));
    assert.equal(app.list('db/migrate').length, 1);
    assert.match(await app.generate('update --check'), /up to date/);
    await app.generate('destroy job Report');
    assert.match(app.read('package.json'), /"jobs": .*graphile-worker/s);
    await app.generate('destroy job admin/cleanup --skip-install');
    assert.deepEqual(app.snapshot(), before);
  });

  for (const order of [
    ['job Report', 'model-security'],
    ['model-security', 'job Report'],
  ])
    it(`gives administrators a page after ${order.join(' and ')}, and destroys in reverse`, async () => {
      const app = await newApp('basic-auth Member');
      const before = app.snapshot();
      await app.generate(...order.map((words) => `${words} --skip-install`));
      assert.match(app.read('config/routes.ts'), /'\/member\/jobs', MemberJobsController/);
      await app.generate(...order.toReversed().map((words) => `destroy ${words} --skip-install`));
      assert.deepEqual(app.snapshot(), before);
    });

  it('refuses an argument that is no plain value', async () => {
    await (await newApp()).refuses('job Notify post:references', /post_id:integer!/);
  });
});
