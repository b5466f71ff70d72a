import assert from 'node:assert/strict';
import { launch, visitor } from '../support/chromium.ts';
import { startPostgresql } from '../support/postgresql.ts';
import { newApp } from '../support/project.ts';
import { DEV, startServer } from '../support/server.ts';

const COMMANDS = [
  'model-security',
  'job Digest',
  'scaffold Tag name:string!:iuniq',
  'scaffold Customer first_name! last_name! email:string!:uniq phone birthday:date --primary-key=uuid',
  'scaffold Product name:string! price:decimal{8.2}! photo:attachment status:enum:draft:live tags:many',
  'sample-data',
  // These come later, and are filled with no edit.
  'scaffold Project name:string! starts_on:date ends_on:date customer:references --access=owner',
  'scaffold Task title:string! done:boolean due_at:datetime data:json --parent=Project',
];

describe('an app with sample data', () => {
  let app = {};
  before(async () => {
    app = await newApp(...COMMANDS.map((command) => `${command} --skip-install`));
    app.linkPackages();
    app.edit(
      'app/models/tag.ts',
      (text) =>
        `import { DigestJob } from '#app/jobs/digest_job.ts';\n${text}\nTag.afterCreate(() => DigestJob.enqueue());\n`,
    );
    app.edit(
      'db/sample.ts',
      (text) =>
        `import { Product } from '#app/models/product.ts';\n${text}
sample.override(Product, { name: ({ record }) => \`\${faker.food.dish()} for \${record.price}\` });
export function wrongly(): void {
  // @ts-expect-error: a price is text.
  sample.override(Product, { price: () => 5 });
  // @ts-expect-error: there is no such field.
  sample.override(Product, { colour: 'red' });
  // @ts-expect-error: there is no such status.
  sample.create(Product, { status: 'lost' });
}\n`,
    );
    app.write(
      'lib/tasks/digest.ts',
      "import { DigestJob } from '#app/jobs/digest_job.ts';\nexport default () => DigestJob.enqueue();\n",
    );
  });

  it('passes its generated test', () => {
    assert.match(app.script('test', ['sample_data']), /^ℹ pass 1$/m);
  });

  it('shows the demo user full lists, and empty ones after a reset under the running server', async () => {
    app.script('db:migrate');
    const [, login, password] = /Log in as "(.+)" with the password "(.+?)"/.exec(
      app.script('db:sample'),
    );
    assert.match(app.script('jobs:list'), /^0 waiting$/m);
    const [server, browser] = [await startServer(app, {}, DEV), await launch()];
    try {
      const { page, open, fill, press, sees } = await visitor(browser, server.url);
      page.setDefaultTimeout(60_000);
      await open('/projects');
      await fill({ Login: login, Password: password });
      await press('Log in');
      for (const path of ['/projects', '/projects/1/tasks', '/customers', '/products']) {
        assert.equal(await open(path), 200);
        assert.ok((await page.locator('tbody tr').count()) > 0, path);
      }
      await sees(/ for \d+\.\d\d/);

      app.script('db:reset');
      assert.deepEqual(app.list('storage/uploads'), []);
      const { records } = await (await fetch(`${server.url}/products.json`)).json();
      assert.deepEqual(records, []);
    } finally {
      await Promise.all([browser.close(), server.stop()]);
    }
  });

  it('is filled and reset on PostgreSQL, with its queue', async () => {
    const postgresql = await startPostgresql();
    try {
      const env = { DATABASE_URL: postgresql.url('shop') };
      app.script('db:reset', [], env);
      assert.match(app.script('db:sample', ['12'], env), /Added 70 records/);
      app.script('task', ['digest'], env);
      assert.match(app.script('jobs:list', [], env), /^1 waiting$/m);

      app.script('db:reset', [], env);
      assert.match(app.script('jobs:list', [], env), /^0 waiting$/m);
      assert.match(app.script('db:sample', ['12'], env), /Added 70 records/);
    } finally {
      postgresql.stop();
    }
  });

  it('builds with its own copy of the runtime, and serves without Faker', async () => {
    await app.generate('eject --runtime --skip-install');
    // This checks the types of the overrides too.
    app.script('build');
    app.remove('node_modules/@faker-js');
    const env = {
      NODE_ENV: 'production',
      DATABASE_URL: 'sqlite:storage/live.sqlite3',
      STORAGE_URL: 'file:storage/uploads',
      APP_URL: 'http://localhost',
      SMTP_URL: 'smtp://127.0.0.1:1',
    };
    app.script('db:migrate', [], env);
    const server = await startServer(app, env);
    assert.equal((await fetch(`${server.url}/products`).finally(server.stop)).status, 200);

    for (const script of ['db:sample', 'db:reset']) {
      const { status, output } = app.exec('npm', ['run', script], env);
      assert.equal(status, 1);
      assert.match(output, /has changed nothing\. It is for development only/);
    }
  });
});
