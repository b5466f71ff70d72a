import type { PackageManager } from '../core/packages/managers.ts';
import {
  launchingManager,
  managerIn,
  PACKAGE_MANAGERS,
  versionOf,
} from '../core/packages/managers.ts';
import { workspaceAround } from '../core/packages/workspace.ts';
import { Refusal } from '../core/words/refusal.ts';

/** What a new project's files say about its package manager. */
export interface PackageSetup {
  name: PackageManager;
  /** Yarn 2 and later, which has other commands than Yarn 1. */
  isBerry: boolean;
  version: string;
  /** The way from the workspace's root to the project, if it is a member of one. */
  member: string;
  /** What a machine that has only Node runs first. */
  provide: string;
  /** The files that an install needs. */
  manifests: string;
  /** What a person runs in the project's folder. */
  install: string;
  cleanInstall: string;
  prune: string;
}

/** For a project that is made with --skip-install, where the manager is not installed. */
const FALLBACK_VERSIONS = { npm: '', pnpm: '10.0.0', yarn: '1.22.22' };

/** The manager, its version and the project's place in a workspace, as the ledger remembers them. */
export function choosePackageManager(
  root: string,
  typed: PackageManager | undefined,
  installs: boolean,
): string[] {
  const workspace = workspaceAround(root);
  const theirs = workspace && managerIn(workspace.root);
  if (typed && theirs && typed !== theirs && workspace?.member)
    throw new Refusal(
      `The workspace ${workspace.root} uses ${theirs}. Leave out --package-manager=${typed}.`,
    );
  const name = typed ?? theirs ?? launchingManager() ?? 'npm';
  const version = name === 'npm' ? '' : versionOf(name, root);
  if (version === undefined && installs)
    throw new Refusal(
      `${name} is not installed. Install it, or add --skip-install or --package-manager=npm.`,
    );
  return [name, version ?? FALLBACK_VERSIONS[name], workspace?.member ?? ''];
}

export function packageSetup([typed, version = '', member = '']: readonly string[]): PackageSetup {
  const name = PACKAGE_MANAGERS.find((each) => each === typed) ?? 'npm';
  const isBerry = name === 'yarn' && !version.startsWith('1.');
  const commands = {
    npm: {
      provide: '',
      manifests: 'package-lock.json',
      cleanInstall: 'npm ci',
      prune: 'npm prune --omit=dev',
    },
    pnpm: {
      provide: `npm install --global pnpm@${version.split('.')[0]}`,
      manifests: 'pnpm-lock.yaml pnpm-workspace.yaml',
      cleanInstall: 'pnpm install --frozen-lockfile',
      prune: 'CI=true pnpm install --frozen-lockfile --prod',
    },
    yarn: isBerry
      ? {
          provide: 'corepack enable',
          manifests: 'yarn.lock .yarnrc.yml',
          cleanInstall: 'yarn install --immutable',
          prune: 'yarn workspaces focus --production',
        }
      : {
          provide: '',
          manifests: 'yarn.lock .yarnrc',
          cleanInstall: 'yarn install --frozen-lockfile --ignore-engines',
          prune: 'yarn install --frozen-lockfile --ignore-engines --production',
        },
  }[name];
  // Yarn 1 finds a member's tarball only from the workspace's root.
  const install =
    name === 'yarn' && !isBerry && member
      ? `yarn --cwd ${member.replace(/[^/]+/g, '..')} install --ignore-engines`
      : `${name} install`;
  return { name, isBerry, version, member, install, ...commands };
}

/** The settings that a project of its own needs. In a workspace they are the root's. */
export function settingsFiles({ name, isBerry, member }: PackageSetup): string[] {
  if (member || name === 'npm') return [];
  if (name === 'pnpm') return ['pnpm-workspace.yaml'];
  // Without a lockfile, Yarn takes the folder for a part of whatever project is above it.
  return isBerry ? ['.yarnrc.yml', 'yarn.lock'] : ['.yarnrc'];
}
