import { sql } from 'kysely';
import { importModule, listModules, SetupError } from '../settings.ts';
import { db, engine } from './connection.ts';
import { Schema, tableNames } from './schema.ts';
import { transaction } from './transaction.ts';

export const MIGRATIONS_TABLE = 'schema_migrations';
/** Any number, as long as every instance uses the same. */
const ADVISORY_LOCK = 7_245_174;

type Step = (schema: Schema) => Promise<void>;

export class Migration {
  readonly up: Step;
  readonly down: Step;

  constructor(steps: { up: Step; down: Step }) {
    this.up = steps.up;
    this.down = steps.down;
  }
}

export function migration(steps: { up: Step; down: Step }): Migration {
  return new Migration(steps);
}

export function migrationFiles(): string[] {
  return listModules('db/migrate').filter((name) => /^\d+_[^/]+$/.test(name));
}

/** In the order they ran, which after a merge is not the order of their names. */
export async function appliedMigrations(): Promise<string[]> {
  if (!(await tableNames()).includes(MIGRATIONS_TABLE)) return [];
  const rows = await db().selectFrom(MIGRATIONS_TABLE).select('name').orderBy('id').execute();
  return rows.map(({ name }) => String(name));
}

export async function pendingMigrations(): Promise<string[]> {
  const applied = await appliedMigrations();
  return migrationFiles().filter((name) => !applied.includes(name));
}

/** A transaction that other migrating processes wait for. SQLite's write lock does that by itself. */
function exclusively<T>(work: () => Promise<T>): Promise<T> {
  return transaction(async () => {
    if (engine() === 'postgresql')
      await sql`select pg_advisory_xact_lock(${ADVISORY_LOCK})`.execute(db());
    return work();
  });
}

async function play(name: string, direction: 'up' | 'down'): Promise<void> {
  const { default: found } = await importModule(`db/migrate/${name}`);
  if (!(found instanceof Migration)) {
    throw new SetupError(
      `db/migrate/${name}.ts is missing, or lacks: export default migration({ up, down })`,
    );
  }
  await found[direction](new Schema()).catch((error: unknown) => {
    const reason = error instanceof Error ? error.message : error;
    throw new SetupError(`db/migrate/${name}.ts failed, and changed nothing: ${reason}`, {
      cause: error,
    });
  });
}

/** Applies the oldest pending migration, and returns its name. */
export function migrateOnce(): Promise<string | undefined> {
  return exclusively(async () => {
    const [name] = await pendingMigrations();
    if (!name) return undefined;
    if (!(await tableNames()).includes(MIGRATIONS_TABLE)) {
      await new Schema().createTable(MIGRATIONS_TABLE, (t) =>
        t.string('name', { required: true, unique: true }),
      );
    }
    await play(name, 'up');
    await db().insertInto(MIGRATIONS_TABLE).values({ name }).execute();
    return name;
  });
}

export async function migrate(report: (name: string) => void = () => {}): Promise<void> {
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
      throw new SetupError(`No applied migration is named ${wanted}. See: npm run db:status`);
    if (!name) return undefined;
    await play(name, 'down');
    await db().deleteFrom(MIGRATIONS_TABLE).where('name', '=', name).execute();
    return name;
  });
}
