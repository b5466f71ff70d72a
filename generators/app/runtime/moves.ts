import { posix } from 'node:path';
import { decode, type FileEffect } from '../../core/ledger/format.ts';
import { likeness } from '../../core/merge/origin.ts';
import { exportedNames } from '../../core/syntax/exports.ts';
import { importResolver, rewriteImports, withoutExtension } from '../../core/tree/importers.ts';
import type { Tree } from '../../core/tree/tree.ts';
import { publicName } from '../../layout/runtime/imports.ts';

/** Having all lines in common scores 1, and so does having all exports. */
const WEIGHT_OF_NAME = 0.5;
const LEAST_SCORE = 0.55;

interface File {
  path: string;
  content: Buffer;
}

/** Whether it names a file of the app, and not a package or one of the runtime's entries. */
export function isPath(specifier: string): boolean {
  return /^[.#]/.test(specifier) && !/^#railsish(\/|$)/.test(specifier);
}

function relativeSpecifier(importer: string, path: string): string {
  return posix.relative(posix.dirname(importer), path).replace(/^(?!\.)/, './');
}

/** Where the files of an app's copy of the runtime, and what they export, are in today's. */
export class Moves {
  readonly #recorded: ReadonlyMap<string, FileEffect>;
  readonly #files: File[];
  readonly #exports = new Map<string, string[]>();
  readonly #resolve: (importer: string, specifier: string) => string;

  constructor(
    tree: Tree,
    recorded: ReadonlyMap<string, FileEffect>,
    files: ReadonlyMap<string, Buffer>,
  ) {
    this.#resolve = importResolver(tree);
    this.#recorded = recorded;
    this.#files = [...files].map(([path, content]) => ({ path, content }));
  }

  /** The new file that is most like an old one in its lines, its exports and its name, if any is like it. */
  successorOf({ path, written }: FileEffect): string | undefined {
    if (this.#files.some((file) => file.path === path)) return path;
    const content = decode(written);
    const names = exportedNames(content.toString(), path);
    const nameOf = (each: string): string => posix.parse(each).name;
    const score = (file: File): number => {
      const shared = this.#exportsOf(file).filter((name) => names.includes(name));
      const hasName = nameOf(file.path) === nameOf(path);
      const isInFolderOfName = file.path.includes(`/${nameOf(path)}/`);
      return (
        likeness(content, file.content) +
        shared.length / (names.length || 1) +
        (Number(hasName) + Number(isInFolderOfName)) * WEIGHT_OF_NAME
      );
    };
    const [best] = this.#files
      .filter((file) => !this.#recorded.has(file.path))
      .map((file) => ({ path: file.path, score: score(file) }))
      .sort((a, b) => b.score - a.score);
    return best && best.score >= LEAST_SCORE ? best.path : undefined;
  }

  /**
   * Points a file's imports of the runtime to where their names are now. `to` is the file's own new path.
   * `lost` has the names that could not be followed.
   */
  mend({ path, content }: File, to = path): { content: Buffer; lost: string[] } {
    const lost: string[] = [];
    const mended = rewriteImports(path, content, (specifier, names) => {
      if (!isPath(specifier)) return undefined;
      const target = this.#resolve(path, specifier);
      const old = [...this.#recorded.values()].find(
        (effect) => withoutExtension(effect.path) === withoutExtension(target),
      );
      const home = old && this.#homeOf(old, names);
      if (home) lost.push(...names.filter((name) => !this.#exportsOf(home).includes(name)));
      const isMoved = home && home.path !== old.path;
      if (!isMoved && (to === path || specifier.startsWith('#'))) return undefined;
      return relativeSpecifier(to, isMoved ? home.path : target);
    });
    return { content: mended, lost };
  }

  /** A file that was split has some of its exports elsewhere than in its successor. */
  #homeOf(old: FileEffect, names: readonly string[]): File | undefined {
    const successor = this.successorOf(old);
    const [only, second] = this.#files
      .filter((file) => names.every((name) => this.#exportsOf(file).includes(name)))
      .filter(({ path }) => path === successor || !publicName(path));
    return only && !second ? only : this.#files.find(({ path }) => path === successor);
  }

  #exportsOf({ path, content }: File): string[] {
    const names = this.#exports.get(path) ?? exportedNames(content.toString(), path);
    this.#exports.set(path, names);
    return names;
  }
}
