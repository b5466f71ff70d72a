import { ApplicationController } from '#app/controllers/application_controller.ts';
import { requireLogin } from '#app/controllers/concerns/authentication.ts';
import { askToConfirm, isConfirmed } from '#app/controllers/concerns/confirmation.ts';
import { mailLoginChange, removalAtReset } from '#app/controllers/concerns/login_changes.ts';
import { UserMailer } from '#app/mailers/user_mailer.ts';
import { canonical, User } from '#app/models/user.ts';
import { UserToken } from '#app/models/user_token.ts';
import ChangePasswordView from '#app/views/user/change_password.tsx';
import ForgotPasswordView from '#app/views/user/forgot_password.tsx';
import HiddenView from '#app/views/user/hidden.tsx';
import LoginView from '#app/views/user/login.tsx';
import LogoutView from '#app/views/user/logout.tsx';
import ResetPasswordView from '#app/views/user/reset_password.tsx';
import SignupView from '#app/views/user/signup.tsx';
import WelcomeView from '#app/views/user/welcome.tsx';
import {
  asUser,
  HttpError,
  inBackground,
  networkOf,
  throttle,
  transaction,
  unrestricted,
} from '#railsish';

const RESET_MAILS_PER_HOUR = { account: 5, address: 30 };

/** Each action with a form shows it on GET, and takes it on POST. */
export class UserController extends ApplicationController {
  static {
    this.before(requireLogin, { only: ['changePassword', 'welcome', 'hidden'] });
  }

  async signup() {
    const user = User.build();
    if (!this.isPost) return this.render(SignupView, { user });
    await this.throttleSignups();
    user.fill(this.body, ['login', 'email', 'password', 'password_confirmation']);
    // The fields were judged as they were filled. No row rule could give a visitor a row that is not there yet.
    return (await unrestricted(() => user.save()))
      ? this.welcomeNewUser(user)
      : this.renderInvalid(user, SignupView, { user });
  }

  async login() {
    const login = this.param('login');
    if (!this.isPost) return this.render(LoginView, { login });
    const user = await this.checkPassword(login, this.param('password'));
    // One message for an unknown account and a wrong password.
    const refusal = user ? await this.loginRefusal(user) : 'The login or the password is wrong.';
    if (!user || refusal) {
      if (this.wantsJson) throw new HttpError(401, refusal);
      this.flash.alert = refusal;
      return this.render(LoginView, { login }, { status: 422 });
    }
    await this.startSession(user);
    return this.wantsJson
      ? this.json(user)
      : this.redirectToStored('/user/welcome', { notice: 'You have logged in.' });
  }

  async logout() {
    if (!this.isPost) return this.render(LogoutView);
    await this.endSession();
    return this.wantsJson ? this.head(204) : this.redirect('/', { notice: 'You have logged out.' });
  }

  async changePassword() {
    const user = await User.find(this.currentUser?.id);
    const { hasPassword } = user;
    if (!hasPassword && !(await isConfirmed(this)))
      return askToConfirm(this, '/user/change_password');
    if (!this.isPost) return this.render(ChangePasswordView, { user });
    if (hasPassword && !(await this.checkPassword(user.login, this.param('old_password')))) {
      user.errors.add('old_password', 'is wrong');
    } else if ((await this.#takePassword(user)) && (await user.save())) {
      await mailLoginChange(this, user, 'Your password has been changed.');
      this.verifiedUser = user;
      return this.#passwordChanged(user);
    }
    return this.renderInvalid(user, ChangePasswordView, { user });
  }

  async forgotPassword() {
    if (!this.isPost) return this.render(ForgotPasswordView);
    const name = canonical(this.param('email'));
    if (!name && !this.wantsJson) {
      this.flash.alert = 'Please enter the email address of your account.';
      return this.render(ForgotPasswordView, {}, { status: 422 });
    }
    await throttle(
      {
        key: `reset by ${networkOf(this.request.ip)}`,
        attempts: RESET_MAILS_PER_HOUR.address,
        minutes: 60,
      },
      { key: `reset for ${name}`, attempts: RESET_MAILS_PER_HOUR.account, minutes: 60 },
    );
    // After the answer, which therefore takes as long whether or not the account exists.
    inBackground(async () => {
      const user = await User.findByLoginOrEmail(name);
      if (!user) return;
      const token = await UserToken.issue(user, 'reset');
      const from = await this.mailSender();
      unrestricted(() => new UserMailer().resetPassword(user, token, from)).deliverLater();
    });
    const notice = 'If an account has that email, a link to reset its password is on its way.';
    return this.wantsJson ? this.head(202) : this.redirect('/user/login', { notice });
  }

  /** Opening the link does not use it up, since mail scanners open links. */
  async resetPassword() {
    const token = this.param('token');
    const link = await UserToken.lookUp(token, 'reset');
    if (!link) return this.#deadLink();
    const { user } = link;
    const removal = await removalAtReset(this, user);
    // The link stands in for the password, so its holder acts as that user.
    const form = (status: number) =>
      asUser(user, () => this.render(ResetPasswordView, { user, token, removal }, { status }));
    if (!this.isPost) return form(200);

    if (!(await asUser(user, () => this.#takePassword(user)))) {
      return this.wantsJson ? this.json({ errors: user.errors }, 422) : form(422);
    }
    const removed = removal.isChosen ? removal.methods : [];
    const saved = await transaction(async () => {
      if (!(await link.useUp()) || !(await asUser(user, () => user.save()))) return false;
      for (const method of removed) await method.remove?.();
      return true;
    });
    if (!saved) return this.#deadLink();
    const news =
      removed.length > 0
        ? 'Your password has been reset, and your other ways to log in have been removed.'
        : 'Your password has been reset by a link in a mail.';
    await mailLoginChange(this, user, news);
    await this.mailboxProven(user);
    const refusal = await this.loginRefusal(user);
    if (!refusal) return this.#passwordChanged(user);
    const alert = `Your password has been changed, but you cannot log in. ${refusal}`;
    return this.wantsJson
      ? this.json({ error: alert }, 403)
      : this.redirect('/user/login', { alert });
  }

  welcome() {
    return this.render(WelcomeView);
  }

  /** An example of a page that needs a login. */
  hidden() {
    return this.render(HiddenView);
  }

  async #takePassword(user: User): Promise<boolean> {
    const isValid = await user.fill(this.body, ['password', 'password_confirmation']).isValid();
    if (isValid && unrestricted(() => user.password === null))
      user.errors.add('password', "can't be blank");
    return user.errors.isEmpty;
  }

  /** Saving the password has ended every session, so this browser gets a new one. */
  async #passwordChanged(user: User) {
    const notice = 'Your password has been changed.';
    const question = await this.askForSecondFactor(user, notice);
    if (question) return question;
    await this.startSession(user);
    return this.wantsJson ? this.head(204) : this.redirectBack('/user/welcome', { notice });
  }

  #deadLink() {
    const alert = 'That link has expired or has been used. Please ask for a new one.';
    return this.wantsJson
      ? this.json({ error: alert }, 410)
      : this.redirect('/user/forgot_password', { alert });
  }
}
