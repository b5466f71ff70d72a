import assert from 'node:assert/strict';
import fs from 'node:fs';
import { Workspace } from '../support/installation.ts';
import { newApp } from '../support/project.ts';

/** Two lines that each add packages. */
const RECIPE = 'scaffold Post title --csv\r\njob Digest\r\n';

/** Runs a command with an `npm` that only counts its installs, and gives that count. */
function installsOf(folder, name, words) {
  const tools = new Workspace();
  tools.write('npm', `#!/bin/sh\necho "$1" >> '${tools.path('calls')}'\n`);
  fs.chmodSync(tools.path('npm'), 0o755);
  const script = `PATH="${tools.root}:$PATH" exec "$@"`;
  const { status, output } = folder.command('sh', ['-c', script, 'sh', name, ...words.split(' ')]);
  assert.equal(status, 0, output);
  return tools.has('calls') ? tools.read('calls').match(/^install$/gm)?.length : 0;
}

describe('a recipe, under the installed commands', () => {
  for (const [name, create, apply] of [
    ['railsish', 'new', 'apply'],
    ['yo', 'railsish:app', 'railsish:apply'],
  ]) {
    it(`makes a new app with one install under ${name}`, () => {
      const parent = new Workspace();
      parent.write('recipe.txt', RECIPE);
      assert.equal(installsOf(parent, name, `${create} shop --recipe=recipe.txt`), 1);
      assert.match(parent.read('shop/package.json'), /croner.*csv-parse/s);
    });

    it(`is found from the folder that ${name} is run in, and installs once`, async () => {
      const app = new Workspace((await newApp()).root);
      app.write('db/recipe.txt', RECIPE);
      app.command('true', []);
      assert.equal(installsOf(new Workspace(app.path('db')), name, `${apply} recipe.txt`), 1);
      assert.ok(app.has('app/jobs/digest_job.ts'));
    });
  }
});
