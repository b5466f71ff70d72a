import { sendActivationLink, takeActivationChoice } from '#app/controllers/concerns/activation.ts';
import type { Authenticating, EmailOutcome } from '#app/controllers/concerns/authentication.ts';
import { requireConfirmation, requireRecentLogin } from '#app/controllers/concerns/confirmation.ts';
import { UserEmailMailer } from '#app/mailers/user_email_mailer.ts';
import type { User } from '#app/models/user.ts';
import { UserSettings } from '#app/models/user_settings.ts';
import { UserToken } from '#app/models/user_token.ts';
import { type Answer, currentUser, submit, throttle, unrestricted } from '#railsish';

// Whoever holds an account's email can reset its password. So the old address always hears of a change.

const CHANGES_PER_HOUR = 5;

async function tellOldAddress(user: User, oldEmail: string): Promise<void> {
  const from = await UserSettings.senderAddress();
  unrestricted(() => new UserEmailMailer().changed(user, oldEmail, from)).deliverLater();
}

async function askToConfirm(user: User, email: string): Promise<void> {
  await UserToken.revoke(user, 'email', 'reset');
  const token = await UserToken.issue(user, 'email', email);
  const [mailer, from] = [new UserEmailMailer(), await UserSettings.senderAddress()];
  unrestricted(() => mailer.requested(user, email, from)).deliverLater();
  unrestricted(() => mailer.confirmation(user, email, token, from)).deliverLater();
}

/** Returns the page that asks for the editor's password, unless they have confirmed the change. */
export function confirmEmailEdit(
  controller: Authenticating,
  user: User,
): Promise<Answer | undefined> {
  const guard = user.id === currentUser()?.id ? requireConfirmation : requireRecentLogin;
  return guard(`/user/edit/${user.id}`)(controller);
}

/** Saves a user's form. Where mail confirmation is on, one's own new email waits for its link. */
export async function submitWithEmail(user: User, oldEmail: string): Promise<EmailOutcome> {
  await takeActivationChoice(user);
  const email = unrestricted(() => user.email);
  if (email === oldEmail)
    return (await submit(user, { rejectUnknownBody: true })) ? 'saved' : 'invalid';
  if (!(await user.isValid())) return 'invalid';

  const isOwn = user.id === currentUser()?.id;
  if (isOwn)
    await throttle({ key: `email of ${user.id}`, attempts: CHANGES_PER_HOUR, minutes: 60 });
  const waits =
    isOwn && (await unrestricted(async () => (await UserSettings.current()).mail_confirmation));
  if (waits) user.email = oldEmail;
  if (!(await submit(user))) {
    user.email = email;
    return 'invalid';
  }
  if (waits) {
    await askToConfirm(user, email);
    return 'unconfirmed';
  }
  await tellOldAddress(user, oldEmail);
  sendActivationLink(user);
  return 'saved';
}

/** Gives the reason if it cannot be done: someone else may have taken the address meanwhile. */
export function confirmEmail(user: User, email: string): Promise<string | undefined> {
  return unrestricted(async () => {
    const oldEmail = user.email;
    if (!(await user.assign({ email }).save())) return user.errors.fullMessages().join('. ');
    await tellOldAddress(user, oldEmail);
    return undefined;
  });
}
