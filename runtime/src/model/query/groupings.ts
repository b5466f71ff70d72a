import { type Expression, sql } from 'kysely';
import { compareText } from '../../database/alphabet.ts';
import { dialect } from '../../database/connection.ts';
import { exact, isDecimalText } from '../../kernel/decimals.ts';
import { currentTimeZone } from '../../kernel/time_zone.ts';
import type { Definition } from '../definition.ts';
import * as casts from '../fields/casts.ts';
import type { Column } from '../fields/column.ts';
import type { AnyRecord } from '../record.ts';

// What `totalsBy` groups by. The database groups by something at least as fine, such as the day, and
// the rest is done here, so that the calendar and the order are the same for both databases.

const DAY_MS = 86_400_000;

function dayText(day: number): string {
  return new Date(day * DAY_MS).toISOString().replace(/T.*/, '');
}

/** The most days that each period has, and its key for a day that is counted from 1970. */
const PERIODS = {
  day: [1, dayText],
  // Day 4 was a Monday.
  week: [7, (day) => dayText(Math.floor((day - 4) / 7) * 7 + 4)],
  month: [31, (day) => dayText(day).slice(0, -3)],
  quarter: [
    92,
    (day) => dayText(day).replace(/(\d\d)-\d\d$/, (_all, month) => `Q${Math.ceil(month / 3)}`),
  ],
  year: [366, (day) => dayText(day).slice(0, -6)],
} satisfies Record<string, [days: number, keyOf: (day: number) => string]>;

type Period = keyof typeof PERIODS;
type ColumnsOf<R extends AnyRecord> = R['$types']['columns'];
type Dated<Columns> = {
  [K in keyof Columns & string]: NonNullable<Columns[K]> extends Date | string ? K : never;
}[keyof Columns & string];

export type GroupName<R extends AnyRecord> =
  R['$types']['column'] | R['$types']['association'] | `${Dated<ColumnsOf<R>>}.${Period}`;

export type GroupKey<R extends AnyRecord, By extends string> = By extends `${infer Name}.${Period}`
  ? string | (Name extends keyof ColumnsOf<R> ? Extract<ColumnsOf<R>[Name], null> : null)
  : By extends keyof ColumnsOf<R>
    ? ColumnsOf<R>[By]
    : `${By}_id` extends keyof ColumnsOf<R>
      ? ColumnsOf<R>[`${By}_id`]
      : unknown;

export interface Grouping {
  /** The column. */
  name: string;
  /** What the database groups by. */
  expression(value: Expression<unknown>): Expression<unknown>;
  /** How many of the database's groups one group is made of at most, or undefined for any number. */
  fineness: number | undefined;
  /** The key for a value of `expression` that is not null. */
  keyOf(stored: unknown): unknown;
  compare(one: unknown, other: unknown): number;
}

function isPeriod(word: string): word is Period {
  return Object.hasOwn(PERIODS, word);
}

function ascending<T>(one: T, other: T): number {
  return one < other ? -1 : Number(one > other);
}

export function compareValues(one: unknown, other: unknown): number {
  if (typeof one !== typeof other) return ascending(typeof one, typeof other);
  if (typeof one !== 'string' || typeof other !== 'string') return ascending(one, other);
  return compareText(one, other) || ascending(one, other);
}

function orderOf(column: Column): Grouping['compare'] {
  if ('values' in column && Array.isArray(column.values)) {
    // An enumeration keeps the order of its declaration.
    const { values } = column;
    const placeOf = (key: unknown): number =>
      values.includes(key) ? values.indexOf(key) : values.length;
    return (one, other) => placeOf(one) - placeOf(other) || compareValues(one, other);
  }
  if (column.type !== 'decimal') return compareValues;
  return (one, other) =>
    isDecimalText(String(one)) && isDecimalText(String(other))
      ? exact(String(one)).compare(String(other))
      : compareValues(one, other);
}

function byValue(name: string, column: Column): Grouping {
  const { type, spec } = column;
  if (type === 'json' || type === 'attachment' || type === 'binary')
    throw new TypeError(`${name} has the type ${type}, which totalsBy() cannot group by.`);
  if (type === 'datetime')
    throw new TypeError(`${name} is a datetime. Group by a period of it, such as ${name}.day.`);
  return {
    name,
    expression: (value) => (spec.ignoresCase ? sql`lower(${dialect().caseless(value)})` : value),
    fineness: 1,
    keyOf(stored) {
      const key = column.decode(stored);
      // Other programs store an empty text where a model stores null, and 1.50 for 1.5.
      if (key === '' && spec.blankText !== '') return null;
      return type === 'decimal' ? (column.cast(key).value ?? key) : key;
    },
    compare: orderOf(column),
  };
}

function byPeriod(definition: Definition, name: string, period: Period): Grouping {
  const column = definition.column(name);
  const { type, spec } = column;
  if (type !== 'date' && type !== 'datetime')
    throw new TypeError(`${name} is not a date or a datetime, so it has no ${period}.`);
  const [zone, [days, keyOfDay]] = [currentTimeZone(), PERIODS[period]];
  const hasLocalDay =
    type === 'datetime' &&
    (!spec.spelling || (dialect().hasStrictTypes && spec.spelling.startsWith('Y')));
  const mayHoldOtherSpellings = definition.mapping.isExisting && !dialect().hasStrictTypes;
  return {
    name,
    expression: (value) => (hasLocalDay ? dialect().localDay(value, zone.name) : value),
    fineness: type === 'datetime' && (!hasLocalDay || mayHoldOtherSpellings) ? undefined : days,
    keyOf(stored) {
      if (hasLocalDay && typeof stored === 'number') return keyOfDay(stored);
      const value = column.decode(stored);
      if (value instanceof Date) return keyOfDay(zone.dayNumberOf(Number(value)));
      const day = casts.date.safeParse(value).data;
      // What another program stored, and is no date, forms a group of its own.
      return day ? keyOfDay(Date.parse(day) / DAY_MS) : String(value) || null;
    },
    compare: compareValues,
  };
}

/** `by` is a column or a reference, perhaps with a period: `status`, `customer` or `issued_on.month`. */
export function groupingOf(definition: Definition, by: string): Grouping {
  const [, field = by, period] = /^(.*?)\.(.*)$/s.exec(by) ?? [];
  const name = definition.columnName(field);
  const column = definition.column(name);
  if (period === undefined) return byValue(name, column);
  if (isPeriod(period)) return byPeriod(definition, name, period);
  throw new TypeError(`The period ${period} is not one of: ${Object.keys(PERIODS).join(', ')}`);
}
