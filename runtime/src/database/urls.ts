import { resolve } from 'node:path';
import { appPath } from '../kernel/settings.ts';

// Not by the URL class, which refuses the address of a Unix socket: postgresql://ann@/shop?host=/run/postgresql
const PARTS = /^([^/]*\/\/[^/?]*)\/?([^?]*)/;

/** Whether the URL names a database on a server, and not a file. */
export function isOnServer(url: string): boolean {
  return /^postgres(ql)?:/.test(url);
}

/** The URL of another database on the same server. */
export function withDatabase(url: string, rename: (name: string) => string): string {
  return url.replace(PARTS, (_match, server: string, name: string) => `${server}/${rename(name)}`);
}

/** The file that the URL names, unless the database is on a server or in memory. */
export function databaseFileOf(url: string): string | undefined {
  const path = url.replace(/^\w+:(\/\/)?/, '');
  return isOnServer(url) || path === ':memory:' ? undefined : resolve(appPath(), path);
}
