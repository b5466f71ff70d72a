import type { Authenticating } from '#app/controllers/concerns/authentication.ts';
import { UserMailer } from '#app/mailers/user_mailer.ts';
import type { User } from '#app/models/user.ts';
import type { Removal } from '#app/views/user/reset_password.tsx';
import { db, sql, transaction, unrestricted } from '#railsish';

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
 * So a reset offers to remove them, unless a second factor makes the mailbox too little for that.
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

class LastWay extends Error {}

/** Runs `remove`. If that leaves the current user no way to log in, it is rolled back, and the reason is returned. */
export async function removeLoginMethod(
  controller: Authenticating,
  remove: () => Promise<unknown>,
): Promise<string | undefined> {
  const user = controller.loggedInUser();
  try {
    await transaction(async () => {
      // This locks the user's row. Otherwise two requests could each remove one of the last two ways.
      await db()
        .updateTable('users')
        .set({ password_hash: sql`password_hash` })
        .where('id', '=', user.id)
        .execute();
      await remove();
      if (!(await controller.loginMethods(user)).some(({ ways }) => ways > 0)) throw new LastWay();
    });
    return undefined;
  } catch (error) {
    if (!(error instanceof LastWay)) throw error;
    return 'This is your only way to log in, so it cannot be removed. Set a password first.';
  }
}
