// A mail may contain a link that gives access to an account. So queued mail is encrypted, with a
// key that is not in the database.
import { createCipheriv, createDecipheriv, createHash, randomBytes } from 'node:crypto';
import { existsSync, linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { z } from 'zod';
import { appPath, attemptDelivery, type MailMessage } from '../../extend.ts';
import { environment, randomToken, SetupError } from '../../index.ts';
import { queueEngine } from './entries.ts';
import { job, PermanentFailure } from './job.ts';
import { minutes } from './waiting.ts';

const KEY_FILE = 'storage/mail.key';
const [CIPHER, NONCE_BYTES, TAG_BYTES] = ['aes-256-gcm', 12, 16] as const;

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

function seal(text: string, key: Buffer): string {
  const nonce = randomBytes(NONCE_BYTES);
  const cipher = createCipheriv(CIPHER, key, nonce);
  return Buffer.concat([nonce, cipher.update(text), cipher.final(), cipher.getAuthTag()]).toString(
    'base64',
  );
}

function unseal(sealed: string, key: Buffer): MailMessage {
  const bytes = Buffer.from(sealed, 'base64');
  const decipher = createDecipheriv(CIPHER, key, bytes.subarray(0, NONCE_BYTES));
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
  args: z.object({ to: z.string(), sealed: z.string() }),
  tries: 10,
  timeout: minutes(12),
  asUser: false,
}) {
  async perform(): Promise<void> {
    const { rejection } = await attemptDelivery(unseal(this.args.sealed, await loadKey()));
    if (rejection !== undefined) throw new PermanentFailure(rejection);
  }
}

export async function sendLater(mail: MailMessage): Promise<unknown> {
  return DeliverMail.enqueue({ to: mail.to, sealed: seal(JSON.stringify(mail), await loadKey()) });
}
