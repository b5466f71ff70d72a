import { createRequire } from 'node:module';
import { isAbsolute, resolve } from 'node:path';
import type { ManifestGenerator } from './generator.ts';
import { messageOf, Refusal } from './refusal.ts';
import { readIfFile } from './tree.ts';

export type Assigns = Record<string, unknown>;

/** Where a project keeps its own versions of a generator's templates. */
export function overridesOf(generator: string): string {
  return `lib/templates/${generator.replace(/^.*:/, '')}`;
}

/** A string literal for generated code, so that a user's text stays text. */
export function literal(text: string): string {
  const quoted = JSON.stringify(text);
  return text.includes("'") ? quoted : `'${quoted.slice(1, -1).replaceAll('\\"', '"')}'`;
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

export async function loadTemplate(
  generator: ManifestGenerator,
  source: string,
  assigns?: Assigns,
  transform?: (text: string) => string,
): Promise<Buffer> {
  const [, lender, name = source] =
    (isAbsolute(source) ? undefined : /^(.+):([^:]+)$/.exec(source)) ?? [];
  const folders = generator.templateFolders(lender);
  const [path, content] = findTemplate(folders, name, assigns !== undefined) ?? [];
  if (!path || !content) {
    throw new Refusal(
      `The generator ${generator.feature.generator} has no template ${name} in ${folders.at(-1)}.`,
    );
  }
  if (!assigns && !transform) return content;
  const text = assigns
    ? render(content, path, { ...generator.locals(), ...assigns })
    : content.toString();
  return Buffer.from(transform?.(text) ?? text);
}
