import type { Invoice } from '#app/models/invoice.ts';
import { formatNumber, Mailer, t } from '#railsish';

export class InvoiceMailer extends Mailer {
  invoice(to: string, { number, total, original }: Invoice) {
    const amount = () => formatNumber(total ?? '0', { style: 'currency', currency: 'EUR' });
    const body = () => t('Invoice {number} comes to {amount}.', { number, amount: amount() });
    return this.mail({
      to,
      subject: () => t('Invoice {number}', { number }),
      html: body,
      text: body,
      props: {},
      attachments: original ? [original] : [],
    });
  }
}
