import { Secret, TOTP } from 'otpauth';
import { decrypt, encrypt } from '#app/models/concerns/two_factor_key.ts';
import { User } from '#app/models/user.ts';
import { UserRecoveryCode } from '#app/models/user_recovery_code.ts';
import {
  belongsTo,
  db,
  integer,
  log,
  model,
  SetupError,
  secret,
  text,
  transaction,
  unrestricted,
} from '#railsish';
import { appName } from '#railsish/extend';
import { twoFactorSettings } from '../../config/two_factor.ts';

/** How many steps of 30 seconds a code may be early or late, for slow typing and wrong clocks. */
const DRIFT_STEPS = 1;

const WRONG_KEY =
  'TWO_FACTOR_KEY does not decrypt the stored secrets. Put the earlier key back. To change keys, list both, the new one first: TWO_FACTOR_KEY=NEW,OLD';

/** The step of 30 seconds that a code belongs to, if it is right for now. */
function stepOf(base32: string, code: string): number | undefined {
  // Apps show a space in the middle of a code, and some keyboards type wide digits.
  const token = code.slice(0, 100).normalize('NFKC').replace(/[\s-]/g, '');
  if (!/^\d{6}$/.test(token)) return undefined;
  const [totp, timestamp] = [new TOTP({ secret: base32 }), Date.now()];
  const drift = totp.validate({ token, timestamp, window: DRIFT_STEPS });
  return drift === null ? undefined : totp.counter({ timestamp }) + drift;
}

/** A user's authenticator app. The row exists only once they have confirmed a code from it. */
export class UserSecondFactor extends model('user_second_factors', {
  user: belongsTo(() => User, { required: true, unique: true }),
  encrypted_secret: secret(text({ required: true })),
  last_step: integer({ required: true }),
}) {
  static of(user: User): Promise<UserSecondFactor | undefined> {
    return unrestricted(() => UserSecondFactor.where({ user_id: user.id }).first());
  }

  static isRequiredOf(user: User): boolean {
    const { requiredOf } = twoFactorSettings;
    if (requiredOf !== 'administrators') return requiredOf === 'everyone';
    const isAdministrator: unknown = unrestricted(() => Reflect.get(user, 'admin'));
    if (typeof isAdministrator === 'boolean') return isAdministrator;
    throw new SetupError(
      'config/two_factor.ts names administrators, but the app has none. Run the model-security generator, or choose another group.',
    );
  }

  static newSecret(): string {
    return new Secret().base32;
  }

  /** The otpauth:// address that an authenticator app reads. */
  static addressOf(user: User, base32: string): string {
    // A colon would be read as the end of the app's name.
    const issuer = appName().replaceAll(':', '');
    return new TOTP({ issuer, label: user.login, secret: base32 }).toString();
  }

  /** Gives the user this secret in place of any other, and returns their recovery codes. A wrong code changes nothing. */
  static async turnOn(user: User, base32: string, code: string): Promise<string[] | undefined> {
    const last_step = stepOf(base32, code);
    if (last_step === undefined) return undefined;
    const encrypted_secret = await encrypt(base32, user.id);
    return transaction(async () => {
      await UserSecondFactor.turnOff(user);
      await unrestricted(() => UserSecondFactor.create({ user, encrypted_secret, last_step }));
      return UserRecoveryCode.issue(user);
    });
  }

  static turnOff(user: User): Promise<void> {
    return transaction(async () => {
      // Two changes at once would otherwise leave the codes of both.
      await unrestricted(() => User.query().lock().find(user.id));
      await db().deleteFrom('user_second_factors').where('user_id', '=', user.id).execute();
      await UserRecoveryCode.revoke(user);
    });
  }

  /** Throws if users could not log in with the key that is set. A missing key that nobody needs yet is only logged. */
  static async checkKey(): Promise<void> {
    // A server that waits for its migrations has no table yet.
    const stored = await unrestricted(() => UserSecondFactor.query().first()).catch(
      () => undefined,
    );
    if (stored) return void (await stored.#secret());
    await encrypt('', 0).catch((error: Error) => {
      if (twoFactorSettings.requiredOf !== 'nobody') throw error;
      log().warn(`Nobody can set up a second factor yet. ${error.message}`);
    });
  }

  /** True once for each code, also if two requests send it at once. Earlier codes are then used up too. */
  async useCode(code: string): Promise<boolean> {
    const base32 = await this.#secret();
    const step = stepOf(base32, code);
    if (step === undefined) return false;
    const result = await db()
      .updateTable('user_second_factors')
      .set({ last_step: step })
      .where('id', '=', this.id)
      .where('last_step', '<', step)
      .executeTakeFirst();
    return result.numUpdatedRows > 0;
  }

  /** Encrypts the secret with the first key of TWO_FACTOR_KEY. */
  async encryptAgain(): Promise<void> {
    const encrypted_secret = await encrypt(await this.#secret(), this.user_id);
    await db()
      .updateTable('user_second_factors')
      .set({ encrypted_secret })
      .where('id', '=', this.id)
      .execute();
  }

  async #secret(): Promise<string> {
    const base32 = await unrestricted(() => decrypt(this.encrypted_secret, this.user_id));
    if (!base32) throw new SetupError(WRONG_KEY);
    return base32;
  }
}
