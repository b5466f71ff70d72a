import { UserMailer } from '#app/mailers/user_mailer.ts';
import { canonical, User } from '#app/models/user.ts';
import { UserToken } from '#app/models/user_token.ts';
import type { LoginMethod } from '#app/views/user/login_methods.tsx';
import {
  type Answer,
  type Controller,
  concern,
  currentUser,
  HttpError,
  localPath,
  networkOf,
  submit,
  throttle,
  throttleFailures,
  unrestricted,
} from '#railsish';

declare module '#railsish' {
  interface AppTypes {
    user: User;
  }
}

export const SESSION_COOKIE = 'session';
const RETURN_COOKIE = 'return_to';
const RETURN_SECONDS = 60 * 60;
const LONGEST_DEVICE_TEXT = 255;

/** Failed logins in a window. A stranger reaches the first limit long before the account's. */
const WINDOW_MINUTES = 15;
const FAILURES = { pair: 5, address: 50, account: 20 };
const SIGNUPS_PER_HOUR = 100;
const EMAIL_CHANGES_PER_HOUR = 5;

/** `unconfirmed` means that the new email waits for its link to be opened. */
export type EmailOutcome = 'invalid' | 'saved' | 'unconfirmed';

/** By the request's user, whom the controllers of a bulk action or an import share. */
const sessions = new WeakMap<User, UserToken>();

/** A controller that has this concern, as every controller of the app does. */
export type Authenticating = InstanceType<ReturnType<typeof authentication<typeof Controller>>>;

/** Stores the page for `redirectToStored`, if it is one of this app's. */
export function returnAfterLogin(controller: Controller, path: unknown): void {
  const wanted = localPath(path);
  if (wanted) controller.cookies.set(RETURN_COOKIE, wanted, RETURN_SECONDS);
}

/** A filter: `this.before(requireLogin, { except: ['index', 'show'] })`. */
export function requireLogin(controller: Controller): Answer | undefined {
  if (controller.currentUser) return undefined;
  if (controller.wantsJson) throw new HttpError(401, 'Please log in.');
  const { method, originalUrl } = controller.request;
  // A form cannot be sent again by a redirect, so only a page is returned to.
  returnAfterLogin(controller, method === 'GET' ? originalUrl : controller.params.ret);
  return controller.redirect('/user/login', { alert: 'Please log in to continue.' });
}
requireLogin.admits = (): boolean => currentUser() !== undefined;

