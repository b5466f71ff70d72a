import { ApplicationController } from '#app/controllers/application_controller.ts';
import { activateWaiting, sendActivationLink } from '#app/controllers/concerns/activation.ts';
import { requireLogin } from '#app/controllers/concerns/authentication.ts';
import { requireAdmin } from '#app/controllers/concerns/authorization.ts';
import {
  confirmEmail,
  confirmEmailEdit,
  submitWithEmail,
} from '#app/controllers/concerns/email_change.ts';
import { User } from '#app/models/user.ts';
import { UserSettings } from '#app/models/user_settings.ts';
import { UserToken } from '#app/models/user_token.ts';
import ConfigureView from '#app/views/user/configure.tsx';
import EditView from '#app/views/user/edit.tsx';
import ListView from '#app/views/user/list.tsx';
import NewView from '#app/views/user/new.tsx';
import ShowView from '#app/views/user/show.tsx';
import { isRefusedDestroy, paginate, submit, submitDestroy, unrestricted } from '#railsish';
import { signIn } from '../../config/sign_in.ts';

const PER_PAGE = 25;

/** No action here decides who sees or changes which field. The rules in app/models/user.ts do. */
export class UserAdminController extends ApplicationController {
  static {
    this.before(requireLogin, { except: ['new', 'activate'] });
    this.before(requireAdmin, { only: ['configure', 'destroy'] });
  }

  async new() {
    const user = User.build();
    if (!this.isPost) return this.render(NewView, { user });
    await this.throttleSignups();
    user.fill(this.body, [
      'login',
      'email',
      'password',
      'password_confirmation',
      'admin',
      'activated',
    ]);
    if (!(await unrestricted(() => submit(user))))
      return this.renderInvalid(user, NewView, { user });
    if (!this.currentUser) return this.welcomeNewUser(user);
    sendActivationLink(user);
    return this.wantsJson
      ? this.json(user, 201)
      : this.redirectBack('/user/list', { notice: 'User was successfully created' });
  }

  /** The link does not log in: whoever else opens it, such as a mail scanner, gains nothing. */
  async activate() {
    const token = this.param('token');
    const email = UserToken.claimOf(token);
    const link = await UserToken.lookUp(token, email ? 'email' : 'activation');
    const alert = 'That link has expired or has been used. Try logging in.';
    if (!link || String(link.user_id) !== this.param('id'))
      return this.redirect('/user/login', { alert });
    if (email) {
      const problem = await confirmEmail(link.user, email);
      return this.redirect(
        '/',
        problem ? { alert: problem } : { notice: 'Your email has been changed.' },
      );
    }
    if (!(await activateWaiting(link.user, link))) return this.redirect('/user/login', { alert });
    return this.redirect('/user/login', { notice: 'Your account is activated. Please log in.' });
  }

  async list() {
    const list = await paginate(User.query(), { perPage: PER_PAGE });
    return this.wantsJson ? this.json(list) : this.render(ListView, { list });
  }

  async show() {
    const user = await User.find(this.params.id);
    return this.wantsJson ? this.json(user) : this.render(ShowView, { user });
  }

  async edit() {
    const user = await User.find(this.params.id);
    if (!this.isPost) return this.render(EditView, { user });
    const oldEmail = unrestricted(() => user.email);
    user.fill(this.body, ['login', 'email', 'admin', 'activated']);
    const isSensitive = signIn.strict && unrestricted(() => user.email) !== oldEmail;
    const question = isSensitive && (await confirmEmailEdit(this, user));
    if (question) return question;
    const outcome = await submitWithEmail(user, oldEmail);
    if (outcome === 'invalid') return this.renderInvalid(user, EditView, { user });
    if (isSensitive) await this.rotateSession();
    if (this.wantsJson) return this.json(user);
    const notice =
      outcome === 'unconfirmed'
        ? 'A link is on its way to your new email, which counts once you have opened it.'
        : 'User was successfully updated';
    return this.redirectBack(`/user/show/${user.id}`, { notice });
  }

  async destroy() {
    if (!this.isPost) return this.redirect('/user/list');
    const user = await User.find(this.params.id);
    try {
      await submitDestroy(user);
    } catch (error) {
      if (!isRefusedDestroy(error) || this.wantsJson) throw error;
      return this.redirect(`/user/show/${user.id}`, { alert: error.message });
    }
    return this.wantsJson
      ? this.head(204)
      : this.redirect('/user/list', { notice: 'User was successfully destroyed' });
  }

  async configure() {
    const settings = await UserSettings.current();
    if (!this.isPost) return this.render(ConfigureView, { settings });
    if (!(await submit(settings.fill(this.body), { rejectUnknownBody: true })))
      return this.renderInvalid(settings, ConfigureView, { settings });
    return this.wantsJson
      ? this.json(settings)
      : this.redirectBack('/user/configure', { notice: 'The settings are saved.' });
  }
}
