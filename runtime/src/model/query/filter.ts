import {
  type AliasedExpression,
  type Expression,
  type SelectQueryBuilder,
  type SqlBool,
  sql,
} from 'kysely';
import { db } from '../../database/connection.ts';
import type { Row, Tables } from '../../database/rows.ts';

export type Select = SelectQueryBuilder<Tables, string, Row>;

/** A query of one table, by its name or as a subquery. */
export function selectFrom(source: string | AliasedExpression<Row, string>): Select {
  return db().selectFrom(source);
}

/** What is known of a row without reading it: some of its columns, and of the rows that it belongs to. */
export interface Facts {
  columns?: Row;
  references?: Readonly<Record<string, Facts>>;
}

/** One step from all of a table's rows towards the wanted ones. */
export interface Filter {
  apply(select: Select): Select;
  /** Where it is no more than a condition. */
  condition?(): Expression<SqlBool>;
  /** All that its SQL depends on, and its parameters, where that SQL can be used again. */
  shape?: [key: string, ...values: unknown[]] | undefined;
  /** Whether it picks rows by a unique key, so that one plan suits all its parameters. */
  isKeyed?: boolean;
  /** Whether it picks rows by a unique key or by the record that they belong to. */
  picksFew?: boolean;
  /** A column that is null in no row that passes. */
  filled?: string;
  /** What is known of the rows that pass: each row matches at least one entry. */
  implies?(): Facts[];
}

export interface Condition extends Filter {
  condition(): Expression<SqlBool>;
}

export function matching(
  condition: () => Expression<SqlBool>,
  more?: Pick<Filter, 'shape' | 'isKeyed' | 'picksFew' | 'filled' | 'implies'>,
): Condition {
  return { apply: (select) => select.where(condition()), condition, ...more };
}

/** More cases than this are passed over, as if nothing were known. */
const MOST_CASES = 64;

/** What holds for a row that passes all the filters. */
export function factsOf(filters: readonly Filter[]): Facts[] {
  return filters.reduce<Facts[]>(
    (known, filter) => {
      const cases = filter.implies?.() ?? [{}];
      if (known.length * cases.length > MOST_CASES) return known;
      return known.flatMap((one) =>
        cases.map((other) => ({
          columns: { ...one.columns, ...other.columns },
          references: { ...one.references, ...other.references },
        })),
      );
    },
    [{}],
  );
}

function joined(
  parts: readonly Condition[],
  word: 'and' | 'or',
  implies: () => Facts[],
): Condition {
  const [first] = parts;
  if (first && parts.length === 1) return first;
  const shapes = parts.flatMap(({ shape }) => (shape ? [shape] : []));
  const condition = (): Expression<SqlBool> =>
    first
      ? sql`(${sql.join(
          parts.map((part) => sql`(${part.condition()})`),
          sql.raw(` ${word} `),
        )})`
      : sql`1 = ${sql.lit(word === 'and' ? 1 : 0)}`;
  return matching(condition, {
    implies,
    shape:
      shapes.length === parts.length
        ? [`${word}(${shapes.map(([key]) => key)})`, ...shapes.flatMap((shape) => shape.slice(1))]
        : undefined,
  });
}

export function allOf(parts: readonly Condition[]): Condition {
  return joined(parts, 'and', () => factsOf(parts));
}

/** Either may be missing, which means every row. */
export function bothOf(
  one: Condition | undefined,
  other: Condition | undefined,
): Condition | undefined {
  return one && other ? allOf([one, other]) : (one ?? other);
}

export function anyOf(parts: readonly Condition[]): Condition {
  return joined(parts, 'or', () => parts.flatMap((part) => factsOf([part])));
}

export const NO_ROWS = anyOf([]);
