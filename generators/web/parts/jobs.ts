import type { ManifestGenerator } from '../../base/manifest-generator.ts';
import type { Manifest } from '../../core/actions/manifest.ts';

export const JOBS_FILE = 'config/jobs.ts';
const PAGE_FILE = 'test/functional/jobs_page_test.ts';

/** Whichever of the queue and model-security comes second brings the page. `other` is a file of the one that would be first. */
export function bringJobsPage(m: Manifest, generator: ManifestGenerator, other: string): void {
  const {
    replays,
    feature,
    project: { tree, ledger },
  } = generator;
  const earlier = replays ?? ledger.runsOf(feature).at(-1);
  const brings = earlier
    ? earlier.memory?.['jobs page']
    : tree.exists(other) && !tree.exists(PAGE_FILE);
  if (brings && generator.remember('jobs page', () => ['yes'])) m.dependency('jobs-page');
}
