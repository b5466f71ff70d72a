import { UserActivationMailer } from '#app/mailers/user_activation_mailer.ts';
import { User } from '#app/models/user.ts';
import { UserSettings } from '#app/models/user_settings.ts';
import { UserToken } from '#app/models/user_token.ts';
import { currentController, inBackground, throttle, transaction, unrestricted } from '#railsish';

// An account that waits until its owner opens a mailed link.

const MAILS_PER_HOUR = 5;

export function sendActivationLink(user: User): void {
  inBackground(() =>
    unrestricted(async () => {
      if (!user.awaits_activation) return;
      const token = await UserToken.issue(user, 'activation');
      new UserActivationMailer()
        .activation(user, token, await UserSettings.senderAddress())
        .deliverLater();
    }),
  );
}

export function throttleActivationLinks(user: User): Promise<void> {
  return throttle({ key: `activation of ${user.id}`, attempts: MAILS_PER_HOUR, minutes: 60 });
}

/** Runs `change` if the account still waits, with the same email. Nobody can block it or correct its email meanwhile. */
function whileWaiting(user: User, change: () => Promise<boolean>): Promise<boolean> {
  return unrestricted(() =>
    transaction(async () => {
      await UserSettings.lock();
      const stored = await User.findBy({ id: user.id, awaits_activation: true });
      return stored?.email === user.email && change();
    }),
  );
}

/** For a user who has shown that they read their mail. It is false for an account that does not wait. */
export function activateWaiting(user: User, link?: UserToken): Promise<boolean> {
  return whileWaiting(user, async () => {
    if (link && !(await link.useUp())) return false;
    await user.update({ activated: true });
    return true;
  });
}

/**
 * `activated` is false already while an account waits, so the form for one sends `_activation`. A request that
 * sends `activated` as false blocks it too, unless that only comes along with a change to something else.
 */
export async function takeActivationChoice(user: User): Promise<void> {
  const { _activation: choice, activated } = currentController().body;
  const onlyDeactivates =
    user.isAwaitingActivation &&
    ['0', 'false'].includes(String(activated)) &&
    JSON.stringify(user) === JSON.stringify(await User.find(user.id));
  if (choice === 'activate') user.activated = true;
  else if (choice === 'block' || onlyDeactivates) user.blockAccess();
}

/** Gives a waiting account another email, and sends the link there. The old address may be a stranger's, and is not told. */
export async function correctEmail(user: User, email: string): Promise<boolean> {
  if (!(await whileWaiting(user, () => user.assign({ email }).save()))) return false;
  // Saving has revoked the links to the old address, but not one that was issued at the same moment.
  await UserToken.revoke(user, 'activation', 'reset');
  sendActivationLink(user);
  return true;
}
