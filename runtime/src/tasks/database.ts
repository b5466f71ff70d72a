import {
  appliedMigrations,
  migrate,
  migrationFiles,
  pendingMigrations,
  rollback,
} from '../database/schema/migrator.ts';
import { transaction } from '../database/transaction.ts';
import { scriptCommand } from '../kernel/scripts.ts';
import { importModule, SetupError } from '../kernel/settings.ts';
import { markIfProduction } from './development_database.ts';

export async function runMigrations(): Promise<void> {
  let count = 0;
  await migrate((name) => {
    count += 1;
    console.log(`   migrated  ${name}`);
  });
  if (count === 0) console.log('The database is up to date.');
  await markIfProduction();
}

export async function rollBack([wanted]: readonly string[]): Promise<void> {
  const name = await rollback(wanted);
  console.log(
    name ? `rolled back  ${name}` : 'No migration has run, so there is nothing to roll back.',
  );
}

export async function printStatus(flags: readonly string[]): Promise<void> {
  const [applied, files] = [await appliedMigrations(), migrationFiles()];
  const names = [...new Set([...applied, ...files])].sort();
  if (flags.includes('--json')) console.log(JSON.stringify({ applied }));
  else if (names.length === 0) console.log('There are no migrations.');
  else
    for (const name of names)
      console.log(
        `${applied.includes(name) ? '  up' : 'down'}  ${name}${files.includes(name) ? '' : '  (no file)'}`,
      );
}

/**
 * Throws a `SetupError` that tells the user to run `db:migrate` if any migration has not run yet.
 *
 * @example
 * ```ts
 * await assertMigrated();
 * await Post.create({ title: 'Welcome' });
 * ```
 */
export async function assertMigrated(): Promise<void> {
  if ((await pendingMigrations()).length > 0)
    throw new SetupError(
      `The database has migrations that have not run yet. First run: ${scriptCommand('db:migrate')}`,
    );
}

export async function seed(): Promise<void> {
  await assertMigrated();
  const { default: sow } = await importModule('db/seeds');
  if (typeof sow !== 'function')
    throw new SetupError('db/seeds.ts must have a function as its default export.');
  await transaction(async () => sow());
}
