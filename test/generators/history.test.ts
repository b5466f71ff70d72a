import assert from 'node:assert/strict';
import { newApp } from '../support/project.ts';

describe('history', () => {
  it('shares one migration between models, and is destroyed in any order', async () => {
    const app = await newApp('scaffold Post title', 'eject posts', 'model Note text');
    const files = () => ['app', 'config', 'db', 'test'].map((folder) => app.snapshot(folder));
    const before = files();
    await app.generate('history Post');
    assert.match(await app.generate('history Note'), /Note has no scaffold/);
    assert.match(app.read('app/controllers/posts_controller.ts'), /extends history\(scaffold\(/);
    assert.match(app.read('config/parts/note_history.ts'), /keepHistory\(Note\)/);
    const migrations = () => app.list('db/migrate').filter((name) => name.includes('history'));
    assert.equal(migrations().length, 1);
    await app.generate('update --skip-install', 'history Post', 'destroy history Post');
    assert.equal(migrations().length, 1);
    assert.match(app.read('package.json'), /#railsish\/history/);
    await app.generate('destroy history Note');
    assert.deepEqual(files(), before);
  });

  it('wraps a scaffold that came later, when it is run again', async () => {
    const app = await newApp(
      'model Post title',
      'history Post',
      'scaffold Post',
      'update --skip-install',
    );
    assert.doesNotMatch(app.read('app/controllers/posts_controller.ts'), /history/);
    await app.generate('history Post');
    assert.match(app.read('app/controllers/posts_controller.ts'), /history\(scaffold\(/);
  });

  it('refuses an unknown model', async () => {
    await (await newApp()).refuses('history Post', /There is no model Post/);
  });
});
