import type { ManifestGenerator } from '../base/manifest-generator.ts';
import type { Stage } from '../core/actions/run.ts';
import { conflictMessage, update } from '../core/commands/update.ts';
import type { Feature } from '../core/ledger/ledger.ts';
import type { Tree } from '../core/tree/tree.ts';
import { Refusal } from '../core/words/refusal.ts';
import { shipped } from '../layout/runtime/shipped.ts';
import { isAtLeast, runtimeOf, tooOld } from '../layout/runtime/version.ts';

// An app's runtime is as old as its last update, and generated code may use only what that version has.

export function hasRuntime(tree: Tree, version: string): boolean {
  return isAtLeast(runtimeOf(tree).version, version);
}

export function outdated(generator: ManifestGenerator, lacking: string): Refusal {
  return new Refusal(tooOld(generator.project.tree, lacking, generator.commandFor('update')));
}

/** Refuses unless the app's runtime is at least `version`, which brought `feature`. */
export function needRuntime(generator: ManifestGenerator, version: string, feature: string): void {
  if (!hasRuntime(generator.project.tree, version)) throw outdated(generator, feature);
}

/** The ledger's name for the run of `eject --runtime`. */
export const RUNTIME_EJECTION = '--runtime';

export function isRuntimeEjection({ generator, name }: Feature): boolean {
  return generator === 'railsish:eject' && name === RUNTIME_EJECTION;
}

/**
 * Changes the package into a copy, or back, once the run of `eject --runtime` has come or gone.
 * An earlier version is left for `update`, which brings the rest of the app along.
 */
export async function followEjection(summoner: ManifestGenerator, stage: Stage): Promise<void> {
  const { tree, ledger, session } = stage;
  if (!hasRuntime(tree, shipped().version))
    return summoner.notice(
      `The app's runtime is from an earlier release. To finish the change, run: ${summoner.commandFor('update')}`,
    );
  const apps = ledger.runs.filter(({ role }) => role === 'application');
  const conflicted = await update(apps, summoner, stage);
  if (conflicted.length > 0) session.failure = conflictMessage(conflicted);
}

/** Whether its migrations can change a column, fill one, and take an index along in a rename. */
export function changesColumns(tree: Tree): boolean {
  return hasRuntime(tree, '0.1.0');
}

/** Whether its migrations take the options `from` and `replace`. */
export function checksConversions(tree: Tree): boolean {
  return hasRuntime(tree, '0.2.0');
}
