import { isDeepStrictEqual } from 'node:util';
import { sql } from 'kysely';
import { db, dialect } from '../connection.ts';
import { columnsOfTable, indexesOfTable, removalMarkOf, rowKey } from './catalog.ts';
import type { ColumnPlan, Replacements } from './column_plan.ts';
import type { Kind, Shape } from './conversions.ts';
import { changedByRoundTrip, convert, describeShape } from './conversions.ts';
import { startCounting } from './counters.ts';
import type { CatalogColumn } from './dialect.ts';
import { removeIndex, settleIndex } from './indexes.ts';
import { fillSlugs } from './slugs.ts';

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
  const hint = (await removalMarkOf(table)) ? ' (which may be in the trash)' : '';
  for (let after: unknown, isDone = false; !isDone; ) {
    const { rows } = await sql<{ key: unknown; value: unknown }>`
      select ${key} as key, ${dialect().schema.asText(old, shape)} as value from ${sql.id(table)}
      ${after === undefined ? sql`` : sql`where ${key} > ${after}`} order by 1 limit ${sql.lit(BATCH)}`.execute(
      db(),
    );
    for (const { key: row, value } of rows) {
      if (value === null && options.required === true)
        throw new Error(
          `${table}.${old.name} cannot be required: row ${row}${hint} has no value. Give it one, or give the column the option fill.`,
        );
      const problem = value !== null && conversionProblem(value, shape);
      if (problem)
        throw new Error(
          `${table}.${old.name} cannot become ${describeShape(shape)}: row ${row}${hint} holds ${quoted(value)}${problem}`,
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
    and cast(${dialect().schema.asText(old, shape)} as ${type}) not in (select cast(${sql.id(reference.key ?? 'id')} as ${type}) from ${sql.id(reference.table)}) limit 1`.execute(
    db(),
  );
  for (const { key } of rows)
    throw new Error(
      `${table}.${old.name} cannot refer to ${reference.table}: the value in row ${key} is not an id in that table. Change such values first.`,
    );
}

export async function changeColumn(table: string, plan: ColumnPlan): Promise<void> {
  const { name, options } = plan;
  const { schema } = dialect();
  const old = (await columnsOfTable(table)).find((each) => each.name === name);
  if (!old) throw new Error(`${table} has no column ${name} to change.`);
  if (old.isKey || old.isGenerated)
    throw new Error(
      `${table}.${name} is ${old.isKey ? 'the primary key, or a part of it' : 'a generated column'}, which changeColumn does not support. Change it with SQL of your own.`,
    );
  await schema.prepareChange(table, old, plan);
  const byType = KINDS_OF_TYPES.find(([pattern]) => pattern.test(old.type))?.[1];
  const from = options.from ?? (await schema.kindOf(table, old, byType));
  const column = { ...plan, shape: { ...plan.shape, from } };
  await replaceValues(table, name, plan.replace ?? {});
  if (options.fill !== undefined) {
    const value = typeof options.fill === 'boolean' ? Number(options.fill) : options.fill;
    await db().updateTable(table).set(name, value).where(name, 'is', null).execute();
  }
  if (options.slugOf)
    await fillSlugs({ table, column: name }, options.slugOf, options.slugWithin ?? []);
  if (options.sequence && byType === 'integer') await startCounting(table, name, options.sequence);
  await assertConvertible(table, old, column);
  await assertParents(table, old, column);
  // Values that differ now may be equal afterwards, and the new index names their rows.
  const own = (await indexesOfTable(table)).find(
    (each) =>
      each.unique && each.name.startsWith('index_') && isDeepStrictEqual(each.columns, [name]),
  );
  if (own) await removeIndex(table, [name]);
  await schema.changeColumn(table, old, column);
  if (options.sequence && byType !== 'integer') await startCounting(table, name, options.sequence);
  const mayIgnoreCase = plan.shape.kind === 'string' && options.unique !== false;
  const kept = own && { unique: true, ignoreCase: mayIgnoreCase && own.ignoreCase.length > 0 };
  await settleIndex(table, { ...column, options: { ...kept, ...options } });
}
