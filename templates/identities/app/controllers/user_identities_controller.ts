import { ApplicationController } from '#app/controllers/application_controller.ts';
import { requireLogin } from '#app/controllers/concerns/authentication.ts';
import { requireConfirmation } from '#app/controllers/concerns/confirmation.ts';
import { finishLoginChange, removeLoginMethod } from '#app/controllers/concerns/login_changes.ts';
import { labelOf } from '#app/controllers/concerns/openid.ts';
import { UserIdentity } from '#app/models/user_identity.ts';

const PAGE = '/user/account';

/** Unlinks a provider from the user's account. */
export class UserIdentitiesController extends ApplicationController {
  static {
    this.before(requireLogin);
    this.before(requireConfirmation(PAGE));
  }

  async destroy() {
    const identity = await UserIdentity.of(this.loggedInUser()).find(this.params.id);
    const alert = await removeLoginMethod(this, () => identity.destroy());
    if (alert)
      return this.wantsJson ? this.json({ error: alert }, 409) : this.redirect(PAGE, { alert });
    const notice = `${labelOf(identity)} has been unlinked.`;
    await finishLoginChange(this, notice);
    return this.wantsJson ? this.head(204) : this.redirect(PAGE, { notice });
  }
}
