import { sql } from 'kysely';
import { importModule, SetupError } from '../../kernel/settings.ts';
import { db, dialect } from '../connection.ts';

/** The schema of a database that was there before the app. It is built only in one that has no table. */
export class Baseline {
  /** Those that no migration of the app's has made, and that none may drop or rebuild. */
  readonly tables: readonly string[] = [];
  /** The migrations whose work it has already. */
  readonly includes: readonly string[] = [];
  readonly sqlite?: readonly string[];
  readonly postgresql?: readonly string[];

  async build(): Promise<void> {
    const { name, schema } = dialect();
    const statements = this[name];
    if (!statements)
      throw new SetupError(
        `db/baseline.ts is of another kind of database, and cannot be built on ${name}.`,
      );
    for (const statement of statements) await sql.raw(schema.asWritten(statement)).execute(db());
  }
}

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
