import { isUtf8 } from 'node:buffer';
import type { SendMailOptions } from 'nodemailer';
import { bytesOf } from './attachments.ts';
import type { Message } from './message.ts';

/** MIME forbids base64 for these, and without it a mail server may change their bytes. */
const COMPOSITE_TYPE = /^(message|multipart)\//i;

function typeToSend(type: string, content: Buffer): string {
  if (COMPOSITE_TYPE.test(type)) return 'application/octet-stream';
  const lacksCharset = /^text\//i.test(type) && !/charset=/i.test(type);
  return lacksCharset && isUtf8(content) ? `${type}; charset=utf-8` : type;
}

/** As one address: a comma in what a user typed must not add a recipient. */
function single(address: string): { name: string; address: string } {
  return { name: '', address };
}

/** What nodemailer is given. Each option is named here, so that no data can become another, such as a path to read. */
export async function composeMail(message: Message): Promise<SendMailOptions> {
  const { from, to, cc = [], bcc = [], replyTo = [], attachments = [], resend } = message;
  const { detectMimeType } = await import('nodemailer/lib/mime-funcs');
  return {
    from,
    to: single(to),
    cc: cc.map(single),
    replyTo: replyTo.map(single),
    // Only the envelope has the blind copies, so no header can.
    envelope: { from, to: (resend?.recipients ?? [to, ...cc, ...bcc]).map(single) },
    messageId: resend?.messageId,
    subject: message.subject,
    text: message.text,
    html: message.html,
    attachments: attachments.map((attachment) => {
      const { name, contentType = detectMimeType(name) } = attachment;
      const content = bytesOf(attachment);
      return { filename: name, content, contentType: typeToSend(contentType, content) };
    }),
    disableFileAccess: true,
    disableUrlAccess: true,
  };
}
