import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { Browser, useApp } from '#railsish/testing';

describe('The API', () => {
  useApp();

  it('describes itself, as a file and as a page', async () => {
    assert.equal((await new Browser().get('/api/openapi.json')).json.openapi, '3.1.0');
    assert.match((await new Browser().get('/api/docs')).text, /OpenAPI file/);
  });

  it('answers an unknown address in JSON', async () => {
    const { status, json } = await new Browser().get('/api/no/such/thing');

    assert.deepEqual([status, Object.keys(json)], [404, ['error']]);
  });
});
