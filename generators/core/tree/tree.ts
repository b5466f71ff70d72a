import { accessSync, constants, readdirSync, type Stats } from 'node:fs';
import { basename, dirname, isAbsolute, join, posix, relative, sep } from 'node:path';
import type { MemFsEditor } from 'mem-fs-editor';
import {
  clearFileState,
  hasState,
  setCommittedFile,
  setDeletedFileState,
} from 'mem-fs-editor/state';
import { messageOf, Refusal } from '../words/refusal.ts';
import { isInside, readIfFile, realLocation, statOf } from './files.ts';

/** One file's way from the disk as it is to the disk as it will be. */
export interface FileChange {
  path: string;
  before: Buffer | undefined;
  after: Buffer | undefined;
  mode: number | undefined;
}

export interface Changes {
  root: string;
  /** Outermost first. */
  madeFolders: string[];
  files: FileChange[];
  /** Innermost first. */
  removedFolders: string[];
}

/**
 * The files under a root as they will be: the disk, overlaid with what is waiting in mem-fs.
 * Paths are relative, with forward slashes. Nothing here writes to the disk.
 */
export class Tree {
  readonly root: string;
  /** Goes up with every change, so that a run can tell whether it made one. */
  revision = 0;
  readonly #editor: MemFsEditor;
  readonly #before = new Map<string, Buffer | undefined>();
  readonly #modes = new Map<string, number>();
  readonly #madeFolders = new Set<string>();
  readonly #removedFolders = new Set<string>();

  constructor(root: string, editor: MemFsEditor) {
    this.root = root;
    this.#editor = editor;
  }

  read(path: string): Buffer | undefined {
    const absolute = join(this.root, path);
    const { store } = this.#editor;
    if (store.existsInMemory(absolute) && hasState(store.get(absolute))) {
      return store.get(absolute).contents ?? undefined;
    }
    // Not through mem-fs, which drops a byte-order mark as it loads a file.
    return readIfFile(absolute);
  }

  text(path: string): string | undefined {
    return this.read(path)?.toString();
  }

  exists(path: string): boolean {
    return this.read(path) !== undefined;
  }

  mode(path: string): number | undefined {
    const stats = statOf(join(this.root, path));
    return this.#modes.get(path) ?? (stats && stats.mode & 0o777);
  }

