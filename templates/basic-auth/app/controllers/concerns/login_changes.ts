import type { Authenticating } from '#app/controllers/concerns/authentication.ts';
import { askToConfirm, isConfirmed } from '#app/controllers/concerns/confirmation.ts';
import { UserMailer } from '#app/mailers/user_mailer.ts';
import { User } from '#app/models/user.ts';
import type { Removal } from '#app/views/user/reset_password.tsx';
import { type Answer, transaction, unrestricted } from '#railsish';

/** Tells the account's owner, who may not be the one who made the change. */
export async function mailLoginChange(
  controller: Authenticating,
  user: User,
  news: string,
): Promise<void> {
  const from = await controller.mailSender();
  unrestricted(() => new UserMailer().loginChanged(user, news, from)).deliverLater();
}

/** Call it after the current user has added, changed or removed a way to log in. */
export async function finishLoginChange(controller: Authenticating, news: string): Promise<void> {
  await controller.rotateSession();
  await mailLoginChange(controller, controller.loggedInUser(), news);
}

/**
 * A stranger may have signed up with someone's email and added ways in, which a reset alone would leave open.
 * So a reset offers to remove them, but not if the account has a second factor: a mailed link must not weaken that account.
 */
export async function removalAtReset(controller: Authenticating, user: User): Promise<Removal> {
  const all = await controller.loginMethods(user);
  const methods = all.some(({ guardsLogin }) => guardsLogin)
    ? []
    : all.filter(({ remove }) => remove);
  const choice = controller.body.remove_others;
  const isChosen =
    choice === undefined
      ? methods.some(({ isDoubtful }) => isDoubtful)
      : [choice].flat().some((value) => value === '1' || value === true);
  return { methods, isChosen };
}

interface Removing {
  /** The page with the button. */
  page: string;
  /** Whether the user can log in with what is removed. */
  isWay: boolean;
  remove(): Promise<unknown>;
}

/** Removes a way to log in, once the user has confirmed it. Otherwise it returns the response that asks, or that refuses. */
export async function removeLoginMethod(
  controller: Authenticating,
  { page, isWay, remove }: Removing,
): Promise<Answer | undefined> {
  const user = controller.loggedInUser();
  const isLast = async () =>
    isWay && (await controller.loginMethods(user)).reduce((sum, { ways }) => sum + ways, 0) <= 1;
  const alert = 'This is your only way to log in, so it cannot be removed. Set a password first.';
  const refusal = () =>
    controller.wantsJson
      ? controller.json({ error: alert }, 409)
      : controller.redirect(page, { alert });
  // Nobody should spend a code on confirming what will be refused.
  if (await isLast()) return refusal();
  if (!(await isConfirmed(controller))) return askToConfirm(controller, page);
  return transaction(async () => {
    // Without the lock, two requests could each remove one of the last two ways.
    await unrestricted(() => User.query().lock().find(user.id));
    if (await isLast()) return refusal();
    await remove();
    return undefined;
  });
}
