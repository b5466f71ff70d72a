import { buffer } from 'node:stream/consumers';
import { assertKeys } from '../kernel/settings.ts';
import { formatSize } from '../kernel/text/words.ts';
import { StoredFile, UploadedFile } from '../storage/files.ts';
import type { Attachment } from './message.ts';

/** For all the files of one mail. Encoded, they take a third more, and a queue holds them in one row. */
const MOST_BYTES = 10 * 1024 * 1024;
const MEDIA_TYPE = /^[\w.+-]+\/[\w.+-]+(; ?[\w-]+=[\w.+-]+)*$/;

/** A file to attach: a record's file as it is, or some content under a name. */
export type AttachmentOption =
  | StoredFile
  | {
      /** The name that the recipient sees. It is never used as a path. */
      name: string;
      /** Bytes, text (which is sent as UTF-8), or a record's file. */
      content: Uint8Array | string | StoredFile;
      /** The media type. By default it follows from the name's extension. */
      contentType?: string | undefined;
    };

/** An attachment whose bytes have yet to be read from `file`. */
export interface UnreadAttachment extends Omit<Attachment, 'base64'> {
  file: StoredFile;
}

function unread(given: AttachmentOption): UnreadAttachment {
  if (given instanceof StoredFile) return unread({ name: given.name, content: given });
  if (typeof given !== 'object' || given === null)
    throw new TypeError(
      "An attachment has to be a record's file or { name, content }. Check that the record has its file. To attach a file on disk, read it first.",
    );
  assertKeys('An attachment', given, ['name', 'content', 'contentType']);
  const { name, content, contentType } = given;
  if (typeof name !== 'string' || name.trim() === '')
    throw new TypeError('An attachment needs a name, such as invoice.pdf.');
  if (contentType !== undefined && !MEDIA_TYPE.test(contentType))
    throw new TypeError(
      `The contentType of the attachment ${JSON.stringify(name)} has to be a media type, such as application/pdf.`,
    );
  const isStored = content instanceof StoredFile;
  if (!isStored && typeof content !== 'string' && !(content instanceof Uint8Array))
    throw new TypeError(
      `The content of the attachment ${JSON.stringify(name)} has to be a Buffer, a string or a record's file.`,
    );
  // An upload's name is tidied as ours should be, except that "Invoice 2026/7.pdf" has no folder to lose.
  const named = UploadedFile.of(name.replace(/[\\/]/g, '-'), isStored ? '' : Buffer.from(content));
  const file = isStored ? content : named;
  const type = contentType ?? (file.isImage ? file.contentType : undefined);
  return { name: named.name, size: file.size, ...(type && { contentType: type }), file };
}

/** Throws if one of them is no attachment, or if they are too large together. It reads no file. */
export function checkAttachments(given: readonly AttachmentOption[]): UnreadAttachment[] {
  const attachments = given.map(unread);
  const total = attachments.reduce((sum, { size }) => sum + size, 0);
  if (total > MOST_BYTES)
    throw new RangeError(
      `The attachments of one mail can have ${formatSize(MOST_BYTES)} in all, and these have more: ${attachments.map(({ name, size }) => `${name} (${formatSize(size)})`).join(', ')}. Send a link instead.`,
    );
  return attachments;
}

export async function readAttachment({ file, ...facts }: UnreadAttachment): Promise<Attachment> {
  try {
    const bytes = await buffer(await file.open());
    if (bytes.length !== facts.size)
      throw new Error(`It has ${bytes.length} bytes instead of ${facts.size}`);
    return { ...facts, base64: bytes.toString('base64') };
  } catch (cause) {
    throw new Error(
      `The mail was not sent, because its attachment ${facts.name} could not be read. ${cause instanceof Error ? cause.message : cause}.`,
      { cause },
    );
  }
}

export function bytesOf({ name, size, base64 }: Attachment): Buffer {
  const bytes = Buffer.from(base64, 'base64');
  if (bytes.length === size) return bytes;
  throw new Error(
    `The mail was not sent, because it lacks the bytes of its attachment ${name}. Send it with deliver() or deliverLater(), which read them.`,
  );
}
