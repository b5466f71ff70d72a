import type { ManifestGenerator } from '../base/manifest-generator.ts';
import type { Manifest } from '../core/actions/manifest.ts';
import { defersToApp } from './deferral.ts';

const CODE = `/** A record that others refer to gets no button to destroy it. Remove this if your code removes them first. */
static strictDestroy = true;`;

/** For a controller whose `destroy` is written out. Not in an earlier release's, which the user may have changed. */
export function addStrictDestroy(
  m: Manifest,
  generator: ManifestGenerator,
  file: string,
  controller: string,
): void {
  if (defersToApp(generator)) m.insert(file, { class: controller }, CODE);
}
