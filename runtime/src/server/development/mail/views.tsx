import type { ComponentChildren, VNode } from 'preact';
import { formatSize } from '../../../kernel/text/words.ts';
import { type KeptMail, MAILBOX_PATH, MOST_KEPT } from '../../../mail/mailbox.ts';

/** Links open in place of the page. Scripts and forms stay forbidden, and so the app's own images can be allowed. */
export const SANDBOX =
  'allow-same-origin allow-top-navigation-by-user-activation allow-popups allow-popups-to-escape-sandbox';

/** A sentence's last mark is no part of the address before it. */
const ADDRESS = /(https?:\/\/[^\s<>"]*[^\s<>".,;:!?)'])/;

export function subjectOf({ subject }: KeptMail): string {
  return subject || '(no subject)';
}

function SentAt({ sentAt }: KeptMail): VNode {
  const local = new Date(sentAt).toLocaleString('en-GB', {
    dateStyle: 'medium',
    timeStyle: 'medium',
  });
  return <time dateTime={new Date(sentAt).toISOString()}>{local}</time>;
}

function withLinks(text: string): ComponentChildren {
  return text.split(ADDRESS).map((part, index) =>
    index % 2 === 0 ? (
      part
    ) : (
      <a key={part} href={part}>
        {part}
      </a>
    ),
  );
}

export function MailList({ mails }: { mails: readonly KeptMail[] }): VNode {
  return (
    <>
      <h1>Sent mail</h1>
      {mails.length === 0 ? (
        <p class="muted">The app has not sent any mail yet.</p>
      ) : (
        <ol class="box rows mails">
          {mails.map((mail) => (
            <li key={mail.id}>
              <a href={`${MAILBOX_PATH}/${mail.id}`}>{subjectOf(mail)}</a>
              <small>
                To {mail.to} · <SentAt {...mail} />
              </small>
            </li>
          ))}
        </ol>
      )}
      {mails.length >= MOST_KEPT && <p class="muted">Only the newest {MOST_KEPT} are kept.</p>}
    </>
  );
}

function Attachments({ id, attachments }: KeptMail): VNode {
  return (
    <>
      <h2>Attachments</h2>
      <ol class="box rows mails">
        {attachments.map(({ name, size }, index) => (
          <li key={index}>
            <a href={`${MAILBOX_PATH}/${id}/attachments/${index}`}>{name}</a>
            <small>{formatSize(size)}</small>
          </li>
        ))}
      </ol>
    </>
  );
}

export function MailView({ mail }: { mail: KeptMail }): VNode {
  const facts = {
    From: mail.from,
    To: mail.to,
    Cc: mail.cc.join(', '),
    Bcc: mail.bcc.join(', '),
    'Reply-To': mail.replyTo.join(', '),
    Sent: <SentAt {...mail} />,
  };
  return (
    <>
      <a href={MAILBOX_PATH}>All mail</a>
      <h1>{subjectOf(mail)}</h1>
      <dl class="box rows">
        {Object.entries(facts)
          .filter(([, value]) => value !== '')
          .map(([name, value]) => (
            <div key={name}>
              <dt>{name}</dt>
              <dd>{value}</dd>
            </div>
          ))}
      </dl>
      {mail.attachments.length > 0 && <Attachments {...mail} />}
      <h2>HTML</h2>
      <iframe title="The mail as HTML" sandbox={SANDBOX} src={`${MAILBOX_PATH}/${mail.id}/html`} />
      <h2>Plain text</h2>
      <pre class="box">{withLinks(mail.text)}</pre>
    </>
  );
}

export function Notice({ title, children }: { title: string; children: ComponentChildren }): VNode {
  return (
    <>
      <h1>{title}</h1>
      <p>{children}</p>
    </>
  );
}
