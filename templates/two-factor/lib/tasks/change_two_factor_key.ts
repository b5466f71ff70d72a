import { UserSecondFactor } from '#app/models/user_second_factor.ts';

/** With TWO_FACTOR_KEY=NEW,OLD, `npm run task change_two_factor_key` encrypts every secret with NEW. */
export default async function changeTwoFactorKey(): Promise<void> {
  const factors = await UserSecondFactor.all();
  for (const factor of factors) await factor.encryptAgain();
  console.log(`Secrets encrypted with the first key: ${factors.length}. You can drop the others.`);
}
