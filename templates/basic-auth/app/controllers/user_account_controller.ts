import { ApplicationController } from '#app/controllers/application_controller.ts';
import { requireLogin } from '#app/controllers/concerns/authentication.ts';
import {
  askToConfirm,
  confirmationFor,
  isConfirmed,
} from '#app/controllers/concerns/confirmation.ts';
import { User } from '#app/models/user.ts';
import { UserToken } from '#app/models/user_token.ts';
import OwnAccountView from '#app/views/user/account.tsx';
import { unrestricted } from '#railsish';

const SESSIONS_SHOWN = 50;

/** The page on which users see their own account, and change its email. */
export class UserAccountController extends ApplicationController {
  static {
    this.before(requireLogin);
  }

  async show() {
    const user = await User.find(this.currentUser?.id);
    const storedEmail = unrestricted(() => user.email);
    return this.wantsJson
      ? this.json(user)
      : this.render(OwnAccountView, await this.#props(user, storedEmail));
  }

  /** It needs a confirmation, or whoever found a session open could take the account by a reset. */
  async update() {
    const user = await User.find(this.currentUser?.id);
    const storedEmail = unrestricted(() => user.email);
    const form = async () =>
      this.renderInvalid(user, OwnAccountView, await this.#props(user, storedEmail));
    user.fill(this.body, ['email']);
    if (!(await isConfirmed(this))) {
      if (!user.hasPassword) return askToConfirm(this, '/user/account');
      user.errors.add('old_password', 'is wrong');
      return form();
    }
    const email = unrestricted(() => user.email);
    const outcome = await this.submitNewEmail(user, storedEmail);
    if (outcome === 'invalid') return form();
    await this.rotateSession();
    if (this.wantsJson) return this.json(user, outcome === 'saved' ? 200 : 202);
    const notice =
      outcome === 'saved'
        ? `Your email is ${unrestricted(() => user.email)}.`
        : `A link is on its way to ${email}. That becomes your email once you have opened it.`;
    return this.redirect('/user/account', { notice });
  }

  async #props(user: User, storedEmail: string) {
    return {
      user,
      storedEmail,
      confirmation: await confirmationFor(this, '/user/account'),
      methods: await this.loginMethods(user),
      sessions: await UserToken.sessionsOf(user).limit(SESSIONS_SHOWN).all(),
      currentSession: this.currentSession,
    };
  }
}
