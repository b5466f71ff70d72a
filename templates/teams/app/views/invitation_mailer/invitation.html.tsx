import type { InvitationProps } from '#app/mailers/invitation_mailer.ts';

export default function InvitationHtml({ sender, name, role, url, days }: InvitationProps) {
  return (
    <html lang="en">
      <body>
        <p>
          {sender} has invited you to join “{name}”, with the role {role}.
        </p>
        <p>
          <a href={url}>Open the invitation</a>. The link works once, for {days} days, and only for
          an account with this email address. If you have no account yet, you can sign up there.
        </p>
        <p>If you do not want to join, you can ignore this mail.</p>
      </body>
    </html>
  );
}
