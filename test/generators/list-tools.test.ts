import assert from 'node:assert/strict';
import { newApp } from '../support/project.ts';

const CONTROLLER = 'app/controllers/posts_controller.ts';

describe('scaffold --csv, --bulk, --filters and --columns', () => {
  it('bring their parts with the first scaffold, and take them away with the last', async () => {
    const app = await newApp('scaffold Tag name');
    const before = app.snapshot();
    assert.ok(!app.read('package.json').includes('csv'));
    await app.generate(
      'scaffold Post title --csv --bulk --skip-install',
      'scaffold Note title --csv --skip-install',
    );
    const made = app.snapshot();
    await app.generate('update --skip-install', 'scaffold Post title --csv --bulk --skip-install');
    assert.deepEqual(app.snapshot(), made);
    await app.generate('destroy scaffold Post --skip-install');
    assert.deepEqual(app.read('package.json').match(/#railsish\/(csv|bulk)/g), ['#railsish/csv']);
    await app.generate('destroy scaffold Note --skip-install');
    assert.deepEqual(app.snapshot(), before);
  });

  it("add to a scaffold that is there, and keep the user's code", async () => {
    const app = await newApp('scaffold Post title --per-page=5', 'eject posts list');
    app.edit(CONTROLLER, (text) => `${text}// Mine\n`);
    await app.generate('scaffold Post --csv --skip-install', 'scaffold Post --bulk');
    assert.match(app.read(CONTROLLER), /bulk\(\s*csv\(scaffold\(.*perPage: 5.*Mine/s);
    assert.match(app.read('app/views/posts/list.tsx'), /<SelectCell/);
    const made = app.snapshot();
    await app.generate('update --skip-install', 'scaffold Post --bulk');
    assert.deepEqual(app.snapshot(), made);
  });

  it('name fields, which follow a migration', async () => {
    const app = await newApp('model User');
    await app.refuses('scaffold Post title --columns=titel', /--columns names titel.*title/s);
    await app.refuses('scaffold Post title --api --csv', /--csv only applies to pages/);
    await app.generate(
      'scaffold Post title views:integer user:references --columns=title,views --filters=views,user_id',
      'migration RenameTitleToNameInPosts',
      'migration RemoveViewsFromPosts',
    );
    assert.match(app.read(CONTROLLER), /filters: \['user'\],\s+columns: \['name'\]/);
  });
});
