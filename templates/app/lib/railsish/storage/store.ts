import { resolve } from 'node:path';
import type { Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { appPath, environment, parseUrlSetting, SetupError } from '../settings.ts';
import { DiskStore } from './disk.ts';

/** Both ends are included. */
export interface ByteRange {
  start: number;
  end: number;
}

/** Where uploads are kept, under keys of our own making. */
export interface Store {
  /** Stores a copy of the file at `path`. */
  put(key: string, path: string): Promise<void>;
  /** Gives nothing if there is no such file. */
  open(key: string, range?: ByteRange): Promise<Readable | undefined>;
  delete(key: string): Promise<void>;
}

export const TEST_UPLOADS = 'tmp/test-uploads';

/** The one that STORAGE_URL names. */
export async function store(): Promise<Store> {
  const url =
    environment() === 'test'
      ? `file:${TEST_UPLOADS}`
      : process.env.STORAGE_URL || 'file:storage/uploads';
  if (url.startsWith('s3://'))
    return new (await import('./s3.ts')).S3Store(parseUrlSetting('STORAGE_URL', url));
  if (url.startsWith('file:'))
    return new DiskStore(
      url.startsWith('file://')
        ? fileURLToPath(url)
        : resolve(appPath(), url.slice('file:'.length)),
    );
  throw new SetupError('STORAGE_URL must start with s3:// or file:, as in file:storage/uploads.');
}
