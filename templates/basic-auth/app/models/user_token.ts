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
/** A session's expiry and its last use move in steps of this, which spares most requests a write. */
const RENEWAL_STEP = 5 * MINUTE;

type Purpose = keyof typeof LIFETIMES;

/** Where a session was started. The account page shows it. */
interface SessionDevice {
  browser?: string | undefined;
  ip?: string;
}

/** A session, or a link in a mail. Only the token's hash is stored, so a copy of the table opens nothing. */
export class UserToken extends model('user_tokens', {
  user: belongsTo(() => User, { required: true }),
  purpose: string({ required: true }),
  digest: string({ required: true, unique: true }),
  expires_at: datetime({ required: true }),
  browser: string(),
  ip: string(),
}) {
  /**
   * Returns the token, which is never known again. Expired ones are cleaned up on the way. A `claim` rides
   * in the token, which is void if that is changed.
   */
  static async issue(
    user: User,
    purpose: Purpose,
    claim = '',
    device: SessionDevice = {},
  ): Promise<string> {
    const token = randomToken() + (claim && `.${Buffer.from(claim).toString('base64url')}`);
    const expires_at = new Date(Date.now() + LIFETIMES[purpose]);
    await db().deleteFrom('user_tokens').where('expires_at', '<', new Date()).execute();
    await unrestricted(async () => {
      const issued = await UserToken.create({
        user,
        purpose,
        digest: digest(token),
        expires_at,
        ...device,
      });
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

  /** The sessions that have not ended, the most recently used first. */
  static sessionsOf(user: User) {
    return UserToken.where({ user_id: user.id, purpose: 'session' })
      .where('expires_at', '>', new Date())
      .order('updated_at', 'desc');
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

  static async endOtherSessions(user: User, current: UserToken | undefined): Promise<void> {
    const all = db()
      .deleteFrom('user_tokens')
      .where('user_id', '=', user.id)
      .where('purpose', '=', 'session');
    await (current ? all.where('id', '!=', current.id) : all).execute();
  }

  /** Of several requests that use one token at once, this is true for one only. */
  async useUp(): Promise<boolean> {
    const result = await db()
      .deleteFrom('user_tokens')
      .where('id', '=', this.id)
      .executeTakeFirst();
    return result.numDeletedRows > 0;
  }

  /** Gives a session a new token, and returns that. A session that has ended meanwhile gets none. */
  async rotate(): Promise<string | undefined> {
    const token = randomToken();
    const result = await db()
      .updateTable('user_tokens')
      .set({ digest: digest(token) })
      .where('id', '=', this.id)
      .executeTakeFirst();
    return result.numUpdatedRows > 0 ? token : undefined;
  }

  /** It does not wait for the write, so that a page can be read while the database is busy. */
  async renewSession(): Promise<void> {
    const expiry = Math.min(
      Date.now() + LIFETIMES.session,
      this.created_at.getTime() + LONGEST_SESSION,
    );
    const isUpToDate =
      Math.abs(expiry - this.expires_at.getTime()) < RENEWAL_STEP &&
      Date.now() - this.updated_at.getTime() < RENEWAL_STEP;
    if (isUpToDate) return;
    inBackground(() =>
      db()
        .updateTable('user_tokens')
        .set({ expires_at: new Date(expiry), updated_at: new Date() })
        .where('id', '=', this.id)
        .execute()
        .catch((error: unknown) => log().warn(`A session was not renewed this time: ${error}`)),
    );
  }
}
