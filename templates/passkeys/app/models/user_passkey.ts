import { User } from '#app/models/user.ts';
import { belongsTo, datetime, db, integer, model, string, text } from '#railsish';

/** The public half of a passkey. The private half never leaves the user's device or password manager. */
export class UserPasskey extends model('user_passkeys', {
  user: belongsTo(() => User, { required: true }),
  name: string({ required: true, maxLength: 80 }),
  // The ids by which the device knows the passkey and the account. These and the key are in base64url.
  credential: string({ required: true, unique: true, maxLength: 1400 }),
  handle: string({ required: true }),
  public_key: text({ required: true }),
  // Some devices count their signatures, which gives away a copy of the key.
  counter: integer({ required: true }),
  // How a browser can reach the device, such as "usb nfc".
  transports: string(),
  last_used_at: datetime(),
}) {
  static of(user: User) {
    return UserPasskey.where({ user_id: user.id }).order('id');
  }

  /** How the browser is told about it. */
  get descriptor(): { id: string; transports: string[] | undefined } {
    return { id: this.credential, transports: this.transports?.split(' ') };
  }

  /** False if it has been removed meanwhile, or has been used with a higher count. */
  async noteUse(counter: number): Promise<boolean> {
    const result = await db()
      .updateTable('user_passkeys')
      .set({ counter, last_used_at: new Date() })
      .where('id', '=', this.id)
      .where('counter', counter === 0 ? '=' : '<', counter)
      .executeTakeFirst();
    return result.numUpdatedRows > 0;
  }
}
