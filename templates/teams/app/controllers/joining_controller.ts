import { ApplicationController } from '#app/controllers/application_controller.ts';
import { requireLogin } from '#app/controllers/concerns/authentication.ts';
import { Invitation } from '#app/models/invitation.ts';
import AcceptView from '#app/views/invitations/accept.tsx';
import { HttpError } from '#railsish';

function deadLink(): HttpError {
  return new HttpError(
    410,
    'This invitation has been used or withdrawn, or has expired. Please ask for a new one.',
  );
}

/** The page that an invitation's mail links to. */
export class JoiningController extends ApplicationController {
  static {
    this.before(requireLogin, { only: ['accept'] });
  }

  /** Opening the link does not use it up, since mail scanners open links. */
  async show() {
    const invitation = await this.#invitation();
    // A visitor stays here, but this has logging in or signing up lead back to this page.
    requireLogin(this);
    return this.render(AcceptView, { invitation, token: this.param('token') });
  }

  async accept() {
    const [invitation, user] = [await this.#invitation(), this.currentUser];
    if (!user || !invitation.isFor(user))
      throw new HttpError(403, 'This invitation is for an account with another email address.');
    if (!(await invitation.accept(user))) throw deadLink();
    const { team } = invitation;
    return this.wantsJson
      ? this.json(team)
      : this.redirect(`/teams/${team.id}`, { notice: `You have joined ${team.name}.` });
  }

  async #invitation(): Promise<Invitation> {
    const invitation = await Invitation.lookUp(this.param('token'));
    if (!invitation) throw deadLink();
    return invitation;
  }
}
