import { ApplicationController } from '#app/controllers/application_controller.ts';
import { requireLogin } from '#app/controllers/concerns/authentication.ts';
import {
  acceptConfirmation,
  askToConfirm,
  returnPathOf,
} from '#app/controllers/concerns/confirmation.ts';
import { finishAssertion, startAssertion } from '#app/controllers/concerns/passkey_challenges.ts';
import LoginView from '#app/views/user/login.tsx';
import { HttpError, networkOf, throttle } from '#railsish';

/** For one address. Anyone can ask for a challenge, and each is a row in the database. */
const CHALLENGES_PER_QUARTER_HOUR = 300;

const REFUSED = 'That passkey was not accepted. It may have been removed from the account.';

/** Takes a passkey, to log in or to confirm a change. */
export class UserPasskeyLoginController extends ApplicationController {
  static {
    // In case ApplicationController requires a login everywhere.
    this.skipBefore(requireLogin);
    this.before(requireLogin, { only: ['confirmOptions', 'confirm'] });
  }

  async options() {
    await throttle({
      key: `passkey by ${networkOf(this.request.ip)}`,
      attempts: CHALLENGES_PER_QUARTER_HOUR,
      minutes: 15,
    });
    return this.json(await startAssertion());
  }

  async create() {
    const user = await finishAssertion(this);
    const refusal = user ? await this.loginRefusal(user) : REFUSED;
    if (!user || refusal) {
      if (this.wantsJson) throw new HttpError(401, refusal);
      this.flash.alert = refusal;
      return this.render(LoginView, { login: '' }, { status: 422 });
    }
    // The device and its PIN or fingerprint are two factors, so no code is asked for.
    this.verifiedUser = user;
    await this.startSession(user);
    return this.wantsJson
      ? this.json(user)
      : this.redirectToStored('/user/welcome', { notice: 'You have logged in.' });
  }

  async confirmOptions() {
    return this.json(await startAssertion(this.loggedInUser()));
  }

  async confirm() {
    const returnTo = returnPathOf(this);
    if ((await finishAssertion(this))?.id === this.loggedInUser().id)
      return acceptConfirmation(this, returnTo);
    if (this.wantsJson) throw new HttpError(403, REFUSED);
    this.flash.alert = REFUSED;
    return askToConfirm(this, returnTo, { resend: false });
  }
}
