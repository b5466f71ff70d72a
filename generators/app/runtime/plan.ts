import { gunzipSync } from 'node:zlib';
import type { Project } from '../../core/session/session.ts';
import type { Tree } from '../../core/tree/tree.ts';
import { Refusal } from '../../core/words/refusal.ts';
import { shipped, shippedTarball } from '../../layout/runtime/shipped.ts';
import { isAtLeast, runtimeOf } from '../../layout/runtime/version.ts';
import { isRuntimeEjection } from '../../web/runtime.ts';
import { INDEX, obstaclesIn } from './obstacles.ts';
import { recordedFiles } from './recorded.ts';

/** How the app is to have today's runtime: as the package in `tarball` or, without one, as a copy. */
export interface RuntimePlan {
  tarball?: { path: string; content: Buffer };
  /** Why a copy that nobody asked for has to stay. */
  obstacles: string[];
}

/** Versions of zlib compress the same archive differently, and that is no reason to replace the app's. */
function tarballFor(tree: Tree): { path: string; content: Buffer } {
  const { name, content } = shippedTarball();
  const ours = { path: `vendor/${name}`, content };
  const path = runtimeOf(tree).tarball;
  const theirs = path && path !== ours.path && tree.read(path);
  try {
    return theirs && gunzipSync(theirs).equals(gunzipSync(content))
      ? { path, content: theirs }
      : ours;
  } catch {
    return ours;
  }
}

export function planRuntime(project: Project): RuntimePlan {
  const { version, isCopy } = runtimeOf(project.tree);
  if (!isAtLeast(shipped().version, version))
    throw new Refusal(
      `The app's runtime, version ${version}, is newer than these generators' ${shipped().version}. Upgrade generator-railsish.`,
    );
  if (project.ledger.runs.some(isRuntimeEjection)) return { obstacles: [] };
  const obstacles = isCopy || recordedFiles(project).has(INDEX) ? obstaclesIn(project) : [];
  return obstacles.length > 0 ? { obstacles } : { obstacles, tarball: tarballFor(project.tree) };
}
