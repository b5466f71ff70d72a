import { ApplicationController } from '#app/controllers/application_controller.ts';
import { requireLogin } from '#app/controllers/concerns/authentication.ts';
import {
  acceptConfirmation,
  askToConfirm,
  returnPathOf,
} from '#app/controllers/concerns/confirmation.ts';
import { passwordMarkOf, waitingLogin } from '#app/controllers/concerns/two_factor.ts';
import { checkCode, WRONG_CODE } from '#app/controllers/concerns/two_factor_codes.ts';
import { User } from '#app/models/user.ts';
import { UserSecondFactor } from '#app/models/user_second_factor.ts';
import CodeView from '#app/views/user/two_factor/code.tsx';
import { HttpError, unrestricted } from '#railsish';

/** Takes a code, to finish a login or to confirm a change. */
export class UserCodeController extends ApplicationController {
  static {
    // In case ApplicationController requires a login everywhere.
    this.skipBefore(requireLogin);
    this.before(requireLogin, { only: ['confirm'] });
  }

  async show() {
    return (await this.#waitingUser()) ? this.render(CodeView) : this.#startOver();
  }

  async create() {
    const user = await this.#waitingUser();
    const factor = user && (await UserSecondFactor.of(user));
    if (!user || !factor) return this.#startOver();
    if (!(await checkCode(this, user, factor, this.param('code')))) {
      if (this.wantsJson) throw new HttpError(401, WRONG_CODE);
      this.flash.alert = WRONG_CODE;
      return this.render(CodeView, {}, { status: 422 });
    }
    if (!(await waitingLogin.take())) return this.#startOver();
    const refusal = await this.loginRefusal(user);
    if (refusal) return this.#startOver(refusal);
    this.verifiedUser = user;
    await this.startSession(user);
    return this.wantsJson
      ? this.json(user)
      : this.redirectToStored('/user/welcome', { notice: 'You have logged in.' });
  }

  async confirm() {
    const user = this.loggedInUser();
    const factor = await UserSecondFactor.of(user);
    const returnTo = returnPathOf(this);
    if (factor && (await checkCode(this, user, factor, this.param('code'))))
      return acceptConfirmation(this, returnTo);
    if (this.wantsJson) throw new HttpError(403, WRONG_CODE);
    this.flash.alert = WRONG_CODE;
    return askToConfirm(this, returnTo, { resend: false });
  }

  async #waitingUser(): Promise<User | undefined> {
    const waiting = await waitingLogin.read();
    const user = waiting && (await unrestricted(() => User.findBy({ id: waiting.userId })));
    return user && passwordMarkOf(user) === waiting.password ? user : undefined;
  }

  #startOver(alert = 'That login has expired. Please log in again.') {
    if (this.wantsJson) throw new HttpError(401, alert);
    // The Back button leads here after a login.
    return this.currentUser
      ? this.redirect('/user/welcome')
      : this.redirect('/user/login', { alert });
  }
}
