import { existsSync, readdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, dirname, extname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { workspaceAround } from '../packages/workspace.ts';
import { findUp, readIfFile, statOf } from '../tree/files.ts';
import { dasherize } from '../words/inflection.ts';
import { Refusal } from '../words/refusal.ts';
import { suggest } from '../words/suggestion.ts';

const here = fileURLToPath(import.meta.url);
const BUILT_INS = dirname(dirname(dirname(here)));
export const PUBLIC_API = join(BUILT_INS, `api${extname(here)}`);

/** A package's generators are found by their short names only if it asks for that. */
const KEYWORD = '"railsish-generator"';

/** A folder with one generator in each of its folders. */
interface Source {
  /** For people: `project`, `home`, a package's name, or `built-in`. */
  label: string;
  folder: string;
  /** What comes before the colon in its generators' full names. */
  collection?: string;
  takesShortNames: boolean;
}

/** The generators that a Yeoman environment has been told of. */
export interface Registry {
  getGeneratorMeta(name: string): { resolved?: string } | undefined;
}

export interface Found {
  name: string;
  source: string;
  file: string;
}

function namesIn(folder: string): string[] {
  return statOf(folder)?.isDirectory() ? readdirSync(folder).sort() : [];
}

function packagesIn(modules: string): Source[] {
  const names = namesIn(modules).flatMap((name) =>
    name.startsWith('@') ? namesIn(join(modules, name)).map((inner) => `${name}/${inner}`) : [name],
  );
  return names
    .filter((name) => /(^|\/)generator-/.test(name) && name !== 'generator-railsish')
    .flatMap((name) => {
      const takesShortNames =
        readIfFile(join(modules, name, 'package.json'))?.includes(KEYWORD) ?? false;
      const collection = name.replace('generator-', '');
      return ['dist/generators', 'lib/generators', 'generators'].map((inner) => ({
        label: name,
        folder: join(modules, name, inner),
        collection,
        takesShortNames,
      }));
    });
}

function globalModuleFolders(): string[] {
  const beside = findUp(BUILT_INS, (folder) => /[\\/]node_modules$/.test(folder));
  const prefix =
    process.env.npm_config_prefix ??
    join(process.execPath, process.platform === 'win32' ? '..' : '../..');
  const folders = [
    beside,
    join(prefix, 'lib/node_modules'),
    join(prefix, 'node_modules'),
    ...(process.env.NODE_PATH?.split(delimiter) ?? []),
  ];
  return [...new Set(folders.flatMap((folder) => folder || []))];
}

/** In the order of the lookup, and lazily: finding a built-in scans no global folder. */
function* sources(root: string): Generator<Source> {
  yield { label: 'project', folder: join(root, 'lib/generators'), takesShortNames: true };
  yield { label: 'home', folder: join(homedir(), '.railsish/generators'), takesShortNames: true };
  for (const folder of [root, workspaceAround(root)?.root])
    if (folder) yield* packagesIn(join(folder, 'node_modules'));
  yield { label: 'built-in', folder: BUILT_INS, collection: 'railsish', takesShortNames: true };
  for (const modules of globalModuleFolders()) yield* packagesIn(modules);
}

function indexIn(source: Source, name: string): string | undefined {
  const folders = [name, name.replaceAll('-', '_')];
  const files = folders.flatMap((folder) =>
    ['js', 'mjs', 'cjs', 'ts'].map((ending) => join(source.folder, folder, `index.${ending}`)),
  );
  return files.find(existsSync);
}

/** Every generator that a short name reaches. One that an earlier source hides is left out. */
export function listGenerators(root: string): Found[] {
  const found = new Map<string, Found>();
  for (const source of sources(root)) {
    for (const name of source.takesShortNames ? namesIn(source.folder).map(dasherize) : []) {
      const file = found.has(name) ? undefined : indexIn(source, name);
      if (file) found.set(name, { name, source: source.label, file });
    }
  }
  return [...found.values()];
}

/** The index file of a built-in generator, even if a project has its own of that name. */
export function builtInFile(name: string): string {
  return join(BUILT_INS, name, `index${extname(here)}`);
}

export function isBuiltIn(file: string): boolean {
  return dirname(dirname(file)) === BUILT_INS;
}

/** The index file of a generator, given its name (`basic_auth`) or its full name (`railsish:basic-auth`). */
export function lookUp(typed: string, root: string, env?: Registry): string | undefined {
  const [, collection, short = ''] = /^(?:(.+):)?([\w-]+)$/.exec(typed) ?? [];
  const registered =
    collection && collection !== 'railsish' ? env?.getGeneratorMeta(typed)?.resolved : undefined;
  if (registered || !short) return registered;
  for (const source of sources(root)) {
    const file =
      (collection ? source.collection === collection : source.takesShortNames) &&
      indexIn(source, dasherize(short));
    if (file) return file;
  }
  return undefined;
}

export function findGenerator(typed: string, root: string, env?: Registry): string {
  const file = lookUp(typed, root, env);
  if (file) return file;
  const names = listGenerators(root).map(({ name }) => name);
  throw new Refusal(
    `There is no generator named ${typed}. ${suggest(typed.replace(/^.*:/, ''), names)}`,
  );
}
