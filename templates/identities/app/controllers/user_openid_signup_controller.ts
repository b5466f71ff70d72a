import { ApplicationController } from '#app/controllers/application_controller.ts';
import { requireLogin } from '#app/controllers/concerns/authentication.ts';
import {
  draftAccount,
  type Newcomer,
  signUp,
  waitingSignup,
} from '#app/controllers/concerns/openid_signup.ts';
import OpenidSignupView from '#app/views/user/openid/signup.tsx';
import { unrestricted } from '#railsish';

/** Asks a newcomer for what the provider did not tell us, such as an email or a required field of your own. */
export class UserOpenidSignupController extends ApplicationController {
  static {
    // In case ApplicationController requires a login everywhere.
    this.skipBefore(requireLogin);
  }

  async show() {
    const newcomer = await waitingSignup.read();
    if (!newcomer) return this.#startOver();
    return this.render(OpenidSignupView, await this.#form(newcomer));
  }

  async create() {
    const newcomer = await waitingSignup.read();
    if (!newcomer) return this.#startOver();
    const form = await this.#form(newcomer);
    const { user, fields } = form;
    const isAsked = (input: string) => fields.some((name) => [name, `${name}_id`].includes(input));
    user.fill(Object.fromEntries(Object.entries(this.body).filter(([input]) => isAsked(input))));
    return (await signUp(this, user, newcomer)) ?? this.renderInvalid(user, OpenidSignupView, form);
  }

  async #form(newcomer: Newcomer) {
    const user = await draftAccount(newcomer);
    await unrestricted(() => user.isValid());
    const lacking = Object.keys(user.errors.toJSON()).filter((name) => name !== 'base');
    user.errors.clear();
    const fields = [...new Set(['login', 'email', ...lacking])];
    return { user, fields, action: `/user/openid/${newcomer.provider}/signup` };
  }

  #startOver() {
    return this.currentUser
      ? this.redirect('/user/welcome')
      : this.redirect('/user/login', { alert: 'That sign-up has expired. Please start again.' });
  }
}
