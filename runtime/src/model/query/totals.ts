import { type RawBuilder, sql } from 'kysely';
import { db, dialect } from '../../database/connection.ts';
import type { ExactSum } from '../../database/dialect.ts';
import type { Row } from '../../database/rows.ts';
import { exact, RunningSum } from '../../kernel/decimals.ts';
import { assertKeys } from '../../kernel/settings.ts';
import type { Column } from '../fields/column.ts';
import type { Select } from './filter.ts';
import type { Grouping } from './groupings.ts';
import type { Selection } from './selection.ts';

export interface TotalsOptions<Summed extends string = string, Averaged extends string = string> {
  /** A number column to add up. The sum of a `decimal` is an exact string. */
  sum?: Summed | undefined;
  /** A number column to take the average of. Empty values do not count. */
  average?: Averaged | undefined;
  /** The decimal places of a `decimal`'s average. The default is the field's scale, or else 10. */
  places?: number | undefined;
  /** Throws a `RangeError` if there are more groups than this, without loading them all. */
  maxGroups?: number | undefined;
}

interface Totals {
  count: number;
  sum?: number | string;
  average?: number | string | null;
}

/** For the average of a decimal that has no scale. */
const USUAL_PLACES = 10;

function numberColumn({ definition }: Selection, name: string): Column {
  const column = definition.column(name);
  if (column.spec.toDatabase || !['integer', 'float', 'decimal'].includes(column.type))
    throw new TypeError(
      `${name} is not a plain integer, float or decimal field, so it has no sum or average.`,
    );
  return column;
}

/** The sum of one column in one group, put together from the database's finer groups. */
class ColumnTotal {
  readonly #name: string;
  readonly #column: Column;
  readonly #exact: RunningSum;
  #float = 0;
  #values = 0;

  constructor(name: string, column: Column) {
    this.#name = name;
    this.#column = column;
    this.#exact = new RunningSum(column.spec.scale);
  }

  add(sum: unknown, values: unknown): void {
    if (sum === null) return;
    if (this.#column.type === 'float') this.#float += Number(sum);
    else this.#exact.add(String(sum));
    this.#values += Number(values);
  }

  sum(): number | string {
    const { type } = this.#column;
    if (type !== 'integer') return type === 'float' ? this.#float : String(this.#exact);
    const sum = Number(String(this.#exact));
    if (Number.isSafeInteger(sum)) return sum;
    throw new RangeError(`The sum of ${this.#name} is too large for a number to hold exactly.`);
  }

  average(places = this.#column.spec.scale ?? USUAL_PLACES): number | string | null {
    const { type } = this.#column;
    if (this.#values === 0) return null;
    if (type === 'decimal') return exact(String(this.#exact)).dividedBy(this.#values, places);
    return (type === 'float' ? this.#float : Number(String(this.#exact))) / this.#values;
  }
}

/** The statement for some totals, and the reading of its rows. */
class Tally {
  readonly #selection: Selection;
  readonly #options: TotalsOptions;
  /** The columns to add up. One that is wanted for both the sum and the average is added once. */
  readonly #columns: [name: string, column: Column][];
  readonly #groups = new Map<unknown, { count: number; columns: ColumnTotal[] }>();

  constructor(selection: Selection, options: TotalsOptions) {
    this.#selection = selection;
    this.#options = options;
    this.#columns = [...new Set([options.sum, options.average])]
      .filter((name) => name !== undefined)
      .map((name) => [name, numberColumn(selection, name)]);
  }

  select(exactSum: ExactSum, grouping?: Grouping): Select {
    const names: Record<string, string> = grouping ? { grouped: grouping.name } : {};
    const values: Record<string, RawBuilder<unknown>> = {
      ...(grouping && { key: sql`${grouping.expression(sql.ref('grouped'))}` }),
      count: sql`count(*)`,
    };
    // Other programs store an empty text where a model stores null.
    const mayBeBlank = this.#selection.definition.mapping.isExisting && !dialect().hasStrictTypes;
    for (const [index, [name, { type, spec }]] of this.#columns.entries()) {
      const stored = sql.ref(`term${index}`);
      const value = mayBeBlank ? sql`nullif(${stored}, '')` : stored;
      names[`term${index}`] = name;
      values[`sum${index}`] =
        type === 'float'
          ? sql`sum(cast(${value} as double precision))`
          : exactSum(value, type === 'integer' ? 0 : spec.scale);
      if (name === this.#options.average) values[`values${index}`] = sql`count(${value})`;
    }
    const from: Select = db().selectFrom(this.#selection.columns(names).as('totalled'));
    const select = from.select(Object.entries(values).map(([name, value]) => value.as(name)));
    return grouping ? select.groupBy(sql`1`) : select;
  }

  add(key: unknown, row: Row): void {
    const group = this.#groups.get(key) ?? {
      count: 0,
      columns: this.#columns.map(([name, column]) => new ColumnTotal(name, column)),
    };
    this.#groups.set(key, group);
    group.count += Number(row.count);
    for (const [index, total] of group.columns.entries())
      total.add(row[`sum${index}`], row[`values${index}`] ?? 0);
  }

  get size(): number {
    return this.#groups.size;
  }

  groups(): (Totals & { key: unknown })[] {
    const { sum, average, places } = this.#options;
    return [...this.#groups].map(([key, { count, columns }]) => ({
      key,
      count,
      ...(sum !== undefined && { sum: columns[0]?.sum() }),
      ...(average !== undefined && { average: columns.at(-1)?.average(places) }),
    }));
  }
}

export function overallTotals(selection: Selection, options: TotalsOptions): Promise<Totals> {
  return dialect().withExactSums(async (exactSum) => {
    const tally = new Tally(selection, options);
    for (const row of await tally.select(exactSum).execute()) tally.add(null, row);
    return tally.groups()[0] ?? { count: 0 };
  });
}

export async function groupedTotals(
  selection: Selection,
  grouping: Grouping,
  options: TotalsOptions,
): Promise<Totals[]> {
  assertKeys('totalsBy()', options, ['sum', 'average', 'places', 'maxGroups']);
  const { maxGroups } = options;
  if (maxGroups !== undefined && !(Number.isSafeInteger(maxGroups) && maxGroups > 0))
    throw new TypeError('maxGroups has to be a whole number, and at least 1.');
  const tooMany = (): RangeError =>
    new RangeError(`There are more than ${maxGroups?.toLocaleString('en')} groups.`);

  const groups = await dialect().withExactSums(async (exactSum) => {
    const tally = new Tally(selection, options);
    const select = tally.select(exactSum, grouping);
    const take = (row: Row): void => {
      tally.add(row.key === null ? null : grouping.keyOf(row.key), row);
      if (tally.size > (maxGroups ?? Infinity)) throw tooMany();
    };
    if (grouping.fineness === undefined) await dialect().eachRow(select, take);
    else {
      const most = maxGroups && (maxGroups + 1) * grouping.fineness;
      const rows = await (most ? select.limit(sql.lit(most + 1)) : select).execute();
      rows.forEach(take);
      // Rows are missing, and yet there are few groups: another program spells one value in many ways.
      if (most && rows.length > most) throw tooMany();
    }
    return tally.groups();
  });
  return groups.sort(({ key: one }, { key: other }) =>
    one === null || other === null
      ? Number(one === null) - Number(other === null)
      : grouping.compare(one, other),
  );
}
