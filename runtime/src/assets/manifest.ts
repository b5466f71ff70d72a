// Where this process gets its assets from, and the URLs that its pages link.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { appLocation } from '../kernel/location.ts';
import { log } from '../kernel/logging.ts';
import { appPath, environment, settings } from '../kernel/settings.ts';
import { assetUrl, type Bundle, ENHANCEMENTS, findEntries } from './entries.ts';
import { onDemandBundles } from './on_demand.ts';
import { precompile } from './precompile.ts';

const BUILT_FOLDER = 'dist/assets';
const MANIFEST = 'dist/assets.json';
/** For production without a build. */
const TEMPORARY_FOLDER = 'tmp/assets';

let precompiled: Map<string, Bundle> | undefined;

/** The assets' part of the build. */
export async function buildAssets(): Promise<void> {
  const { bundles, warnings } = await precompile(appPath(BUILT_FOLDER));
  if (warnings) console.warn(warnings);
  if (bundles.size > 0)
    writeFileSync(appPath(MANIFEST), JSON.stringify(Object.fromEntries(bundles), undefined, 2));
}

/** Pages work without the runtime's script, so an app with no assets of its own starts even if that cannot be built. */
function withoutEnhancements(error: unknown): { bundles: Map<string, Bundle>; warnings: string } {
  if (findEntries().some((entry) => entry !== ENHANCEMENTS)) throw error;
  const cause = error instanceof Error ? error.message : String(error);
  return { bundles: new Map(), warnings: `Pages go without the runtime's script. ${cause}` };
}

/** Gives the folder of the precompiled assets, or nothing if they are built on demand. */
export async function prepareAssets(): Promise<string | undefined> {
  precompiled = undefined;
  if (appLocation.code === 'dist') return appPath(BUILT_FOLDER);
  if (environment() !== 'production') return undefined;
  const { bundles, warnings } = await precompile(appPath(TEMPORARY_FOLDER)).catch(
    withoutEnhancements,
  );
  if (warnings) log().warn(warnings);
  precompiled = bundles;
  return appPath(TEMPORARY_FOLDER);
}

function readManifest(): Map<string, Bundle> {
  const text = existsSync(appPath(MANIFEST)) ? readFileSync(appPath(MANIFEST), 'utf8') : '{}';
  return new Map(Object.entries<Bundle>(JSON.parse(text)));
}

function precompiledBundles(): Map<string, Bundle> | undefined {
  if (appLocation.code === 'dist') precompiled ??= readManifest();
  return precompiled;
}

/** The app's bundles, by name. */
export function bundles(): Map<string, Bundle> {
  return precompiledBundles() ?? onDemandBundles();
}

/** The URL of the runtime's script, unless the app has turned it off. */
export function enhancementsUrl(): string | undefined {
  if (settings.enhancements === false) return undefined;
  const built = precompiledBundles();
  return built ? built.get(ENHANCEMENTS.bundle)?.scripts[0] : assetUrl(`${ENHANCEMENTS.output}.js`);
}
