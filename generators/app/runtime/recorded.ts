import type { Effect, FileEffect } from '../../core/ledger/format.ts';
import type { Ledger } from '../../core/ledger/ledger.ts';
import { shippedParts } from '../../layout/runtime/shipped.ts';
import { RUNTIME_FOLDER } from '../../layout/runtime/version.ts';

/**
 * What the ledger has of the runtime's files, oldest first. They are the app's run's. In apps from before
 * the package, those of an optional part belong to each run that needed the part.
 */
export function runtimeEffects(ledger: Ledger): FileEffect[] {
  const parts = shippedParts().map((name) => `${RUNTIME_FOLDER}/${name}/`);
  return ledger.runs.flatMap(({ role, actions }) => {
    const folders = role === 'application' ? [`${RUNTIME_FOLDER}/`, 'vendor/railsish-'] : parts;
    return actions.filter(
      (effect: Effect): effect is FileEffect =>
        effect.kind === 'file' && folders.some((folder) => effect.path.startsWith(folder)),
    );
  });
}

/** The latest effect for each path. */
export function recordedFiles(ledger: Ledger): Map<string, FileEffect> {
  return new Map(runtimeEffects(ledger).map((effect) => [effect.path, effect]));
}
