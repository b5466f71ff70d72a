import { existsSync, readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { isAbsolute, join, resolve } from 'node:path';
import type { Assigns } from '../actions/run.ts';
import { readIfFile, statOf } from '../tree/files.ts';
import { literal } from '../words/literal.ts';
import { messageOf, Refusal } from '../words/refusal.ts';

/** Where a project keeps its own versions of a generator's templates. */
export function overridesOf(generator: string): string {
  return `lib/templates/${generator.replace(/^.*:/, '')}`;
}

function render(template: Buffer, path: string, variables: Assigns): string {
  const ejs: typeof import('ejs') = createRequire(import.meta.url)('ejs');
  try {
    return ejs.render(
      template.toString(),
      { literal, ...variables },
      { escape: String, filename: path, async: false },
    );
  } catch (error) {
    const [place, ...rest] = messageOf(error).split('\n');
    throw new Refusal(
      `The template ${place?.includes(path) ? place : path} failed: ${rest.at(-1) ?? place}`,
      { cause: error },
    );
  }
}

/** Finds a source among the generator's templates. With `assigns` it is rendered, without it is copied. */
function findTemplate(
  folders: readonly string[],
  name: string,
  rendered: boolean,
): [string, Buffer] | undefined {
  const candidates = folders.flatMap((folder) =>
    (rendered ? [`${name}.ejs`, name] : [name]).map((file) => resolve(folder, file)),
  );
  for (const path of candidates) {
    const content = readIfFile(path);
    if (content) return [path, content];
  }
  return undefined;
}

/** With `variables` the source is rendered, without them it is copied. `foldersOf` is given the lender that it names. */
export function readTemplate(
  owner: string,
  foldersOf: (lender: string | undefined) => string[],
  source: string,
  variables: Assigns | undefined,
): Buffer {
  const [, lender, name = source] =
    (isAbsolute(source) ? undefined : /^(.+):([^:]+)$/.exec(source)) ?? [];
  const folders = foldersOf(lender);
  const [path, content] = findTemplate(folders, name, variables !== undefined) ?? [];
  if (!path || !content)
    throw new Refusal(`The generator ${owner} has no template ${name} in ${folders.at(-1)}.`);
  return variables ? Buffer.from(render(content, path, variables)) : content;
}

/** Every source in a folder of templates, sorted. */
export function templatesIn(folder: string): string[] {
  if (!existsSync(folder)) return [];
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((path) => statOf(join(folder, path))?.isFile())
    .map((path) => path.replaceAll('\\', '/'))
    .sort();
}
