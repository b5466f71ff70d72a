import assert from 'node:assert/strict';
import { newApp } from '../support/project.ts';

const MODELS = ['model Invoice title', 'model Customer name', 'model Project name'];
const COMMENT = 'scaffold Comment body:text subject:references{Invoice+Customer}!';

describe('generating a reference to one of several models', () => {
  it('names each mistake, and writes nothing', async () => {
    const app = await newApp(...MODELS, 'basic-auth User', 'model Note title invoice:references');
    const mistakes = {
      'scaffold Comment subject:references{Invoice+Custmer}': /subject refers to a model Custmer/,
      'scaffold Comment subject:references{Invoice+invoice}': /both get the column invoice_id/,
      'scaffold Comment subject:references{Invoice+}': /a model is missing/,
      'scaffold Comment invoice_id:integer subject:references{Invoice+Customer}':
        /both need the name invoice_id/,
      'scaffold Comment a:references{Invoice+Customer} b:references{Project+Invoice}':
        /both need the name invoice_id.*Leave that model out/,
      'scaffold Comment subject subject:references{Invoice+Customer}': /duplicates of one field/,
      'scaffold Comment invoice:references{Invoice+Customer}': /invoice is also the name/,
      'scaffold Comment subject:references{Invoice,Customer}': /joined with \+/,
      'scaffold Comment things:many{Invoice+Customer}': /many takes one model/,
      [`${COMMENT} --parent=Invoice`]: /--parent cannot use invoice/,
      'model Flag subject:references{User+Invoice} --owner=user': /--owner cannot use user/,
      'migration AddSubjectToNotes subject:references{Invoice+Customer}':
        /subject needs the name invoice/,
      'migration AddTitleToNotes title:references{Project+Customer}': /already has a field title/,
    };
    for (const [command, message] of Object.entries(mistakes)) await app.refuses(command, message);
  });

  it('adds a model by either name of the migration, and destroy takes it all back', async () => {
    const app = await newApp(...MODELS);
    const bare = app.read('app/models/invoice.ts');
    await app.generate(`${COMMENT} --dependent=subject`);
    const before = app.read('app/models/comment.ts');
    for (const [name, models] of [
      ['add_project_to_comments', '{Project}'],
      ['change_subject_in_comments', '{Project+Invoice+Customer}!'],
    ]) {
      await app.generate(`migration ${name} subject:references${models}`);
      assert.match(
        app.read(app.migration(name)),
        /addColumns.*setOneOf[^;]*'project_id'[^;]*required: true.*down.*setOneOf[^;]*'customer_id'\].*removeColumns/s,
      );
      assert.match(
        app.read('app/models/project.ts'),
        /hasMany\(\(\) => Comment, \{ dependent: 'destroy' \}\)/,
      );
      await app.generate(`destroy migration ${name}`);
      assert.equal(app.read('app/models/comment.ts'), before);
    }
    await app.generate('destroy scaffold Comment');
    assert.equal(app.read('app/models/invoice.ts'), bare);
  });

  it('keeps a new model unique for each owner, as the others are', async () => {
    const app = await newApp(
      ...MODELS,
      'basic-auth User',
      'scaffold Like subject:references{Invoice+Customer}!:uniq --access=owner',
      'migration AddProjectToLikes subject:references{Project}',
    );
    assert.match(app.read('app/models/like.ts'), /uniqueTogether\('user', 'project'\)/);
    assert.match(
      app.read(app.migration('add_project_to_likes')),
      /\['user_id', 'project_id'\], \{ unique: true/,
    );
  });

  it('changes a member only together with the check', async () => {
    const app = await newApp(...MODELS, COMMENT);
    const refusals = {
      RemoveInvoiceFromComments:
        /ChangeSubjectInComments 'subject:references\{Invoice\+Customer\}!'/,
      'ChangeInvoiceInComments invoice:references!': /one of the choices for subject/,
      'ChangeSubjectInComments subject:references{Invoice}!': /left with one model/,
      'ChangeSubjectInComments subject:text': /List those in braces/,
      'AddInvoiceToComments subject:references{Invoice}': /already/,
      'AddCommentToComments subject:references{Comment}': /cannot be another Comment/,
      'AddMoreToComments subject:references{Project} title': /a migration of its own/,
      RemoveSubjectFromComments: /row rules of Comment use subject/,
      RenameBodyToSubjectInComments: /already has subject/,
    };
    for (const [words, message] of Object.entries(refusals))
      await app.refuses(`migration ${words}`, message);

    await app.generate(
      'migration RenameCustomerToClientInComments',
      'migration ChangeSubjectInComments subject:references{Customer+Project}!',
    );
    assert.match(
      app.read('app/models/comment.ts'),
      /belongsToOneOf\(\['client', 'project'\], \{ required: true \}\)/,
    );
    assert.match(app.read('test/fixtures/comments.ts'), /client: 'one'/);
    assert.doesNotMatch(app.read('app/models/invoice.ts'), /Comment/);
  });

  it('is added to a table that has rows, made required there, and removed', async () => {
    const app = await newApp(...MODELS, 'model Note title');
    const files = ['app/models/note.ts', 'test/fixtures/notes.ts'];
    const before = files.map((file) => app.read(file));
    const word = 'subject:references{Invoice+Customer}!';
    await app.generate(
      `migration AddSubjectToNotes ${word}`,
      `migration ChangeSubjectInNotes ${word}`,
    );
    assert.match(app.read(app.migration('add_subject_to_notes')), /required: 'in the model'/);
    assert.match(
      app.read(app.migration('change_subject_in_notes')),
      /required: true.*down.*required: 'in the model'/s,
    );
    await app.generate('migration RemoveSubjectFromNotes');
    assert.deepEqual(
      files.map((file) => app.read(file)),
      before,
    );
  });
});
