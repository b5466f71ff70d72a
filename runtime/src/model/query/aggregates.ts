import { sql } from 'kysely';
import { db, dialect } from '../../database/connection.ts';
import type { Selection } from './selection.ts';

export async function countBy(selection: Selection, name: string): Promise<Map<unknown, number>> {
  const column = selection.definition.column(name);
  if (column.type === 'json' || column.type === 'attachment')
    throw new TypeError(`${name} has the type ${column.type}, which countBy() cannot group by.`);
  const { rows } = await sql<{ value: unknown; count: unknown }>`
    select value, count(*) as count from ${selection.values(name)} as counted group by value order by value nulls last`.execute(
    db(),
  );
  return new Map(rows.map(({ value, count }) => [column.decode(value), Number(count)]));
}

/** SQLite would add decimals as floats. */
function sumExactly(counts: Map<unknown, number>, leastPlaces: number): string {
  const terms = [...counts].flatMap(([value, count]) =>
    value === null ? [] : { parts: String(value).split('.'), count },
  );
  const places = terms.reduce(
    (most, { parts }) => Math.max(most, parts[1]?.length ?? 0),
    leastPlaces,
  );
  const total = terms.reduce(
    (sum, { parts: [whole, fraction = ''], count }) =>
      sum + BigInt(whole + fraction.padEnd(places, '0')) * BigInt(count),
    0n,
  );
  const digits = String(total < 0 ? -total : total).padStart(places + 1, '0');
  return `${total < 0 ? '-' : ''}${places > 0 ? `${digits.slice(0, -places)}.${digits.slice(-places)}` : digits}`;
}

export async function sum(selection: Selection, name: string): Promise<number | string> {
  const {
    type,
    spec: { scale = 0, toDatabase },
  } = selection.definition.column(name);
  if (toDatabase || (type !== 'integer' && type !== 'float' && type !== 'decimal'))
    throw new TypeError(
      `${name} is not a plain integer, float or decimal field, so sum() cannot add it up.`,
    );
  if (type === 'decimal' && !dialect().hasStrictTypes)
    return sumExactly(await countBy(selection, name), scale);
  const total = type === 'float' ? sql`sum(value)` : sql`cast(sum(value) as text)`;
  const { rows } = await sql<{
    total: unknown;
  }>`select ${total} as total from ${selection.values(name)} as summed`.execute(db());
  const value = rows[0]?.total ?? (0).toFixed(scale);
  if (type === 'integer' && !Number.isSafeInteger(Number(value)))
    throw new RangeError(`The sum of ${name} is too large for a number to hold exactly.`);
  return type === 'decimal' ? String(value) : Number(value);
}
