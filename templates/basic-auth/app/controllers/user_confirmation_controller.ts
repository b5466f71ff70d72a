import { ApplicationController } from '#app/controllers/application_controller.ts';
import { requireLogin } from '#app/controllers/concerns/authentication.ts';
import {
  acceptConfirmation,
  askToConfirm,
  isConfirmed,
  returnPathOf,
  typedPassword,
} from '#app/controllers/concerns/confirmation.ts';

/** The page on which users confirm that it is them, before a sensitive change. */
export class UserConfirmationController extends ApplicationController {
  static {
    this.before(requireLogin);
  }

  show() {
    return askToConfirm(this, returnPathOf(this));
  }

  async create() {
    // Without the password, one confirmation could be traded for the next, and would never expire.
    return typedPassword(this) && (await isConfirmed(this))
      ? acceptConfirmation(this, returnPathOf(this))
      : askToConfirm(this, returnPathOf(this));
  }
}
