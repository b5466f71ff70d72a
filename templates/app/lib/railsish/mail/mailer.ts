import { type FunctionComponent, h } from 'preact';
import { renderToString } from 'preact-render-to-string';
import { transactionInScope } from '../database/open_transaction.ts';
import { inBackground } from '../kernel/background.ts';
import { appUrl } from '../kernel/urls.ts';
import { deliver, type Message } from './delivery.ts';

export interface MailOptions<P> {
  to: string;
  subject: string;
  /** The default is MAIL_FROM, else no-reply at the host of APP_URL. */
  from?: string | null | undefined;
  html: FunctionComponent<P>;
  text(props: P): string;
  props: NoInfer<P>;
}

/** A rendered mail, ready to go. */
export class OutgoingMail {
  readonly message: Message;

  constructor(message: Message) {
    this.message = message;
  }

  /** Throws if the mail server does not take it. */
  deliver(): Promise<void> {
    return deliver(this.message);
  }

  /** Sends it after the answer has gone, unless the current transaction fails. A failure is logged, and not tried again. */
  deliverLater(): void {
    const send = (): void => inBackground(() => this.deliver());
    const transaction = transactionInScope();
    if (transaction?.isOpen) transaction.onCommit.push(send);
    else send();
  }
}

/** A mailer has one method for each mail, which returns `this.mail(…)`. */
export class Mailer {
  protected mail<P extends object>({
    to,
    subject,
    from,
    html,
    text,
    props,
  }: MailOptions<P>): OutgoingMail {
    return new OutgoingMail({
      from: from || process.env.MAIL_FROM || `no-reply@${new URL(appUrl('')).hostname}`,
      to,
      subject,
      text: text(props),
      html: `<!doctype html>${renderToString(h(html, props))}`,
    });
  }
}
