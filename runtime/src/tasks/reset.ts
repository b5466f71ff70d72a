import { sql } from 'kysely';
import { db, dialect } from '../database/connection.ts';
import { columnsOfTable } from '../database/schema/catalog.ts';
import {
  buildSchema,
  exclusively,
  migrate,
  migrationFiles,
  migrationsTable,
} from '../database/schema/migrator.ts';
import { Schema } from '../database/schema/schema.ts';
import { parts } from '../kernel/lifecycle.ts';
import { scriptCommand } from '../kernel/scripts.ts';
import { listModules, SetupError } from '../kernel/settings.ts';
import { appModels } from '../model/app_models.ts';
import { definitionOf } from '../model/definition.ts';
import { keysIn } from '../model/fields/file_lists.ts';
import { store } from '../storage/choice.ts';
import { DiskStore } from '../storage/disk.ts';
import { seed } from './database.ts';
import {
  assertDevelopmentDatabase,
  databaseName,
  hasOwnMigrationsTable,
} from './development_database.ts';

/** The runtime creates it, and no migration. It is emptied and not dropped, since a running server may be using it. */
const FORMS_TABLE = 'railsish_forms';

function ownTablesIn(words: readonly string[]): string[] {
  return words.flatMap((word) => {
    // pnpm passes it on.
    if (word === '--') return [];
    const names = /^--own-tables=(.+)/.exec(word)?.[1];
    if (names) return names.split(',');
    throw new SetupError(
      `db:reset does not take "${word}". Its only option is --own-tables=NAME,NAME.`,
    );
  });
}

/** A model may be ahead of the database, and then its column is not there yet. */
async function valuesIn(table: string, column: string): Promise<unknown[]> {
  if (!(await columnsOfTable(table)).some(({ name }) => name === column)) return [];
  const { rows } = await sql<{ value: unknown }>`
    select ${sql.id(column)} as value from ${sql.id(table)} where ${sql.id(column)} is not null`.execute(
    db(),
  );
  return rows.map(({ value }) => value);
}

/** The keys of the files that this database refers to. Another database may keep its files in the same folder. */
async function uploadKeys(): Promise<Set<string>> {
  const keys = new Set((await valuesIn(FORMS_TABLE, 'file')).map(String));
  for (const definition of (await appModels()).map(definitionOf))
    for (const name of definition.attachments)
      for (const value of await valuesIn(
        definition.mapping.name,
        definition.mapping.columnOf(name),
      ))
        try {
          for (const key of keysIn(definition.column(name).decode(value)))
            if (/^[\w-]+$/.test(key ?? '')) keys.add(key);
        } catch {
          // The column still holds another type, which a pending migration would have converted.
        }
  return keys;
}

/** One transaction, so that the old data is still there if a migration fails. Returns the keys of the old uploads. */
function rebuild(): Promise<Set<string>> {
  return exclusively(async () => {
    const [uploads, table] = [await uploadKeys(), await migrationsTable()];
    await dialect().schema.dropSchemaObjects([table, FORMS_TABLE]);
    if ((await columnsOfTable(FORMS_TABLE)).length > 0)
      await db().deleteFrom(FORMS_TABLE).execute();
    await db().deleteFrom(table).execute();
    await buildSchema(new Schema());
    for (const name of migrationFiles()) await db().insertInto(table).values({ name }).execute();
    for (const part of parts.values()) await part.afterReset?.();
    return uploads;
  }).catch((error: unknown) => {
    if (!(error instanceof SetupError)) throw error;
    throw new SetupError(`db:reset has changed nothing. ${error.message}`, { cause: error });
  });
}

async function deleteUploads(keys: ReadonlySet<string>): Promise<void> {
  if (keys.size === 0) return;
  const files = await store();
  const amount = `${keys.size} uploaded ${keys.size === 1 ? 'file' : 'files'}`;
  // If the database was a copy, its original still refers to the same files in the bucket.
  if (!(files instanceof DiskStore))
    return console.log(`Left ${amount} in the bucket, which another database may share.`);
  for (const key of keys) await files.delete(key);
  console.log(`Deleted ${amount}.`);
}

/** `db:reset`: deletes all data, runs every migration again, and then the seeds. */
export async function resetDatabase(words: readonly string[]): Promise<void> {
  await assertDevelopmentDatabase('db:reset', ownTablesIn(words));
  // A mistake in STORAGE_URL is reported while the data is still there.
  await store();
  const uploads = (await hasOwnMigrationsTable()) ? await rebuild() : new Set<string>();
  // For a new database, in which there was nothing to drop.
  await migrate();
  const { length } = migrationFiles();
  console.log(
    `Reset the database ${databaseName()}, and ran ${length} ${length === 1 ? 'migration' : 'migrations'}.`,
  );
  await deleteUploads(uploads);
  if (!listModules('db').includes('seeds')) return;
  await seed().catch((error: unknown) => {
    console.error(`The seeds failed. Correct db/seeds.ts, then run: ${scriptCommand('db:seed')}`);
    throw error;
  });
  console.log('Ran db/seeds.ts.');
}
