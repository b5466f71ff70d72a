import type { ManifestGenerator } from '../base/manifest-generator.ts';
import type { Manifest } from '../core/actions/manifest.ts';
import { defersToApp } from './deferral.ts';

/**
 * Says that a `destroy` which is written out does not remove what blocks a record, so that a blocked confirmation has no
 * button. An earlier release's controller does not get it, since the user may have changed that action.
 */
export function addStrictDestroy(
  m: Manifest,
  generator: ManifestGenerator,
  file: string,
  controller: string,
): void {
  if (defersToApp(generator)) m.insert(file, { class: controller }, 'static strictDestroy = true;');
}
