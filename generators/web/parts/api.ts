import type { ManifestGenerator } from '../../base/manifest-generator.ts';
import type { Manifest } from '../../core/actions/manifest.ts';
import { fromApp } from '../code.ts';

export const API_FILE = 'app/controllers/api_controller.ts';
export const API_CONTROLLER = fromApp('ApiController', API_FILE);
export const TOKENS_FILE = 'app/models/api_token.ts';

/** Whichever of api and basic-auth comes second brings the tokens. `other` is a file of the one that would be first. */
export function bringTokens(m: Manifest, generator: ManifestGenerator, other: string): void {
  const {
    replays,
    feature,
    project: { tree, ledger },
  } = generator;
  const earlier = replays ?? ledger.runsOf(feature).at(-1);
  const brings = earlier ? earlier.memory?.tokens : tree.exists(other) && !tree.exists(TOKENS_FILE);
  if (brings && generator.remember('tokens', () => ['yes'])) m.dependency('api-tokens');
}
