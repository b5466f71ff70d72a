import { rm } from 'node:fs/promises';
import { afterEach, beforeEach } from 'node:test';
import { sql } from 'kysely';
import { boot, databaseUrl } from '../boot.ts';
import { tableNames } from '../database/catalog.ts';
import { db, engine, reach } from '../database/connection.ts';
import { MIGRATIONS_TABLE, migrate } from '../database/migrator.ts';
import { transaction } from '../database/transaction.ts';
import { backgroundDone } from '../kernel/background.ts';
import { setOutside } from '../kernel/scope.ts';
import { appPath, importModule, listModules } from '../kernel/settings.ts';
import { sentMail } from '../mail/delivery.ts';
import { TEST_UPLOADS } from '../storage/choice.ts';
import { fixtureSets } from './fixtures.ts';

let prepared: Promise<void> | undefined;

async function prepare(): Promise<void> {
  process.env.NODE_ENV = 'test';
  await boot();
  await reach(databaseUrl(), { create: true });
  // Migrations may have been changed or destroyed since the last run.
  for (const table of engine() === 'postgresql' ? await tableNames() : [])
    await db().schema.dropTable(table).cascade().execute();
  await migrate();
  for (const name of listModules('test/fixtures')) await importModule(`test/fixtures/${name}`);
}

/** Empties every table and loads the fixtures. */
export function resetDatabase(): Promise<void> {
  return transaction(async () => {
    const tables = (await tableNames()).filter((table) => table !== MIGRATIONS_TABLE);
    await (engine() === 'sqlite'
      ? sql`pragma defer_foreign_keys = on`
      : sql`set constraints all deferred`
    ).execute(db());
    for (const table of tables) await db().deleteFrom(table).execute();
    for (const table of tables) {
      const rows = (await fixtureSets.get(table)?.rows()) ?? [];
      if (rows.length === 0) continue;
      await db().insertInto(table).values(rows).execute();
      if (engine() === 'postgresql') {
        await sql`select setval(pg_get_serial_sequence(quote_ident(${table}), 'id'), ${rows.length})`.execute(
          db(),
        );
      }
    }
  });
}

/**
 * Call it inside `describe`: each test then starts with a migrated database that holds just the fixtures.
 * With `unrestricted`, no access rule binds the tests' own code. Their requests and `asUser` are bound as ever.
 */
export function useApp({ unrestricted = false } = {}): void {
  afterEach(() => setOutside({}));
  beforeEach(async () => {
    setOutside({ unrestricted });
    prepared ??= prepare();
    await prepared;
    await rm(appPath(TEST_UPLOADS), { recursive: true, force: true });
    await backgroundDone();
    sentMail.length = 0;
    await resetDatabase();
  });
}
