import { scriptCommand } from '../../kernel/scripts.ts';
import { importModule, listModules, SetupError } from '../../kernel/settings.ts';
import { db, dialect } from '../connection.ts';
import { loadBaseline } from './baseline.ts';
import { indexesOfTable, isEmpty, tableNames } from './catalog.ts';
import type { BrokenDependent } from './dialect.ts';
import { Schema } from './schema.ts';

const USUAL_TABLE = 'schema_migrations';
/** What stands for the baseline among the names of migrations. */
const BASELINE = 'baseline';

/** One direction of a migration. It changes the database through `schema`. */
type Step = (schema: Schema) => Promise<void>;

export class Migration {
  readonly up: Step;
  readonly down: Step;

  constructor(steps: { up: Step; down: Step }) {
    this.up = steps.up;
    this.down = steps.down;
  }
}

/**
 * Defines a migration, as the default export of a file in db/migrate. `npm run db:migrate` runs
 * `up`, and `npm run db:rollback` runs `down`. Each runs in a transaction, and receives a `Schema`.
 *
 * @example
 * ```ts
 * export default migration({
 *   async up(schema) {
 *     await schema.createTable('comments', (t) => {
 *       t.text('body', { required: true });
 *       t.references('post', 'posts', { required: true });
 *       t.timestamps();
 *     });
 *   },
 *   async down(schema) {
 *     await schema.dropTable('comments');
 *   },
 * });
 * ```
 */
export function migration(steps: { up: Step; down: Step }): Migration {
  return new Migration(steps);
}

export function migrationFiles(): string[] {
  return listModules('db/migrate').filter((name) => /^\d+_[^/]+$/.test(name));
}

/** Beside tables that were made elsewhere it has another name, since one of those may have the usual. */
export async function migrationsTable(): Promise<string> {
  const isUsual =
    !(await loadBaseline()) ||
    (await indexesOfTable(USUAL_TABLE)).some(({ name }) => name === `index_${USUAL_TABLE}_on_name`);
  return isUsual ? USUAL_TABLE : 'railsish_migrations';
}

async function recordAsApplied(name: string): Promise<void> {
  const table = await migrationsTable();
  if (!(await tableNames()).includes(table))
    await new Schema().createTable(table, (t) =>
      t.string('name', { required: true, unique: true }),
    );
  await db().insertInto(table).values({ name }).execute();
}

/** In the order they ran, which after a merge is not the order of their names. */
export async function appliedMigrations(): Promise<string[]> {
  const table = await migrationsTable();
  if (!(await tableNames()).includes(table)) return [];
  const rows = await db().selectFrom(table).select('name').orderBy('id').execute();
  return rows.map(({ name }) => String(name));
}

export async function pendingMigrations(): Promise<string[]> {
  const applied = await appliedMigrations();
  const needsBaseline = (await loadBaseline()) && (await isEmpty());
  return [
    ...(needsBaseline ? [BASELINE] : []),
    ...migrationFiles().filter((name) => !applied.includes(name)),
  ];
}

/** A transaction that other migrating processes wait for. */
export function exclusively<T>(work: () => Promise<T>): Promise<T> {
  return dialect().schema.exclusively(work);
}

const ADVICE_ON_DEPENDENTS = 'Change or drop what depends on it, in this migration.';

/** An app may already have a migration that broke a view or a trigger, followed by one that repairs it. */
async function isRepairedLater(migration: string, { names }: BrokenDependent): Promise<boolean> {
  const applied = await appliedMigrations();
  const files = migrationFiles().filter((each) => each > migration && !applied.includes(each));
  const words = (text: string): string =>
    ` ${text
      .toLowerCase()
      .split(/[^\p{L}\p{N}_]+/u)
      .join(' ')} `;
  for (const file of files) {
    const { default: later } = await importModule(`db/migrate/${file}`);
    const code = later instanceof Migration ? words(String(later.up)) : '';
    if (names.some((name) => code.includes(words(name)))) return true;
  }
  return false;
}