export const authentication = concern(
  (Base: typeof Controller) =>
    class extends Base {
      /** A user who has shown every factor of their account. `startSession` asks them for no other. */
      verifiedUser: User | undefined;

      /** The session that this request came with. */
      get currentSession(): UserToken | undefined {
        return this.currentUser && sessions.get(this.currentUser);
      }

      override async identify(): Promise<User | undefined> {
        const session = await UserToken.lookUp(this.cookies.get(SESSION_COOKIE), 'session');
        await session?.renewSession();
        if (session) sessions.set(session.user, session);
        return session?.user;
      }

      /** The current user. Throws a 401 if there is none. */
      loggedInUser(): User {
        if (!this.currentUser) throw new HttpError(401, 'Please log in.');
        return this.currentUser;
      }

      /**
       * Failures are counted by the name as typed, so that unknown accounts are throttled like known ones, and by
       * the password's hash, so that a new password starts a new count. An address's own count stays.
       */
      async checkPassword(name: string, password: string): Promise<User | undefined> {
        const named = await User.findByLoginOrEmail(name);
        const [account, address, minutes] = [
          `${canonical(name)} ${unrestricted(() => named?.password_hash)}`,
          networkOf(this.request.ip),
          WINDOW_MINUTES,
        ];
        const limits = [
          { key: `login by ${address} as ${account}`, attempts: FAILURES.pair, minutes },
          { key: `login by ${address}`, attempts: FAILURES.address, minutes },
          { key: `login as ${account}`, attempts: FAILURES.account, minutes },
        ];
        return throttleFailures(limits, () => User.authenticate(name, password));
      }

      throttleSignups(): Promise<void> {
        return throttle({
          key: `signup by ${networkOf(this.request.ip)}`,
          attempts: SIGNUPS_PER_HOUR,
          minutes: 60,
        });
      }

      /** Always under a new id, so that one which was planted before the login is worth nothing. */
      async startSession(user: User): Promise<void> {
        await this.#killSession();
        await UserToken.revoke(user, 'reset');
        const device = {
          browser: this.request.headers['user-agent']?.slice(0, LONGEST_DEVICE_TEXT),
          ip: this.request.ip.slice(0, LONGEST_DEVICE_TEXT),
        };
        this.cookies.set(SESSION_COOKIE, await UserToken.issue(user, 'session', '', device));
        this.currentUser = user;
      }

      /** Makes any copy of the session's cookie worthless, and uses up the session's confirmation. */
      async rotateSession(): Promise<void> {
        const token = await this.currentSession?.rotate();
        if (token) this.cookies.set(SESSION_COOKIE, token);
      }

      async endSession(): Promise<void> {
        await this.#killSession();
        this.cookies.delete(SESSION_COOKIE);
        this.currentUser = undefined;
      }

      /** To the page that `requireLogin` turned the visitor away from. */
      redirectToStored(fallback: string, flash: { notice?: string } = {}): Answer {
        const stored = localPath(this.cookies.get(RETURN_COOKIE));
        this.cookies.delete(RETURN_COOKIE);
        return this.redirectBack(stored ?? fallback, flash);
      }

      /** The rows of the account page. A concern that adds a way to log in adds its own. */
      async loginMethods(user: User): Promise<LoginMethod[]> {
        const { hasPassword } = user;
        return [
          {
            name: 'Password',
            status: hasPassword ? 'Set' : 'Not set',
            ways: hasPassword ? 1 : 0,
            button: hasPassword ? 'Change password' : 'Set a password',
            href: '/user/change_password',
          },
        ];
      }

      /** Why someone who knows their password may not log in, if they may not. */
      async loginRefusal(_user: User): Promise<string | undefined> {
        return undefined;
      }

      /** The response that asks for a second factor, if the user has one to show. `notice` says what has been done so far. */
      async askForSecondFactor(_user: User, _notice: string): Promise<Answer | undefined> {
        return undefined;
      }

      /** Called once a user has shown, by a link, that they read their mail. */
      async mailboxProven(_user: User): Promise<void> {}

      async welcomeNewUser(user: User): Promise<Answer> {
        await this.startSession(user);
        if (this.wantsJson) return this.json(user, 201);
        const notice = `You have signed up. Your email is ${unrestricted(() => user.email)}.`;
        return this.redirectToStored('/user/welcome', { notice });
      }

      /** Saves the email that the account page has assigned. */
      async submitNewEmail(user: User, oldEmail: string): Promise<EmailOutcome> {
        if (unrestricted(() => user.email) === oldEmail) return 'saved';
        if (!(await user.isValid())) return 'invalid';
        await throttle({
          key: `email of ${user.id}`,
          attempts: EMAIL_CHANGES_PER_HOUR,
          minutes: 60,
        });
        if (!(await submit(user))) return 'invalid';
        // Whoever holds an account's email can reset its password, so the old address hears of the change.
        const from = await this.mailSender();
        unrestricted(() => new UserMailer().emailChanged(user, oldEmail, from)).deliverLater();
        return 'saved';
      }

      /** Where account mail comes from, if not from MAIL_FROM. */
      async mailSender(): Promise<string | undefined> {
        return undefined;
      }

      async #killSession(): Promise<void> {
        await (await UserToken.lookUp(this.cookies.get(SESSION_COOKIE), 'session'))?.useUp();
      }
    },
);
