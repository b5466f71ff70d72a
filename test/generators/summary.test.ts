import assert from 'node:assert/strict';
import { newApp } from '../support/project.ts';

describe('scaffold --summary', () => {
  it('comes and goes with its scaffolds, for pages and for the API', async () => {
    const app = await newApp();
    const before = app.snapshot();
    await app.generate(
      'scaffold Post title --summary',
      'scaffold Post --api --summary --skip-install',
    );
    for (const folder of ['', 'api/']) {
      assert.match(app.read(`app/controllers/${folder}posts_controller.ts`), /summary\(scaffold\(/);
      assert.match(
        app.read(`test/functional/${folder}posts_summary_test.ts`),
        /by=created_at\.month/,
      );
    }
    const made = app.snapshot();
    await app.generate('update --skip-install', 'scaffold Post title --summary');
    assert.deepEqual(app.snapshot(), made);
    await app.generate(
      'destroy scaffold Post --api --skip-install',
      'destroy scaffold Post --skip-install',
    );
    assert.deepEqual(app.snapshot(), before);
  });

  it("adds to a scaffold that is there, and keeps the user's code", async () => {
    const app = await newApp('scaffold Post title --bulk', 'scaffold Post --api --skip-install');
    const files = ['', 'api/'].map((folder) => `app/controllers/${folder}posts_controller.ts`);
    for (const file of files) app.edit(file, (text) => `${text}// Mine\n`);
    await app.generate('scaffold Post --summary', 'scaffold Post --api --summary --skip-install');
    assert.match(app.read(files[0]), /summary\(bulk\(scaffold\(.*Mine/s);
    assert.match(app.read(files[1]), /summary\(scaffold\(.*Mine/s);
  });
});
