import { ApplicationController } from '#app/controllers/application_controller.ts';
import { requireLogin } from '#app/controllers/concerns/authentication.ts';
import {
  confirmationFor,
  isConfirmed,
  requireConfirmation,
} from '#app/controllers/concerns/confirmation.ts';
import { finishLoginChange } from '#app/controllers/concerns/login_changes.ts';
import { LoginStep } from '#app/controllers/concerns/login_steps.ts';
import { decrypt, encrypt } from '#app/models/concerns/two_factor_key.ts';
import { UserRecoveryCode } from '#app/models/user_recovery_code.ts';
import { UserSecondFactor } from '#app/models/user_second_factor.ts';
import { UserToken } from '#app/models/user_token.ts';
import RecoveryCodesView from '#app/views/user/two_factor/recovery_codes.tsx';
import SettingsView from '#app/views/user/two_factor/settings.tsx';
import SetupView from '#app/views/user/two_factor/setup.tsx';
import { HttpError, transaction, z } from '#railsish';

const PAGE = '/user/two_factor';

// Both are encrypted. The secret survives a reload, as when a phone returns from its authenticator app.
const offeredSecret = new LoginStep('two_factor_setup', 60, z.string());
const unseenCodes = new LoginStep('recovery_codes', 10, z.string());

/** The pages on which users set up their second factor, and turn it off. */
export class UserTwoFactorController extends ApplicationController {
  static {
    this.before(requireLogin);
    this.before(requireConfirmation(PAGE), { only: ['renewCodes', 'destroy'] });
  }

  async show() {
    const user = this.loggedInUser();
    if (!(await UserSecondFactor.of(user))) return this.new();
    return this.render(SettingsView, {
      codesLeft: await UserRecoveryCode.countOf(user),
      isRequired: UserSecondFactor.isRequiredOf(user),
    });
  }

  new() {
    return this.#setupPage(200);
  }

  async create() {
    const user = this.loggedInUser();
    const secret = await this.#opened(await offeredSecret.read());
    if (!secret) {
      const alert = 'That setup has expired, or was finished in another tab.';
      return this.wantsJson ? this.#refuse(alert) : this.redirect(PAGE, { alert });
    }
    if (!(await isConfirmed(this)))
      return this.#refuse(
        user.hasPassword ? 'The password is wrong.' : 'Please confirm that it is you first.',
      );
    const codes = await transaction(async () => {
      const issued = await UserSecondFactor.turnOn(user, secret, this.param('code'));
      if (!issued) return undefined;
      if (!(await offeredSecret.take())) throw new HttpError(409, 'This setup is done already.');
      // Those sessions began without this factor.
      await UserToken.endOtherSessions(user, this.currentSession);
      return issued;
    });
    if (!codes) return this.#refuse("The code is wrong. Check your phone's clock, and try again.");
    await finishLoginChange(this, 'An authenticator app has been set up as your second factor.');
    return this.#showOnce(codes, 'Two-factor authentication is on.');
  }

  async renewCodes() {
    const user = this.loggedInUser();
    if (!(await UserSecondFactor.of(user))) return this.redirect(PAGE);
    const codes = await UserRecoveryCode.issue(user);
    await finishLoginChange(this, 'Your recovery codes have been replaced.');
    return this.#showOnce(codes, 'Your earlier recovery codes no longer work.');
  }

  async codes() {
    const codes = await this.#opened(await unseenCodes.take());
    if (codes) return this.render(RecoveryCodesView, { codes: codes.split(' ') });
    const notice = 'Recovery codes are shown only once. If you did not save them, make new ones.';
    return this.redirect(PAGE, { notice });
  }

  async destroy() {
    const user = this.loggedInUser();
    if (UserSecondFactor.isRequiredOf(user))
      throw new HttpError(403, 'Your account needs a second factor, so it cannot be turned off.');
    if (await UserSecondFactor.of(user)) {
      await UserSecondFactor.turnOff(user);
      await finishLoginChange(this, 'Two-factor authentication has been turned off.');
    }
    return this.redirect('/user/account', { notice: 'Two-factor authentication is off.' });
  }

  /** After a redirect, so that reloading the page cannot send the form again and replace the codes. */
  async #showOnce(codes: string[], notice: string) {
    await unseenCodes.start(await encrypt(codes.join(' '), this.loggedInUser().id));
    return this.redirect(`${PAGE}/recovery_codes`, { notice });
  }

  async #opened(encrypted: string | undefined): Promise<string | undefined> {
    return encrypted && decrypt(encrypted, this.loggedInUser().id);
  }

  #refuse(alert: string) {
    if (this.wantsJson) throw new HttpError(422, alert);
    this.flash.alert = alert;
    return this.#setupPage(422);
  }

  async #setupPage(status: number) {
    const user = this.loggedInUser();
    let secret = await this.#opened(await offeredSecret.read());
    if (!secret) {
      secret = UserSecondFactor.newSecret();
      await offeredSecret.start(await encrypt(secret, user.id));
    }
    const props = {
      secret,
      address: UserSecondFactor.addressOf(user, secret),
      replaces: !!(await UserSecondFactor.of(user)),
      confirmation: await confirmationFor(this, `${PAGE}/new`),
    };
    return this.render(SetupView, props, { status });
  }
}
