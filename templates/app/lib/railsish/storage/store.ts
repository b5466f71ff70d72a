import type { Readable } from 'node:stream';
import { appPath, environment } from '../settings.ts';
import { DiskStore } from './disk.ts';

/** Where uploads are kept, under keys of our own making. */
export interface Store {
  /** Stores a copy of the file at `path`. */
  put(key: string, path: string): Promise<void>;
  /** Gives nothing if there is no such file. */
  open(key: string): Promise<Readable | undefined>;
  delete(key: string): Promise<void>;
}

export const TEST_UPLOADS = 'tmp/test-uploads';

export async function store(): Promise<Store> {
  return new DiskStore(appPath(environment() === 'test' ? TEST_UPLOADS : 'storage/uploads'));
}
