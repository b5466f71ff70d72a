import { User } from '#app/models/user.ts';
import { UserToken } from '#app/models/user_token.ts';
import { db, SetupError } from '#railsish';

/** Logs one user out everywhere, or everyone: `npm run task -- end_sessions LOGIN`, or `--all`. */
export default async function endSessions(name = ''): Promise<void> {
  if (name === '--all') {
    await db().deleteFrom('user_tokens').where('purpose', '=', 'session').execute();
    return console.log('Every session has ended.');
  }
  const user = await User.findByLoginOrEmail(name);
  if (!user)
    throw new SetupError(
      `No account is named "${name}". Run: npm run task -- end_sessions LOGIN, or --all for everyone.`,
    );
  await UserToken.revoke(user, 'session');
  console.log(`The sessions of ${user.login} have ended.`);
}
