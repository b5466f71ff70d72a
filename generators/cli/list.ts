import { homeOf } from '../core/home.ts';
import { instantiate, loadGenerator } from '../core/loading.ts';
import { type Found, listGenerators } from '../core/lookup.ts';
import { findProjectRoot, readProjectFile } from '../core/project-file.ts';
import { messageOf } from '../core/refusal.ts';
import { readIfFile } from '../core/tree.ts';
import { lightEnvironment } from './light-environment.ts';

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
    const { layout, isApplication } = instantiate(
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
