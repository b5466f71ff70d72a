import { rm } from 'node:fs/promises';
import { afterEach, beforeEach } from 'node:test';
import { boot, databaseUrl } from '../boot.ts';
import { reach } from '../database/connect.ts';
import { dialect } from '../database/connection.ts';
import { forgetSavedLocales } from '../database/reader_locales.ts';
import { loadBaseline } from '../database/schema/baseline.ts';
import { tableNames } from '../database/schema/catalog.ts';
import { migrate, migrationsTable } from '../database/schema/migrator.ts';
import { transaction } from '../database/transaction.ts';
import { backgroundDone } from '../kernel/background.ts';
import { parts } from '../kernel/lifecycle.ts';
import { scope, setOutside } from '../kernel/scope.ts';
import { appPath, importModule, listModules, SetupError } from '../kernel/settings.ts';
import { sentMail } from '../mail/delivery.ts';
import { tenantKinds } from '../model/access/tenants.ts';
import { definitionOf } from '../model/definition.ts';
import { aliasFor } from '../model/table/mapping.ts';
import { TEST_UPLOADS } from '../storage/choice.ts';
import { fixtureSets } from './fixtures.ts';

let prepared: Promise<void> | undefined;

async function prepare(): Promise<void> {
  process.env.NODE_ENV = 'test';
  await boot();
  await reach(databaseUrl(), { create: true });
  // Migrations may have been changed or destroyed since the last run.
  await dialect().schema.dropEverything(Boolean(await loadBaseline()));
  await migrate();
  for (const name of listModules('test/fixtures')) await importModule(`test/fixtures/${name}`);
}

/** Empties every table and loads the fixtures. */
function resetDatabase(): Promise<void> {
  return transaction(async () => {
    const own = await migrationsTable();
    const tables = (await tableNames()).filter((table) => table !== own);
    await dialect().deferForeignKeys();
    await dialect().schema.emptyTables(tables);
    for (const table of tables) await fixtureSets.get(aliasFor(table))?.insert();
  });
}

async function enterTenant(label: string): Promise<void> {
  const [kind] = tenantKinds.values();
  const fixtures = kind && fixtureSets.get(definitionOf(kind.model).table);
  if (!fixtures)
    throw new SetupError(
      `useApp() was given the tenant "${label}", but the app has no fixtures of a tenant's model.`,
    );
  setOutside(kind.with(await fixtures.find(label), scope));
}

/**
 * Prepares the app for the tests of a `describe` block. It boots the app and migrates the test
 * database once. Before each test, it resets the tables to the fixtures, and clears `sentMail` and
 * the uploaded files.
 *
 * With `{ unrestricted: true }`, access rules do not apply to the test's own code. They still apply
 * to its requests and inside `asUser`. With `{ tenant: 'one' }`, the test's own code runs inside
 * the tenant whose fixture has that label.
 *
 * @example
 * ```ts
 * import assert from 'node:assert/strict';
 * import { describe, it } from 'node:test';
 *
 * describe('PostsController', () => {
 *   useApp();
 *
 *   it('lists the posts', async () => {
 *     const page = await new Browser().get('/posts');
 *     assert.equal(page.status, 200);
 *   });
 * });
 * ```
 */
export function useApp({ unrestricted = false, tenant = '' } = {}): void {
  afterEach(() => setOutside({}));
  beforeEach(async () => {
    // Tests are written in English, whatever the app's default is.
    setOutside({ unrestricted, locale: 'en' });
    prepared ??= prepare();
    await prepared;
    await rm(appPath(TEST_UPLOADS), { recursive: true, force: true });
    await backgroundDone();
    sentMail.length = 0;
    forgetSavedLocales();
    await resetDatabase();
    if (tenant) await enterTenant(tenant);
    for (const part of parts.values()) await part.beforeTest?.();
  });
}
