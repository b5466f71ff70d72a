import { boolean, db, model, secret, string, unrestricted } from '#railsish';

/** The table has one row, which its migration made. */
export class UserSettings extends model('user_settings', {
  mail_confirmation: boolean(),
  sender: string({ format: /^[^\s@<>(),;:"\\]+@[\p{L}\p{N}.-]+$/u }),
  had_first_user: secret(boolean()),
}) {
  static {
    this.letAccess('all', { if: (_settings, user) => user?.admin });
  }

  static current(): Promise<UserSettings> {
    return UserSettings.find(1);
  }

  static async senderAddress(): Promise<string | undefined> {
    return unrestricted(async () => (await UserSettings.current()).sender ?? undefined);
  }

  /** True once in the life of the database, however many sign-ups race, and also after every user is gone. */
  static async claimFirstUser(): Promise<boolean> {
    const result = await db()
      .updateTable('user_settings')
      .set({ had_first_user: true })
      .where('had_first_user', '=', false)
      .executeTakeFirst();
    return result.numUpdatedRows > 0;
  }

  /** Makes other transactions that call this wait until the current one has ended. */
  static async lock(): Promise<void> {
    await db().updateTable('user_settings').set({ had_first_user: true }).execute();
  }
}
