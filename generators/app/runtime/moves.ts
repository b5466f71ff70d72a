import { posix } from 'node:path';
import { decode, type FileEffect } from '../../core/ledger/format.ts';
import { findOrigin } from '../../core/merge/origin.ts';
import { exportedNames } from '../../core/syntax/exports.ts';
import { rewriteImports, withoutExtension } from '../../core/tree/importers.ts';
import { publicName } from '../../layout/runtime/imports.ts';

interface File {
  path: string;
  content: Buffer;
}

function relativeSpecifier(importer: string, path: string): string {
  return posix.relative(posix.dirname(importer), path).replace(/^(?!\.)/, './');
}

/** Where the files of an app's copy of the runtime, and what they export, are in today's. */
export class Moves {
  readonly #recorded: ReadonlyMap<string, FileEffect>;
  readonly #files: File[];
  readonly #exports = new Map<string, string[]>();

  constructor(recorded: ReadonlyMap<string, FileEffect>, files: ReadonlyMap<string, Buffer>) {
    this.#recorded = recorded;
    this.#files = [...files].map(([path, content]) => ({ path, content }));
  }

  /** The new file that is most like an old one or, if it was rewritten, that has most of its exports. */
  successorOf({ path, written }: FileEffect): string | undefined {
    if (this.#files.some((file) => file.path === path)) return path;
    const content = decode(written);
    const candidates = this.#files.filter((file) => !this.#recorded.has(file.path));
    const alike = findOrigin(path, content, candidates);
    if (alike) return alike.path;
    const names = exportedNames(content.toString(), path);
    const shared = (file: File): number =>
      this.#exportsOf(file).filter((name) => names.includes(name)).length;
    const [best] = candidates.sort((a, b) => shared(b) - shared(a));
    return best && shared(best) > 0 && shared(best) * 2 >= names.length ? best.path : undefined;
  }

  /** Points a file's imports of the runtime to where their names are now. `to` is the file's own new path. */
  mend(
    { path, content }: File,
    resolve: (importer: string, specifier: string) => string,
    to = path,
    leaves: (specifier: string) => boolean = () => false,
  ): Buffer {
    return rewriteImports(path, content, (specifier, names) => {
      if (!/^[.#]/.test(specifier) || specifier.startsWith('#railsish') || leaves(specifier))
        return undefined;
      const target = resolve(path, specifier);
      const old = [...this.#recorded.values()].find(
        (effect) => withoutExtension(effect.path) === withoutExtension(target),
      );
      if (!old)
        return to !== path && specifier.startsWith('.') ? relativeSpecifier(to, target) : undefined;
      const home = this.#homeOf(old, names);
      if (!home || (home === old.path && to === path)) return undefined;
      return (to === path && publicName(home)) || relativeSpecifier(to, home);
    });
  }

  /** A file that was split has some of its exports elsewhere than in its successor. */
  #homeOf(old: FileEffect, names: readonly string[]): string | undefined {
    const successor = this.successorOf(old);
    const homes = this.#files
      .filter((file) => names.every((name) => this.#exportsOf(file).includes(name)))
      .map(({ path }) => path)
      .filter((path) => path === successor || !publicName(path));
    const [only, second] = homes;
    return only && !second ? only : successor;
  }

  #exportsOf({ path, content }: File): string[] {
    const names = this.#exports.get(path) ?? exportedNames(content.toString(), path);
    this.#exports.set(path, names);
    return names;
  }
}
