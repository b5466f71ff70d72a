import { type FunctionComponent, h } from 'preact';
import { renderToString } from 'preact-render-to-string';
import { transactionInScope } from '../database/open_transaction.ts';
import { readerLocale } from '../database/reader_locales.ts';
import { beforeAnswering, inBackground } from '../kernel/background.ts';
import { type DeferredText, textOf } from '../kernel/language/deferred.ts';
import {
  availableLocales,
  hasLanguages,
  personsLanguage,
  withLocale,
} from '../kernel/language/languages.ts';
import { log } from '../kernel/logging.ts';
import { afresh } from '../kernel/scope.ts';
import { environment } from '../kernel/settings.ts';
import { appUrl } from '../kernel/text/urls.ts';
import { type Addresses, checkAddresses } from './addresses.ts';
import {
  type AttachmentOption,
  checkAttachments,
  readAttachment,
  type UnreadAttachment,
} from './attachments.ts';
import { deliver, type Message } from './delivery.ts';
import { mailQueue } from './queue.ts';

export interface MailOptions<P> {
  /** The recipient's address. It is always treated as one address, even if it contains a comma. */
  to: string;
  /** One plain address that gets a copy, or an array of them. */
  cc?: Addresses;
  /** Like `cc`, but these addresses do not appear in the email. */
  bcc?: Addresses;
  /** One plain address that replies go to, or an array of them. */
  replyTo?: Addresses;
  /**
   * The files to attach, with at most 10 MB in all. Each is a record's file, or `{ name, content }`
   * with bytes, text or a record's file as its content.
   */
  attachments?: readonly AttachmentOption[] | undefined;
  /** The subject line. Pass a function, such as `() => t('Welcome')`, to get it in the reader's language. */
  subject: DeferredText;
  /**
   * The language to write in. The default is the language of the user who has the address in `to`,
   * and for any other address the current language.
   */
  locale?: string | null | undefined;
  /** The sender. The default is `MAIL_FROM`, or else `no-reply` at the host of `APP_URL`. */
  from?: string | null | undefined;
  /** The component that renders the HTML body. */
  html: FunctionComponent<P>;
  /** The function that returns the plain-text body. */
  text(props: P): string;
  /** The values that `html` and `text` receive. */
  props: NoInfer<P>;
}

type Wording = Pick<Message, 'subject' | 'text' | 'html'>;

/** `to` may be `Ann <ann@example.com>`. A mail in another language is better than none, so this never throws. */
async function localeAt(to: string): Promise<string | undefined> {
  const address = /^[^<>]*<([^<>]+)>\s*$/.exec(to)?.[1] ?? to;
  try {
    return await readerLocale(address);
  } catch (err) {
    log().warn({ err }, "The language of a mail's reader could not be looked up");
    return undefined;
  }
}

/** A rendered email. Nothing is sent until you call `deliver` or `deliverLater`. */
export class OutgoingMail {
  /**
   * The addresses, the subject and both bodies. Its attachments have no bytes yet, and the reader's
   * language has not been looked up.
   */
  readonly message: Message;
  readonly #attachments: readonly UnreadAttachment[];
  /** The text in each language that the reader may turn out to have. */
  readonly #wordings: ReadonlyMap<string, Wording> | undefined;

  constructor(
    message: Message,
    attachments: readonly UnreadAttachment[] = [],
    wordings?: ReadonlyMap<string, Wording>,
  ) {
    this.#wordings = wordings;
    const listed = attachments.map(({ file: _file, ...facts }) => ({ ...facts, base64: '' }));
    this.message = listed.length > 0 ? { ...message, attachments: listed } : message;
    this.#attachments = attachments;
  }

  async #inReadersLanguage(): Promise<Message> {
    const { message } = this;
    const code = this.#wordings && (await localeAt(message.to ?? ''));
    return { ...message, ...(code && this.#wordings?.get(code)) };
  }

  /** Calls `use` once the message has its language and its attachments' bytes, and at once if it waits for neither. */
  async #whenRead<T>(use: (message: Message) => T): Promise<Awaited<T>> {
    if (this.#attachments.length === 0)
      return await use(this.#wordings ? await this.#inReadersLanguage() : this.message);
    const [message, attachments] = await Promise.all([
      this.#inReadersLanguage(),
      Promise.all(this.#attachments.map(readAttachment)),
    ]);
    return await use({ ...message, attachments });
  }

  /**
   * Sends the email now, and throws if the mail server does not accept it for every recipient. In
   * development without `SMTP_URL`, the email is saved in tmp/mail instead.
   */
  deliver(): Promise<void> {
    return this.#whenRead(deliver);
  }

  /**
   * Sends the email in the background, so that the response does not wait for it. Inside a
   * transaction, it is only sent if the transaction commits. Attached files are read now, so the
   * email keeps them if they are replaced before it goes out.
   *
   * If the app has a job queue, the queue sends it. Otherwise a failure is logged and not retried.
   * Tests find the email in `sentMail`.
   */
  deliverLater(): void {
    const send = (message: Message): void => inBackground(() => deliver(message));
    const queue = environment() === 'test' ? undefined : mailQueue();
    const transaction = transactionInScope();
    if (transaction?.isOpen) {
      const stored = this.#whenRead<unknown>(
        queue ?? ((message) => transaction.onCommit.push(() => send(message))),
      );
      // The transaction reports it, unless that has failed already.
      stored.catch(() => {});
      transaction.unawaited.push(stored);
      return;
    }
    const handOver = async (message: Message): Promise<void> => {
      if (!queue) return send(message);
      await queue(message).catch((err: unknown) => {
        log().error({ err }, 'The queue did not take a mail, so it is tried once');
        send(message);
      });
    };
    const handed = afresh({}, () => this.#whenRead(handOver));
    beforeAnswering(handed.catch((err: unknown) => log().error({ err }, 'A mail was not sent')));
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
  /** Renders an email with an HTML body and a plain-text body. Throws if an address or an attachment cannot be sent. */
  protected mail<P extends object>({
    to,
    subject,
    locale,
    from,
    html,
    text,
    props,
    attachments = [],
    ...others
  }: MailOptions<P>): OutgoingMail {
    const render = (): Wording => ({
      subject: textOf(subject),
      text: text(props),
      html: `<!doctype html>${renderToString(h(html, props))}`,
    });
    // Finding the reader's language takes a query, and by then the records in props may have changed.
    const wordings =
      hasLanguages() && !locale
        ? new Map(availableLocales().map((code) => [code, withLocale(code, render)]))
        : undefined;
    const usual = locale || personsLanguage().code;
    const message: Message = {
      from: from || process.env.MAIL_FROM || `no-reply@${new URL(appUrl('')).hostname}`,
      to,
      ...(wordings?.get(usual) ?? withLocale(usual, render)),
    };
    for (const option of ['cc', 'bcc', 'replyTo'] as const) {
      const addresses = checkAddresses(option, others[option]);
      if (addresses.length > 0) message[option] = addresses;
    }
    // The copies alone would pass for a delivery.
    if ((message.cc || message.bcc) && !to?.trim())
      throw new TypeError('A mail with cc or bcc also needs an address in to.');
    return new OutgoingMail(message, checkAttachments(attachments), wordings);
  }
}
