import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** One import statement that names a file of the app. */
export interface Dependency {
  from: string;
  to: string;
  specifier: string;
  /** The exports that it takes. */
  names: string[];
  /** Whether a class is built from one of them, so that `to` has to run first. */
  isExtended: boolean;
}

const COMMENT_LINE = /^\s*(\/\/|\/?\*).*/gm;
const IMPORT = /^(?:import|export)\s+(?!type\b)(?:([^;'"=]*?)\bfrom\s*)?['"]([#.][^'"]+)['"]/gm;
/** What stands after `extends`, and the calls that start a top-level constant. */
const BASE = /\bclass\b[\w\s]*?\bextends\b([^{]*)|^(?:export )?const \w+ = ((?:[\w.]+\(\s*)+)/gm;

/** The static imports among the app's files. It only picks an order to load them in, so it needs no parser. */
export class ImportGraph {
  readonly #root: string;
  readonly #imports = new Map<string, Dependency[]>();

  /** `root` is the folder that `#app/…` starts from. */
  constructor(root: string) {
    this.#root = root;
  }

  /** The file for a path with any extension or none: a build has `.js` where the import says `.ts`. */
  fileAt(path: string): string | undefined {
    const bare = path.replace(/\.(tsx?|js)$/, '');
    return ['.ts', '.tsx', '.js'].map((extension) => bare + extension).find(existsSync);
  }

  importsOf(file: string): Dependency[] {
    const imports = this.#imports.get(file) ?? this.#read(file);
    this.#imports.set(file, imports);
    return imports;
  }

  /** The files that importing `entry` runs, in the order that they run in. */
  runOrder(entry: string, seen = new Set([entry]), order: string[] = []): string[] {
    for (const { to } of this.importsOf(entry))
      if (!seen.has(to)) this.runOrder(to, seen.add(to), order);
    order.push(entry);
    return order;
  }

  #read(from: string): Dependency[] {
    const code = readFileSync(from, 'utf8').replace(COMMENT_LINE, '');
    const bases = [...code.matchAll(BASE)].flatMap(
      ([, head, calls]) => (head ?? calls)?.match(/\w+/g) ?? [],
    );
    return [...code.matchAll(IMPORT)].flatMap(([, clause = '', specifier = '']) => {
      const to = this.fileAt(
        specifier.startsWith('#')
          ? join(this.#root, specifier.slice(1))
          : join(dirname(from), specifier),
      );
      const [before = '', listed = ''] = clause.split('{');
      const names = [
        ...(/^\w/.test(before) ? ['default'] : []),
        ...listed.split(',').flatMap((each) => /^\s*(?!type\s)([\w$]+)/.exec(each)?.[1] ?? []),
      ];
      const isExtended = clause.match(/\w+/g)?.some((name) => bases.includes(name)) ?? false;
      return to
        ? { from, to, specifier, names: clause.includes('*') ? ['*'] : names, isExtended }
        : [];
    });
  }
}
