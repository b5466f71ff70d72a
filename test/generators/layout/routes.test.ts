import assert from 'node:assert/strict';
import { run } from '../../support/installation.ts';
import { newApp } from '../../support/project.ts';

describe('routes and navigation', () => {
  it('go in by their path, so that two branches merge', async () => {
    const app = await newApp('scaffold Menu name', 'basic-auth');
    const git = (...words) =>
      run('git', ['-c', 'user.name=Test', '-c', 'user.email=test@example.com', ...words], {
        cwd: app.root,
      });
    const commit = () => git('add', '.') + git('commit', '-m', 'Work');
    git('init', '-b', 'main');
    commit();
    for (const name of ['Apple', 'Pear']) {
      git('checkout', '-b', name, 'main');
      await app.generate(`scaffold ${name} name`);
      commit();
    }
    git('merge', 'Apple', '-m', 'Merge');
    assert.match(
      app.read('config/routes.ts'),
      /r\.root.*'\/apples'.*'\/menus'.*'\/pears'.*'\/user'/s,
    );
    assert.match(
      app.read('app/views/layouts/application.tsx'),
      /Home.*Apples.*Menus.*Pears.*<UserNav/s,
    );
    assert.doesNotMatch(await app.generate('status'), /edited/);
  });

  it('of the user system are a few lines', async () => {
    const app = await newApp('basic-auth Account', 'model-security');
    assert.equal(app.read('config/routes.ts').match(/^ +r\./gm).length, 15);
    await app.refuses(
      'controller account change_password',
      /GET \/account\/change_password is already routed|taken|exist/,
    );
  });

  it('are seen inside groups, and by their only and except', async () => {
    const app = await newApp('scaffold admin/Post title');
    app.edit('config/routes.ts', (text) =>
      text.replace(
        /r\.resources.*/,
        "r.group('/admin', (r) => { r.resources('/posts', AdminPostsController, { except: ['new'] }); r.group('/a', X, (r) => r.pages('b')); });",
      ),
    );
    await app.refuses('controller admin/a b', /GET \/admin\/a\/b is already routed/);
    await app.refuses('eject admin/posts new', /has no action new/);
    await app.generate('eject admin/posts list');
    assert.match(app.read('app/views/admin/posts/list.tsx'), /\/admin\/posts\/\$/);
    assert.doesNotMatch(app.read('app/views/admin/posts/list.tsx'), /posts\/new/);
  });
});
