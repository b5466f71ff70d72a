import { isDeepStrictEqual } from 'node:util';
import { type RawBuilder, sql } from 'kysely';
import { assertOurs } from './baseline.ts';
import type { CatalogColumn } from './catalog.ts';
import { columnsOfTable, indexesOfTable, referencesOfTable, rowKey } from './catalog.ts';
import { db, engine } from './connection.ts';
import type { Shape } from './conversions.ts';
import { convert, describeShape } from './conversions.ts';
import { removeIndex, settleIndex } from './indexes.ts';
import { rebuildWith } from './sqlite_rebuild.ts';
import type { ColumnPlan } from './table.ts';
import { referenceClause } from './table.ts';

const BATCH = 2000;

/** A PostgreSQL column's values as the text that SQLite would have for them. */
function asText({ name, type }: CatalogColumn, { kind }: Shape): RawBuilder<unknown> {
  const value = sql.id(name);
  if (engine() === 'sqlite')
    return sql`iif(typeof(${value}) = 'integer', cast(${value} as text), ${value})`;
  if (type === 'boolean' && kind !== 'json') return sql`${value}::int::text`;
  if (!type.startsWith('timestamp')) return sql`${value}::text`;
  // Microseconds stay where there are any, so that they are not cut unseen.
  return sql`regexp_replace(to_char(${value}, 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"'), '000Z', 'Z')`;
}

/** Reads every row, a batch at a time, and stops at the first that the column could not hold. */
async function assertConvertible(
  table: string,
  old: CatalogColumn,
  { shape, options }: ColumnPlan,
): Promise<void> {
  const key = await rowKey(table);
  for (let after: unknown, isDone = false; !isDone; ) {
    const { rows } = await sql<{ key: unknown; value: unknown }>`
      select ${key} as key, ${asText(old, shape)} as value from ${sql.id(table)}
      ${after === undefined ? sql`` : sql`where ${key} > ${after}`} order by 1 limit ${sql.lit(BATCH)}`.execute(
      db(),
    );
    for (const { key: row, value } of rows) {
      if (value === null && options.required === true)
        throw new Error(
          `${table}.${old.name} cannot be required: row ${row} has no value. Give it one, or give the column the option fill.`,
        );
      if (value !== null && convert(value, shape) === undefined)
        throw new Error(
          `${table}.${old.name} cannot become ${describeShape(shape)}: row ${row} holds ${JSON.stringify(String(value).slice(0, 60))}. Change such values first.`,
        );
    }
    [after, isDone] = [rows.at(-1)?.key, rows.length < BATCH];
  }
}

async function assertParents(
  table: string,
  old: CatalogColumn,
  { shape, reference }: ColumnPlan,
): Promise<void> {
  if (!reference) return;
  const type = sql.raw(shape.kind === 'integer' ? 'numeric' : 'text');
  const { rows } = await sql<{ key: unknown }>`
    select ${await rowKey(table)} as key from ${sql.id(table)} where ${sql.id(old.name)} is not null
    and cast(${asText(old, shape)} as ${type}) not in (select cast(${sql.id(reference.key ?? 'id')} as ${type}) from ${sql.id(reference.table)}) limit 1`.execute(
    db(),
  );
  for (const { key } of rows)
    throw new Error(
      `${table}.${old.name} cannot refer to ${reference.table}: row ${key} names none of those. Change such values first.`,
    );
}

async function alterInPlace(table: string, old: CatalogColumn, column: ColumnPlan): Promise<void> {
  const { name, shape, type, options, reference } = column;
  const alter = (change: RawBuilder<unknown>): Promise<unknown> =>
    sql`alter table ${sql.id(table)} ${change}`.execute(db());
  const own = sql`alter column ${sql.id(name)}`;
  const key = (await referencesOfTable(table)).find((each) => each.column === name);
  const keepsKey =
    key?.table === reference?.table && (key?.onDelete ?? undefined) === reference?.onDelete;

  if (key && !keepsKey) await alter(sql`drop constraint ${sql.id(key.name)}`);
  await alter(sql`${own} drop default`);
  const step = sql.raw(
    shape.kind === 'integer' ? '::numeric' : shape.kind === 'date' ? '::timestamptz' : '',
  );
  if (old.type !== type)
    await alter(
      sql`${own} type ${sql.raw(type)} using (${asText(old, shape)})${step}::${sql.raw(type)}`,
    );
  if (options.default !== undefined)
    await alter(sql`${own} set default ${sql.lit(options.default)}`);
  await alter(sql`${own} ${sql.raw(options.required === true ? 'set' : 'drop')} not null`);
  if (reference && !keepsKey)
    await alter(sql`add foreign key (${sql.id(name)}) ${referenceClause(reference)}`);
}

export async function changeColumn(table: string, column: ColumnPlan): Promise<void> {
  const { name, options } = column;
  if (engine() === 'sqlite') await assertOurs(table, 'rebuild');
  const old = (await columnsOfTable(table)).find((each) => each.name === name);
  if (!old) throw new Error(`${table} has no column ${name} to change.`);
  if (engine() === 'postgresql') {
    // Nothing may be written between the check and the change, and text without a zone is in UTC.
    await sql`lock table ${sql.id(table)}`.execute(db());
    await sql`set local timezone = 'UTC'`.execute(db());
  }
  if (options.fill !== undefined) {
    const value = typeof options.fill === 'boolean' ? Number(options.fill) : options.fill;
    await db().updateTable(table).set(name, value).where(name, 'is', null).execute();
  }
  await assertConvertible(table, old, column);
  await assertParents(table, old, column);
  // Values that differ now may be equal afterwards, and the new index names their rows.
  const own = (await indexesOfTable(table)).some(
    (each) =>
      each.unique && each.name.startsWith('index_') && isDeepStrictEqual(each.columns, [name]),
  );
  if (own) await removeIndex(table, [name]);
  await (engine() === 'sqlite' ? rebuildWith(table, column) : alterInPlace(table, old, column));
  await settleIndex(table, own ? { ...column, options: { unique: true, ...options } } : column);
}
