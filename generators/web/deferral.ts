import type { ManifestGenerator } from '../base/manifest-generator.ts';
import { hasRuntime } from './runtime.ts';

/** Whether the app's runtime has `inheritRowRules` and `visibleColumns`, which decide as the app runs. */
export function canDeferToApp({ project }: ManifestGenerator): boolean {
  return hasRuntime(project.tree, '0.2.0');
}

/**
 * Whether this run writes code that uses them. A run of an earlier release keeps its own form when it is updated or
 * repeated, so that access stays as it was and the user's edits still merge.
 */
export function defersToApp(generator: ManifestGenerator): boolean {
  const { replays, project, feature } = generator;
  const earlier = replays ?? project.ledger.runsOf(feature)[0];
  const defers = earlier ? earlier.memory?.defers !== undefined : canDeferToApp(generator);
  if (defers) generator.remember('defers', () => ['yes']);
  return defers;
}
