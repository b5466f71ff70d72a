import { ApplicationController } from '#app/controllers/application_controller.ts';
import { requireLogin } from '#app/controllers/concerns/authentication.ts';
import {
  acceptConfirmation,
  askToConfirm,
  isConfirmed,
  typedPassword,
} from '#app/controllers/concerns/confirmation.ts';
import { localPath } from '#railsish';

/** The page on which users confirm that it is them, before a sensitive change. */
export class UserConfirmationController extends ApplicationController {
  static {
    this.before(requireLogin);
  }

  show() {
    return askToConfirm(this, this.#returnTo());
  }

  async create() {
    // Without the password, one confirmation could be traded for the next, and would never expire.
    return typedPassword(this) && (await isConfirmed(this))
      ? acceptConfirmation(this, this.#returnTo())
      : askToConfirm(this, this.#returnTo());
  }

  #returnTo(): string {
    return localPath(this.param('ret')) ?? '/user/account';
  }
}
