import { randomInt } from 'node:crypto';
import type { Authenticating } from '#app/controllers/concerns/authentication.ts';
import { LoginStep } from '#app/controllers/concerns/login_steps.ts';
import { profileSchema } from '#app/models/concerns/openid_provider.ts';
import { canonical, User } from '#app/models/user.ts';
import { UserIdentity } from '#app/models/user_identity.ts';
import { type Answer, HttpError, transaction, unrestricted, z } from '#railsish';

const MINUTES_FOR_SIGNUP = 30;

const newcomerSchema = profileSchema.extend({
  provider: z.string(),
  issuer: z.string(),
  subject: z.string(),
});
/** Someone whom a provider has logged in, and who has no account here. */
export type Newcomer = z.infer<typeof newcomerSchema>;

/** A newcomer whose account needs more than the provider has told us. */
export const waitingSignup = new LoginStep('openid_signup', MINUTES_FOR_SIGNUP, newcomerSchema);

async function freeLogin({ preferred_username, email }: Newcomer): Promise<string> {
  const [name = ''] = canonical(preferred_username || email || '').split('@');
  const login = [...name.replace(/[^\p{L}\p{M}\p{N}._-]/gu, '')].slice(0, 30).join('');
  const isFree = login && !(await User.findByLoginOrEmail(login));
  return isFree ? login : `${login || 'user'}${randomInt(1000, 10_000)}`;
}

/** An account without a password, with what the provider knows. It is not saved. */
export async function draftAccount(newcomer: Newcomer): Promise<User> {
  const user = User.build().fill({ login: await freeLogin(newcomer), email: newcomer.email });
  user.goWithoutPassword();
  return user;
}

/** Saves the account together with its identity, and welcomes the user. Returns nothing if it is not valid. */
export async function signUp(
  controller: Authenticating,
  user: User,
  newcomer: Newcomer,
): Promise<Answer | undefined> {
  const { provider, issuer, subject, email, email_verified } = newcomer;
  const isProven = !!email_verified && canonical(email ?? '') === unrestricted(() => user.email);
  await controller.throttleSignups();
  const isSaved = await unrestricted(() =>
    transaction(async () => {
      if (!(await user.save())) return false;
      const fields = { user, provider, issuer, subject, email, has_unproven_email: !isProven };
      if (await UserIdentity.build(fields).save()) return true;
      throw new HttpError(409, 'You have signed up already. Please log in.');
    }),
  );
  if (!isSaved) return undefined;
  await waitingSignup.take();
  if (isProven) await controller.mailboxProven(user);
  return controller.welcomeNewUser(user);
}
