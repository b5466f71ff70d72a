import type { Authenticating } from '#app/controllers/concerns/authentication.ts';
import { LoginStep } from '#app/controllers/concerns/login_steps.ts';
import ConfirmView from '#app/views/user/confirm.tsx';
import type { Confirmation } from '#app/views/user/confirmation_field.tsx';
import { type Answer, HttpError, localPath, z } from '#railsish';
import { signIn } from '../../../config/sign_in.ts';

// Whoever finds a session open, or steals its cookie, must not be able to take the account.
// So a sensitive change needs the password, or another factor that was shown a moment before.

const CONFIRMATION_MINUTES = 5;
const RECENT_LOGIN_MINUTES = 15;

const confirmed = new LoginStep(
  'confirmation',
  CONFIRMATION_MINUTES,
  z.object({ session: z.string() }),
);

type Guard = (controller: Authenticating) => Promise<Answer | undefined>;

/** Only from the body, since a password in a URL ends up in logs. */
export function typedPassword({ body }: Authenticating): string {
  return typeof body.old_password === 'string' ? body.old_password : '';
}

async function wasConfirmed({ currentSession }: Authenticating): Promise<boolean> {
  return !!currentSession && (await confirmed.read())?.session === currentSession.digest;
}

/** Whether the request has the right `old_password`, or follows a confirmation by another factor. */
export async function isConfirmed(controller: Authenticating): Promise<boolean> {
  const password = typedPassword(controller);
  if (!password) return wasConfirmed(controller);
  const { id, login } = controller.loggedInUser();
  return (await controller.checkPassword(login, password))?.id === id;
}

/** The page that a request which confirms leads back to. */
export function returnPathOf(controller: Authenticating): string {
  return localPath(controller.param('ret')) ?? '/user/account';
}

/** Call it once the user has shown a factor. It holds for a few minutes, or until `rotateSession` uses it up. */
export async function acceptConfirmation(
  controller: Authenticating,
  returnTo: string,
): Promise<Answer> {
  if (!controller.currentSession) throw new HttpError(401, 'Please log in.');
  await confirmed.start({ session: controller.currentSession.digest });
  const notice = 'Thank you. Nothing has been changed yet, but you can make the change now.';
  return controller.wantsJson ? controller.head(204) : controller.redirect(returnTo, { notice });
}

/** What a form needs to know to show a `ConfirmationField`. */
export async function confirmationFor(
  controller: Authenticating,
  returnTo: string,
): Promise<Confirmation> {
  const user = controller.loggedInUser();
  const methods = await controller.loginMethods(user);
  return {
    isConfirmed: await wasConfirmed(controller),
    hasPassword: user.hasPassword,
    otherWays: methods.flatMap(({ Confirm }) => Confirm ?? []),
    returnTo,
  };
}

/** The page that asks. The password sends the interrupted form again. Any other factor leads to `returnTo`. */
export async function askToConfirm(
  controller: Authenticating,
  returnTo: string,
  { resend = controller.isPost } = {},
): Promise<Answer> {
  const { isPost, request, body } = controller;
  const problem = typedPassword(controller) ? 'The password is wrong.' : undefined;
  const demand = controller.loggedInUser().hasPassword
    ? 'Please confirm this with your current password.'
    : 'Please confirm that it is you first.';
  if (controller.wantsJson) throw new HttpError(403, problem ?? demand);
  controller.flash.alert ??= problem;
  const props = {
    confirmation: await confirmationFor(controller, returnTo),
    form: resend ? { action: request.originalUrl, fields: body } : undefined,
  };
  return controller.render(ConfirmView, props, { status: problem ? 422 : isPost ? 403 : 200 });
}

/** A filter: `this.before(requireConfirmation('/billing'), { only: ['destroy'] })`. Put it after `requireLogin`. */
export function requireConfirmation(returnTo: string): Guard {
  return async (controller) =>
    (await isConfirmed(controller)) ? undefined : askToConfirm(controller, returnTo);
}

/** A milder filter, for which a login in the last minutes is enough. It applies under the strict rules. */
export function requireRecentLogin(returnTo: string): Guard {
  return async (controller) => {
    const loggedInAt = controller.currentSession?.created_at.getTime() ?? 0;
    const isRecent = Date.now() - loggedInAt < RECENT_LOGIN_MINUTES * 60_000;
    return isRecent || !signIn.strict ? undefined : requireConfirmation(returnTo)(controller);
  };
}
