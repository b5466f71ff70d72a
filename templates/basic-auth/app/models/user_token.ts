import { User } from '#app/models/user.ts';
import {
  belongsTo,
  datetime,
  db,
  digest,
  inBackground,
  log,
  model,
  randomToken,
  string,
  unrestricted,
} from '#railsish';

const MINUTE = 60_000;
const DAY = 24 * 60 * MINUTE;

/** How long a token lives unused. */
const LIFETIMES = { session: 7 * DAY, reset: 30 * MINUTE, activation: 2 * DAY, email: 2 * DAY };
/** How long a session lives, however much it is used. */
const LONGEST_SESSION = 30 * DAY;
/** A session's expiry moves in steps of this, which spares most requests a write. */
const RENEWAL_STEP = 5 * MINUTE;

type Purpose = keyof typeof LIFETIMES;

/** A session, or a link in a mail. Only the token's hash is stored, so a copy of the table opens nothing. */
export class UserToken extends model('user_tokens', {
  user: belongsTo(() => User, { required: true }),
  purpose: string({ required: true }),
  digest: string({ required: true, unique: true }),
  expires_at: datetime({ required: true }),
}) {
  /**
   * Returns the token, which is never known again. Expired ones are cleaned up on the way. A `claim` rides
   * in the token, which is void if that is changed.
   */
  static async issue(user: User, purpose: Purpose, claim = ''): Promise<string> {
    const token = randomToken() + (claim && `.${Buffer.from(claim).toString('base64url')}`);
    const expires_at = new Date(Date.now() + LIFETIMES[purpose]);
    await db().deleteFrom('user_tokens').where('expires_at', '<', new Date()).execute();
    await unrestricted(async () => {
      const issued = await UserToken.create({ user, purpose, digest: digest(token), expires_at });
      // A link goes to the email that `user` was loaded with. If that has changed since, the link must not work.
      if (purpose !== 'session' && (await User.find(user.id)).email !== user.email)
        await issued.useUp();
    });
    return token;
  }

  static async lookUp(token: string | undefined, purpose: Purpose): Promise<UserToken | undefined> {
    if (!token) return undefined;
    // Whoever asks is not logged in yet, so a row rule would hide their user.
    return unrestricted(() =>
      UserToken.where({ digest: digest(token), purpose })
        .where('expires_at', '>', new Date())
        .preload('user')
        .first(),
    );
  }

  /** To be believed only once `lookUp` has found the token. */
  static claimOf(token: string): string {
    return Buffer.from(token.split('.')[1] ?? '', 'base64url').toString();
  }

  static async revoke(user: User, ...purposes: Purpose[]): Promise<void> {
    await db()
      .deleteFrom('user_tokens')
      .where('user_id', '=', user.id)
      .where('purpose', 'in', purposes)
      .execute();
  }

  /** Of several requests that use one token at once, this is true for one only. */
  async useUp(): Promise<boolean> {
    const result = await db()
      .deleteFrom('user_tokens')
      .where('id', '=', this.id)
      .executeTakeFirst();
    return result.numDeletedRows > 0;
  }

  /** It does not wait for the write, so that a page can be read while the database is busy. */
  async renewSession(): Promise<void> {
    const expiry = Math.min(
      Date.now() + LIFETIMES.session,
      this.created_at.getTime() + LONGEST_SESSION,
    );
    if (Math.abs(expiry - this.expires_at.getTime()) < RENEWAL_STEP) return;
    inBackground(() =>
      db()
        .updateTable('user_tokens')
        .set({ expires_at: new Date(expiry) })
        .where('id', '=', this.id)
        .execute()
        .catch((error: unknown) => log().warn(`A session was not renewed this time: ${error}`)),
    );
  }
}
