import assert from 'node:assert/strict';
import { newApp } from '../../support/project.ts';

function newestEntry(app) {
  return `.railsish/${app.list('.railsish').at(-1)}`;
}

describe('the ledger', () => {
  it('gains one file for a command, and changes no other', async () => {
    const app = await newApp();
    const before = app.snapshot('.railsish');
    await app.generate('controller pages home --quiet');
    const { [newestEntry(app)]: added, ...others } = app.snapshot('.railsish');
    const entry = JSON.parse(app.read(newestEntry(app)));

    assert.deepEqual(others, before);
    assert.equal(entry.format, 1);
    assert.deepEqual(
      entry.runs.map((run) => [run.generator, run.name, run.options]),
      [
        ['railsish:helper', 'pages', {}],
        ['railsish:controller', 'pages', {}],
      ],
    );
    assert.ok(![added, ...Object.values(others)].join().includes(app.root.split('/')[2]));
  });

  for (const [name, change, message] of [
    [
      'is newer',
      (text) => text.replace('"format": 1', '"format": 2'),
      /_model_post\.json is in ledger format 2.*Upgrade/,
    ],
    ['is cut short', (text) => text.slice(0, 200), /_model_post\.json is damaged.*Restore it/],
    [
      'lacks a key',
      (text) => text.replace('"written"', '"w"'),
      /_model_post\.json is damaged \(runs\.0\.actions\.0\.written/,
    ],
    [
      'points outside the app',
      (text) => text.replace('"app/models/post.ts"', '"../post.ts"'),
      /not a path inside/,
    ],
  ]) {
    it(`is refused by name when an entry ${name}`, async () => {
      const app = await newApp('model Post');
      app.edit(newestEntry(app), change);
      await app.refuses('destroy model Post', message);
      await app.refuses('model Tag', message);
    });
  }
});
