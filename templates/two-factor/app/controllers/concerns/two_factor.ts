import {
  type Authenticating,
  type authentication,
  returnAfterLogin,
} from '#app/controllers/concerns/authentication.ts';
import { LoginStep } from '#app/controllers/concerns/login_steps.ts';
import { checkCode, WRONG_CODE } from '#app/controllers/concerns/two_factor_codes.ts';
import type { User } from '#app/models/user.ts';
import { UserSecondFactor } from '#app/models/user_second_factor.ts';
import type { LoginMethod } from '#app/views/user/login_methods.tsx';
import { ConfirmByCode } from '#app/views/user/two_factor/code.tsx';
import {
  type Answer,
  type Controller,
  concern,
  digest,
  HttpError,
  unrestricted,
  z,
} from '#railsish';

const MINUTES_FOR_CODE = 10;

/** The routes that stay open to a user who still has to set up a second factor. */
const OPEN_BEFORE_SETUP = [
  '/user/two_factor',
  '/user/account/confirm',
  '/user/logout',
  '/user/openid/:provider/callback',
];
const CODE_NEEDED = 'To log in to this account, also send "code", from its authenticator app.';
const SETUP_NEEDED = 'Your account needs a second factor. Please set one up to continue.';

/** A login that waits for its code. It is not a session, and opens nothing. */
export const waitingLogin = new LoginStep(
  'two_factor_login',
  MINUTES_FOR_CODE,
  z.object({ userId: z.number(), password: z.string() }),
);

/** A waiting login is void once this has changed. */
export function passwordMarkOf(user: User): string {
  return unrestricted(() => digest(user.password_hash ?? ''));
}

/** Interrupts a login in a browser, and leads to the page that asks for the code. */
class CodeNeeded extends Error {
  readonly user: User;

  constructor(user: User) {
    super('This login needs a code.');
    this.user = user;
  }
}

async function toCodePage(controller: Controller, user: User, notice?: string): Promise<Answer> {
  await waitingLogin.start({ userId: user.id, password: passwordMarkOf(user) });
  returnAfterLogin(controller, controller.param('ret'));
  return controller.redirect('/user/two_factor/login', { notice });
}

async function factorToShow(
  { verifiedUser }: Authenticating,
  user: User,
): Promise<UserSecondFactor | undefined> {
  return verifiedUser?.id === user.id ? undefined : UserSecondFactor.of(user);
}

/** Returns only if the user has no second factor, or has shown it. A JSON client sends `code` with its request. */
async function demandCode(controller: Authenticating, user: User): Promise<void> {
  const factor = await factorToShow(controller, user);
  if (!factor) return;
  if (!controller.wantsJson || !controller.isPost) throw new CodeNeeded(user);
  const { code } = controller.body;
  if (typeof code !== 'string' || !code) throw new HttpError(401, CODE_NEEDED);
  if (!(await checkCode(controller, user, factor, code))) throw new HttpError(401, WRONG_CODE);
  controller.verifiedUser = user;
}

async function lacksRequiredFactor(user: User): Promise<boolean> {
  return UserSecondFactor.isRequiredOf(user) && !(await UserSecondFactor.of(user));
}

async function requireSetup(controller: Controller): Promise<Answer | undefined> {
  const { currentUser, request } = controller;
  if (!currentUser || !(await lacksRequiredFactor(currentUser))) return undefined;
  if (OPEN_BEFORE_SETUP.some((path) => `${request.routeOptions.url}/`.startsWith(`${path}/`)))
    return undefined;
  if (controller.wantsJson) throw new HttpError(403, SETUP_NEEDED);
  return controller.redirect('/user/two_factor', { alert: SETUP_NEEDED });
}

/**
 * Every way in calls `checkPassword` or `startSession`, and both ask for the code here. So a way that
 * you add later cannot forget to.
 */
export const twoFactor = concern(
  (Base: ReturnType<typeof authentication<typeof Controller>>) =>
    class extends Base {
      static {
        this.before(requireSetup);
        this.rescue(CodeNeeded, ({ user }, controller) => toCodePage(controller, user));
      }

      override async checkPassword(name: string, password: string): Promise<User | undefined> {
        const user = await super.checkPassword(name, password);
        // A user who confirms a change gave their code when the session began.
        if (!user || user.id === this.currentSession?.user_id) return user;
        // A password in a header, as with HTTP Basic, has no code beside it.
        const isInHeader = !Object.values(this.params).includes(password);
        if (isInHeader && (await UserSecondFactor.of(user)))
          throw new HttpError(
            401,
            'This account has a second factor, so its password is not enough.',
          );
        // An API token from now would start to work, without a code, once the factor is set up.
        if (Reflect.get(this.constructor, 'jsonOnly') && (await lacksRequiredFactor(user)))
          throw new HttpError(403, SETUP_NEEDED);
        await demandCode(this, user);
        return user;
      }

      override async startSession(user: User): Promise<void> {
        await demandCode(this, user);
        await super.startSession(user);
      }

      override async askForSecondFactor(user: User, notice: string): Promise<Answer | undefined> {
        if (!(await factorToShow(this, user))) return super.askForSecondFactor(user, notice);
        return this.wantsJson
          ? this.json({ error: `${notice} ${CODE_NEEDED}` }, 403)
          : toCodePage(this, user, notice);
      }

      override async loginMethods(user: User): Promise<LoginMethod[]> {
        const isOn = !!(await UserSecondFactor.of(user));
        const method = {
          name: 'Two-factor authentication',
          status: isOn ? 'On' : 'Off',
          ways: 0,
          guardsLogin: isOn,
          button: isOn ? 'Manage two-factor' : 'Set up two-factor',
          href: '/user/two_factor',
          Confirm: isOn ? ConfirmByCode : undefined,
        };
        return [...(await super.loginMethods(user)), method];
      }
    },
);
