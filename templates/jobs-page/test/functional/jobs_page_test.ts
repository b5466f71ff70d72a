import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { enqueuedJobs, hours, job, listJobs } from '#railsish/jobs';
import { Browser, useApp } from '#railsish/testing';
import { logIn } from '#test/support/login.ts';

class SampleJob extends job() {
  perform(): void {}
}

describe('The page of jobs', () => {
  useApp();

  it('is for administrators alone', async () => {
    const id = await SampleJob.enqueue();
    for (const [browser, status] of [
      [new Browser(), 401],
      [await logIn('two'), 403],
    ] as const) {
      assert.equal((await browser.json('GET', '/user/jobs')).status, status);
      assert.equal((await browser.json('POST', `/user/jobs/${id}/retry`, {})).status, status);
      assert.equal((await browser.json('POST', `/user/jobs/${id}/discard`, {})).status, status);
    }
  });

  it('shows a job, brings it forward and discards it', async () => {
    const browser = await logIn('one');
    const id = await SampleJob.enqueue({}, { wait: hours(2) });
    assert.match((await browser.get('/user/jobs')).text, /Waiting \(1\).*SampleJob/);

    await browser.post(`/user/jobs/${id}/retry`);
    assert.ok(Number((await listJobs())[0]?.runAt) < Date.now() + hours(1));

    await browser.post(`/user/jobs/${id}/discard`);
    assert.deepEqual(await enqueuedJobs(), []);
  });
});
