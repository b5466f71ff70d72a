import { randomBytes } from 'node:crypto';
import { mkdir, writeFile } from 'node:fs/promises';
import type { SendMailOptions, SentMessageInfo, Transporter } from 'nodemailer';
import { log, printable } from '../kernel/logging.ts';
import { appPath, environment, SetupError } from '../kernel/settings.ts';
import { areSideEffectsOff } from '../kernel/side_effects.ts';
import { bytesOf } from './attachments.ts';
import { composeMail } from './composing.ts';
import type { Attachment, Message } from './message.ts';
import { explainRefusal, PartialDelivery, smtpUrl } from './smtp.ts';

export type { Message };

interface SentMessage extends Message {
  attachments?: (Attachment & { content: Buffer })[];
}

/**
 * The emails that the app has delivered during the current test, oldest first. Tests never send
 * real email. Each of an email's `attachments` has its bytes in `content`.
 *
 * @example
 * ```ts
 * import assert from 'node:assert/strict';
 *
 * await new PostMailer().published(post).deliver();
 * assert.equal(sentMail.at(-1)?.to, post.user.email);
 * ```
 */
export const sentMail: SentMessage[] = [];

/** By their URL, with the number of mails that each is sending. */
const transports = new Map<string, { transport: Transporter; sending: number }>();

/** Mails that overlap share a transport, and so the connections of `?pool=true`. The last one closes it. */
async function sendBySmtp(url: string, mail: SendMailOptions): Promise<SentMessageInfo> {
  const { createTransport } = await import('nodemailer');
  const shared = transports.get(url) ?? { transport: createTransport(url), sending: 0 };
  transports.set(url, shared);
  shared.sending += 1;
  try {
    return await shared.transport.sendMail(mail);
  } finally {
    shared.sending -= 1;
    if (shared.sending === 0) {
      transports.delete(url);
      shared.transport.close();
    }
  }
}

/** For development. The mail has gone by now, so a copy that cannot be kept must not have it sent again. */
async function keepForReading(message: Message): Promise<void> {
  const { keepMail, mailboxUrl } = await import('./mailbox.ts');
  await keepMail(message).then(
    (id) => log().info('Read it at %s', mailboxUrl(id)),
    (err: unknown) => log().warn({ err }, 'The mail could not be kept for the browser'),
  );
}

function forTests({ attachments, ...rest }: Message): SentMessage {
  const files = attachments?.map((each) => ({ ...each, content: bytesOf(each) }));
  return { ...rest, ...(files && { attachments: files }) };
}

export async function deliver(message: Message): Promise<void> {
  if (areSideEffectsOff()) return;
  if (environment() === 'test') return void sentMail.push(forTests(message));
  const mail = await composeMail(message);
  const url = smtpUrl();

  if (url) {
    const outcome = await sendBySmtp(url.href, mail).catch(explainRefusal);
    log().info('Sent the mail "%s"', message.subject);
    if (environment() === 'development') await keepForReading(message);
    // To nodemailer, a mail that reaches any one recipient is a success.
    if (outcome.rejected?.length) throw new PartialDelivery(message, outcome);
    return;
  }
  if (environment() === 'production')
    throw new SetupError(
      'SMTP_URL is not set, so no mail can be sent. Set it to your mail server, as in smtps://USER:PASSWORD@HOST.',
    );

  // The log gets the file's name and not its text, which may hold a token.
  const file = `tmp/mail/${Date.now()}-${randomBytes(3).toString('hex')}.eml`;
  const { createTransport } = await import('nodemailer');
  const { message: content } = await createTransport({
    streamTransport: true,
    buffer: true,
  }).sendMail(mail);
  await mkdir(appPath('tmp/mail'), { recursive: true });
  await writeFile(appPath(file), content);
  log().info(
    'Saved the mail "%s" for %s in %s',
    printable(message.subject),
    printable(message.to),
    file,
  );
  await keepForReading(message);
}
