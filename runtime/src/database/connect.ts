import { Kysely } from 'kysely';
import { environment, numberSetting, SetupError } from '../kernel/settings.ts';
import { dialect, disconnect, ping, useConnection } from './connection.ts';
import type { Dialect } from './dialect.ts';
import { adviceOn } from './errors.ts';
import type { Tables } from './rows.ts';
import { isOnServer } from './urls.ts';

/** Loads only the driver that the URL needs. */
async function dialectFor(url: string): Promise<Dialect> {
  if (isOnServer(url)) return (await import('./postgresql/dialect.ts')).postgresql;
  if (/^(sqlite3?|file):/.test(url)) return (await import('./sqlite/dialect.ts')).sqlite;
  throw new SetupError(
    'DATABASE_URL must start with postgresql:// or sqlite:, as in sqlite:storage/app.sqlite3.',
  );
}

export async function connect(url: string): Promise<void> {
  await disconnect();
  const chosen = await dialectFor(url);
  const plain = chosen.driver(url, numberSetting('DATABASE_WAIT', 5) * 1000);
  const observation =
    environment() === 'development' ? await import('./observation.ts') : undefined;
  const driver = observation?.observed(plain) ?? plain;
  useConnection({
    url,
    dialect: chosen,
    driver,
    kysely: new Kysely<Tables>({ dialect: driver }),
    rethrow: observation?.rethrowWithCallers,
  });
}

/** Makes sure that the database answers, and says why in one line if it does not. */
export async function reach(url: string, { create = false } = {}): Promise<void> {
  try {
    if (create) await dialect().createDatabase(url);
    await ping();
  } catch (error) {
    const reason = error instanceof Error ? error.message || Reflect.get(error, 'code') : error;
    throw new SetupError(`The database does not answer: ${reason}. ${adviceOn(error)}`);
  }
}
