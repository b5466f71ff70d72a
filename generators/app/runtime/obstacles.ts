import { isUnedited } from '../../core/actions/file.ts';
import type { Project } from '../../core/session/session.ts';
import { findImporters } from '../../core/tree/importers.ts';
import { listed } from '../../core/words/refusal.ts';
import { publicName } from '../../layout/runtime/imports.ts';
import { RUNTIME_FOLDER } from '../../layout/runtime/version.ts';
import { recordedFiles } from './recorded.ts';

const MOST_SHOWN = 10;
export const INDEX = `${RUNTIME_FOLDER}/index.ts`;
/** The package has files that stand in for these. */
export const LAUNCHERS = [`${RUNTIME_FOLDER}/start.js`, `${RUNTIME_FOLDER}/cli.ts`];

/** What would be lost or broken if the package replaced the app's copy of the runtime. */
export function obstaclesIn(project: Project): string[] {
  const { tree } = project;
  const recorded = recordedFiles(project);
  if (!recorded.has(INDEX))
    return [`the ledger in .railsish/ has no record of the original files in ${RUNTIME_FOLDER}`];

  const edited = [...recorded.values()]
    .filter((effect) => tree.exists(effect.path) && !isUnedited(effect, project))
    .map(({ path }) => `${path} is edited`);
  const unreachable = [...recorded.keys()]
    .filter((path) => !LAUNCHERS.includes(path))
    .flatMap((path) => (publicName(path) ? [`dist/${path}`] : [path, `dist/${path}`]));
  const imports = findImporters(tree, unreachable)
    .filter(({ importer }) => !recorded.has(importer))
    .map(({ importer, path }) => `${importer} imports ${path}`);
  const target = /"#railsish"\s*:\s*"([^"]*)"/.exec(tree.text('package.json') ?? '')?.[1];
  const redirected = target === `./${INDEX}` ? [] : [`#railsish in package.json is not ./${INDEX}`];
  return [...new Set([...edited, ...imports, ...redirected])];
}

export function keptNotice(obstacles: readonly string[]): string {
  const more = obstacles.length - MOST_SHOWN;
  const shown = [...obstacles.slice(0, MOST_SHOWN), ...(more > 0 ? [`and ${more} more`] : [])];
  return `The app keeps its copy of the runtime in ${RUNTIME_FOLDER}, because:${listed(shown)}\nTo convert it to the package, undo those edits, import only #railsish and #railsish/extend, and run: yo railsish:update\nTo keep the copy for good, run: yo railsish:eject --runtime`;
}
