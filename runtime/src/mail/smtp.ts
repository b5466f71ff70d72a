import type { SentMessageInfo } from 'nodemailer';
import { parseUrlSetting, SetupError } from '../kernel/settings.ts';
import type { Message } from './message.ts';

/** In milliseconds. RFC 5321 gives a server ten minutes after the final dot: to give up sooner is to send twice. */
const TIMEOUTS = { connectionTimeout: 15_000, greetingTimeout: 60_000, socketTimeout: 600_000 };
const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/i;
const MAIL_COMMANDS = ['MAIL FROM', 'RCPT TO', 'DATA'];
/** "Bad sequence of commands" and "authentication required" are about the session, whichever command gets them. */
const SESSION_CODES = [503, 530];

/** SMTP_URL, with our defaults for the options of nodemailer's that it does not set. */
export function smtpUrl(): URL | undefined {
  if (!process.env.SMTP_URL) return undefined;
  const url = parseUrlSetting('SMTP_URL', process.env.SMTP_URL);
  const options = url.searchParams;
  for (const [name, ms] of Object.entries(TIMEOUTS))
    if (!options.has(name)) options.set(name, String(ms));
  // Otherwise whoever is in between can hide STARTTLS, and read the password.
  const isChosen = options.has('requireTLS') || options.get('ignoreTLS') === 'true';
  const hasLogin = url.username !== '' || url.password !== '';
  if (hasLogin && !isChosen && !LOOPBACK.test(url.hostname)) options.set('requireTLS', 'true');
  return url;
}

/** Each refused recipient, with the server's reply. */
function refusalsIn(outcome: object): string[] {
  const errors: { recipient?: string; response?: string }[] =
    Reflect.get(outcome, 'rejectedErrors') ?? [];
  return errors.map(({ recipient, response }) => `${recipient} (${response})`);
}

/** The server has taken the mail for some of its recipients, so sending all of it again would repeat it for those. */
export class PartialDelivery extends Error {
  readonly #unsent: Message;

  constructor(message: Message, outcome: SentMessageInfo) {
    const { accepted = [], rejected = [], messageId } = outcome;
    super(
      `The mail went to ${accepted.join(', ')}, but the mail server refused ${refusalsIn(outcome).join(', ')}.`,
    );
    this.#unsent = { ...message, resend: { recipients: rejected.map(String), messageId } };
  }

  /** The mail for the others. It is no property, since the log would then get its text. */
  unsent(): Message {
    return this.#unsent;
  }
}

export function explainRefusal(error: unknown): never {
  // nodemailer's message has only one of the replies.
  if (error instanceof Error && refusalsIn(error).length > 1)
    error.message = `The mail server refused every recipient: ${refusalsIn(error).join(', ')}.`;
  if (!(error instanceof Error) || Reflect.get(error, 'command') !== 'STARTTLS') throw error;
  throw new SetupError(
    `The mail server would not encrypt the connection (${error.message}), so the password was not sent. Use smtps:// in SMTP_URL, or add ?requireTLS=false to send it in clear.`,
  );
}

/** Whether the server has refused this mail for good. After any other failure, a later try can succeed. */
export function isRejection(error: Error): boolean {
  const code = Reflect.get(error, 'responseCode');
  return (
    code >= 500 &&
    !SESSION_CODES.includes(code) &&
    MAIL_COMMANDS.includes(Reflect.get(error, 'command'))
  );
}
