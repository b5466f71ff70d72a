import assert from 'node:assert/strict';
import { launch, SCREENS, visitor } from '../support/chromium.ts';
import { assertHealthy } from '../support/installation.ts';
import { startPostgresql } from '../support/postgresql.ts';
import { newApp, Project } from '../support/project.ts';
import { startServer } from '../support/server.ts';

const TYPES = `import type { Comment } from '#app/models/comment.ts';
import type { Customer } from '#app/models/customer.ts';
import type { Invoice } from '#app/models/invoice.ts';

export function subjectOf(comment: Comment): Invoice | Customer {
  // @ts-expect-error It can be either.
  comment.subject satisfies Invoice;
  // @ts-expect-error It is required.
  comment.subject = null;
  return comment.subject;
}
`;

describe('an app with a reference to one of several models', () => {
  let app = new Project();

  before(async () => {
    app = await newApp(
      'scaffold Invoice title:string!',
      'scaffold Customer name:string!',
      'scaffold Project name:string!',
      'scaffold Comment body:text subject:references{Invoice+Customer}! --csv',
      'sample-data',
    );
    app.linkPackages().script('db:migrate');
  });

  it('takes a comment without JavaScript, with built-in and with ejected pages', async () => {
    app.script('db:sample');
    for (const isEjected of [false, true]) {
      if (isEjected) await app.generate('eject comments');
      const [server, browser] = [await startServer(app), await launch()];
      try {
        const page = await browser.newPage({ javaScriptEnabled: false, baseURL: server.url });
        await page.goto('/invoices/2');
        await page.getByRole('link', { name: 'New comment' }).click();
        await page.getByLabel('Body').fill(`Ejected: ${isEjected}`);
        await page.getByLabel('Customer').selectOption('3');
        await page.getByRole('button', { name: 'Create comment' }).click();
        await page.getByText('Subject can be only one invoice or customer').waitFor();
        await page.getByLabel('Customer').selectOption('');
        await page.getByRole('button', { name: 'Create comment' }).click();
        await page.getByRole('cell', { name: `Ejected: ${isEjected}` }).waitFor();
        assert.equal(new URL(page.url()).pathname, '/invoices/2');

        const user = await visitor(browser, server.url, SCREENS.desktop);
        await user.open('/comments');
        await user.sees(/Subject[\s\S]*Invoice: /);
        await user.sees(/Customer: /);
        await user.open('/comments/new');
        await user.press('Create comment');
        await user.sees(/Subject can't be blank/);
      } finally {
        await browser.close();
        await server.stop();
      }
    }
  });

  it('types the subject, and passes its own checks', () => {
    app.write('app/helpers/subject.ts', TYPES);
    assertHealthy(app);
    app.remove('app/helpers/subject.ts');
  });

  it('gets another model by --auto, and rolls back on both databases only if no row has it', async () => {
    app.edit('app/models/comment.ts', (text) =>
      `import { Project } from '#app/models/project.ts';\n${text}`
        .replace('  subject:', '  project: belongsTo(() => Project),\n  subject:')
        .replace("'customer']", "'customer', 'project']"),
    );
    assert.match(
      app.exec('npm', ['run', '-s', 'db:check']).output,
      /check for comments.subject is exactly one of customer_id, invoice_id, project_id in the model/,
    );
    await app.generate('migration AddProjects --auto');
    assert.match(app.script('db:check'), /agree/);
    app.write(
      'db/seeds.ts',
      `import { Comment } from '#app/models/comment.ts';
      import { Invoice } from '#app/models/invoice.ts';
      import { Project } from '#app/models/project.ts';
      export default async function seed() {
        if (process.env.CLEAR) await Comment.where({ subject: Project.query() }).deleteAll();
        else for (const subject of [await Invoice.create({ title: 'I' }), await Project.create({ name: 'P' })])
          await Comment.create({ subject });
      }`,
    );
    const postgresql = await startPostgresql();
    try {
      for (const env of [{}, { DATABASE_URL: postgresql.url('comments') }]) {
        app.script('db:migrate', [], env);
        app.script('db:seed', [], env);
        assert.match(
          app.exec('npm', ['run', '-s', 'db:rollback'], env).output,
          /project_id is still the subject of row \d+ in comments/,
        );
        app.script('db:seed', [], { ...env, CLEAR: '1' });
        app.script('db:rollback', [], env);
      }
    } finally {
      postgresql.stop();
    }
  });
});
