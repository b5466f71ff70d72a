import { type FunctionComponent, h } from 'preact';
import { renderToString } from 'preact-render-to-string';
import { transactionInScope } from '../database/open_transaction.ts';
import { beforeAnswering, inBackground } from '../kernel/background.ts';
import { log } from '../kernel/logging.ts';
import { afresh } from '../kernel/scope.ts';
import { environment } from '../kernel/settings.ts';
import { appUrl } from '../kernel/text/urls.ts';
import { deliver, type Message } from './delivery.ts';
import { mailQueue } from './queue.ts';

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

  /**
   * Sends it after the answer has gone, unless the current transaction fails. Without a queue,
   * a failure is logged and not tried again. Tests get it at once, in `sentMail`.
   */
  deliverLater(): void {
    const send = (): void => inBackground(() => this.deliver());
    const queue = environment() === 'test' ? undefined : mailQueue();
    const transaction = transactionInScope();
    if (!transaction?.isOpen) {
      const stored = queue && afresh({}, () => queue(this.message));
      if (!stored) {
        send();
        return;
      }
      const sendAnyway = (err: unknown): void => {
        log().error({ err }, 'The queue did not take a mail, so it is tried once');
        send();
      };
      beforeAnswering(stored.catch(sendAnyway));
    } else if (queue) {
      const stored = queue(this.message);
      // The transaction reports it, unless that has failed already.
      stored.catch(() => {});
      transaction.unawaited.push(stored);
    } else transaction.onCommit.push(send);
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
