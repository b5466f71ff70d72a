import { type SpawnSyncOptions, type SpawnSyncReturns, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { plainText } from '../text/content.ts';
import { findUp } from '../tree/files.ts';
import type { Changes } from '../tree/tree.ts';
import { manifestIn, workspaceAround } from './workspace.ts';

export const PACKAGE_MANAGERS = ['npm', 'pnpm', 'yarn'] as const;
export type PackageManager = (typeof PACKAGE_MANAGERS)[number];

const SIGNS: Record<PackageManager, string[]> = {
  npm: ['package-lock.json', 'npm-shrinkwrap.json'],
  pnpm: ['pnpm-lock.yaml', 'pnpm-workspace.yaml'],
  yarn: ['yarn.lock', '.yarnrc', '.yarnrc.yml'],
};

function named(text: string | undefined): PackageManager | undefined {
  return PACKAGE_MANAGERS.find((name) => name === text?.split(/[@/]/)[0]);
}

/** The one that a folder's package.json names, or that has left its files there. */
export function managerIn(folder: string): PackageManager | undefined {
  const hasSign = (name: PackageManager): boolean =>
    SIGNS[name].some((file) => existsSync(join(folder, file)));
  return named(manifestIn(folder).packageManager) ?? PACKAGE_MANAGERS.findLast(hasSign);
}

/** The one that started this command, as in `pnpm exec railsish`. */
export function launchingManager(): PackageManager | undefined {
  return named(process.env.npm_config_user_agent);
}

export function packageManagerOf(root: string): PackageManager {
  const workspace = workspaceAround(root);
  const shared = workspace?.member ? managerIn(workspace.root) : undefined;
  return shared ?? managerIn(root) ?? 'npm';
}

function call(
  manager: PackageManager,
  args: string[],
  options: SpawnSyncOptions,
): SpawnSyncReturns<string> {
  // Windows has only a .cmd of each, which takes a shell. No word here is the user's.
  const shell = process.platform === 'win32';
  return spawnSync(manager, args, { ...options, shell, encoding: 'utf8' });
}

/** Gives nothing if it is not installed. It can differ from folder to folder. */
export function versionOf(manager: PackageManager, folder: string): string | undefined {
  const { stdout } = call(manager, ['--version'], { cwd: findUp(folder, existsSync) });
  return /^\d+\.\d+\.\d+/.exec(stdout ?? '')?.[0];
}

function installFlags(manager: PackageManager, root: string): string[] {
  if (manager === 'npm') return ['--no-fund', '--no-audit', '--include=dev'];
  // Where CI is set, these two would refuse to change their lockfile.
  if (manager === 'pnpm') return ['--no-frozen-lockfile'];
  // Yarn 1 stops at a package that asks for a newer Node, where the others warn.
  return versionOf(manager, root)?.startsWith('1.') ? ['--ignore-engines'] : ['--no-immutable'];
}

/**
 * Where to install a project's packages. Inside a workspace's member, npm leaves the hoisted packages
 * that nothing needs any more, and Yarn 1 does not find a tarball that it has not cached yet.
 */
export function installFolder(root: string, manager: PackageManager): string {
  const workspace = manager === 'pnpm' ? undefined : workspaceAround(root);
  return workspace?.member ? workspace.root : root;
}

/** Returns whether it succeeded. */
export function installPackages(root: string, manager: PackageManager, isSilent: boolean): boolean {
  const quieting = isSilent && manager === 'npm' ? ['--loglevel=error'] : [];
  const { status } = call(manager, ['install', ...installFlags(manager, root), ...quieting], {
    cwd: installFolder(root, manager),
    // "production" would leave the development packages out.
    env: { ...process.env, NODE_ENV: undefined },
    stdio: ['ignore', isSilent ? 'ignore' : 'inherit', 'inherit'],
  });
  return status === 0;
}

/** Whether a run changed which packages a project has. A new project installs them itself. */
export function changesPackages({ files }: Changes): boolean {
  const { before, after } = files.find(({ path }) => path === 'package.json') ?? {};
  if (!before || !after) return false;
  const packagesOf = (content: Buffer): unknown => {
    const { dependencies = {}, devDependencies = {} } = JSON.parse(plainText(content));
    return [dependencies, devDependencies];
  };
  try {
    return !isDeepStrictEqual(packagesOf(before), packagesOf(after));
  } catch {
    // It has conflict markers, and the run fails for those.
    return true;
  }
}
