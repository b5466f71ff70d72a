import { isDeepStrictEqual } from 'node:util';
import { type RawBuilder, sql } from 'kysely';
import { db, engine } from '../connection.ts';
import { assertNoDependents } from '../postgresql/dependents.ts';
import { notedKind, rebuildWith } from '../sqlite/rebuild.ts';
import { assertOurs } from './baseline.ts';
import type { CatalogColumn } from './catalog.ts';
import { columnsOfTable, indexesOfTable, referencesOfTable, rowKey } from './catalog.ts';
import type { Kind, Shape } from './conversions.ts';
import { changedByRoundTrip, convert, describeShape, isText } from './conversions.ts';
import { removeIndex, settleIndex } from './indexes.ts';
import type { ColumnPlan, Replacements } from './table.ts';
import { referenceClause } from './table.ts';

const BATCH = 2000;

const KINDS_OF_TYPES: readonly [RegExp, Kind][] = [
  [/^(tiny|small|big)?int(eger)?$/, 'integer'],
  [/^(real|double|float)/, 'float'],
  [/^(numeric|decimal)/, 'decimal'],
  [/^bool/, 'boolean'],
  [/^(timestamp|datetime)/, 'datetime'],
  [/^date$/, 'date'],
  [/^time\b/, 'time'],
  [/^json/, 'json'],
];

/** Gives nothing for a SQLite column of type text whose kind was not noted. */
async function kindOf(table: string, { name, type }: CatalogColumn): Promise<Kind | undefined> {
  const kind = KINDS_OF_TYPES.find(([pattern]) => pattern.test(type))?.[1];
  if (engine() === 'postgresql') return kind ?? 'text';
  return (await notedKind(table, name)) ?? kind ?? (type === 'text' ? undefined : 'text');
}

/** A PostgreSQL column's values as the text that SQLite would have for them. */
function asText({ name, type }: CatalogColumn, { kind }: Shape): RawBuilder<unknown> {
  const value = sql.id(name);
  if (engine() === 'sqlite')
    return sql`iif(typeof(${value}) = 'integer', cast(${value} as text), ${value})`;
  if (type === 'boolean' && kind !== 'json') return sql`${value}::int::text`;
  if (/^(real|double)/.test(type) && isText(kind)) return sql`${value}::text::numeric::text`;
  if (!type.startsWith('timestamp')) return sql`${value}::text`;
  // Microseconds stay where there are any, so that they are not cut unseen. to_char would lose infinity and BC.
  return sql`case when isfinite(${value}) and ${value} >= '0001-01-01'
    then regexp_replace(to_char(${value}, 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"'), '000Z', 'Z') else ${value}::text end`;
}

function quoted(value: unknown): string {
  return JSON.stringify(String(value).slice(0, 60));
}

/** Why a column of this shape cannot take the value, as the end of a sentence. */
function conversionProblem(value: unknown, shape: Shape): string | undefined {
  const converted = convert(value, shape);
  if (converted === undefined)
    return shape.among
      ? '. Change such values first, or give the column the option replace.'
      : '. Change such values first.';
  const back = changedByRoundTrip(value, converted, shape);
  if (back === undefined) return undefined;
  return `, which would come back as ${quoted(back)}. Change such values first. If that difference does not matter, give the column the option from: '${shape.kind}'.`;
}

/** In one statement, so that no value is replaced twice. */
async function replaceValues(table: string, name: string, replace: Replacements): Promise<void> {
  const cases = Object.entries(replace).map(([from, to]) => sql`when ${from} then ${to}`);
  if (cases.length === 0) return;
  await db()
    .updateTable(table)
    .set(name, sql`case ${sql.id(name)} ${sql.join(cases, sql` `)} end`)
    .where(name, 'in', Object.keys(replace))
    .execute();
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
      const problem = value !== null && conversionProblem(value, shape);
      if (problem)
        throw new Error(
          `${table}.${old.name} cannot become ${describeShape(shape)}: row ${row} holds ${quoted(value)}${problem}`,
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

export async function changeColumn(table: string, plan: ColumnPlan): Promise<void> {
  const { name, options } = plan;
  if (engine() === 'sqlite') await assertOurs(table, 'rebuild');
  const old = (await columnsOfTable(table)).find((each) => each.name === name);
  if (!old) throw new Error(`${table} has no column ${name} to change.`);
  if (old.isKey || old.isGenerated)
    throw new Error(
      `${table}.${name} is ${old.isKey ? 'the primary key, or a part of it' : 'a generated column'}, and changeColumn cannot keep it so. Change it with SQL of your own.`,
    );
  const from = options.from ?? (await kindOf(table, old));
  const column = { ...plan, shape: { ...plan.shape, from } };
  if (engine() === 'postgresql') {
    if (old.type !== plan.type) await assertNoDependents(table, name);
    // Nothing may be written between the check and the change, and text without a zone is in UTC.
    await sql`lock table ${sql.id(table)}`.execute(db());
    await sql`set local timezone = 'UTC'`.execute(db());
  }
  await replaceValues(table, name, plan.replace ?? {});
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
