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
  secret,
  string,
  unrestricted,
  ValidationError,
} from '#railsish';

/** The last use is noted in steps of this, which spares most requests a write. */
const USE_STEP_MS = 60_000;

function passwordDigestOf(user: User): string {
  return unrestricted(() => digest(user.password_hash ?? ''));
}

/** For a write that a read must not wait for. If the database stays busy, a later request does it. */
function tidyUp(write: () => Promise<unknown>): void {
  inBackground(() =>
    write().catch((error: unknown) => log().warn(`A token was not updated this time: ${error}`)),
  );
}

/** Stands in for a password under /api. Only its hash is stored, so a copy of the table opens nothing. */
export class ApiToken extends model('api_tokens', {
  user: belongsTo(() => User, { required: true }),
  name: string({ required: true, maxLength: 80 }),
  digest: secret(string({ required: true, unique: true })),
  // It is good only while its user has the password that it was issued under.
  password_digest: secret(string({ required: true })),
  expires_at: datetime(),
  last_used_at: datetime(),
}) {
  static {
    this.validate((token) => {
      if (token.isNew && token.#isExpired()) token.errors.add('expires_at', 'has passed');
    });
  }

  /** Returns the token, which is never known again. Throws ValidationError. */
  static async issue(user: User, name: string, expires_at: Date | null = null): Promise<string> {
    const draft = ApiToken.build({ name, expires_at });
    const token = await draft.issueTo(user);
    if (!token) throw new ValidationError(draft.errors);
    return token;
  }

  /** The record of a token that is still good, with its `user`. It notes the use. */
  static async lookUp(token: string): Promise<ApiToken | undefined> {
    const found = await unrestricted(() =>
      ApiToken.where({ digest: digest(token) })
        .preload('user')
        .first(),
    );
    if (found === undefined || !found.#isGoodFor(found.user)) return undefined;
    found.#noteUse();
    return found;
  }

  /** A user's tokens that are still good, the newest first. The others are deleted on the way. */
  static async of(user: User): Promise<ApiToken[]> {
    const all = await ApiToken.where({ user }).order('id', 'desc').all();
    const dead = all.filter((token) => !token.#isGoodFor(user));
    const ids = dead.map(({ id }) => id);
    if (ids.length > 0) tidyUp(() => unrestricted(() => ApiToken.where({ id: ids }).deleteAll()));
    return all.filter((token) => !dead.includes(token));
  }

  /** Saves a new record and returns its token, or nothing if it is not valid. */
  async issueTo(user: User): Promise<string | undefined> {
    const token = randomToken();
    const secrets = { digest: digest(token), password_digest: passwordDigestOf(user) };
    return (await unrestricted(() => this.assign({ user, ...secrets }).save())) ? token : undefined;
  }

  #isExpired(): boolean {
    return this.expires_at !== null && this.expires_at.getTime() <= Date.now();
  }

  #isGoodFor(user: User): boolean {
    return (
      !this.#isExpired() && unrestricted(() => this.password_digest) === passwordDigestOf(user)
    );
  }

  #noteUse(): void {
    if (Date.now() - (this.last_used_at?.getTime() ?? 0) < USE_STEP_MS) return;
    tidyUp(() =>
      db()
        .updateTable('api_tokens')
        .set({ last_used_at: new Date() })
        .where('id', '=', this.id)
        .execute(),
    );
  }
}
