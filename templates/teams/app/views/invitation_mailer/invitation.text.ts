import type { InvitationProps } from '#app/mailers/invitation_mailer.ts';

export default function invitationText({ sender, name, role, url, days }: InvitationProps): string {
  return `${sender} has invited you to join “${name}”, with the role ${role}.

${url}

The link works once, for ${days} days, and only for an account with this email address. If you have no account yet, you can sign up there.

If you do not want to join, you can ignore this mail.
`;
}
