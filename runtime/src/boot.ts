import { connect } from './database/connect.ts';
import { isOnServer, withDatabase } from './database/urls.ts';
import { loadEnvFile } from './kernel/env_file.ts';
import { environment, importModule, listModules, SetupError, settings } from './kernel/settings.ts';
import { chooseAppTimeZone } from './kernel/time_zone.ts';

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

/** Reads `.env` and the configuration, and connects. A script of your own starts with `await boot()`. */
export async function boot(): Promise<void> {
  loadEnvFile();
  await importModule('config/application');
  chooseAppTimeZone();
  await importModule('config/jobs');
  await connect(databaseUrl());
}

/** Everything that app/models exports, by name. */
export async function loadModels(): Promise<Record<string, unknown>> {
  const exported = {};
  // One by one, so that models which import each other load in the same order every time.
  for (const name of listModules('app/models'))
    Object.assign(exported, await importModule(`app/models/${name}`));
  return exported;
}
