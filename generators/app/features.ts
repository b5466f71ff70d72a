import type { ManifestGenerator } from '../base/manifest-generator.ts';
import type { Stage } from '../core/actions/run.ts';
import { create } from '../core/commands/create.ts';
import { Flag } from '../core/words/flags.ts';
import { Refusal } from '../core/words/refusal.ts';
import { suggest } from '../core/words/suggestion.ts';

/** What a new app can start with, in the order in which it is added. Each value is a generator that needs no arguments. */
export const FEATURES = [
  { value: 'basic-auth', hint: 'Sign-in: sign-up, login and password reset' },
  { value: 'model-security', hint: 'Sign-in with administrators, who manage the users' },
  { value: 'api', hint: 'A JSON API with OpenAPI documentation' },
  { value: 'queue', hint: 'Background jobs' },
  { value: 'sample-data', hint: 'Sample records for development' },
];

const NAMES = FEATURES.map(({ value }) => value);

/** `--with=basic-auth,api`. The flag may be repeated, and the order does not matter. */
export function featuresFlag(): Flag<readonly string[]> {
  return new Flag<readonly string[]>({
    description: `Features to start with: ${NAMES.join(', ')}`,
    placeholder: 'FEATURE,…',
    default: [],
    parse(text, flagName, earlier = []) {
      const typed = text
        .replaceAll('_', '-')
        .split(/[\s,]+/)
        .filter(Boolean);
      const unknown = typed.find((name) => !NAMES.includes(name));
      if (unknown)
        throw new Refusal(
          `${flagName} has no feature named ${unknown}. ${suggest(unknown, NAMES)}`,
        );
      return NAMES.filter((name) => typed.includes(name) || earlier.includes(name));
    },
  });
}

/**
 * Runs each feature's generator in the app that is waiting to be written. They are not dependencies of
 * the app's run: each has its own entry in the ledger, so it can be destroyed, and `update` then leaves it out.
 */
export async function addFeatures(
  app: ManifestGenerator,
  features: readonly string[],
  stage: Stage,
): Promise<void> {
  for (const generator of features.map((name) => `railsish:${name}`)) {
    // The pages of an existing database may have brought sign-in already, even under another name.
    if (stage.ledger.runs.some((run) => run.generator === generator)) continue;
    await create(await app.summon(generator, []), stage);
  }
}
