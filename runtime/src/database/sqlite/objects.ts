import { sql } from 'kysely';
import { db } from '../connection.ts';

/** Without the shadow tables, which belong to a virtual table and are dropped with it. */
async function listObjects(): Promise<{ name: string; type: string }[]> {
  const { rows } = await sql<{ name: string; type: string }>`
    select name, type from pragma_table_list
    where schema = 'main' and type <> 'shadow' and name not glob 'sqlite_*' order by name`.execute(
    db(),
  );
  return rows;
}

export async function tablesAndViews(): Promise<string[]> {
  return (await listObjects()).map(({ name }) => name);
}

/** Indexes and triggers go with their tables. The file stays, so that a running server keeps its connection. */
export async function dropSchemaObjects(keptTables: readonly string[]): Promise<void> {
  for (const { name, type } of await listObjects())
    if (!keptTables.includes(name))
      await sql`drop ${sql.raw(type === 'view' ? 'view' : 'table')} ${sql.id(name)}`.execute(db());
}
