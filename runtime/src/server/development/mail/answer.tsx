import type { FastifyReply, FastifyRequest } from 'fastify';
import { keptMail, keptMails, MAILBOX_PATH, mailboxUrl } from '../../../mail/mailbox.ts';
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

/** The list, one mail, or its HTML. Mails hold links that log their reader in, so only this machine gets them. */
export async function answerForMailbox(
  request: FastifyRequest,
  reply: FastifyReply,
): Promise<string> {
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
  const id: string | undefined = Object(request.params).id;
  if (id === undefined)
    return writePage(reply, 'Sent mail', <MailList mails={await keptMails()} />);
  const mail = await keptMail(id);
  if (!mail) {
    return writePage(
      reply.code(404),
      'Not found',
      <Notice title="There is no such mail">
        It may have made room for newer ones. <a href={MAILBOX_PATH}>See all mail</a>.
      </Notice>,
    );
  }
  return request.routeOptions.url?.endsWith('/html')
    ? writeHtmlPart(reply, mail.html)
    : writePage(reply, subjectOf(mail), <MailView mail={mail} />);
}
