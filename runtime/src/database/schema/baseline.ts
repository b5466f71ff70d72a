import { sql } from 'kysely';
import { importModule, SetupError } from '../../kernel/settings.ts';
import { db, dialect } from '../connection.ts';

/** The schema of a database that existed before the app. */
export class Baseline {
  /** The tables that the app's migrations did not create. No migration may drop or rebuild them. */
  readonly tables: readonly string[] = [];
  /** The names of the migrations whose changes the statements already include. */
  readonly includes: readonly string[] = [];
  /** The SQL statements that create the schema on SQLite. */
  readonly sqlite?: readonly string[];
  /** The SQL statements that create the schema on PostgreSQL. */
  readonly postgresql?: readonly string[];

  async build(): Promise<void> {
    const { name, schema } = dialect();
    const statements = this[name];
    if (!statements)
      throw new SetupError(
        `db/baseline.ts was written for another kind of database, and cannot be built on ${name}. Connect to the kind of database that it was made from.`,
      );
    for (const statement of statements) await sql.raw(schema.asWritten(statement)).execute(db());
  }
}

/**
 * Records the schema of a database that existed before the app. The `from-database` generator
 * writes it as the default export of db/baseline.ts. Its statements only run in a database with no
 * tables, such as the test database.
 *
 * @example
 * ```ts
 * export default baseline({
 *   tables: ['customers'],
 *   sqlite: ['create table customers (id integer primary key, name text not null)'],
 * });
 * ```
 */
export function baseline(parts: Partial<Omit<Baseline, 'build'>>): Baseline {
  return Object.assign(new Baseline(), parts);
}

export async function loadBaseline(): Promise<Baseline | undefined> {
  const { default: found } = await importModule('db/baseline');
  return found instanceof Baseline ? found : undefined;
}

export async function assertOurs(table: string, deed: string): Promise<void> {
  if ((await loadBaseline())?.tables.some((name) => name.toLowerCase() === table.toLowerCase()))
    throw new Error(
      `${table} was there before this app, so no migration will ${deed} it. Do that in the database itself, and run from-database again.`,
    );
}
