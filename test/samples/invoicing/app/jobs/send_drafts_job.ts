import { InvoiceMailer } from '#app/mailers/invoice_mailer.ts';
import { Invoice } from '#app/models/invoice.ts';
import { job } from '#railsish/jobs';

export async function sendInvoice(invoice: Invoice): Promise<void> {
  await invoice.update({ status: 'sent' });
  const { email } = (await invoice.load('customer')).customer;
  if (email) new InvoiceMailer().invoice(email, invoice).deliverLater();
}

/** It names no team and no language, because it runs in those of whoever enqueued it. */
export class SendDraftsJob extends job({}) {
  async perform(): Promise<void> {
    for (const invoice of await Invoice.where({ status: 'draft' }).all())
      await sendInvoice(invoice);
  }
}
