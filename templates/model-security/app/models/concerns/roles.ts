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

/** An administrator who deactivated or destroyed their own account would be locked out at once. */
function isActingAdministrator(id: number): boolean {
  return isAdministrator() && currentUser()?.id === id;
}

async function destroyRefusal(id: number): Promise<string | undefined> {
  if (await isLastAdministrator(id)) return 'The last administrator cannot be removed';
  if (isActingAdministrator(id))
    return 'You cannot destroy your own account. Ask another administrator';
  return undefined;
}

/** These run inside the transaction that writes the user. */
export const roles = concern(
  (Base: ModelWith<{ admin: boolean; activated: boolean; awaits_activation: boolean }>) =>
    class extends Base {
      static {
        this.beforeCreate((user) => unrestricted(() => user.#assignRole()));
        this.beforeUpdate((user) => unrestricted(() => user.#checkRoleChange()));
        this.beforeDestroy(async (user) => {
          const refusal = await destroyRefusal(user.id);
          if (!refusal) return;
          user.errors.add('base', refusal);
          throw new ValidationError(user.errors);
        });
      }

      /** Whether it will be activated by the link that was mailed to it. If neither this nor activated, it is blocked. */
      get isAwaitingActivation(): boolean {
        return unrestricted(() => this.awaits_activation);
      }

      /** Deactivates it, also if it awaits activation, once it is saved. It takes the right to write `activated`. */
      blockAccess(): void {
        this.activated = false;
        unrestricted(() => {
          this.awaits_activation = false;
        });
      }

      async #assignRole(): Promise<void> {
        const isFirst = await UserSettings.claimFirstUser();
        this.admin ||= isFirst;
        this.activated ||= isFirst || !(await UserSettings.current()).mail_confirmation;
        this.awaits_activation = !this.activated;
      }

      async #checkRoleChange(): Promise<void> {
        const changesAccess = this.hasChanged('activated') || this.hasChanged('awaits_activation');
        if (!this.hasChanged('admin') && !changesAccess) return;
        if (!(this.admin && this.activated) && (await isLastAdministrator(this.id))) {
          this.errors.add('base', 'The last administrator cannot be demoted or deactivated');
        } else if (!this.activated && isActingAdministrator(this.id)) {
          this.errors.add(
            'base',
            'You cannot deactivate your own account. Ask another administrator',
          );
        }
        if (!changesAccess || !this.errors.isEmpty) return;
        // It may have been activated since it was loaded, and a save writes only what has changed.
        if (!this.activated)
          await db()
            .updateTable('users')
            .set({ activated: false })
            .where('id', '=', this.id)
            .execute();
        // Someone whom an administrator deactivates must not get back in by an old link or session.
        this.awaits_activation = false;
        // Not through the token's model, which imports the user's, which cannot load before this file has.
        await db().deleteFrom('user_tokens').where('user_id', '=', this.id).execute();
      }
    },
);
