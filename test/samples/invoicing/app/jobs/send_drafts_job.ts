import { InvoiceMailer } from '#app/mailers/invoice_mailer.ts';
import { Invoice } from '#app/models/invoice.ts';
import { job } from '#railsish/jobs';

/** It names no team, because it runs in the one that enqueued it. */
export class SendDraftsJob extends job({}) {
  async perform(): Promise<void> {
    for (const invoice of await Invoice.where({ status: 'draft' }).preload('customer').all()) {
      const { email } = (await invoice.update({ status: 'sent' })).customer;
      if (email) new InvoiceMailer().invoice(email, invoice).deliverLater();
    }
  }
}
