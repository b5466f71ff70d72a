import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The folders from `folder` upwards that have a package.json. */
function packagesAround(folder: string): string[] {
  const above = dirname(folder) === folder ? [] : packagesAround(dirname(folder));
  return existsSync(join(folder, 'package.json')) ? [folder, ...above] : above;
}

/** What `#railsish` stands for in a folder's package.json. Only an app and its build have that import. */
export function runtimeImportOf(folder: string): string | undefined {
  const file = join(folder, 'package.json');
  if (!existsSync(file)) return undefined;
  return /"#railsish"\s*:\s*("[^"]*"|\{)/.exec(readFileSync(file, 'utf8'))?.[1];
}

/**
 * A copy of the runtime is inside its app. The package may be shared by a workspace's apps, so it
 * belongs to the app of the script that Node is running, or else to that of the current folder.
 */
function findApp(): string {
  const script = resolve(process.argv[1] ?? '.');
  const candidates = [
    ...packagesAround(dirname(fileURLToPath(import.meta.url))).slice(0, 1),
    ...packagesAround(existsSync(script) ? realpathSync(script) : script),
    ...packagesAround(process.cwd()),
  ];
  return candidates.find(runtimeImportOf) ?? process.cwd();
}

const found = findApp();
const isBuild = basename(found) === 'dist' && runtimeImportOf(dirname(found)) !== undefined;

/** The app's folder, and where its code is loaded from: the sources, or the build beside them. */
export const appLocation: { root: string; code: '.' | 'dist' } = isBuild
  ? { root: dirname(found), code: 'dist' }
  : { root: found, code: '.' };
