import { finishInvoicing, RECIPE } from '../samples/invoicing/finish.ts';
import { newApp } from './project.ts';

/** The invoicing service, in English and German. */
export async function invoicingApp() {
  const app = await newApp(['apply', RECIPE, '--skip-install']);
  await finishInvoicing(app.root, (command) => app.generate(command));
  return app.linkPackages();
}
