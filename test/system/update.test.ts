import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { installed } from '../support/installation.ts';
import { newApp, REPOSITORY } from '../support/project.ts';

const railsish = (app, words, env = {}) =>
  app.exec('railsish', words.split(' '), { ...installed().env, ...env });

describe('runs that meet', () => {
  it('take turns, and lose nothing of each other', async () => {
    const app = await newApp();
    const names = ['Ant', 'Bee', 'Cat', 'Dog', 'Eel', 'Fox'];
    const env = { ...process.env, ...installed().env };
    await Promise.all(
      names.map((name) =>
        promisify(execFile)('railsish', ['g', 'scaffold', name, 'name'], { cwd: app.root, env }),
      ),
    );
    assert.equal(app.read('config/routes.ts').match(/r\.resources/g).length, 6);
    assert.equal(new Set(app.list('db/migrate').map((name) => name.slice(0, 14))).size, 6);
  });

  for (const [words, setUp] of [
    ['g controller admin/pages home', []],
    ['d controller admin/pages', ['controller admin/pages home']],
  ]) {
    it(`undo "${words}" after it was killed at any write, and say so`, async () => {
      const app = await newApp(...setUp);
      const before = app.snapshot();
      let kills = 0;
      for (;;) {
        const killed = railsish(app, words, {
          KILL_AT_WRITE: kills + 1,
          NODE_OPTIONS: `--require ${JSON.stringify(join(REPOSITORY, 'test/support/kill-at-write.cjs'))}`,
        });
        if (killed.status === 0) break;
        kills += 1;
        const { output } = railsish(app, 'd helper nothing');
        if (kills > 1)
          assert.match(output, /killed while it wrote its files, and has been undone\.\n/);
        assert.deepEqual(app.snapshot(), before);
      }
      assert.ok(kills > 12);
    });
  }
});
