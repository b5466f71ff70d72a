import { type RawBuilder, sql } from 'kysely';
import { db } from '../connection.ts';

// A table's check constraints.

export async function namedChecks(table: string): Promise<{ name: string; text: string }[]> {
  const { rows } = await sql<{ name: string; text: string }>`
    select conname as name, pg_get_constraintdef(oid) as text from pg_constraint
    where contype = 'c' and conrelid = to_regclass(quote_ident(${table}))`.execute(db());
  return rows;
}

export async function setCheck(
  table: string,
  name: string,
  condition: RawBuilder<unknown> | undefined,
): Promise<void> {
  const added = condition ? sql`, add constraint ${sql.id(name)} check (${condition})` : sql``;
  await sql`alter table ${sql.id(table)} drop constraint if exists ${sql.id(name)}${added}`.execute(
    db(),
  );
}
