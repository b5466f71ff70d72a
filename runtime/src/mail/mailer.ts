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
  /** The recipient's address. It is always treated as one address, even if it contains a comma. */
  to: string;
  /** The subject line. */
  subject: string;
  /** The sender. The default is `MAIL_FROM`, or else `no-reply` at the host of `APP_URL`. */
  from?: string | null | undefined;
  /** The component that renders the HTML body. */
  html: FunctionComponent<P>;
  /** The function that returns the plain-text body. */
  text(props: P): string;
  /** The values that `html` and `text` receive. */
  props: NoInfer<P>;
}

/** A rendered email. Nothing is sent until you call `deliver` or `deliverLater`. */
export class OutgoingMail {
  /** The addresses, the subject and both bodies. */
  readonly message: Message;

  constructor(message: Message) {
    this.message = message;
  }

  /**
   * Sends the email now, and throws if the mail server does not accept it. In development without
   * `SMTP_URL`, the email is saved in tmp/mail instead.
   */
  deliver(): Promise<void> {
    return deliver(this.message);
  }

  /**
   * Sends the email in the background, so that the response does not wait for it. Inside a
   * transaction, it is only sent if the transaction commits.
   *
   * If the app has a job queue, the queue sends it. Otherwise a failure is logged and not retried.
   * Tests find the email in `sentMail`.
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

/**
 * The base class of mailers. A mailer has one method for each kind of email, which returns
 * `this.mail(…)`. Call `deliver()` or `deliverLater()` on the result.
 *
 * @example
 * ```tsx
 * class WelcomeMailer extends Mailer {
 *   welcome(user: User) {
 *     return this.mail({
 *       to: user.email,
 *       subject: 'Welcome',
 *       html: ({ url }: { url: string }) => <a href={url}>Write your first post</a>,
 *       text: ({ url }) => `Write your first post: ${url}`,
 *       props: { url: appUrl('/posts/new') },
 *     });
 *   }
 * }
 *
 * new WelcomeMailer().welcome(user).deliverLater();
 * ```
 */
export class Mailer {
  /** Renders an email with an HTML body and a plain-text body. */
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
