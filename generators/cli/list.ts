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

async function describe(
  { name, file, source }: Found,
  scopes: readonly string[] | undefined,
): Promise<string | undefined> {
  try {
    const { layout, isApplication } = instantiate<ManifestGenerator>(
      await loadGenerator(file),
      name,
      lightEnvironment(),
      [],
      {},
    );
    const fits =
      !scopes || source === 'project' || (!isApplication && scopes.includes(layout.scope ?? ''));
    return fits && layout.scope !== undefined ? summaryOf(file) : undefined;
  } catch (error) {
    return `Broken: ${messageOf(error)}`;
  }
}

/** Inside a project, the component generators of its scopes. Outside of one, all. */
export async function listText(cwd: string): Promise<string> {
  const root = findProjectRoot(cwd);
  const scopes = root ? readProjectFile(root)?.scopes : undefined;
  const rows: [string, string, string][] = [];
  for (const found of listGenerators(root ?? cwd)) {
    const description = await describe(found, scopes);
    if (description !== undefined) rows.push([found.name, found.source, description]);
  }
  const width = (column: 0 | 1): number => Math.max(...rows.map((row) => row[column].length));
  return rows
    .map(([name, source, text]) =>
      `${name.padEnd(width(0))}  ${source.padEnd(width(1))}  ${text}`.trimEnd(),
    )
    .join('\n');
}
