import { ApplicationController } from '#app/controllers/application_controller.ts';
import { correctEmail, throttleActivationLinks } from '#app/controllers/concerns/activation.ts';
import CorrectEmailView from '#app/views/user/correct_email.tsx';
import { unrestricted } from '#railsish';

/** Lets someone who mistyped their email at sign-up correct it. Their password shows who they are. */
export class UserActivationController extends ApplicationController {
  edit() {
    return this.render(CorrectEmailView, { login: '', email: '' });
  }

  async update() {
    const user = await this.checkPassword(this.param('login'), this.param('password'));
    // One message for an unknown account and a wrong password.
    if (!user) return this.#refuse('The login or the password is wrong.', 401);
    const tooLate = 'This account is not waiting for activation. Please try logging in.';
    if (!unrestricted(() => user.awaits_activation)) return this.#refuse(tooLate, 409);
    await throttleActivationLinks(user);
    if (!(await correctEmail(user, this.param('email'))))
      return this.#refuse(user.errors.fullMessages().join('. ') || tooLate, 422);
    const notice = `A link to activate your account is on its way to ${unrestricted(() => user.email)}.`;
    return this.wantsJson ? this.head(202) : this.redirect('/user/login', { notice });
  }

  #refuse(error: string, jsonStatus: number) {
    if (this.wantsJson) return this.json({ error }, jsonStatus);
    this.flash.alert = error;
    const typed = { login: this.param('login'), email: this.param('email') };
    return this.render(CorrectEmailView, typed, { status: 422 });
  }
}