/** Stops a step that leaves a view or a trigger without a table or a column that it needs. */
async function keepingDependents(
  step: () => Promise<void>,
  isExcused: (dependent: BrokenDependent) => Promise<boolean>,
): Promise<void> {
  const findBroken = await dialect().schema.watchDependents();
  await step();
  const problems: string[] = [];
  for (const dependent of await findBroken())
    if (!(await isExcused(dependent)))
      problems.push(`the ${dependent.title} (${dependent.reason})`);
  if (problems.length > 0)
    throw new Error(`It would break ${problems.join(', and ')}. ${ADVICE_ON_DEPENDENTS}`);
}

/** Where the database itself refused because of a view or a trigger, this names that and the way out. */
function reasonOf(error: unknown): unknown {
  if (!(error instanceof Error)) return error;
  if (/^error in (view|trigger) /.test(error.message))
    return `${error.message}. ${ADVICE_ON_DEPENDENTS}`;
  // PostgreSQL's code for "dependent objects still exist".
  if (Reflect.get(error, 'code') !== '2BP01') return error.message;
  const dependents = String(Reflect.get(error, 'detail') ?? '').replaceAll('\n', '; ');
  return `${error.message}: ${dependents}. ${ADVICE_ON_DEPENDENTS}`;
}

async function play(name: string, direction: 'up' | 'down', schema = new Schema()): Promise<void> {
  const { default: found } = await importModule(`db/migrate/${name}`);
  if (!(found instanceof Migration)) {
    throw new SetupError(
      `db/migrate/${name}.ts is missing, or lacks: export default migration({ up, down })`,
    );
  }
  const step = (): Promise<void> =>
    dialect().schema.keepingReferences(() => found[direction](schema));
  const isExcused = async (dependent: BrokenDependent): Promise<boolean> =>
    direction === 'up' && isRepairedLater(name, dependent);
  await keepingDependents(step, isExcused).catch((error: unknown) => {
    throw new SetupError(`db/migrate/${name}.ts failed, and changed nothing: ${reasonOf(error)}`, {
      cause: error,
    });
  });
}

/** Applies the oldest pending migration, and returns its name. */
function migrateOnce(): Promise<string | undefined> {
  return exclusively(async () => {
    const [name] = await pendingMigrations();
    if (!name) return undefined;
    const baseline = name === BASELINE ? await loadBaseline() : undefined;
    await (baseline ? baseline.build() : play(name, 'up'));
    for (const each of baseline?.includes ?? [name]) await recordAsApplied(each);
    return name;
  });
}

/** Runs every migration in a database that has none, and keeps no record of that. */
export async function buildSchema(schema: Schema): Promise<void> {
  const baseline = await loadBaseline();
  await baseline?.build();
  const names = migrationFiles().filter((name) => !baseline?.includes.includes(name));
  // Together they load faster. One that fails to is reported in its turn.
  await Promise.allSettled(names.map((name) => importModule(`db/migrate/${name}`)));
  for (const name of names) await play(name, 'up', schema);
}

export async function migrate(report: (name: string) => void = () => {}): Promise<void> {
  // With nothing to do, it takes no lock: the database may be one that the app can only read.
  if ((await pendingMigrations()).length === 0) return;
  for (let name = await migrateOnce(); name; name = await migrateOnce()) report(name);
}

/** Undoes the named migration, or the one that ran last, and returns its name. */
export function rollback(wanted?: string): Promise<string | undefined> {
  return exclusively(async () => {
    const applied = await appliedMigrations();
    const name = applied.findLast(
      (each) => !wanted || [each, each.replace(/^\d+_/, '')].includes(wanted),
    );
    if (wanted && !name)
      throw new SetupError(
        `No applied migration is named ${wanted}. See: ${scriptCommand('db:status')}`,
      );
    if (!name) return undefined;
    await play(name, 'down');
    await db()
      .deleteFrom(await migrationsTable())
      .where('name', '=', name)
      .execute();
    return name;
  });
}
