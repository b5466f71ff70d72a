import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { useApp } from '#railsish/testing';
import { sample } from '../../db/sample.ts';

describe('Sample data', () => {
  useApp();

  // This fails when a model gets a validation that needs an override in db/sample.ts. The error says which.
  it('can be made for every model', async () => {
    const { models } = await sample.fill({ count: 10 });

    assert.deepEqual(
      models.filter(({ total }) => total === 0),
      [],
    );
  });
});
