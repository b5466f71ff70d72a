import assert from 'node:assert/strict';
import { newApp } from '../support/project.ts';

describe('the basic-auth generator', () => {
  it('works on edited files, and is undone byte for byte', async () => {
    const app = await newApp();
    app.edit('app/controllers/application_controller.ts', (text) =>
      text.replace('Controller {}', 'mine(Controller) {\n\thello() {}\n}').replaceAll('\n', '\r\n'),
    );
    app.edit('app/views/layouts/application.tsx', (text) =>
      text.replace('Home</NavLink>', 'Start</NavLink> <b>new</b>'),
    );
    const before = app.snapshot();

    assert.match(await app.generate('basic-auth Account'), /open \/account\/signup/);
    assert.match(
      app.read('app/controllers/application_controller.ts'),
      /extends authentication\(mine\(Controller\)\)/,
    );
    await app.generate('destroy basic-auth');
    assert.deepEqual(app.snapshot(), before);
  });

  it('comes with model-security where it is missing, and goes with it only then', async () => {
    for (const app of [await newApp(), await newApp('basic-auth')]) {
      const before = app.snapshot();
      await app.generate('model-security');
      await app.refuses('destroy basic-auth', /model-security/);
      await app.generate('destroy model-security');
      assert.deepEqual(app.snapshot(), before);
    }
  });

  it('offers another name where User is taken, and refuses a second sign-in', async () => {
    const app = await newApp('model User');
    await app.refuses('basic-auth --force', /User is taken.*basic-auth Account/);
    await app.generate('basic-auth Account');
    await app.refuses('basic-auth Member', /already has sign-in/);
    const before = app.snapshot();
    await app.generate('basic-auth Account');
    assert.deepEqual(app.snapshot(), before);
  });
});
