import { type Dirent, type FSWatcher, readdirSync, readFileSync, statSync, watch } from 'node:fs';
import { dirname, join } from 'node:path';

/** A file's times are rounded, on some disks to two seconds. A second write within that may not change them. */
const ROUNDING_MS = 2000;
const LARGEST_COMPARED = 2 ** 20;
/** Editors' swap files and backups, and installed packages. */
const IGNORED = /^[.#]|~$|^node_modules$/;

interface Seen {
  stamp: string;
  /** Kept only while the stamp could miss a change. */
  content?: Buffer | undefined;
}

/** What `read` gives, or nothing if the file is gone or cannot be read. */
function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

function isFolder(entry: Dirent, path: string): boolean {
  return entry.isSymbolicLink()
    ? !!attempt(() => statSync(path).isDirectory())
    : entry.isDirectory();
}

/** The files under a folder, without those that `skips` names. */
export function filesUnder(
  folder: string,
  skips: (path: string) => boolean = () => false,
): string[] {
  return (attempt(() => readdirSync(folder, { withFileTypes: true })) ?? []).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (IGNORED.test(entry.name) || skips(path)) return [];
    return isFolder(entry, path) ? filesUnder(path, skips) : path;
  });
}

/**
 * Tells whether some files have changed, by looking at them. A watcher's event could arrive after
 * the request that follows a save, so events only say when to look.
 */
export class FileSet {
  readonly #list: () => string[];
  readonly #watchers = new Map<string, FSWatcher | undefined>();
  #seen = new Map<string, Seen>();

  constructor(list: () => string[]) {
    this.#list = list;
    this.takeChange();
  }

  get files(): string[] {
    return [...this.#seen.keys()];
  }

  /** Whether a file was changed, added or removed since the last call. */
  takeChange(): boolean {
    const { seen, differs } = this.#look();
    this.#seen = seen;
    return differs;
  }

  /** The same question, which leaves the answer for `takeChange`. */
  hasChanged(): boolean {
    return this.#look().differs;
  }

  /** Calls `listener` for events in the folders that have one of the files now. */
  watch(listener: () => void): void {
    const folders = new Set(this.files.map(dirname));
    for (const [folder, watcher] of this.#watchers) {
      if (folders.delete(folder)) continue;
      watcher?.close();
      this.#watchers.delete(folder);
    }
    for (const folder of folders)
      this.#watchers.set(
        folder,
        attempt(() => watch(folder, { persistent: false }, listener).on('error', listener)),
      );
  }

  #look(): { seen: Map<string, Seen>; differs: boolean } {
    const [seen, now] = [new Map<string, Seen>(), Date.now()];
    let differs = false;
    for (const path of new Set(this.#list())) {
      const stats = attempt(() => statSync(path, { throwIfNoEntry: false }));
      if (!stats) continue;
      const stamp = `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`;
      const before = this.#seen.get(path);
      const isRecent = Math.abs(now - stats.ctimeMs) < ROUNDING_MS && stats.size < LARGEST_COMPARED;
      const content = isRecent || before?.content ? attempt(() => readFileSync(path)) : undefined;
      differs ||=
        before?.content && content ? !content.equals(before.content) : stamp !== before?.stamp;
      seen.set(path, { stamp, content: isRecent ? content : undefined });
    }
    return { seen, differs: differs || seen.size !== this.#seen.size };
  }
}
