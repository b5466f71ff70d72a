// A mail may contain a link that gives access to an account. So queued mail is encrypted, with a
// key that is not in the database.
import { createCipheriv, createDecipheriv, createHash, randomBytes } from 'node:crypto';
import { existsSync, linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { z } from 'zod';
import { appPath, attemptDelivery, type MailMessage } from '../../extend.ts';
import { environment, log, randomToken, SetupError } from '../../index.ts';
import { queueEngine } from './entries.ts';
import { job, PermanentFailure } from './job.ts';
import { minutes } from './waiting.ts';

const KEY_FILE = 'storage/mail.key';
const [CIPHER, NONCE_BYTES, TAG_BYTES] = ['aes-256-gcm', 12, 16] as const;
/**
 * Goes into the seal of a mail that has more than the first releases could send. During a deploy,
 * a worker of such a release then fails to open it and leaves it for later, instead of sending a part.
 */
const EXTENDED = Buffer.from('extended');

/** Where all instances are on one machine, a file will do. */
function keyInFile(): string {
  const path = appPath(KEY_FILE);
  if (!existsSync(path)) {
    const draft = `${path}.${randomToken()}`;
    mkdirSync(appPath('storage'), { recursive: true });
    writeFileSync(draft, randomToken(), { mode: 0o600 });
    try {
      // Unlike a rename, this fails if another process was first.
      linkSync(draft, path);
    } catch (error) {
      if (!existsSync(path)) throw error;
    } finally {
      rmSync(draft);
    }
  }
  return readFileSync(path, 'utf8');
}

export async function assertMailKey(): Promise<void> {
  const { spansMachines } = await queueEngine();
  const given = process.env.MAIL_KEY;
  if (given ? given.length < 32 : environment() === 'production' && spansMachines)
    throw new SetupError(
      'MAIL_KEY is missing or too short. It encrypts the mail that waits in the queue. Set it to at least 32 random characters, the same on every instance: openssl rand -hex 32',
    );
}

async function loadKey(): Promise<Buffer> {
  await assertMailKey();
  return createHash('sha256')
    .update(process.env.MAIL_KEY || keyInFile())
    .digest();
}

function seal(text: string, key: Buffer, isExtended: boolean): string {
  const nonce = randomBytes(NONCE_BYTES);
  const cipher = createCipheriv(CIPHER, key, nonce);
  if (isExtended) cipher.setAAD(EXTENDED);
  return Buffer.concat([nonce, cipher.update(text), cipher.final(), cipher.getAuthTag()]).toString(
    'base64',
  );
}

function unseal(sealed: string, key: Buffer, isExtended: boolean): MailMessage {
  const bytes = Buffer.from(sealed, 'base64');
  const decipher = createDecipheriv(CIPHER, key, bytes.subarray(0, NONCE_BYTES));
  if (isExtended) decipher.setAAD(EXTENDED);
  try {
    decipher.setAuthTag(bytes.subarray(-TAG_BYTES));
    return JSON.parse(
      Buffer.concat([
        decipher.update(bytes.subarray(NONCE_BYTES, -TAG_BYTES)),
        decipher.final(),
      ]).toString(),
    );
  } catch {
    throw new Error(
      `This mail was encrypted with another key. Give every instance the same MAIL_KEY, or the same ${KEY_FILE}.`,
    );
  }
}

/**
 * The ten tries span three and a half hours. The timeout allows for an SMTP server that takes ten
 * minutes.
 */
export class DeliverMail extends job({
  args: z.object({ to: z.string(), sealed: z.string(), isExtended: z.boolean().optional() }),
  tries: 10,
  timeout: minutes(12),
  asUser: false,
}) {
  async perform(): Promise<void> {
    const { sealed, isExtended = false } = this.args;
    const mail = unseal(sealed, await loadKey(), isExtended);
    const { rejection, unsent } = await attemptDelivery(mail);
    if (unsent) {
      // This job ends well, so that no retry, not even one by hand, reaches those who have the mail.
      await sendLater(unsent);
      log().warn('%s It is queued again for those who were refused.', rejection);
    } else if (rejection !== undefined) throw new PermanentFailure(rejection);
  }
}

export async function sendLater(mail: MailMessage): Promise<unknown> {
  const { to, cc, bcc, replyTo, attachments, resend } = mail;
  const isExtended = [cc, bcc, replyTo, attachments, resend].some(Boolean);
  return DeliverMail.enqueue({
    // It is only shown. PostgreSQL cannot look into JSON that has a NUL or half a character.
    to: (resend?.recipients.join(', ') ?? to).replace(/[\p{Cc}\p{Cs}]/gu, ' '),
    sealed: seal(JSON.stringify(mail), await loadKey(), isExtended),
    ...(isExtended && { isExtended }),
  });
}
