import { environment } from '#railsish';
import { registerPart } from '#railsish/extend';

/** A wrong key is reported when the server starts, and not when a user tries to log in. */
async function check(): Promise<void> {
  if (environment() !== 'production') return;
  const { UserSecondFactor } = await import('#app/models/user_second_factor.ts');
  await UserSecondFactor.checkKey();
}

registerPart({
  name: 'two_factor',
  services: { two_factor_key: { check, start: async () => undefined } },
});
