import type { FastifyReply, FastifyRequest } from 'fastify';
import { disposition } from '../../../http/download.ts';
import {
  keptAttachment,
  keptMail,
  keptMails,
  MAILBOX_PATH,
  mailboxUrl,
} from '../../../mail/mailbox.ts';
import { writePage } from '../page.tsx';
import { reasonToRefuse } from './local_only.ts';
import { MailList, MailView, Notice, SANDBOX, subjectOf } from './views.tsx';

/** It holds also where the HTML is opened outside its frame. Mail is styled inline, and may load nothing from elsewhere. */
const MAIL_POLICY = `sandbox ${SANDBOX}; default-src 'none'; style-src 'unsafe-inline'; img-src 'self' data:; form-action 'none'; base-uri 'none'; frame-ancestors 'self'`;

function writeHtmlPart(reply: FastifyReply, html: string): string {
  reply
    .type('text/html; charset=utf-8')
    .headers({ 'content-security-policy': MAIL_POLICY, 'cache-control': 'no-store' });
  return html.replace(/^(<!doctype[^>]*>)?/i, '$1<base target="_top">');
}

/** Always as a download: it may be a page that a user uploaded. */
function writeAttachment(reply: FastifyReply, file: { name: string; content: Buffer }): Buffer {
  reply.type('application/octet-stream').headers({
    'content-disposition': disposition(file.name),
    'content-security-policy': "default-src 'none'; sandbox",
    'cache-control': 'no-store',
  });
  return file.content;
}

/** The list, one mail, its HTML or an attachment. Mails hold links that log their reader in, so only this machine gets them. */
export async function answerForMailbox(
  request: FastifyRequest,
  reply: FastifyReply,
): Promise<string | Buffer> {
  const refusal = reasonToRefuse(request);
  if (refusal) {
    return writePage(
      reply.code(403),
      'Forbidden',
      <Notice title="Mail can be read only on the machine that runs the app">
        {refusal} On that machine, open {mailboxUrl()}, or read the files in tmp/mail/.
      </Notice>,
    );
  }
  const { id, index }: { id?: string; index?: string } = Object(request.params);
  if (id === undefined)
    return writePage(reply, 'Sent mail', <MailList mails={await keptMails()} />);
  const mail = await keptMail(id);
  const file = mail && index !== undefined && (await keptAttachment(mail, Number(index)));
  if (file) return writeAttachment(reply, file);
  if (!mail || index !== undefined) {
    return writePage(
      reply.code(404),
      'Not found',
      <Notice title={`There is no such ${mail ? 'attachment' : 'mail'}`}>
        It may have made room for newer ones. <a href={MAILBOX_PATH}>See all mail</a>.
      </Notice>,
    );
  }
  return request.routeOptions.url?.endsWith('/html')
    ? writeHtmlPart(reply, mail.html)
    : writePage(reply, subjectOf(mail), <MailView mail={mail} />);
}
