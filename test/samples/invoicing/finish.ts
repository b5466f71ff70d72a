// What a person adds to the app of recipe.txt: the files in app/, the German in de.json, and these edits.
import fs from 'node:fs';
import { join } from 'node:path';

const SAMPLE = import.meta.dirname;

export const RECIPE = join(SAMPLE, 'recipe.txt');

const TOTAL = `
    this.setByApp('total');
    this.beforeSave((invoice) => {
      const sum = sumOf(invoice.line_items, (line) => exact(line.price).times(line.quantity));
      invoice.total = sum.round(2);
    });`;

const ACTIONS = `
    this.recordAction('send', {
      label: translatable('Send to customer'),
      notice: translatable('The invoice is on its way'),
      if: (invoice) => invoice.status === 'draft',
      run: (invoice) => sendInvoice(invoice),
    });
    this.recordAction('mark_paid', {
      label: translatable('Mark as paid'),
      if: (invoice) => invoice.status === 'sent',
      run: (invoice) => invoice.update({ status: 'paid' }),
    });
  }

  async sendDrafts() {
    await SendDraftsJob.enqueue();
    return this.head(202);
  }
}
`;

const EDITS: Record<string, [old: string | RegExp, now: string][]> = {
  'app/controllers/invoices_controller.ts': [
    [
      'import { Invoice }',
      "import { SendDraftsJob, sendInvoice } from '#app/jobs/send_drafts_job.ts';\n$&",
    ],
    ['import { scaffold }', 'import { scaffold, translatable }'],
    [/\n {2}}\n}\n$/, ACTIONS],
  ],
  'app/models/invoice.ts': [
    ["this.belongsToTenant('team');", `$&${TOTAL}`],
    ['  hasMany,\n', '  exact,\n$&'],
    ['  string,\n', '$&  sumOf,\n'],
  ],
  'config/routes.ts': [
    [
      /(\/invoices', InvoicesController)\);/,
      "$1, (r) => {\n    r.collection.post('send_drafts');\n  });",
    ],
  ],
  // The generated tests save a fixture with and without its rows, and expect the same total.
  'test/fixtures/invoices.ts': [[/'\d+\.\d\d'/g, "'0.00'"]],
  'test/fixtures/line_items.ts': [[/'\d+\.\d\d'/g, "'0.00'"]],
  'test/unit/jobs/send_drafts_job_test.ts': [
    [/useApp\(.*\)/, "useApp({ unrestricted: true, tenant: 'one' })"],
  ],
};

function merged(base: unknown, added: unknown): unknown {
  if (!(base instanceof Object && added instanceof Object)) return added;
  const entries = Object.entries(added).map(([key, value]) => [
    key,
    merged(Reflect.get(base, key), value),
  ]);
  return { ...base, ...Object.fromEntries(entries) };
}

/** `generate` runs a generator in the app. */
export async function finishInvoicing(
  root: string,
  generate: (command: string) => Promise<unknown>,
): Promise<void> {
  const edit = (path: string, change: (text: string) => string): void => {
    const before = fs.readFileSync(join(root, path), 'utf8');
    if (change(before) === before) throw new Error(`An edit of ${path} no longer applies.`);
    fs.writeFileSync(join(root, path), change(before));
  };
  fs.cpSync(join(SAMPLE, 'app'), join(root, 'app'), { recursive: true });
  for (const [path, edits] of Object.entries(EDITS))
    for (const [old, now] of edits) edit(path, (text) => text.replace(old, now));
  await generate('locale de');
  const german = JSON.parse(fs.readFileSync(join(SAMPLE, 'de.json'), 'utf8'));
  edit(
    'config/locales/de.json',
    (text) => `${JSON.stringify(merged(JSON.parse(text), german), undefined, 2)}\n`,
  );
}
