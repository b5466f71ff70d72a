import { existsSync, readdirSync } from 'node:fs';
import { extname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

/** What config/application.ts exports. */
export interface Configuration {
  /** Shown in the header and in page titles. */
  name: string;
  /** The database when DATABASE_URL is not set. The default is SQLite, in storage/. */
  databaseUrl?: string;
  /** The most bytes in a request's body. The default is 1 MB. */
  bodyLimit?: number;
  /** The most bytes in the files of one request. The default is 1 GB. */
  uploadLimit?: number;
}

/** A mistake in the app's set-up. It is printed without a stack: the message says what to do. */
export class SetupError extends Error {}

const here = fileURLToPath(import.meta.url);
/** The build is in dist/, beside the folders that are not code. */
const CODE_FOLDER = here.endsWith('.js') ? 'dist' : '.';

export const settings: Configuration & { root: string; localUrl: string } = {
  localUrl: 'http://localhost:3000',
  name: 'App',
  root: join(here, '../../..', CODE_FOLDER === 'dist' ? '..' : '.'),
};

export function environment(): 'development' | 'test' | 'production' {
  const name = process.env.NODE_ENV || 'development';
  // An unknown name, such as "staging", must not get development's stack traces.
  return name === 'development' || name === 'test' ? name : 'production';
}

export function limits(): { body: number; upload: number } {
  return { body: settings.bodyLimit ?? 2 ** 20, upload: settings.uploadLimit ?? 2 ** 30 };
}

export function appPath(...parts: string[]): string {
  return join(settings.root, ...parts);
}

/** The modules under a folder of the app, as sorted paths from that folder without their extension. */
export function listModules(folder: string): string[] {
  if (!existsSync(appPath(CODE_FOLDER, folder))) return [];
  return readdirSync(appPath(CODE_FOLDER, folder), { recursive: true, encoding: 'utf8' })
    .map((file) => file.replaceAll('\\', '/'))
    .filter((file) => /\.(tsx?|js)$/.test(file) && !/(^|\/)\.|\.d\.ts$/.test(file))
    .map((file) => file.slice(0, -extname(file).length))
    .sort();
}

/** Imports a module of the app by its path without the extension. Gives no exports if there is none. */
export async function importModule(path: string): Promise<Record<string, unknown>> {
  const file = ['.ts', '.tsx', '.js']
    .map((extension) => appPath(CODE_FOLDER, path + extension))
    .find(existsSync);
  return file ? import(pathToFileURL(file).href) : {};
}

/** Throws on a key that is not allowed, for callers that the type checker did not see. */
export function assertKeys(owner: string, options: object, allowed: readonly string[]): void {
  const unknown = Object.keys(options).find((key) => !allowed.includes(key));
  if (unknown)
    throw new SetupError(`${owner} has no option "${unknown}". It takes: ${allowed.join(', ')}.`);
}

export function configure(configuration: Configuration): Configuration {
  assertKeys('configure()', configuration, ['name', 'databaseUrl', 'bodyLimit', 'uploadLimit']);
  return Object.assign(settings, configuration);
}
