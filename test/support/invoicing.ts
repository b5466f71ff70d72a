import fs from 'node:fs';
import { join } from 'node:path';
import { newApp, REPOSITORY } from './project.ts';

const SAMPLE = join(REPOSITORY, 'test/samples/invoicing');

const SEND_DRAFTS = `

  async sendDrafts() {
    await SendDraftsJob.enqueue();
    return this.head(202);
  }
}
`;

const TOTAL = `
    this.setByApp('total');
    this.beforeSave((invoice) => {
      const sum = sumOf(invoice.line_items, (line) => exact(line.price).times(line.quantity));
      invoice.total = sum.round(2);
    });`;

/** The invoicing service: its recipe, its hand-written files, and these edits. */
export async function invoicingApp() {
  const app = await newApp(['apply', join(SAMPLE, 'recipe.txt'), '--skip-install']);
  fs.cpSync(join(SAMPLE, 'app'), app.path('app'), { recursive: true });
  app.edit('app/controllers/invoices_controller.ts', (text) =>
    text
      .replace(
        'import { Invoice }',
        "import { SendDraftsJob } from '#app/jobs/send_drafts_job.ts';\n$&",
      )
      .replace(/\n}\n$/, SEND_DRAFTS),
  );
  app.edit('app/models/invoice.ts', (text) =>
    text
      .replace("this.belongsToTenant('team');", `$&${TOTAL}`)
      .replace('  hasMany,\n', '  exact,\n$&')
      .replace('  sequence,\n', '$&  sumOf,\n'),
  );
  // The generated tests save a fixture with and without its rows, and expect the same total.
  for (const name of ['invoices', 'line_items'])
    app.edit(`test/fixtures/${name}.ts`, (text) => text.replace(/'\d+\.\d\d'/g, "'0.00'"));
  app.edit('config/routes.ts', (text) =>
    text.replace(
      /(\/invoices', InvoicesController)\);/,
      "$1, (r) => {\n    r.collection.post('send_drafts');\n  });",
    ),
  );
  app.edit('test/unit/jobs/send_drafts_job_test.ts', (text) =>
    text.replace(/useApp\(.*\)/, "useApp({ unrestricted: true, tenant: 'one' })"),
  );
  return app.linkPackages();
}
