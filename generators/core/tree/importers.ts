import { posix } from 'node:path';
import * as v from 'valibot';
import { plainText } from '../text/content.ts';
import type { Tree } from './tree.ts';

const SCRIPT = /\.[cm]?[jt]sx?$/;
const SPECIFIER = /^(?!\s*(?:\/\/|\/?\*)).*?\b(?:from|import)\s*\(?\s*['"]([.#][^'"]*)['"]/gm;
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

/** Every import of a file of the project by one of its scripts. */
function importsIn(tree: Tree): Importing[] {
  const aliases = subpathImports(tree);
  const resolve = (importer: string, specifier: string): string => {
    const [prefix, target] = aliases.find(([alias]) =>
      alias.endsWith('/') ? specifier.startsWith(alias) : specifier === alias,
    ) ?? ['', undefined];
    return target
      ? posix.normalize(target + specifier.slice(prefix.length))
      : posix.join(posix.dirname(importer), specifier);
  };

  return tree
    .entries('.')
    .filter(
      (entry) => !NOT_SOURCE.test(entry) && !entry.startsWith('.') && entry !== 'node_modules/',
    )
    .flatMap((entry) => (entry.endsWith('/') ? tree.files(entry.slice(0, -1)) : [entry]))
    .filter((importer) => SCRIPT.test(importer))
    .flatMap((importer) =>
      [...(tree.text(importer) ?? '').matchAll(SPECIFIER)].map(([, specifier = '']) => ({
        importer,
        path: resolve(importer, specifier),
      })),
    );
}

/** The project's scripts that import one of `paths`. */
export function findImporters(tree: Tree, paths: readonly string[]): Importing[] {
  const wanted = new Map(
    paths.filter((path) => SCRIPT.test(path)).map((path) => [path.replace(SCRIPT, ''), path]),
  );
  return (wanted.size > 0 ? importsIn(tree) : []).flatMap(({ importer, path: imported }) => {
    const path = wanted.get(imported.replace(SCRIPT, ''));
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
