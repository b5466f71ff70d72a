import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { reloadedCode } from './imports/reloaded_code.ts';
import { appLocation } from './location.ts';

const POLICY_DIRECTIVES = [
  'defaultSrc',
  'connectSrc',
  'fontSrc',
  'formAction',
  'frameAncestors',
  'frameSrc',
  'imgSrc',
  'manifestSrc',
  'mediaSrc',
  'objectSrc',
  'scriptSrc',
  'scriptSrcAttr',
  'styleSrc',
  'workerSrc',
] as const;
type PolicyDirective = (typeof POLICY_DIRECTIVES)[number];

/** The app's settings, which config/application.ts passes to `configure`. */
export interface Configuration {
  /** The app's name, shown in the header and in page titles. */
  name: string;
  /** The database to use if `DATABASE_URL` is not set. The default is a SQLite file in storage/. */
  databaseUrl?: string;
  /** The time zone of pages and CSV files if `TIME_ZONE` is not set. The default is UTC. */
  timeZone?: string;
  /**
   * Whether `string` fields remove the spaces around a value, unless they have `trim: false`. The
   * default is false.
   */
  trimStrings?: boolean;
  /** The maximum size of a request's body, in bytes. The default is 1 MB. */
  bodyLimit?: number;
  /** The maximum total size of the files in one request, in bytes. The default is 1 GB. */
  uploadLimit?: number;
  /**
   * Sources that the Content-Security-Policy allows in addition to the app's own, such as
   * `{ formAction: ['https://pay.example'] }`.
   */
  contentSecurityPolicy?: Partial<Record<PolicyDirective, readonly string[]>>;
  /**
   * Set it to false to leave the runtime's browser script out of all pages. That script adds the
   * pickers, and prevents double form submissions.
   */
  enhancements?: boolean;
}

/**
 * An error in the app's configuration or declarations. Commands print its message without a stack
 * trace, so the message should say how to fix the problem.
 *
 * @example
 * ```ts
 * if (!process.env.FEED_URL) throw new SetupError('Set FEED_URL to the address of the feed.');
 * ```
 */
export class SetupError extends Error {}

export const settings: Configuration & { root: string; localUrl: string } = {
  localUrl: 'http://localhost:3000',
  name: 'App',
  root: appLocation.root,
};

/**
 * Returns the environment that `NODE_ENV` names. The default is `'development'`. Any unknown name,
 * such as `staging`, counts as `'production'`.
 *
 * @example
 * ```ts
 * if (environment() === 'development') await Tag.findOrCreateBy({ name: 'demo' });
 * ```
 */
export function environment(): 'development' | 'test' | 'production' {
  const name = process.env.NODE_ENV || 'development';
  // An unknown name, such as "staging", must not get development's stack traces.
  return name === 'development' || name === 'test' ? name : 'production';
}

/**
 * Reads a positive number from an environment variable, or returns `fallback` if the variable is
 * not set. Throws `SetupError` if it holds anything but a positive number below one million.
 *
 * @example
 * ```ts
 * const timeoutSeconds = numberSetting('FEED_TIMEOUT', 30);
 * ```
 */
export function numberSetting(name: string, fallback: number): number {
  const text = process.env[name];
  if (!text) return fallback;
  if (/^\d{1,6}(\.\d+)?$/.test(text) && Number(text) > 0) return Number(text);
  throw new SetupError(`${name} must be a number above 0 with no unit, not "${text}".`);
}

/** The seconds that running requests get after SIGTERM. */
export function shutdownWait(): number {
  return numberSetting('SHUTDOWN_WAIT', 25);
}

/** A setting that is a URL. The message leaves it out, since it may hold a password. */
export function parseUrlSetting(name: string, text: string): URL {
  const url = URL.parse(text);
  if (url && !text.includes('#')) return url;
  throw new SetupError(
    `${name} is not a valid URL. In its password, write # as %23, / as %2F, ? as %3F and @ as %40.`,
  );
}

export function limits(): { body: number; upload: number } {
  return { body: settings.bodyLimit ?? 2 ** 20, upload: settings.uploadLimit ?? 2 ** 30 };
}

/**
 * Returns the app's `name` from config/application.ts.
 *
 * @example
 * ```ts
 * const subject = `Your weekly report from ${appName()}`;
 * ```
 */
