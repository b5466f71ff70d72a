import { posix } from 'node:path';
import * as v from 'valibot';
import { plainText } from './content.ts';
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

/** The project's scripts that import one of `paths`. */
export function findImporters(
  tree: Tree,
  paths: readonly string[],
): { importer: string; path: string }[] {
  const wanted = new Map(
    paths.filter((path) => SCRIPT.test(path)).map((path) => [path.replace(SCRIPT, ''), path]),
  );
  if (wanted.size === 0) return [];
  const aliases = subpathImports(tree);
  const resolve = (importer: string, specifier: string): string => {
    const [prefix, target] = aliases.find(([alias]) => specifier.startsWith(alias)) ?? [
      '',
      undefined,
    ];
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
      [...(tree.text(importer) ?? '').matchAll(SPECIFIER)].flatMap(([, specifier = '']) => {
        const path = wanted.get(resolve(importer, specifier).replace(SCRIPT, ''));
        return path ? [{ importer, path }] : [];
      }),
    );
}
