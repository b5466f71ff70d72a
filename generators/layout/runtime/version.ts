import type { Tree } from '../../core/tree/tree.ts';
import { shipped } from './shipped.ts';

export const RUNTIME_FOLDER = 'lib/railsish';
export const VERSION_FILE = `${RUNTIME_FOLDER}/VERSION`;
/** The first version that is a package. Before it, every app had a copy, with only the parts that it used. */
export const FIRST_PACKAGE = '0.2.0';

const TARBALL = /"railsish"\s*:\s*"file:(?:\.\/)?(vendor\/railsish-([^"]+)-[\da-f]{8}\.tgz)"/;

export interface AppRuntime {
  version: string;
  /** Whether its source is in lib/railsish. Otherwise the app depends on the package. */
  isCopy: boolean;
  /** The path of the package's file. */
  tarball?: string;
}

/** The copies from before there were versions: 0.1.0 is the one that brought jobs, and 0.0.0 any earlier. */
function unrecordedVersion(tree: Tree): string {
  return tree.exists(`${RUNTIME_FOLDER}/kernel/queue.ts`) ? '0.1.0' : '0.0.0';
}

/** An app that gets the package in a way of its own, such as a link, is taken to have today's. */
export function runtimeOf(tree: Tree): AppRuntime {
  // Not parsed, since an update may have left conflict markers in it.
  const [, tarball, version] = TARBALL.exec(tree.text('package.json') ?? '') ?? [];
  if (version) return { version, isCopy: false, tarball };
  if (!tree.exists(`${RUNTIME_FOLDER}/index.ts`))
    return { version: shipped().version, isCopy: false };
  return { version: tree.text(VERSION_FILE)?.trim() ?? unrecordedVersion(tree), isCopy: true };
}

export function isAtLeast(version: string, least: string): boolean {
  const [ours = [], theirs = []] = [version, least].map((each) =>
    each.split('.', 3).map((part) => Number.parseInt(part, 10)),
  );
  const differences = ours.map((part, index) => part - (theirs[index] ?? 0));
  return (differences.find(Boolean) ?? 0) >= 0;
}

export function tooOld(tree: Tree, lacking: string, updateCommand: string): string {
  return `The app's runtime, version ${runtimeOf(tree).version}, is from an earlier release and lacks ${lacking}. First run: ${updateCommand}`;
}
