import assert from 'node:assert/strict';
import { newApp } from '../../support/project.ts';

describe('strings that ignore case', function () {
  this.timeout(120_000);
  const read = (app, name) => app.read(app.migration(name)).replace(/\s+/g, ' ');

  it('are asked for with :iuniq, also for each owner, and changed by name', async () => {
    const app = await newApp(
      'basic-auth',
      'model Tag name:iuniq',
      'model Note title:iuniq user:references! --owner=user',
      'migration ChangeNameInTags name:uniq',
      'migration ChangeTitleInNotes title:uniq',
    );
    await app.refuses('model Post body:text:iuniq', /only a string/);

    assert.match(read(app, 'create_tags'), /'name', \{ unique: true, ignoreCase: true \}/);
    assert.match(read(app, 'create_notes'), /unique: true, ignoreCase: \['title'\]/);
    assert.match(read(app, 'change_name_in_tags'), /ignoreCase: false.*down.*ignoreCase: true/);
    assert.match(
      read(app, 'change_title_in_notes'),
      /removeIndex.*unique: true \}.*down.*removeIndex.*ignoreCase: \['title'\]/,
    );
    assert.doesNotMatch(app.read('app/models/tag.ts') + app.read('app/models/note.ts'), /ignoreC/);
    assert.match(app.linkPackages().script('db:check'), /agree/);
  });

  it('are followed by db:check and --auto, on and off', async () => {
    const app = (
      await newApp(
        'model Tag name:uniq code:iuniq title kind',
        'migration AddIndexToTags kind title --unique',
      )
    ).linkPackages();
    app.edit('app/models/tag.ts', (text) =>
      text
        .replace(', ignoreCase: true', '')
        .replace('unique: true', '$&, ignoreCase: true')
        .replace('title: string()', 'title: string({ ignoreCase: true })'),
    );
    assert.match(
      app.exec('npm', ['run', '--silent', 'db:check']).output,
      /tags\.name is unique regardless of case in the model.*tags\.code is unique regardless of case in the table.*tags\.kind with title is unique regardless/s,
    );
    await app.generate('migration Sync --auto');

    assert.match(app.script('db:check'), /agree/);
    app.script('db:migrate');
    app.script('db:rollback');
  });
});
