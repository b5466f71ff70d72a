import { type Expression, type RawBuilder, type SqlBool, sql } from 'kysely';
import { engine } from '../../database/connection.ts';
import { spellingsOf } from '../../kernel/unicode.ts';
import type { Column } from '../fields/column.ts';
import { spellBound } from '../fields/stored_formats.ts';

// SQL that means the same on SQLite and on PostgreSQL.

export type Operator = '=' | '!=' | '<' | '<=' | '>' | '>=';
export type Direction = 'asc' | 'desc';

const OPERATORS: readonly string[] = ['=', '!=', '<', '<=', '>', '>='];
/** A glob tries the whole pattern at each place in a text, so it gets only the start of a term. */
const LONGEST_GLOB = 6;
const NOTHING = sql<SqlBool>`1 = 0`;

/** SQLite holds decimals as text, which would put 10 before 9. */
function asNumber(column: Column, expression: Expression<unknown>): Expression<unknown> {
  return column.type === 'decimal' && engine() === 'sqlite'
    ? sql`cast(${expression} as numeric)`
    : expression;
}

/** Any number of ids as one parameter, so that the SQL is the same for all and no limit is met. */
export function idList(ids: readonly unknown[]): string {
  if (engine() === 'sqlite') return JSON.stringify(ids);
  return `{${ids.map((id) => (typeof id === 'number' ? JSON.stringify(id) : `"${String(id).replace(/["\\]/g, '\\$&')}"`))}}`;
}

export function isAmong(name: string | Expression<unknown>, list: string): Expression<SqlBool> {
  const column = typeof name === 'string' ? sql.ref(name) : name;
  return engine() === 'sqlite'
    ? sql`${column} in (select value from json_each(${list}))`
    : sql`${column} = any(${list})`;
}

/** A join table's column. PostgreSQL's cast drops the padding of a `char(n)`, which no model is there to do. */
export function linkedKey(name: string): RawBuilder<unknown> {
  return engine() === 'sqlite' ? sql.ref(name) : sql`cast(${sql.ref(name)} as text)`;
}

/** What to compare a column of moments with, for `>=` and `<`. */
export function momentBound(column: Column, moment: Date): unknown {
  const { isZoneless, spelling } = column.spec;
  if (engine() === 'sqlite' || (spelling && !spelling.startsWith('Y')))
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
    throw new TypeError(`${operator} is not one of: ${OPERATORS.join(' ')}`);
  const reference = column.type === 'json' ? sql`cast(${sql.ref(name)} as text)` : sql.ref(name);
  if (input === null)
    return operator === '!=' ? sql`${reference} is not null` : sql`${reference} is null`;

  if (operator !== '=' && operator !== '!=') {
    const value = column.cast(input).value ?? null;
    if (value === null)
      throw new TypeError(`${name} cannot be compared with a value that it could not hold.`);
    // The column may be narrower than the bound.
    const bound =
      column.type === 'integer' ? sql`cast(${value} as bigint)` : sql.val(column.encode(value));
    return sql`${asNumber(column, reference)} ${sql.raw(operator)} ${asNumber(column, bound)}`;
  }

  // A value that the column could not hold equals none of its rows.
  const inputs: unknown[] = Array.isArray(input) && column.type !== 'json' ? input : [input];
  const values = inputs.flatMap((each) => column.matches(each));
  const among = values.length > 0 ? sql<SqlBool>`${reference} in (${sql.join(values)})` : NOTHING;
  const equal = inputs.includes(null) ? sql<SqlBool>`(${among} or ${reference} is null)` : among;
  return operator === '=' ? equal : sql`(${equal}) is not true`;
}

/** Text sorts without regard to ASCII case, and empty values sort as the greatest. */
export function ordering(
  reference: Expression<unknown>,
  column: Column,
  direction: Direction,
): { key: Expression<unknown>; order: Expression<unknown> } {
  const folded =
    engine() === 'sqlite'
      ? sql`${reference} collate nocase`
      : sql`lower(cast(${reference} as text) collate "C")`;
  const { sortAs } = column.options;
  const isText = ['string', 'text', 'enum', 'json', 'attachment'].includes(column.type);
  const usual = isText ? folded : asNumber(column, reference);
  const key =
    sortAs && engine() === 'postgresql' ? sql`cast(${reference} as ${sql.raw(sortAs)})` : usual;
  const nulls = direction === 'desc' ? 'desc nulls first' : 'asc nulls last';
  return {
    key,
    order: sql`${key} ${sql.raw(column.options.required ? nulls.replace(/ .*/, '') : nulls)}`,
  };
}

/**
 * Whether one of the columns holds `term`, in any case. LIKE would ignore case only for ASCII in
 * SQLite, so each letter becomes a class of its cases, as in `[éÉ]`. Nothing in the term is a wildcard.
 */
export function containing(names: readonly string[], term: string): Expression<SqlBool> {
  if (names.length === 0 || term.includes('\0')) return NOTHING;
  const isSqlite = engine() === 'sqlite';
  const patternOf = (text: string): string => {
    const parts = [...text].map((char) => {
      const upper = char.toUpperCase();
      const cases = new Set(
        [char, char.toLowerCase(), upper, upper.toLowerCase()].filter(
          (each) => [...each].length === 1,
        ),
      );
      if (cases.size > 1) return `[${[...cases].join('')}]`;
      return isSqlite ? char.replace(/[*?[]/, '[$&]') : char.replace(/[!-/:-@[-`{-~]/, '\\$&');
    });
    return isSqlite ? `*${parts.join('')}*` : parts.join('');
  };
  const holds = (name: string, spelling: string): Expression<SqlBool> => {
    const text = sql`cast(${sql.ref(name)} as text)`;
    if (!isSqlite) return sql`${text} ~ ${patternOf(spelling)}`;
    const start = [...spelling].slice(0, LONGEST_GLOB).join('');
    const glob = sql<SqlBool>`${text} glob ${patternOf(start)}`;
    return start === spelling
      ? glob
      : sql`case when ${glob} then has_text(${text}, ${spelling}) end`;
  };
  const tests = names.flatMap((name) => spellingsOf(term).map((each) => holds(name, each)));
  return sql`(${sql.join(tests, sql` or `)})`;
}
