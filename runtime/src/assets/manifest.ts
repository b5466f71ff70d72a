// Where this process gets its assets from, and the URLs that its pages link.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { appLocation } from '../kernel/location.ts';
import { log } from '../kernel/logging.ts';
import { appPath, environment } from '../kernel/settings.ts';
import type { Bundle } from './entries.ts';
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

/** Gives the folder of the precompiled assets, or nothing if they are built on demand. */
export async function prepareAssets(): Promise<string | undefined> {
  precompiled = undefined;
  if (appLocation.code === 'dist') return appPath(BUILT_FOLDER);
  if (environment() !== 'production') return undefined;
  const { bundles, warnings } = await precompile(appPath(TEMPORARY_FOLDER));
  if (warnings) log().warn(warnings);
  precompiled = bundles;
  return appPath(TEMPORARY_FOLDER);
}

function readManifest(): Map<string, Bundle> {
  const text = existsSync(appPath(MANIFEST)) ? readFileSync(appPath(MANIFEST), 'utf8') : '{}';
  return new Map(Object.entries<Bundle>(JSON.parse(text)));
}

/** The app's bundles, by name. */
export function bundles(): Map<string, Bundle> {
  if (appLocation.code === 'dist') precompiled ??= readManifest();
  return precompiled ?? onDemandBundles();
}
