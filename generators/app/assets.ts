import type { ManifestGenerator } from '../base/manifest-generator.ts';
import type { Manifest } from '../core/actions/manifest.ts';
import { overridesOf } from '../core/lookup/templates.ts';

const LAYOUT = 'app/views/layouts/application.tsx';
const SCRIPT = 'app/assets/application.ts';
const BUNDLED = 'app/assets/application.css';
const PUBLIC = 'public/application.css';
const FOLDERS = ['app/assets', 'app/islands'];
/** The runtime bundles no folder that has this file. */
const NOT_BUNDLED = '.not-bundled';

/** The templates that `recordAssets` takes care of. */
export const ASSET_TEMPLATES = [LAYOUT, SCRIPT, BUNDLED];

function linkingPublicStylesheet(layout: string): string {
  return layout
    .replace('{ Assets, FlashMessages,', '{ FlashMessages,')
    .replace('<Assets name="application" />', '<link rel="stylesheet" href="/application.css" />');
}

/**
 * The stylesheet, the script, and the layout that links them. An app that began with its stylesheet in
 * public/ keeps it there: its relative URLs would break in a move, and the app's own layouts link it.
 */
export function recordAssets(m: Manifest, generator: ManifestGenerator): void {
  const { replays, project, home } = generator;
  const [path] = generator.remember('stylesheet', () => [replays ? PUBLIC : BUNDLED]);
  const isOverridden = (source: string): boolean =>
    project.tree.exists(`${overridesOf(home.id)}/${source}`);
  if (path === BUNDLED) m.fileEach(ASSET_TEMPLATES);
  else {
    m.file(LAYOUT, LAYOUT, isOverridden(LAYOUT) ? {} : { transform: linkingPublicStylesheet });
    m.file(isOverridden(PUBLIC) ? PUBLIC : BUNDLED, PUBLIC);
  }
  // What an older app keeps under these names must not be published by an update.
  const taken = generator.remember('folders in use', () =>
    FOLDERS.filter((folder) => replays && project.tree.files(folder).length > 0),
  );
  for (const folder of taken) m.file('PARTS/not_bundled', `${folder}/${NOT_BUNDLED}`);
}
