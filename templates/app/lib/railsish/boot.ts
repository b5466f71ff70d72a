import { existsSync } from 'node:fs';
import { connect } from './database/connection.ts';
import { appPath, environment, importModule, listModules, settings } from './settings.ts';

function databaseUrl(): string {
  // Tests empty every table, so they never get the database that DATABASE_URL names.
  if (environment() === 'test') return process.env.TEST_DATABASE_URL || 'sqlite::memory:';
  return (
    process.env.DATABASE_URL || settings.databaseUrl || `sqlite:storage/${environment()}.sqlite3`
  );
}

/** Reads `.env` and the configuration, and connects. A script of your own starts with `await boot()`. */
export async function boot(): Promise<void> {
  if (existsSync(appPath('.env'))) process.loadEnvFile(appPath('.env'));
  await importModule('config/application');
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
