// The mail that was sent in development, for reading in the browser. It is kept in files, since jobs and
// the console send from processes of their own.
import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { appPath, settings } from '../kernel/settings.ts';
import { bytesOf } from './attachments.ts';
import type { Message } from './message.ts';

export const MAILBOX_PATH = '/_railsish/mails';
export const MOST_KEPT = 200;
const FOLDER = 'tmp/mailbox';
/** It starts with the time, so ids sort by age. */
const ID = /^\d{13}-[\da-f]{6}$/;

const text = z.string();
const addresses = z.array(text).default([]);
const STORED = z.object({
  from: text,
  to: text,
  cc: addresses,
  bcc: addresses,
  replyTo: addresses,
  subject: text,
  text,
  html: text,
  attachments: z.array(z.object({ name: text, size: z.number() })).default([]),
});

export interface KeptMail extends z.output<typeof STORED> {
  id: string;
  sentAt: number;
}

/** Not by APP_URL, which may be a tunnel's. A process that does not serve knows the server's port only from PORT. */
export function mailboxUrl(id?: string): string {
  const url = new URL(id ? `${MAILBOX_PATH}/${id}` : MAILBOX_PATH, settings.localUrl);
  if (!/^(127\.|\[::1\])/.test(url.hostname)) url.hostname = 'localhost';
  if (Number(process.env.PORT) > 0) url.port = String(process.env.PORT);
  return url.href;
}

function fileOf(id: string): string {
  return appPath(FOLDER, `${id}.json`);
}

function folderOf(id: string): string {
  return appPath(FOLDER, `${id}.files`);
}

async function newestFirst(): Promise<string[]> {
  const files = existsSync(appPath(FOLDER)) ? await readdir(appPath(FOLDER)) : [];
  return files
    .map((file) => file.replace(/\.json$/, ''))
    .filter((id) => ID.test(id))
    .sort()
    .reverse();
}

/** Gives the mail's id. The oldest mails make room. */
export async function keepMail(message: Message): Promise<string> {
  const id = `${Date.now()}-${randomBytes(3).toString('hex')}`;
  await mkdir(appPath(FOLDER), { recursive: true });
  // In files of their own, so that the list does not read them.
  for (const [index, attachment] of message.attachments?.entries() ?? []) {
    await mkdir(folderOf(id), { recursive: true });
    await writeFile(join(folderOf(id), String(index)), bytesOf(attachment));
  }
  await writeFile(fileOf(id), JSON.stringify(STORED.parse(message)));
  for (const old of (await newestFirst()).slice(MOST_KEPT))
    for (const path of [fileOf(old), folderOf(old)])
      await rm(path, { force: true, recursive: true });
  return id;
}

/** Gives nothing for a mail that is gone, or that another process is still writing. */
export async function keptMail(id: string): Promise<KeptMail | undefined> {
  if (!ID.test(id)) return undefined;
  try {
    const message = STORED.parse(JSON.parse(await readFile(fileOf(id), 'utf8')));
    return { ...message, id, sentAt: Number.parseInt(id, 10) };
  } catch {
    return undefined;
  }
}

/** Gives nothing if the mail has no attachment at this position, or no longer. */
export async function keptAttachment(
  { id, attachments }: KeptMail,
  index: number,
): Promise<{ name: string; content: Buffer } | undefined> {
  const name = attachments[index]?.name;
  if (name === undefined) return undefined;
  return readFile(join(folderOf(id), String(index))).then(
    (content) => ({ name, content }),
    () => undefined,
  );
}

export async function keptMails(): Promise<KeptMail[]> {
  const mails = await Promise.all((await newestFirst()).slice(0, MOST_KEPT).map(keptMail));
  return mails.filter((mail) => mail !== undefined);
}
