import { ApplicationController } from '#app/controllers/application_controller.ts';
import { requireLogin } from '#app/controllers/concerns/authentication.ts';
import { requireConfirmation } from '#app/controllers/concerns/confirmation.ts';
import { UserToken } from '#app/models/user_token.ts';

/** Ends the sessions that the account page lists. */
export class UserSessionsController extends ApplicationController {
  static {
    this.before(requireLogin);
    this.before(requireConfirmation('/user/account'));
  }

  async destroy() {
    const session = await UserToken.sessionsOf(this.loggedInUser()).find(this.params.id);
    await session.useUp();
    return this.#done('The session has ended.');
  }

  async destroyOthers() {
    await UserToken.endOtherSessions(this.loggedInUser(), this.currentSession);
    return this.#done('All your other sessions have ended.');
  }

  async #done(notice: string) {
    await this.rotateSession();
    return this.wantsJson ? this.head(204) : this.redirect('/user/account', { notice });
  }
}
