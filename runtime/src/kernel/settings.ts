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

/** What config/application.ts exports. */
export interface Configuration {
  /** Shown in the header and in page titles. */
  name: string;
  /** The database when DATABASE_URL is not set. The default is SQLite, in storage/. */
  databaseUrl?: string;
  /** The zone of pages and CSV when TIME_ZONE is not set. The default is UTC. */
  timeZone?: string;
  /** Whether `string` fields drop the spaces around a value, unless they say `trim: false`. The default is false. */
  trimStrings?: boolean;
  /** The most bytes in a request's body. The default is 1 MB. */
  bodyLimit?: number;
  /** The most bytes in the files of one request. The default is 1 GB. */
  uploadLimit?: number;
  /** Sources to allow beside the app's own: `{ formAction: ['https://pay.example'] }`. */
  contentSecurityPolicy?: Partial<Record<PolicyDirective, readonly string[]>>;
  /** False leaves the runtime's script, with its pickers and its guard against double submits, out of all pages. */
  enhancements?: boolean;
}

/** A mistake in the app's set-up. It is printed without a stack: the message says what to do. */
export class SetupError extends Error {}

export const settings: Configuration & { root: string; localUrl: string } = {
  localUrl: 'http://localhost:3000',
  name: 'App',
  root: appLocation.root,
};

export function environment(): 'development' | 'test' | 'production' {
  const name = process.env.NODE_ENV || 'development';
  // An unknown name, such as "staging", must not get development's stack traces.
  return name === 'development' || name === 'test' ? name : 'production';
}

/** A setting from the environment that is a number above zero. */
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

/** The `name` of config/application.ts. */
export function appName(): string {
  return settings.name;
}

export function appPath(...parts: string[]): string {
  return join(settings.root, ...parts);
}

/** The modules under a folder of the app, as sorted paths from that folder without their extension. */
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

/** Imports a module of the app by its path without the extension. Gives no exports if there is none. */
export function importModule(path: string): Promise<Record<string, unknown>> {
  const fromDisk = async (): Promise<Record<string, unknown>> => {
    const file = moduleFile(path);
    return file ? import(pathToFileURL(file).href).catch(explainFailedImport) : {};
  };
  return reloadedCode()?.importModule(path, fromDisk) ?? fromDisk();
}

/** Throws on a key that is not allowed, for callers that the type checker did not see. */
export function assertKeys(owner: string, options: object, allowed: readonly string[]): void {
  const unknown = Object.keys(options).find((key) => !allowed.includes(key));
  if (unknown)
    throw new SetupError(`${owner} has no option "${unknown}". It takes: ${allowed.join(', ')}.`);
}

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
