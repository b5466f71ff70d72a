import type { RawBuilder } from 'kysely';
import { sql } from 'kysely';
import { db } from '../connection.ts';
import { unquoted, wordsOf } from './parsing.ts';
import { readTable, rebuildReplacing } from './rebuild.ts';

// A table's check constraints. SQLite has no statement that adds or drops one.

function checkIn([first = '', name = '', kind = '', text = '']: readonly string[]):
  | { name: string; text: string }
  | undefined {
  return /^constraint check$/i.test(`${first} ${kind}`)
    ? { name: unquoted(name), text }
    : undefined;
}

export async function namedChecks(table: string): Promise<{ name: string; text: string }[]> {
  const { rows } = await sql`select 1 from sqlite_master
    where type = 'table' and name = ${table} and sql like 'create table%constraint%'`.execute(db());
  if (rows.length === 0) return [];
  return (await readTable(table)).definitions.flatMap((tokens) => checkIn(wordsOf(tokens)) ?? []);
}

export function setCheck(
  table: string,
  name: string,
  condition: RawBuilder<unknown> | undefined,
): Promise<void> {
  const clause =
    condition && sql`constraint ${sql.id(name)} check (${condition})`.compile(db()).sql;
  return rebuildReplacing(table, (words) => checkIn(words)?.name === name, clause);
}
