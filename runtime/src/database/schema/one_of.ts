import { type RawBuilder, sql } from 'kysely';
import { db, dialect } from '../connection.ts';
import { failedCheck } from '../errors.ts';
import { columnsOfTable, rowKey } from './catalog.ts';

// The check that lets only one of several columns have a value. All that there is to know of it is read
// from its own text, which both databases keep up to date when a table or a column is renamed.

export interface OneOfCheck {
  columns: string[];
  required: boolean | 'in the model';
}

/** Short, so that PostgreSQL does not cut the name of any field. */
const PREFIX = '1_';

/** The last two mean the same. The spelling tells `db:check` that older rows are meant to have none. */
const COMPARISONS = new Map<OneOfCheck['required'], string>([
  [true, '= 1'],
  [false, '<= 1'],
  ['in the model', '< 2'],
]);

/** The table's checks of this kind, by the name of their field. */
export async function oneOfChecks(table: string): Promise<Map<string, OneOfCheck>> {
  const checks = new Map<string, OneOfCheck>();
  for (const { name, text } of await dialect().schema.namedChecks(table)) {
    const columns = [...text.matchAll(/(\w+)"? is null/gi)].flatMap(([, column]) => column ?? []);
    const [required] =
      [...COMPARISONS].find(([, comparison]) => text.includes(`) ${comparison})`)) ?? [];
    if (name.startsWith(PREFIX) && required !== undefined)
      checks.set(name.slice(PREFIX.length), { columns, required });
  }
  return checks;
}

/** The field whose check refused a write, if that is what `error` is. */
export function refusedOneOf(error: unknown): string | undefined {
  const check = failedCheck(error);
  return check?.startsWith(PREFIX) ? check.slice(PREFIX.length) : undefined;
}

/** Throws with `problem` if any row meets the condition. */
async function refuseRows(
  table: string,
  condition: RawBuilder<unknown>,
  problem: (rows: string) => string,
): Promise<void> {
  const { rows } = await sql<{ key: unknown; total: unknown }>`
    select ${await rowKey(table)} as key, count(*) over () as total from ${sql.id(table)}
    where ${condition} order by 1 limit 1`.execute(db());
  for (const { key, total } of rows)
    throw new Error(
      problem(Number(total) === 1 ? `row ${key}` : `row ${key} and ${Number(total) - 1} more`),
    );
}

/** Adds the check, or replaces the one of this name. */
export async function setOneOf(
  table: string,
  name: string,
  { columns, required }: OneOfCheck,
): Promise<void> {
  const present = (await columnsOfTable(table)).map((column) => column.name);
  const comparison = COMPARISONS.get(required);
  if (
    !comparison ||
    new Set(columns.filter((column) => present.includes(column))).size < Math.max(2, columns.length)
  )
    throw new Error(
      `setOneOf() takes two or more different columns of ${table}, and required as true, false or 'in the model'. The table has: ${present.join(', ')}.`,
    );
  await dialect().schema.lockTable(table);
  const old = (await oneOfChecks(table)).get(name);
  for (const column of old?.columns.filter((each) => !columns.includes(each)) ?? [])
    await refuseRows(
      table,
      sql`${sql.id(column)} is not null`,
      (rows) =>
        `${column} is still the ${name} of ${rows} in ${table}, and would be lost. Give each another ${name}, or delete it, first.`,
    );
  const count = sql`(${sql.join(
    columns.map((column) => sql`case when ${sql.id(column)} is null then 0 else 1 end`),
    sql` + `,
  )})`;
  const condition = sql`${count} ${sql.raw(comparison)}`;
  await refuseRows(
    table,
    sql`not (${condition})`,
    (rows) =>
      `${table} needs ${required === true ? 'exactly' : 'at most'} one of ${columns.join(', ')}, which is not so in ${rows}. Correct that earlier in this migration.`,
  );
  await dialect().schema.setCheck(table, PREFIX + name, condition);
}

export async function removeOneOf(table: string, name: string): Promise<void> {
  if (!(await oneOfChecks(table)).has(name))
    throw new Error(`${table} has no check for ${name} that setOneOf() added.`);
  await dialect().schema.setCheck(table, PREFIX + name, undefined);
}

/** PostgreSQL would drop the whole check along with one of its columns. */
export async function assertUnchecked(table: string, column: string): Promise<void> {
  for (const [name, { columns }] of await oneOfChecks(table))
    if (columns.includes(column))
      throw new Error(
        `${table}.${column} is one of the columns of ${name}. First call setOneOf() without it, or removeOneOf().`,
      );
}
