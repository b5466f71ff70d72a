import type { EmailChangeProps } from '#app/views/user_mailer/email_change.text.ts';

export default function EmailChangeHtml({ login, news, url }: EmailChangeProps) {
  return (
    <html lang="en">
      <body>
        <p>Hello {login},</p>
        <p>
          {news} {url && <a href={url}>Confirm this address</a>}
        </p>
      </body>
    </html>
  );
}
