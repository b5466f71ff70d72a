import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { Browser, useApp } from '#railsish/testing';

describe('FrontPageController', () => {
  useApp();

  it('shows the front page', async () => {
    const page = await new Browser().get('/');

    assert.equal(page.status, 200);
    assert.match(page.text, /Welcome/);
  });
});
