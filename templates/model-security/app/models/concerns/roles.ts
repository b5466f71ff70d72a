import { UserSettings } from '#app/models/user_settings.ts';
import {
  type AccessTest,
  concern,
  currentUser,
  db,
  type ModelWith,
  unrestricted,
  ValidationError,
} from '#railsish';

/** A test for access rules: `this.letAccess('all', { if: admin })`. */
export const admin: AccessTest = (_record, user) => user?.admin;

/** For controllers and views, where a user may not read the flag itself. */
export function isAdministrator(): boolean {
  return unrestricted(() => currentUser()?.admin ?? false);
}

/** For the fields of a user: their own, or those of someone who is signing up. */
export const self: AccessTest = (record, user) => record.isNew || record.id === user?.id;

async function isLastAdministrator(id: number): Promise<boolean> {
  // Without the lock, two administrators could demote each other at the same moment.
  await UserSettings.lock();
  const active = await db()
    .selectFrom('users')
    .select('id')
    .where('admin', '=', true)
    .where('activated', '=', true)
    .limit(2)
    .execute();
  return active.length === 1 && active[0]?.id === id;
}

/** These run inside the transaction that writes the user. */
export const roles = concern(
  (Base: ModelWith<{ admin: boolean; activated: boolean; awaits_activation: boolean }>) =>
    class extends Base {
      static {
        this.beforeCreate((user) => unrestricted(() => user.#assignRole()));
        this.beforeUpdate((user) => unrestricted(() => user.#checkRoleChange()));
        this.beforeDestroy(async (user) => {
          if (!(await isLastAdministrator(user.id))) return;
          user.errors.add('base', 'The last administrator cannot be removed');
          throw new ValidationError(user.errors);
        });
      }

      async #assignRole(): Promise<void> {
        const isFirst = await UserSettings.claimFirstUser();
        this.admin ||= isFirst;
        this.activated ||= isFirst || !(await UserSettings.current()).mail_confirmation;
        this.awaits_activation = !this.activated;
      }

      async #checkRoleChange(): Promise<void> {
        if (!this.hasChanged('admin') && !this.hasChanged('activated')) return;
        if (!(this.admin && this.activated) && (await isLastAdministrator(this.id))) {
          this.errors.add('base', 'The last administrator cannot be demoted or deactivated');
        }
        if (!this.hasChanged('activated')) return;
        // Someone whom an administrator deactivates must not get back in by an old link or session.
        this.awaits_activation = false;
        // Not through the token's model, which imports the user's, which cannot load before this file has.
        await db().deleteFrom('user_tokens').where('user_id', '=', this.id).execute();
      }
    },
);
