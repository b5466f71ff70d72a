import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { newApp, REPOSITORY } from '../support/project.ts';

describe("an app's types", () => {
  it('follow from its fields, and catch each mistake in test/samples/types', async () => {
    const app = (await newApp()).linkPackages();
    fs.cpSync(join(REPOSITORY, 'test/samples/types'), app.path('app/samples'), { recursive: true });
    assert.equal(app.script('typecheck'), '');
  });
});
