import { existsSync } from 'node:fs';
import { extname } from 'node:path';
import { connect } from './database/connect.ts';
import { disconnect } from './database/connection.ts';
import { isOnServer, withDatabase } from './database/urls.ts';
import { backgroundDone } from './kernel/background.ts';
import { loadEnvFile } from './kernel/env_file.ts';
import { loadImportCycles } from './kernel/imports/cycles.ts';
import { type Part, parts } from './kernel/lifecycle.ts';
import { log } from './kernel/logging.ts';
import { environment, importModule, listModules, SetupError, settings } from './kernel/settings.ts';
import { chooseAppTimeZone } from './kernel/time_zone.ts';

export { appModels, loadModels } from './model/app_models.ts';

/** Tests empty every table, so they get a database of their own. */
function testDatabaseUrl(): string {
  const configured =
    settings.databaseUrl &&
    isOnServer(settings.databaseUrl) &&
    withDatabase(settings.databaseUrl, (name) => `${name.replace(/_development$/, '')}_test`);
  const url = process.env.TEST_DATABASE_URL || configured || 'sqlite::memory:';
  // By name alone, since one server has many spellings.
  const nameOf = (each: string | undefined): string | undefined =>
    each?.replace(/\?.*/, '').replace(/^.*[/:]/, '');
  const precious = [
    process.env.DATABASE_URL,
    settings.databaseUrl,
    'development.sqlite3',
    'production.sqlite3',
  ];
  if (nameOf(url) && precious.map(nameOf).includes(nameOf(url))) {
    throw new SetupError(
      `Tests would empty the database ${nameOf(url)}, which the app itself uses. Set TEST_DATABASE_URL to another.`,
    );
  }
  return url;
}

export function databaseUrl(): string {
  if (environment() === 'test') return testDatabaseUrl();
  return (
    process.env.DATABASE_URL || settings.databaseUrl || `sqlite:storage/${environment()}.sqlite3`
  );
}

/** Any file in config/parts/ switches parts on. So does config/NAME.ts, if the runtime has a part NAME with a configuration. */
function switchesPartOn(name: string): boolean {
  const own = new URL(`parts/${name}/configuration${extname(import.meta.url)}`, import.meta.url);
  return name.startsWith('parts/') || existsSync(own);
}

/** Reads `.env` and the files in config/ that every command needs. */
export async function loadConfiguration(): Promise<void> {
  loadEnvFile();
  await importModule('config/application');
  chooseAppTimeZone();
  await loadImportCycles();
  for (const name of listModules('config').filter(switchesPartOn))
    await importModule(`config/${name}`);
}

/** For commands that do not boot. An app without config/parts/ can be built where its configuration could not be read. */
export async function loadParts(): Promise<void> {
  if (listModules('config/parts').length > 0) await loadConfiguration();
}

const booted = new Set<Part>();

async function shutDownParts(ending: readonly Part[]): Promise<void> {
  for (const part of ending.toReversed()) {
    booted.delete(part);
    try {
      await part.shutdown?.();
    } catch (err) {
      // The other parts still get their turn.
      log().error({ err }, 'The part %s failed to shut down', part.name);
      process.exitCode = 1;
    }
  }
}

/** Boots the parts that have not booted yet. One that a reload has replaced is shut down first. */
export async function bootParts(): Promise<void> {
  await shutDownParts([...booted].filter((part) => parts.get(part.name) !== part));
  for (const part of parts.values()) {
    if (booted.has(part)) continue;
    await part.boot?.();
    booted.add(part);
  }
}

/**
 * Starts the app without its web server: reads `.env` and the configuration, connects to the
 * database, and runs the `boot` hook of each part. Call it at the start of a standalone script. The
 * server, tasks and tests call it for you.
 *
 * @example
 * ```ts
 * await boot();
 * console.log(await unrestricted(() => Post.count()));
 * await shutdown();
 * ```
 */
export async function boot(): Promise<void> {
  await loadConfiguration();
  await connect(databaseUrl());
  await bootParts();
}

/**
 * Stops what `boot` started. It waits for background work, runs the `shutdown` hook of each part,
 * and closes the database connection.
 *
 * @example
 * ```ts
 * await boot();
 * try {
 *   await unrestricted(() => Post.where({ status: 'archived' }).destroyAll());
 * } finally {
 *   await shutdown();
 * }
 * ```
 */
export async function shutdown(): Promise<void> {
  await backgroundDone();
  await shutDownParts([...booted]);
  await backgroundDone();
  await disconnect();
}