export function appName(): string {
  return settings.name;
}

/**
 * Returns the absolute path of a file or folder inside the app.
 *
 * @example
 * ```ts
 * const folder = appPath('tmp', 'exports');
 * ```
 */
export function appPath(...parts: string[]): string {
  return join(settings.root, ...parts);
}

/**
 * Lists the modules in a folder of the app and its subfolders. The paths are sorted, relative to
 * that folder, and have no extension. If the app runs from its build, the compiled files in dist/
 * are listed.
 *
 * @example
 * ```ts
 * listModules('app/models'); // ['comment', 'post', 'tag', 'user']
 * ```
 */
export function listModules(folder: string): string[] {
  if (!existsSync(appPath(appLocation.code, folder))) return [];
  return readdirSync(appPath(appLocation.code, folder), { recursive: true, encoding: 'utf8' })
    .map((file) => file.replaceAll('\\', '/'))
    .filter((file) => /\.(tsx?|js)$/.test(file) && !/(^|\/)\.|\.d\.ts$/.test(file))
    .map((file) => file.slice(0, -extname(file).length))
    .sort();
}

/** The compiler says only that it did not expect the first character of such a file. */
export function refuseUtf16(file: string): void {
  if (existsSync(file) && readFileSync(file).subarray(0, 4).includes(0))
    throw new SetupError(`${file} is saved as UTF-16. Save it as UTF-8.`);
}

export function explainFailedImport(error: unknown): never {
  const message = error instanceof Error ? error.message : '';
  if (message.startsWith("Cannot find package 'railsish'"))
    throw new SetupError(
      `${message}\nThis app has its own copy of the runtime in lib/railsish, which only its own code can import, as #railsish. A package that extends the runtime needs the app to go back to the package railsish.`,
    );
  const file = /^(.+\.tsx?):1:[01]: /m.exec(message)?.[1];
  if (file) refuseUtf16(file);
  throw error;
}

/** The file of a module of the app, by its path without the extension. */
export function moduleFile(path: string): string | undefined {
  return ['.ts', '.tsx', '.js']
    .map((extension) => appPath(appLocation.code, path + extension))
    .find(existsSync);
}

/**
 * Imports a module of the app by its path without the extension, from dist/ if the app runs from
 * its build. Returns an empty object if there is no such module.
 *
 * @example
 * ```ts
 * const { default: reports } = await importModule('config/reports');
 * ```
 */
export function importModule(path: string): Promise<Record<string, unknown>> {
  const fromDisk = async (): Promise<Record<string, unknown>> => {
    const file = moduleFile(path);
    return file ? import(pathToFileURL(file).href).catch(explainFailedImport) : {};
  };
  return reloadedCode()?.importModule(path, fromDisk) ?? fromDisk();
}

/**
 * Throws `SetupError` if `options` has a key that is not allowed. It catches misspelled options in
 * code that was not type-checked. The message starts with `owner`, and lists the allowed keys.
 *
 * @example
 * ```ts
 * function printable(options: { paper?: string; landscape?: boolean }): void {
 *   assertKeys('printable()', options, ['paper', 'landscape']);
 * }
 * ```
 */
export function assertKeys(owner: string, options: object, allowed: readonly string[]): void {
  const unknown = Object.keys(options).find((key) => !allowed.includes(key));
  if (unknown)
    throw new SetupError(`${owner} has no option "${unknown}". It takes: ${allowed.join(', ')}.`);
}

/**
 * Sets the app's name and other settings. Call it in config/application.ts. An unknown option
 * throws `SetupError`.
 *
 * @example
 * ```ts
 * export default configure({ name: 'Blog', timeZone: 'Europe/Berlin', trimStrings: true });
 * ```
 */
export function configure(configuration: Configuration): Configuration {
  assertKeys('configure()', configuration, [
    'name',
    'databaseUrl',
    'timeZone',
    'trimStrings',
    'bodyLimit',
    'uploadLimit',
    'contentSecurityPolicy',
    'enhancements',
  ]);
  assertKeys('contentSecurityPolicy', configuration.contentSecurityPolicy ?? {}, POLICY_DIRECTIVES);
  return Object.assign(settings, configuration);
}
