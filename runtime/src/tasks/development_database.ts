// Decides whether a command may delete or invent data in the connected database.
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { connected, db, dialect } from '../database/connection.ts';
import { loadBaseline } from '../database/schema/baseline.ts';
import { indexesOfTable } from '../database/schema/catalog.ts';
import { appliedMigrations, migrationsTable } from '../database/schema/migrator.ts';
import { log } from '../kernel/logging.ts';
import { scriptCommand } from '../kernel/scripts.ts';
import { environment, moduleFile, SetupError } from '../kernel/settings.ts';
import { listed } from '../kernel/text/words.ts';

/** An index on the table of migrations serves as the mark, because it adds no table, column or row. */
const PRODUCTION_MARK = 'railsish_production_mark';
const MOST_NAMES = 20;

const NAME = String.raw`\\?["'\x60]?([\p{L}\p{N}_$]+)`;
/**
 * The ways in which a migration gives a table or a view its name, which is the first group. `if not exists` is left
 * out on purpose: such a statement also succeeds when the table is somebody else's.
 */
const CREATIONS = [
  /\bcreate(?:Table|View)\(\s*["'`]([^"'`]+)/gu,
  /\brenameTable\(\s*["'`][^"'`]+["'`]\s*,\s*["'`]([^"'`]+)/gu,
  /\brenameTo\(\s*["'`]([^"'`]+)/gu,
  new RegExp(String.raw`\bcreate\s+(?:\w+\s+){0,2}(?:table|view)\s+${NAME}`, 'giu'),
  new RegExp(String.raw`\brename\s+to\s+${NAME}`, 'giu'),
];

function refusal(command: string, reason: string): SetupError {
  return new SetupError(`${command} has changed nothing. ${reason}`);
}

async function indexesOfMigrations(): Promise<string[]> {
  return (await indexesOfTable(await migrationsTable())).map(({ name }) => name);
}

/** Rails and other tools have a table of the same name, but not this index on it. */
export async function hasOwnMigrationsTable(): Promise<boolean> {
  return (await indexesOfMigrations()).includes(`index_${await migrationsTable()}_on_name`);
}

/** Lets a developer's machine recognize the production database, should DATABASE_URL ever point at it there. */
export async function markIfProduction(): Promise<void> {
  if (environment() !== 'production' || (await loadBaseline())) return;
  if (!(await hasOwnMigrationsTable()) || (await indexesOfMigrations()).includes(PRODUCTION_MARK))
    return;
  const mark = db().schema.createIndex(PRODUCTION_MARK).ifNotExists();
  await mark
    .on(await migrationsTable())
    .column('name')
    .execute()
    // The migrations have succeeded, so a database that the app can only read must not fail the release.
    .catch((err: unknown) => log().debug({ err }, 'The database was not marked as production'));
}

export function assertNotProduction(command: string): void {
  if (environment() === 'production')
    throw refusal(
      command,
      `It is for development only, and refuses to run in production. NODE_ENV is "${process.env.NODE_ENV}"; on a development machine, unset it.`,
    );
}

/** The name of the database or of its file. The rest of the URL may hold a password. */
export function databaseName(): string {
  return basename(connected().url.replace(/\?.*/, '').replace(/^\w+:/, '').replace(/^.*@/, ''));
}

/** The names that the migrations which have run in this database give to tables and views. It reads their source. */
async function createdByMigrations(): Promise<string[]> {
  return (await appliedMigrations()).flatMap((name) => {
    const file = moduleFile(`db/migrate/${name}`);
    const source = file ? readFileSync(file, 'utf8') : '';
    return CREATIONS.flatMap((pattern) =>
      [...source.matchAll(pattern)].map(([, each = '']) => each),
    );
  });
}

async function assertOwnTables(command: string, ownTables: readonly string[]): Promise<void> {
  const present = await dialect().schema.tablesAndViews();
  if (present.length === 0) return;
  const shown = (names: string[]): string =>
    listed(names.length > MOST_NAMES ? [...names.slice(0, MOST_NAMES), 'more'] : names);
  if (!(await hasOwnMigrationsTable()))
    throw refusal(
      command,
      `This app did not create the database ${databaseName()}: it has ${shown(present)}, but no record of the app's migrations. Set DATABASE_URL to a new database.`,
    );
  const own = [await migrationsTable(), ...(await createdByMigrations()), ...ownTables];
  const unknown = present.filter(
    (name) =>
      !name.startsWith('railsish_') && !own.some((each) => dialect().isSameName(each, name)),
  );
  if (unknown.length > 0)
    throw refusal(
      command,
      `The database ${databaseName()} has tables or views that none of this app's migrations creates: ${shown(unknown)}. It may belong to another program, so check DATABASE_URL.\n` +
        `If they are this app's own, for example from another branch, name them: ${scriptCommand(command)} -- --own-tables=NAME,NAME`,
    );
}

/**
 * Throws a `SetupError` unless the connected database is a development database that this app created. Call it at the
 * start of a task that deletes or invents data. `command` is the task's script, for the message. `ownTables` names
 * tables that count as the app's although no migration is seen to create them.
 *
 * @example
 * ```ts
 * await assertDevelopmentDatabase('db:clear-comments');
 * await Comment.query().deleteAll();
 * ```
 */
export async function assertDevelopmentDatabase(
  command: string,
  ownTables: readonly string[] = [],
): Promise<void> {
  assertNotProduction(command);
  if (await loadBaseline())
    throw refusal(
      command,
      'This app has db/baseline.ts, so its database was there before the app, and its data may not be replaceable.',
    );
  if (/(^|[\W_])prod(uction)?($|[\W_])/i.test(databaseName().replace(/.*_(development|test)$/, '')))
    throw refusal(
      command,
      `The database is named ${databaseName()}, which suggests production. Set DATABASE_URL to a development database.`,
    );
  if ((await indexesOfMigrations()).includes(PRODUCTION_MARK))
    throw refusal(
      command,
      `The database ${databaseName()} has been migrated in production. Set DATABASE_URL to a development database.\n` +
        `If this is a copy that you can do without, remove the mark with this SQL: drop index ${PRODUCTION_MARK}`,
    );
  await assertOwnTables(command, ownTables);
}
