import type { Authenticating } from '#app/controllers/concerns/authentication.ts';
import { mailLoginChange } from '#app/controllers/concerns/login_changes.ts';
import type { User } from '#app/models/user.ts';
import { UserRecoveryCode } from '#app/models/user_recovery_code.ts';
import type { UserSecondFactor } from '#app/models/user_second_factor.ts';
import { throttleFailures } from '#railsish';

/** Wrong codes for one account, from anywhere. Only someone who has passed its first factor can send one. */
const FAILURES = { perQuarterHour: 5, perDay: 50 };

export const WRONG_CODE = 'The code is wrong, or has been used. Please try the next one.';

/** Checks a code from the app or a recovery code, and uses it up. Too many wrong ones give a 429. */
export async function checkCode(
  controller: Authenticating,
  user: User,
  factor: UserSecondFactor,
  code: string,
): Promise<boolean> {
  // A new password does not start a new count, but a new secret does.
  const key = `code of ${user.id} ${factor.created_at.getTime()}`;
  const short = { key, attempts: FAILURES.perQuarterHour, minutes: 15 };
  const daily = { key: `daily ${key}`, attempts: FAILURES.perDay, minutes: 24 * 60 };
  if (!UserRecoveryCode.hasFormat(code))
    return throttleFailures([short, daily], () => factor.useCode(code));

  // A recovery code is too long to guess, so it need not wait for the next day.
  if (!(await throttleFailures([short], () => UserRecoveryCode.use(user, code)))) return false;
  const left = await UserRecoveryCode.countOf(user);
  await mailLoginChange(controller, user, `A recovery code has been used. Codes left: ${left}.`);
  return true;
}
