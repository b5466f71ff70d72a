import { existsSync, readdirSync } from 'node:fs';
import { extname } from 'node:path';
import { appPath, listModules, settings } from '../kernel/settings.ts';

export const ASSETS_FOLDER = 'app/assets';
export const ISLANDS_FOLDER = 'app/islands';
/** Not /assets, which an app may use for a scaffold or for a folder in public/. */
export const ASSETS_PATH = '/_assets';

/** A module that the browser loads, with everything that it imports. */
export interface Entry {
  kind: 'script' | 'stylesheet' | 'island' | 'runtime';
  /** What a page asks for: `application` for application.ts and application.css, or `islands/counter`. */
  bundle: string;
  /** The path of its file in the app. An island has its name here, and the runtime's script its path in browser/. */
  source: string;
  /** The path of its output under ASSETS_PATH, without the hash and the extension. */
  output: string;
}

/** The URLs that a page links for one name. */
export interface Bundle {
  stylesheets: string[];
  scripts: string[];
  /** The modules that the scripts import, so that the browser can fetch them all at once. */
  preloads: string[];
}

/** The runtime's own script, which pages with a form load. */
export const ENHANCEMENTS: Entry = {
  kind: 'runtime',
  bundle: 'railsish/enhancements',
  source: 'enhancements/index',
  output: 'railsish/enhancements',
};

export function assetUrl(path: string): string {
  return `${ASSETS_PATH}/${path.split('/').map(encodeURIComponent).join('/')}`;
}

export function islandBundle(name: string): string {
  return `islands/${name}`;
}

/** `update` leaves this file in a folder that an older app already used for something else. */
function isBundled(folder: string): boolean {
  return !existsSync(appPath(folder, '.not-bundled'));
}

/** The modules in app/islands. */
export function islandModules(): string[] {
  return isBundled(ISLANDS_FOLDER) ? listModules(ISLANDS_FOLDER) : [];
}

function entryOf(file: string): Entry {
  const bundle = file.slice(0, -extname(file).length);
  const source = `${ASSETS_FOLDER}/${file}`;
  return file.endsWith('.css')
    ? { kind: 'stylesheet', bundle, source, output: bundle }
    : { kind: 'script', bundle, source, output: `scripts/${bundle}` };
}

/**
 * The runtime's script, the scripts and stylesheets directly in app/assets, and the modules in app/islands.
 * Stylesheets come last, so that the app's rules override those that a script imports.
 */
export function findEntries(): Entry[] {
  const hasAssets = existsSync(appPath(ASSETS_FOLDER)) && isBundled(ASSETS_FOLDER);
  const files = hasAssets ? readdirSync(appPath(ASSETS_FOLDER)) : [];
  const own = files
    .filter((file) => /^[^.].*\.([jt]sx?|css)$/.test(file) && !file.endsWith('.d.ts'))
    .sort()
    .map(entryOf);
  const islands = islandModules().map((name): Entry => {
    const bundle = islandBundle(name);
    return { kind: 'island', bundle, source: name, output: bundle };
  });
  return [
    ...(settings.enhancements === false ? [] : [ENHANCEMENTS]),
    ...own.filter(({ kind }) => kind === 'script'),
    ...islands,
    ...own.filter(({ kind }) => kind === 'stylesheet'),
  ];
}

/** Joins the URLs of the entries that have the same name. */
export function bundlesOf(
  entries: readonly Entry[],
  urlsOf: (entry: Entry) => Bundle,
): Map<string, Bundle> {
  const bundles = new Map<string, Bundle>();
  for (const entry of entries) {
    const both = [bundles.get(entry.bundle) ?? [], urlsOf(entry)].flat();
    bundles.set(entry.bundle, {
      stylesheets: both.flatMap(({ stylesheets }) => stylesheets),
      scripts: both.flatMap(({ scripts }) => scripts),
      preloads: both.flatMap(({ preloads }) => preloads),
    });
  }
  return bundles;
}
