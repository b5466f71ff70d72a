import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, posix, relative } from 'node:path';
import * as v from 'valibot';
import { plainText } from '../text/content.ts';
import { findUp, readIfFile } from '../tree/files.ts';

export interface Workspace {
  root: string;
  /** The way from there to the project, if one of the workspace's patterns takes it in. */
  member: string | undefined;
}

const patterns = v.array(v.string());
const manifestSchema = v.object({
  workspaces: v.optional(v.union([patterns, v.object({ packages: v.optional(patterns, []) })])),
  packageManager: v.optional(v.string()),
});

/** Gives nothing of a file that is missing or damaged: the package manager will say what is wrong with it. */
export function manifestIn(folder: string): v.InferOutput<typeof manifestSchema> {
  try {
    return v.parse(
      manifestSchema,
      JSON.parse(plainText(readFileSync(join(folder, 'package.json')))),
    );
  } catch {
    return {};
  }
}

function patternsIn(folder: string): string[] | undefined {
  const yaml = readIfFile(join(folder, 'pnpm-workspace.yaml'));
  if (!yaml) {
    const { workspaces } = existsSync(join(folder, 'package.json')) ? manifestIn(folder) : {};
    return Array.isArray(workspaces) ? workspaces : workspaces?.packages;
  }
  // The list under `packages:`, on lines of its own or in brackets.
  const list = /^packages:(.*(\n([\s-].*)?)*)/m.exec(plainText(yaml).replace(/#.*/g, ''))?.[1];
  return list?.split(/[\s,'"[\]]+/).filter((word) => word && word !== '-') ?? [];
}

function matches(pattern: string, path: string): boolean {
  const expression = posix
    .normalize(pattern)
    .replace(/\/$/, '')
    .replace(/[.+^$()|[\]\\]/g, '\\$&')
    .replace(/\{(.*?)\}/g, (_match, choices: string) => `(${choices.replaceAll(',', '|')})`)
    .replace(/\*\*\/?|[*?]/g, (wild) => (wild === '*' ? '[^/]*' : wild === '?' ? '[^/]' : '.*'));
  return new RegExp(`^${expression}$`).test(path);
}

/** The nearest workspace above a project's folder. */
export function workspaceAround(project: string): Workspace | undefined {
  const root = findUp(dirname(project), (folder) => patternsIn(folder) !== undefined);
  if (!root) return undefined;
  const path = relative(root, project).replaceAll('\\', '/');
  const last = patternsIn(root)?.findLast((pattern) => matches(pattern.replace(/^!/, ''), path));
  return { root, member: last && !last.startsWith('!') ? path : undefined };
}
