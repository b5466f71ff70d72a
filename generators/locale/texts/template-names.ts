// The shipped translations are about User and Team, which an app may have given other names.
import type { Ledger } from '../../core/ledger/ledger.ts';
import { classify, underscore } from '../../core/words/inflection.ts';
import type { NamedModel } from './models.ts';

/** These name their models after the user model, as in AccountToken. */
const AFTER_USER = /^railsish:(basic-auth|identities|model-security|passkeys|two-factor)$/;

/** What a model is called in our templates. A model of the user's own has no such name, whatever it is called. */
export function templateNameOf(
  ledger: Ledger,
  { className, path }: NamedModel,
): string | undefined {
  const writer = ledger.history(path).findLast(({ effect }) => effect.kind === 'file')?.run;
  if (!writer) return undefined;
  if (writer.generator === 'railsish:teams')
    return underscore(className) === writer.name ? 'Team' : className;
  if (writer.generator === 'railsish:api-tokens') return className;
  if (!AFTER_USER.test(writer.generator)) return undefined;
  const user = ledger.runs.findLast(({ generator }) => generator === 'railsish:basic-auth');
  return className.replace(new RegExp(`^${classify(user?.name ?? 'user')}`, 'i'), 'User');
}
