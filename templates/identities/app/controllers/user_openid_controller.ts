import { ApplicationController } from '#app/controllers/application_controller.ts';
import { requireLogin, returnAfterLogin } from '#app/controllers/concerns/authentication.ts';
import { acceptConfirmation, requireConfirmation } from '#app/controllers/concerns/confirmation.ts';
import { finishLoginChange } from '#app/controllers/concerns/login_changes.ts';
import { LoginStep } from '#app/controllers/concerns/login_steps.ts';
import { draftAccount, signUp, waitingSignup } from '#app/controllers/concerns/openid_signup.ts';
import {
  attemptSchema,
  OpenidProvider,
  type ProviderLogin,
  ProviderProblem,
} from '#app/models/concerns/openid_provider.ts';
import { User } from '#app/models/user.ts';
import { UserIdentity } from '#app/models/user_identity.ts';
import ContinueView from '#app/views/user/openid/continue.tsx';
import ProblemView from '#app/views/user/openid/problem.tsx';
import { HttpError, localPath, networkOf, throttle, unrestricted, z } from '#railsish';

const MINUTES_AT_PROVIDER = 15;
/** For one address. Anyone can start a login, and each is a row in the database. */
const ATTEMPTS_PER_QUARTER_HOUR = 300;

const purposeSchema = z.enum(['login', 'link', 'confirm']);

const visit = new LoginStep(
  'openid',
  MINUTES_AT_PROVIDER,
  attemptSchema.extend({
    provider: z.string(),
    purpose: purposeSchema,
    session: z.string().optional(),
    returnTo: z.string().optional(),
  }),
);

/** Sends the user to a provider, and takes them back: to log in, to link the provider, or to confirm a change. */
export class UserOpenidController extends ApplicationController {
  static {
    // In case ApplicationController requires a login everywhere.
    this.skipBefore(requireLogin);
    this.before(requireLogin, { only: ['link', 'confirm'] });
    this.before(requireConfirmation('/user/account'), { only: ['link'] });
    this.rescue(ProviderProblem, ({ status, message }, controller) =>
      controller.wantsJson
        ? controller.json({ error: message }, status)
        : controller.render(ProblemView, { message }, { status }),
    );
  }

  async login() {
    if (this.currentUser) {
      const notice = 'You are logged in already. You can link other ways to log in here.';
      return this.redirect('/user/account', { notice });
    }
    returnAfterLogin(this, this.param('ret'));
    return this.#leave('login');
  }

  link() {
    return this.#leave('link');
  }

  confirm() {
    return this.#leave('confirm');
  }

  async callback() {
    const provider = this.#provider();
    const started = await visit.read();
    const isOurs =
      started?.provider === provider.name &&
      started.state === this.param('state') &&
      (started.purpose === 'login' || started.session === this.currentSession?.digest);
    if (!isOurs || !(await visit.take()))
      throw new ProviderProblem(
        400,
        'That login has expired, or was started in another browser or tab. Please try again.',
      );
    const person = await provider.finish(this.request.url.replace(/^[^?]*/, ''), started);
    const identity = await UserIdentity.lookUp(person);
    if (started.purpose === 'link') return this.#link(provider, person, identity);
    if (started.purpose === 'confirm')
      return this.#confirm(provider, person, identity, started.returnTo);
    return identity ? this.#logIn(identity.user) : this.#signUp(provider, person);
  }

  #provider(): OpenidProvider {
    const provider = OpenidProvider.named(this.param('provider'));
    if (!provider) throw new HttpError(404);
    return provider;
  }

  async #leave(purpose: z.infer<typeof purposeSchema>) {
    const provider = this.#provider();
    const { label, name } = provider;
    // Another site must not be able to start this without a click on ours.
    if (this.request.headers['sec-fetch-site'] === 'cross-site')
      return this.render(ContinueView, { label, href: this.request.url, isAutomatic: false });
    await throttle({
      key: `openid by ${networkOf(this.request.ip)}`,
      attempts: ATTEMPTS_PER_QUARTER_HOUR,
      minutes: 15,
    });
    const { url, attempt } = await provider.begin({ again: purpose === 'confirm' });
    await visit.start({
      ...attempt,
      provider: name,
      purpose,
      session: this.currentSession?.digest,
      returnTo: localPath(this.param('ret')),
    });
    // The Content-Security-Policy stops a form from being redirected to another site.
    return this.isPost
      ? this.render(ContinueView, { label, href: url, isAutomatic: true })
      : this.redirect(url);
  }

  async #logIn(user: User) {
    const alert = await this.loginRefusal(user);
    if (alert) return this.redirect('/user/login', { alert });
    await this.startSession(user);
    return this.redirectToStored('/user/welcome', { notice: 'You have logged in.' });
  }

  async #signUp({ name, label, settings }: OpenidProvider, person: ProviderLogin) {
    const linkFirst = `Log in another way first, and then link ${label} on your account page.`;
    if (!settings.signsUp)
      throw new ProviderProblem(403, `No account is linked to this ${label} account. ${linkFirst}`);
    const { issuer, subject } = person;
    const newcomer = { ...(await person.profile()), provider: name, issuer, subject };
    // A matching email does not show that it is the same person.
    if (newcomer.email?.includes('@') && (await User.findByLoginOrEmail(newcomer.email)))
      throw new ProviderProblem(409, `An account with this email exists already. ${linkFirst}`);
    const welcome = await signUp(this, await draftAccount(newcomer), newcomer);
    if (welcome) return welcome;
    await waitingSignup.start(newcomer);
    return this.redirect(`/user/openid/${name}/signup`);
  }

  async #link({ name, label }: OpenidProvider, person: ProviderLogin, existing?: UserIdentity) {
    const user = this.loggedInUser();
    const notice = `${label} is linked. You can log in with it now.`;
    if (existing?.user_id === user.id) return this.redirect('/user/account', { notice });
    const { issuer, subject } = person;
    const { email } = await person.profile();
    const identity = UserIdentity.build({ user, provider: name, issuer, subject, email });
    if (!(await unrestricted(() => identity.save())))
      throw new ProviderProblem(409, `This ${label} account is linked to another account here.`);
    await finishLoginChange(this, `${label} has been linked as a way to log in.`);
    return this.redirect('/user/account', { notice });
  }

  #confirm(
    { label, settings }: OpenidProvider,
    person: ProviderLogin,
    identity: UserIdentity | undefined,
    returnTo = '/user/account',
  ) {
    if (identity?.user_id !== this.loggedInUser().id)
      throw new ProviderProblem(403, `That is not the ${label} account that is linked to yours.`);
    if (settings.reauthenticates && !person.isFresh)
      throw new ProviderProblem(
        403,
        `${label} did not report that it asked you to log in again. Please confirm another way.`,
      );
    return acceptConfirmation(this, returnTo);
  }
}
