import { User } from '#app/models/user.ts';
import { SetupError, unrestricted } from '#railsish';

/** `npm run task make_admin LOGIN` */
export default async function makeAdmin(name = ''): Promise<void> {
  const user = await User.findByLoginOrEmail(name);
  if (!user)
    throw new SetupError(`No account is named "${name}". Run: npm run task make_admin LOGIN`);
  await unrestricted(() => user.update({ admin: true, activated: true }));
  console.log(`${user.login} is an administrator.`);
}
