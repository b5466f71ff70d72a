import type { DatabaseSyncInstance } from '@photostructure/sqlite';
import { type Expression, type RawBuilder, sql } from 'kysely';
import { exact, isDecimalText, RunningSum } from '../../kernel/decimals.ts';
import type { ExactSum } from '../dialect.ts';

// SQLite would add decimals as floats. These sums lose no digit.

/** The quick sum of a decimal that has no scale covers values with up to this many places. */
const USUAL_PLACES = 4;

function addTerm(sum: string | null, term: unknown): string | null {
  if (term === null || term === '') return sum;
  if (!isDecimalText(String(term)))
    throw new TypeError('A column holds a value that is not a number, so it cannot be added up.');
  return String(new RunningSum().add(sum ?? '0').add(String(term)));
}

export function defineExactSums(database: DatabaseSyncInstance): void {
  const options = { deterministic: true, directOnly: true, useBigIntArguments: true };
  database.function('from_units', options, (units: bigint, places: bigint, shown: bigint) =>
    exact(`${units}e-${places}`).round(Number(shown)),
  );
  database.aggregate('exact_sum', { ...options, start: null, step: addTerm });
}

/**
 * Adds the values as whole numbers of their smallest unit, such as cents, which is exact and needs no
 * call to JavaScript for each row. SQLite's `sum` turns into a float if one term is not a whole number.
 */
function quickSum(value: Expression<unknown>, scale: number | undefined): RawBuilder<unknown> {
  const places = sql.lit(scale ?? USUAL_PLACES);
  const digits = sql`replace(${value}, '.', '')`;
  // Null for a value without a point.
  const own = sql`(length(${value}) - nullif(instr(${value}, '.'), 0))`;
  const zeros = sql`substr(${sql.lit('0'.repeat(USUAL_PLACES))}, 1 + coalesce(${own}, 0))`;
  const units =
    scale === undefined
      ? sql`sum(${digits} || ${zeros})`
      : scale === 0
        ? sql`sum(${value})`
        : sql`sum(iif(${own} = ${places}, ${digits}, ${value} * 1.0))`;
  const shown = scale === undefined ? sql`coalesce(max(${own}), 0)` : places;
  // A float is answered with the error that SQLite raises for a sum beyond 64 bits.
  return sql`case
    when typeof(${units}) = 'integer' and ${shown} <= ${places} then from_units(${units}, ${places}, ${shown})
    when ${units} is not null then abs(-9223372036854775807 - (${units} is not null)) end`;
}

/** Where the quick sum cannot be exact, the statement fails and runs again with the slow one. */
export async function withExactSums<T>(run: (sum: ExactSum) => Promise<T>): Promise<T> {
  try {
    return await run(quickSum);
  } catch (error) {
    if (!(error instanceof Error && error.message.includes('integer overflow'))) throw error;
    return run((value) => sql`exact_sum(${value})`);
  }
}
