import type { Invoice } from '#app/models/invoice.ts';
import { Mailer } from '#railsish';

export class InvoiceMailer extends Mailer {
  invoice(to: string, { number, total, original }: Invoice) {
    const body = () => `Invoice ${number} comes to ${total}.`;
    return this.mail({
      to,
      subject: `Invoice ${number}`,
      html: body,
      text: body,
      props: {},
      attachments: original ? [original] : [],
    });
  }
}
