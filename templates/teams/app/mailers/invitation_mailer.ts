import { type Invitation, LIFETIME_DAYS } from '#app/models/invitation.ts';
import { currentTeam } from '#app/models/team.ts';
import InvitationHtml from '#app/views/invitation_mailer/invitation.html.tsx';
import invitationText from '#app/views/invitation_mailer/invitation.text.ts';
import { appUrl, currentUser, Mailer } from '#railsish';

export interface InvitationProps {
  sender: string;
  name: string;
  role: string;
  url: string;
  days: number;
}

export class InvitationMailer extends Mailer {
  invitation({ email, role }: Invitation, token: string, from?: string) {
    const props: InvitationProps = {
      sender: String(currentUser()),
      name: String(currentTeam.get()),
      role,
      url: appUrl(`/invitations/accept?token=${token}`),
      days: LIFETIME_DAYS,
    };
    return this.mail({
      from,
      to: email,
      subject: `You are invited to join ${props.name}`,
      html: InvitationHtml,
      text: invitationText,
      props,
    });
  }
}
