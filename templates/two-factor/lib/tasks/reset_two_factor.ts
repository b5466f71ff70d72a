import { UserMailer } from '#app/mailers/user_mailer.ts';
import { User } from '#app/models/user.ts';
import { UserSecondFactor } from '#app/models/user_second_factor.ts';
import { UserToken } from '#app/models/user_token.ts';
import { SetupError, transaction, unrestricted } from '#railsish';

/** `npm run task reset_two_factor LOGIN`. First make sure that whoever asks owns the account. */
export default async function resetTwoFactor(name = ''): Promise<void> {
  const user = await User.findByLoginOrEmail(name);
  if (!user)
    throw new SetupError(`No account is named "${name}". Run: npm run task reset_two_factor LOGIN`);
  if (!(await UserSecondFactor.of(user))) return console.log(`${user.login} has no second factor.`);
  await transaction(async () => {
    await UserSecondFactor.turnOff(user);
    // The lost phone may still be logged in.
    await UserToken.revoke(user, 'session');
  });
  const news = 'The people who run the site have removed your second factor.';
  unrestricted(() => new UserMailer().loginChanged(user, news)).deliverLater();
  console.log(`${user.login} has no second factor now, and has been logged out.`);
}
