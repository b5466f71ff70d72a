import { type Expression, type SqlBool, sql } from 'kysely';
import { db } from '../connection.ts';
import { tableNames } from './catalog.ts';

// The last number that each `sequence` field has given out, for each group of rows. A database's
// own sequences would leave a gap after a rollback, and cannot count within a group.

export const COUNTERS = 'railsish_counters';

async function hasCounters(): Promise<boolean> {
  return (await tableNames()).includes(COUNTERS);
}

/** For a new column. A column that was dropped may have left counters under the same name. */
export async function resetCounters(table: string, column: string): Promise<void> {
  if (!(await hasCounters())) return;
  await sql`delete from ${sql.id(COUNTERS)} where table_name = ${table} and column_name = ${column}`.execute(
    db(),
  );
}

/** Numbers the rows that have no number yet, in the order of their ids, after the highest in their group. */
export async function startCounting(
  table: string,
  column: string,
  within: readonly string[],
): Promise<void> {
  await sql`create table if not exists ${sql.id(COUNTERS)} (table_name text not null, column_name text not null,
    row_group text not null, last_number bigint not null, primary key (table_name, column_name, row_group))`.execute(
    db(),
  );
  const [rows, number] = [sql.id(table), sql.id(column)];
  const group = within.map((name) => sql.id(name));
  const inGroup = group.length > 0 ? sql`partition by ${sql.join(group)}` : sql``;
  await sql`update ${rows} set ${number} = numbered.value from (
      select id, coalesce(max(${number}) over (${inGroup}), 0)
        + row_number() over (partition by ${sql.join([...group, sql`${number} is null`])} order by id) as value
      from ${rows}) as numbered
    where numbered.id = ${rows}.id and ${rows}.${number} is null`.execute(db());
}

/** Has the counters follow a table, or one of its columns, to its new name. */
export async function renameCounters(
  from: { table: string; column?: string },
  to: string,
): Promise<void> {
  if (!(await hasCounters())) return;
  const [counters, changed] = [
    sql.id(COUNTERS),
    sql.id(from.column ? 'column_name' : 'table_name'),
  ];
  const inTable = from.column ? sql`and table_name = ${from.table}` : sql``;
  await sql`delete from ${counters} where ${changed} = ${to} ${inTable}`.execute(db());
  await sql`update ${counters} set ${changed} = ${to} where ${changed} = ${from.column ?? from.table} ${inTable}`.execute(
    db(),
  );
}

/**
 * Reserves `count` numbers, and returns the last. The counter's row stays locked until the
 * transaction ends, and a rollback gives the numbers back. The highest stored number counts too,
 * since code and imports of old data can choose their own.
 */
export async function reserveNumbers(
  { table, column }: { table: string; column: string },
  group: { key: string; condition: Expression<SqlBool> },
  count: number,
): Promise<number> {
  const [counters, more] = [sql.id(COUNTERS), sql.lit(count)];
  const { rows } = await sql<{ last_number: unknown }>`
    insert into ${counters} (table_name, column_name, row_group, last_number)
    values (${table}, ${column}, ${group.key},
      (select coalesce(max(${sql.id(column)}), 0) + ${more} from ${sql.id(table)} where ${group.condition}))
    on conflict (table_name, column_name, row_group) do update set last_number =
      case when excluded.last_number > ${counters}.last_number + ${more}
      then excluded.last_number else ${counters}.last_number + ${more} end
    returning last_number`.execute(db());
  return Number(rows[0]?.last_number);
}