  isFolder(path: string): boolean {
    if (this.#removedFolders.has(path)) return false;
    return this.#madeFolders.has(path) || (statOf(join(this.root, path))?.isDirectory() ?? false);
  }

  /** The names in a folder, sorted; those of folders end in a slash. */
  entries(folder: string): string[] {
    const absolute = join(this.root, folder);
    const onDisk = statOf(absolute)?.isDirectory()
      ? readdirSync(absolute, { withFileTypes: true })
      : [];
    const names = new Set(onDisk.map((entry) => entry.name + (entry.isDirectory() ? '/' : '')));
    const isChild = (path: string): boolean => path !== '.' && posix.dirname(path) === folder;

    for (const path of this.#madeFolders) if (isChild(path)) names.add(`${posix.basename(path)}/`);
    for (const path of this.#removedFolders)
      if (isChild(path)) names.delete(`${posix.basename(path)}/`);
    this.#editor.store.each((file) => {
      if (!hasState(file) || dirname(file.path) !== absolute) return;
      if (file.contents) names.add(basename(file.path));
      else names.delete(basename(file.path));
    });
    return [...names].sort();
  }

  /** Every file under a folder, but for hidden ones and installed packages. */
  files(folder: string): string[] {
    return this.entries(folder)
      .filter((name) => !name.startsWith('.') && name !== 'node_modules/')
      .flatMap((name) => {
        const path = posix.join(folder, name);
        return name.endsWith('/') ? this.files(path.slice(0, -1)) : [path];
      });
  }

  write(path: string, content: Buffer, mode?: number): void {
    this.#touch(path);
    this.makeFolder(posix.dirname(path));
    this.#editor.write(join(this.root, path), content);
    if (mode !== undefined) this.#modes.set(path, mode);
  }

  delete(path: string): void {
    this.#touch(path);
    // The editor's own delete takes the path as a glob, which misses under a folder like "app (old)".
    const file = this.#editor.store.get(join(this.root, path));
    file.contents = null;
    setDeletedFileState(file);
  }

  /** Returns the folders that had to be made, outermost first. */
  makeFolder(path: string): string[] {
    if (this.isFolder(path)) return [];
    this.#assertInside(path);
    if (this.exists(path))
      throw new Refusal(
        `${this.#name(path)} is a file, where a folder has to go. Move it away first.`,
      );
    const made = path === '.' ? [] : [...this.makeFolder(posix.dirname(path)), path];
    if (!this.#removedFolders.delete(path)) this.#madeFolders.add(path);
    this.revision += 1;
    return made;
  }

  removeFolder(path: string): void {
    this.#assertInside(path);
    if (!this.#madeFolders.delete(path)) this.#removedFolders.add(path);
    this.revision += 1;
  }

  /** What other generators have written under the root, and no run of ours has touched. */
  othersFiles(): {
    path: string;
    content: Buffer;
    mode: number | undefined;
    conflicter: 'force' | 'skip' | undefined;
  }[] {
    return this.#editor.store.all().flatMap((file) => {
      const path = relative(this.root, file.path).replaceAll(sep, '/');
      if (
        !hasState(file) ||
        !file.contents ||
        !isInside(this.root, file.path) ||
        this.#before.has(path)
      )
        return [];
      // Yeoman looks at this to decide whether to install packages.
      setCommittedFile(file);
      const conflicter = (['force', 'skip'] as const).find((word) => word === file.conflicter);
      return [
        {
          path,
          content: file.contents,
          mode: file.stat?.mode && file.stat.mode & 0o777,
          conflicter,
        },
      ];
    });
  }

  /** Takes what is waiting out of mem-fs, so that Yeoman's own commit finds nothing left to write. */
  takeChanges(): Changes {
    const files = [...this.#before].map(([path, before]) => {
      const change = { path, before, after: this.read(path), mode: this.#modes.get(path) };
      clearFileState(this.#editor.store.get(join(this.root, path)));
      return change;
    });
    return {
      root: this.root,
      madeFolders: [...this.#madeFolders],
      files: files.filter(({ before, after }) =>
        before && after ? !before.equals(after) : before !== after,
      ),
      removedFolders: [...this.#removedFolders],
    };
  }

  #name(path: string): string {
    return path === '.' ? this.root : path;
  }

  #touch(path: string): void {
    this.revision += 1;
    if (this.#before.has(path)) return;
    this.#assertInside(path);
    const absolute = join(this.root, path);
    const stats = statOf(absolute);
    if (stats && !stats.isFile())
      throw new Refusal(`${path} is a folder, where a file has to go. Move it away first.`);
    if (stats) this.#assertWritable(path, stats);
    this.#before.set(path, readIfFile(absolute));
  }

  /** Files are replaced by renaming, which would go through even where the user forbade writing. */
  #assertWritable(path: string, stats: Stats): void {
    try {
      accessSync(join(this.root, path), constants.W_OK);
      if ((stats.mode & 0o222) === 0) throw new Error('it is read-only');
    } catch (error) {
      throw new Refusal(`${path} cannot be written (${messageOf(error)}). Make it writable first.`);
    }
  }

  #assertInside(path: string): void {
    if (
      isAbsolute(path) ||
      !isInside(realLocation(this.root), realLocation(join(this.root, path)))
    ) {
      throw new Refusal(
        `${path} leads out of ${this.root}, and nothing is written outside the project. Use a path inside it, with no symbolic link to elsewhere.`,
      );
    }
  }
}
