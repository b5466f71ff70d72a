import { ApplicationController } from '#app/controllers/application_controller.ts';
import { requireRole } from '#app/controllers/concerns/memberships.ts';
import { InvitationMailer } from '#app/mailers/invitation_mailer.ts';
import { Invitation } from '#app/models/invitation.ts';
import { currentTeam } from '#app/models/team.ts';
import NewView from '#app/views/invitations/new.tsx';
import { scaffold, submit, throttle } from '#railsish';

/** Anyone who signs up can make the app send these mails, to any address. */
const MAILS_PER_HOUR = { sender: 30, recipient: 5 };

function listPath(): string {
  return `/teams/${currentTeam.id}/invitations`;
}

export class InvitationsController extends scaffold(ApplicationController, Invitation, {
  perPage: 50,
  filters: ['role'],
  except: ['edit', 'update'],
}) {
  static {
    this.before(requireRole('admin'));
  }

  override async create() {
    const record = Invitation.build().fill(this.body, ['email', 'role']);
    const token = await record.prepare();
    if (await record.isValid()) await this.#throttleMail(record);
    if (!(await submit(record, { rejectUnknownBody: true })))
      return this.renderInvalid(record, NewView, { record });
    new InvitationMailer().invitation(record, token, await this.mailSender()).deliverLater();
    return this.wantsJson
      ? this.json(record, 201)
      : this.redirect(listPath(), { notice: `An invitation is on its way to ${record.email}.` });
  }

  override async destroy() {
    await (await Invitation.find(this.params.id)).destroy();
    return this.wantsJson
      ? this.head(204)
      : this.redirect(listPath(), { notice: 'The invitation has been withdrawn.' });
  }

  #throttleMail({ team_id, email }: Invitation): Promise<void> {
    const { sender, recipient } = MAILS_PER_HOUR;
    return throttle(
      { key: `invitation by ${this.currentUser?.id}`, attempts: sender, minutes: 60 },
      { key: `invitation into ${team_id} for ${email}`, attempts: recipient, minutes: 60 },
    );
  }
}
