import type { authentication } from '#app/controllers/concerns/authentication.ts';
import type { User } from '#app/models/user.ts';
import { UserPasskey } from '#app/models/user_passkey.ts';
import type { LoginMethod } from '#app/views/user/login_methods.tsx';
import { ConfirmByPasskey } from '#app/views/user/passkeys/login.tsx';
import { type Controller, concern } from '#railsish';

export const passkeys = concern(
  (Base: ReturnType<typeof authentication<typeof Controller>>) =>
    class extends Base {
      override async loginMethods(user: User): Promise<LoginMethod[]> {
        const names = (await UserPasskey.of(user).all()).map(({ name }) => name);
        const method = {
          name: 'Passkeys',
          status: names.join(', ') || 'None',
          ways: names.length,
          button: 'Manage passkeys',
          href: '/user/passkeys',
          remove: names.length > 0 ? () => UserPasskey.of(user).deleteAll() : undefined,
          Confirm: names.length > 0 ? ConfirmByPasskey : undefined,
        };
        return [...(await super.loginMethods(user)), method];
      }
    },
);
