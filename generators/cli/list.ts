import { instantiate } from '../base/instances.ts';
import { lightEnvironment } from '../base/light-environment.ts';
import type { ManifestGenerator } from '../base/manifest-generator.ts';
import { homeOf } from '../core/lookup/home.ts';
import { loadGenerator } from '../core/lookup/loading.ts';
import { type Found, listGenerators } from '../core/lookup/lookup.ts';
import { findProjectRoot, readProjectFile } from '../core/lookup/project-file.ts';
import { readIfFile } from '../core/tree/files.ts';
import { messageOf } from '../core/words/refusal.ts';

/** The first sentence of the generator's USAGE. */
function summaryOf(file: string): string {
  const usage = readIfFile(homeOf(file).usageFile)?.toString() ?? '';
  return usage
    .replace(/^Description:/, '')
    .replace(/\s+/g, ' ')
    .trim()
    .replace(/(?<=\.) .*| Examples?:.*/, '');
}

/** A generator that the user can run here. */
export interface Listed {
  name: string;
  source: string;
  summary: string;
  /** Whether it asks questions when it is run without arguments. */
  asks: boolean;
}

async function describe(
  { name, file, source }: Found,
  scopes: readonly string[] | undefined,
): Promise<Listed | undefined> {
  try {
    const { layout, isApplication, asksForArguments } = instantiate<ManifestGenerator>(
      await loadGenerator(file),
      name,
      lightEnvironment(),
      [],
      {},
    );
    const fits =
      !scopes || source === 'project' || (!isApplication && scopes.includes(layout.scope ?? ''));
    if (!fits || layout.scope === undefined) return undefined;
    return { name, source, summary: summaryOf(file), asks: asksForArguments };
  } catch (error) {
    return { name, source, summary: `Broken: ${messageOf(error)}`, asks: false };
  }
}

/** Inside a project, the generators that fit that kind of project. Outside of one, all of them. */
export async function listedGenerators(cwd: string): Promise<Listed[]> {
  const root = findProjectRoot(cwd);
  const scopes = root ? readProjectFile(root)?.scopes : undefined;
  const all: Listed[] = [];
  for (const found of listGenerators(root ?? cwd)) {
    const listed = await describe(found, scopes);
    if (listed) all.push(listed);
  }
  return all;
}

export async function listText(cwd: string): Promise<string> {
  const rows = await listedGenerators(cwd);
  const width = (column: 'name' | 'source'): number =>
    Math.max(...rows.map((row) => row[column].length));
  return rows
    .map(({ name, source, summary }) =>
      `${name.padEnd(width('name'))}  ${source.padEnd(width('source'))}  ${summary}`.trimEnd(),
    )
    .join('\n');
}
