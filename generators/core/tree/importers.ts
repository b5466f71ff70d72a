import { posix } from 'node:path';
import * as v from 'valibot';
import { losslessEncoding, plainText } from '../text/content.ts';
import type { Tree } from './tree.ts';

const SCRIPT = /\.[cm]?[jt]sx?$/;
const SPECIFIER = /^(?!\s*(?:\/\/|\/?\*))(.*?(?:\bfrom|\bimport\s*\(?)\s*['"])([^'"\n]+)(?=['"])/gm;
const NOT_SOURCE = /^(build|coverage|dist|public|storage|tmp)\/$/;

const manifestSchema = v.object({ imports: v.record(v.string(), v.unknown()) });

/** The `imports` of package.json, as prefixes: `#app/` for `./app/`. */
function subpathImports(tree: Tree): [prefix: string, target: string][] {
  const read = (): unknown => {
    try {
      return JSON.parse(plainText(tree.read('package.json') ?? Buffer.from('{}')));
    } catch {
      return undefined;
    }
  };
  const manifest = read();
  if (!v.is(manifestSchema, manifest)) return [];
  return Object.entries(manifest.imports).flatMap(([key, target]): [string, string][] =>
    typeof target === 'string' ? [[key.replace('*', ''), target.replace('*', '')]] : [],
  );
}

interface Importing {
  importer: string;
  path: string;
}

/** Gives the path that a relative or `#` specifier stands for in a file. */
export function importResolver(tree: Tree): (importer: string, specifier: string) => string {
  const aliases = subpathImports(tree);
  return (importer, specifier) => {
    const [prefix, target] = aliases.find(([alias]) =>
      alias.endsWith('/') ? specifier.startsWith(alias) : specifier === alias,
    ) ?? ['', undefined];
    return target
      ? posix.normalize(target + specifier.slice(prefix.length))
      : posix.join(posix.dirname(importer), specifier);
  };
}

export function scriptsIn(tree: Tree): string[] {
  return tree
    .entries('.')
    .filter(
      (entry) => !NOT_SOURCE.test(entry) && !entry.startsWith('.') && entry !== 'node_modules/',
    )
    .flatMap((entry) => (entry.endsWith('/') ? tree.files(entry.slice(0, -1)) : [entry]))
    .filter((path) => SCRIPT.test(path));
}

export function withoutExtension(path: string): string {
  return path.replace(SCRIPT, '');
}

/** Every import of a file of the project by one of its scripts. */
function importsIn(tree: Tree): Importing[] {
  const resolve = importResolver(tree);
  return scriptsIn(tree).flatMap((importer) =>
    [...(tree.text(importer) ?? '').matchAll(SPECIFIER)]
      .map(([, , specifier = '']) => specifier)
      .filter((specifier) => /^[.#]/.test(specifier))
      .map((specifier) => ({ importer, path: resolve(importer, specifier) })),
  );
}

/** Replaces each specifier for which `change` gives another. It is told the names that are imported in braces. */
export function rewriteImports(
  path: string,
  content: Buffer,
  change: (specifier: string, names: string[]) => string | undefined,
): Buffer {
  if (!SCRIPT.test(path)) return content;
  const encoding = losslessEncoding(content);
  const text = content.toString(encoding);
  const replace = (_match: string, start: string, specifier: string, at: number): string => {
    const list = /\{([^{}]*)\}\s*from\s*.$/.exec(text.slice(0, at + start.length))?.[1] ?? '';
    const names = list.split(',').flatMap((each) => /^\s*(?:type\s+)?(\w+)/.exec(each)?.[1] ?? []);
    return start + (change(specifier, names) ?? specifier);
  };
  return Buffer.from(text.replace(SPECIFIER, replace), encoding);
}

/** The project's scripts that import one of `paths`. */
export function findImporters(tree: Tree, paths: readonly string[]): Importing[] {
  const wanted = new Map(
    paths.filter((path) => SCRIPT.test(path)).map((path) => [withoutExtension(path), path]),
  );
  return (wanted.size > 0 ? importsIn(tree) : []).flatMap(({ importer, path: imported }) => {
    const path = wanted.get(withoutExtension(imported));
    return path ? [{ importer, path }] : [];
  });
}

/** The imports of TypeScript files that are not there. */
export function findBrokenImports(tree: Tree): Importing[] {
  return importsIn(tree).filter(
    ({ importer, path }) =>
      /\.tsx?$/.test(path) && !importer.includes('/templates/') && !tree.exists(path),
  );
}
