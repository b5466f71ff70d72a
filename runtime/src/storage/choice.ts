import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { appPath, environment, parseUrlSetting, SetupError } from '../kernel/settings.ts';
import { DiskStore } from './disk.ts';
import type { Store } from './store.ts';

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
