import { ApplicationController } from '#app/controllers/application_controller.ts';
import { requireLogin } from '#app/controllers/concerns/authentication.ts';
import { finishLoginChange, removeLoginMethod } from '#app/controllers/concerns/login_changes.ts';
import { labelOf } from '#app/controllers/concerns/openid.ts';
import { OpenidProvider } from '#app/models/concerns/openid_provider.ts';
import { UserIdentity } from '#app/models/user_identity.ts';

const PAGE = '/user/account';

/** Unlinks a provider from the user's account. */
export class UserIdentitiesController extends ApplicationController {
  static {
    this.before(requireLogin);
  }

  async destroy() {
    const identity = await UserIdentity.of(this.loggedInUser()).find(this.params.id);
    const isWay = !!OpenidProvider.named(identity.provider)?.canLogIn(identity);
    const remove = () => identity.destroy();
    const halt = await removeLoginMethod(this, { page: PAGE, isWay, remove });
    if (halt) return halt;
    const label = labelOf(identity);
    await finishLoginChange(this, `${label} has been unlinked.`);
    const notice = `${label} has been unlinked.`;
    return this.wantsJson ? this.head(204) : this.redirect(PAGE, { notice });
  }
}
