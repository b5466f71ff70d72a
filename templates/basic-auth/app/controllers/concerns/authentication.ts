import { canonical, User } from '#app/models/user.ts';
import { UserToken } from '#app/models/user_token.ts';
import {
  type Answer,
  type Controller,
  concern,
  currentUser,
  HttpError,
  localPath,
  networkOf,
  throttle,
  throttleFailures,
} from '#railsish';

declare module '#railsish' {
  interface AppTypes {
    user: User;
  }
}

export const SESSION_COOKIE = 'session';
const RETURN_COOKIE = 'return_to';
const RETURN_SECONDS = 60 * 60;

/** Failed logins in a window. A stranger reaches the first limit long before the account's. */
const WINDOW_MINUTES = 15;
const FAILURES = { pair: 5, address: 50, account: 20 };
const SIGNUPS_PER_HOUR = 100;

/** A filter: `this.before(requireLogin, { except: ['index', 'show'] })`. */
export function requireLogin(controller: Controller): Answer | undefined {
  if (controller.currentUser) return undefined;
  if (controller.wantsJson) throw new HttpError(401, 'Please log in.');
  const { method, originalUrl } = controller.request;
  // A form cannot be sent again by a redirect, so only a page is returned to.
  const wanted = localPath(method === 'GET' ? originalUrl : controller.params.ret);
  if (wanted) controller.cookies.set(RETURN_COOKIE, wanted, RETURN_SECONDS);
  return controller.redirect('/user/login', { alert: 'Please log in to continue.' });
}
requireLogin.admits = (): boolean => currentUser() !== undefined;

export const authentication = concern(
  (Base: typeof Controller) =>
    class extends Base {
      override async identify(): Promise<User | undefined> {
        const session = await UserToken.lookUp(this.cookies.get(SESSION_COOKIE), 'session');
        await session?.renewSession();
        return session?.user;
      }

      /** Counted by the name as typed, so that unknown accounts are throttled like known ones. */
      checkPassword(name: string, password: string): Promise<User | undefined> {
        const [account, address, minutes] = [
          canonical(name),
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
        this.cookies.set(SESSION_COOKIE, await UserToken.issue(user, 'session'));
        this.currentUser = user;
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

      /** Why someone who knows their password may not log in, if they may not. */
      async loginRefusal(_user: User): Promise<string | undefined> {
        return undefined;
      }

      /** Called once a user has shown, by a link, that they read their mail. */
      async mailboxProven(_user: User): Promise<void> {}

      async welcomeNewUser(user: User): Promise<Answer> {
        await this.startSession(user);
        if (this.wantsJson) return this.json(user, 201);
        return this.redirectToStored('/user/welcome', { notice: 'You have signed up.' });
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
