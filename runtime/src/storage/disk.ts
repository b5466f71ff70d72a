import { copyFile, link, mkdir, open, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import type { ByteRange, Store } from './store.ts';

export class DiskStore implements Store {
  readonly #folder: string;

  constructor(folder: string) {
    this.#folder = folder;
  }

  async put(key: string, path: string): Promise<void> {
    await mkdir(this.#folder, { recursive: true });
    // A link costs nothing, but works only within one file system.
    await link(path, this.#path(key)).catch(() => copyFile(path, this.#path(key)));
  }

  async open(key: string, range?: ByteRange): Promise<Readable | undefined> {
    try {
      return (await open(this.#path(key))).createReadStream(range);
    } catch (error) {
      if (error instanceof Error && 'code' in error && error.code === 'ENOENT') return undefined;
      throw error;
    }
  }

  delete(key: string): Promise<void> {
    return rm(this.#path(key), { force: true });
  }

  #path(key: string): string {
    if (!/^[\w-]+$/.test(key)) throw new Error('This is not the key of a stored file.');
    return join(this.#folder, key);
  }
}
