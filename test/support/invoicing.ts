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
