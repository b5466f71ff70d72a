import { type Expression, type RawBuilder, type SqlBool, sql } from 'kysely';
import { dialect } from '../../database/connection.ts';
import { spellingsOf } from '../../kernel/text/unicode.ts';
import type { Column } from '../fields/column.ts';
import { spellBound } from '../fields/stored_formats.ts';
import { isOneOf } from '../fields/strings.ts';

// SQL that means the same on SQLite and on PostgreSQL.

export type Operator = '=' | '!=' | '<' | '<=' | '>' | '>=';
export type Direction = 'asc' | 'desc';

const OPERATORS: readonly string[] = ['=', '!=', '<', '<=', '>', '>='];
const NOTHING = sql<SqlBool>`1 = 0`;

function asNumber(column: Column, expression: Expression<unknown>): Expression<unknown> {
  return column.type === 'decimal' ? dialect().asNumber(expression) : expression;
}

/** Any number of ids as one parameter for `isAmong`. */
export function idList(ids: readonly unknown[]): string {
  return dialect().list(ids);
}

export function isAmong(name: string | Expression<unknown>, list: string): Expression<SqlBool> {
  return dialect().isAmong(typeof name === 'string' ? sql.ref(name) : name, list);
}

/** A join table's column, without the padding of a `char(n)`, which no model is there to remove. */
export function linkedKey(name: string): RawBuilder<unknown> {
  return dialect().asPlain(sql.ref(name));
}

/** What to compare a column of moments with, for `>=` and `<`. */
export function momentBound(column: Column, moment: Date): unknown {
  const { isZoneless, spelling } = column.spec;
  if (!dialect().hasStrictTypes || (spelling && !spelling.startsWith('Y')))
    return spellBound(moment, spelling);
  // Without a zone, PostgreSQL would read the bound in that of the session.
  return isZoneless ? moment.toISOString() : column.encode(moment);
}

export function comparison(
  name: string,
  column: Column,
  operator: Operator,
  input: unknown,
): Expression<SqlBool> {
  // Passing over the condition, as some libraries do, would match every record.
  if (input === undefined)
    throw new TypeError(`The condition on ${name} is undefined. Pass null to match empty values.`);
  if (!OPERATORS.includes(operator))
    throw new TypeError(`The operator ${operator} is not one of: ${OPERATORS.join(' ')}`);
  const reference = column.type === 'json' ? sql`cast(${sql.ref(name)} as text)` : sql.ref(name);
  if (input === null)
    return operator === '!=' ? sql`${reference} is not null` : sql`${reference} is null`;

  if (operator !== '=' && operator !== '!=') {
    const value = column.cast(input).value ?? null;
    if (value === null)
      throw new TypeError(
        `${name} cannot be compared with a value that is invalid for this field. Pass a valid ${column.type} value.`,
      );
    // The column may be narrower than the bound.
    const stored = column.encode(value);
    const bound = column.type === 'integer' ? sql`cast(${stored} as bigint)` : sql.val(stored);
    return sql`${asNumber(column, reference)} ${sql.raw(operator)} ${asNumber(column, bound)}`;
  }

  // A value that the column could not hold equals none of its rows.
  const inputs: unknown[] = Array.isArray(input) && column.type !== 'json' ? input : [input];
  const values = inputs.flatMap((each) => column.matches(each));
  const among = values.length > 0 ? isOneOf(reference, column, values) : NOTHING;
  const equal = inputs.includes(null) ? sql<SqlBool>`(${among} or ${reference} is null)` : among;
  return operator === '=' ? equal : sql`(${equal}) is not true`;
}

export function sortsAsText(column: Column): boolean {
  return ['string', 'text', 'enum', 'json', 'attachment'].includes(column.type);
}

/** A column's value as a sort needs it: a text is respelled, so that "Özlem" is among the O's. */
export function sortedValue(name: string, column: Column): Expression<unknown> {
  const isWords = ['string', 'text', 'enum'].includes(column.type) && !column.options.sortAs;
  return isWords ? dialect().alphabetical(sql.ref(name)) : sql.ref(name);
}

/** What a sort goes by, and which empty values it may meet. */
export interface SortKey {
  /** From `sortedValue`, or a subquery that selects it. */
  value: Expression<unknown>;
  column: Column;
  empties: 'none' | 'null' | 'null or blank';
}

/** Text sorts without regard to case, and empty values come last in both directions. */
export function ordering(
  { value, column, empties }: SortKey,
  direction: Direction,
): { key: Expression<unknown>; order: Expression<unknown> } {
  const { sortAs } = column.options;
  const reference =
    empties === 'null or blank' && !sortAs ? sql`nullif(cast(${value} as text), '')` : value;
  const usual = sortsAsText(column) ? dialect().caseless(reference) : asNumber(column, reference);
  const key =
    sortAs && dialect().hasStrictTypes ? sql`cast(${reference} as ${sql.raw(sortAs)})` : usual;
  const nulls = empties === 'none' ? '' : ' nulls last';
  return { key, order: sql`${key} ${sql.raw((direction === 'desc' ? 'desc' : 'asc') + nulls)}` };
}

/** Whether one of the columns contains `term`, in any case. Nothing in the term is a wildcard. */
export function containing(names: readonly string[], term: string): Expression<SqlBool> {
  if (names.length === 0 || term.includes('\0')) return NOTHING;
  const tests = names.flatMap((name) =>
    spellingsOf(term).map((each) => dialect().contains(sql`cast(${sql.ref(name)} as text)`, each)),
  );
  return sql`(${sql.join(tests, sql` or `)})`;
}
