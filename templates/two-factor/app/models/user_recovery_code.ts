import { Secret } from 'otpauth';
import { User } from '#app/models/user.ts';
import { belongsTo, db, digest, model, string, transaction, unrestricted } from '#railsish';

const CODES_PER_USER = 10;
/** 120 random bits cannot be found from their hash, so they need no slow one. */
const CODE_BYTES = 15;
const CODE_FORMAT = /^[a-z2-7]{24}$/;

/** Without its separators, and with the letters for two digits that look like them. */
function plain(code: string): string {
  return code.toLowerCase().replace(/[\s-]/g, '').replaceAll('0', 'o').replaceAll('1', 'l');
}

/** Stands in once for a code from the authenticator app. Only its hash is stored. */
export class UserRecoveryCode extends model('user_recovery_codes', {
  user: belongsTo(() => User, { required: true }),
  digest: string({ required: true, unique: true }),
}) {
  /** Replaces the user's codes, and returns the new ones. They are never known again. */
  static async issue(user: User): Promise<string[]> {
    const codes = Array.from({ length: CODES_PER_USER }, () =>
      new Secret({ size: CODE_BYTES }).base32.toLowerCase().replace(/.{6}(?=.)/g, '$&-'),
    );
    await unrestricted(() =>
      transaction(async () => {
        // Two requests at once would otherwise leave the codes of both.
        await User.query().lock().find(user.id);
        await UserRecoveryCode.revoke(user);
        for (const code of codes)
          await UserRecoveryCode.create({ user, digest: digest(plain(code)) });
      }),
    );
    return codes;
  }

  static async revoke(user: User): Promise<void> {
    await db().deleteFrom('user_recovery_codes').where('user_id', '=', user.id).execute();
  }

  static countOf(user: User): Promise<number> {
    return UserRecoveryCode.where({ user_id: user.id }).count();
  }

  static hasFormat(code: string): boolean {
    return CODE_FORMAT.test(plain(code));
  }

  /** True once for each code, also if two requests send it at once. */
  static async use(user: User, code: string): Promise<boolean> {
    const result = await db()
      .deleteFrom('user_recovery_codes')
      .where('user_id', '=', user.id)
      .where('digest', '=', digest(plain(code)))
      .executeTakeFirst();
    return result.numDeletedRows > 0;
  }
}
