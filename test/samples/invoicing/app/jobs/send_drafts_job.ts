import { Invoice } from '#app/models/invoice.ts';
import { job } from '#railsish/jobs';

/** It names no team, because it runs in the one that enqueued it. */
export class SendDraftsJob extends job({}) {
  async perform(): Promise<void> {
    await Invoice.where({ status: 'draft' }).updateAll({ status: 'sent' });
  }
}
