import assert from 'node:assert/strict';
import { newApp } from '../support/project.ts';

describe("an app's assets", () => {
  it('are in app/assets in a new app, and stay there', async () => {
    const app = await newApp('eject --runtime --skip-install', 'update --skip-install');
    assert.deepEqual(app.list('app/assets'), ['application.css', 'application.ts']);
    assert.deepEqual(app.list('public'), ['icon.svg', 'robots.txt']);
    assert.match(app.read('app/views/layouts/application.tsx'), /<Assets name="application" \/>/);
  });
});
