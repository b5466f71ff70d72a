// What a database has, in the same terms for SQLite and PostgreSQL.
import type { Value } from '../../web/code.ts';

/** A field's function and options, as far as they follow from the column's type. */
export interface FieldType {
  kind:
    | 'string'
    | 'text'
    | 'integer'
    | 'bigint'
    | 'float'
    | 'decimal'
    | 'boolean'
    | 'date'
    | 'time'
    | 'datetime'
    | 'json'
    | 'enumeration'
    | 'uuid'
    | 'binary'
    | 'unknown';
  options?: Record<string, Value>;
  values?: string[];
  /** What a boolean's column holds for true and for false. */
  spelling?: readonly [string, string];
}

export interface Column extends FieldType {
  name: string;
  /** The type, as the database spells it. */
  declared: string;
  isRequired: boolean;
  /** In SQL. */
  default: string | undefined;
  /** The database counts it up. */
  isSerial: boolean;
  isGenerated: boolean;
  /** A trigger gives it a value when a row is inserted. */
  isTriggerFilled?: boolean;
  /** Set where that is decided, and not left to a guess from its name. */
  isSecret?: boolean;
  /** One of the rows that were looked at has `''`. */
  hasEmpty: boolean;
  /** One of them has what looks like a password's hash. */
  hasPasswordHash: boolean;
}

export interface ForeignKey {
  columns: string[];
  table: string;
  /** None where it means the other table's key. */
  to: string[];
  /** In SQL, unless it is the default: `cascade`, `set null`. */
  onDelete?: string | undefined;
  /** Some of its values match their key only by the database's own comparison, which may ignore case. */
  isInexact?: boolean;
}

export interface Table {
  name: string;
  isView: boolean;
  mayWrite: boolean;
  columns: Column[];
  primaryKey: string[];
  uniques: string[][];
  foreignKeys: ForeignKey[];
  /** Whether a CHECK or a trigger may refuse what the columns' types allow. */
  hasRules: boolean;
  /** The writes that cannot work outside the database's own program, each with the reason. */
  brokenWrites?: string[];
  /** For a table that may be a join table: how many rows have the same value in a column, on average. */
  repeats?: Map<string, number>;
}

export interface Statement {
  sql: string;
  /** The table or view that it makes, or adds to. */
  owner: string | undefined;
}

export interface Catalog {
  engine: 'sqlite' | 'postgresql';
  tables: Table[];
  /** Why, by the table's name. */
  leftOut: Map<string, string>;
  /** They build the schema in an empty database of the same kind. */
  statements: Statement[];
  /** The app's migrations that have run in it. */
  applied: string[];
}

export const SAMPLE_SIZE = 200;

/** How the hashes of bcrypt, Argon2, scrypt, PBKDF2, crypt(3), phpass and LDAP start. PostgreSQL reads this pattern too. */
export const PASSWORD_HASH =
  /^(\$(2[abxy]?|argon2\w*|scrypt|pbkdf2[\w-]*|[156yPH])\$|(pbkdf2|scrypt|argon2|bcrypt)\w*[$:]|\{S?SHA\d*\})/;

export function quoted(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

export function mayJoin({ foreignKeys, columns }: Table): boolean {
  return foreignKeys.length === 2 && columns.length <= 3;
}

export function repeatsQuery(table: string, column: string): string {
  return `select cast(count(*) / (count(distinct ${quoted(column)}) + 1) as integer) as repeats from (select ${quoted(column)} from ${quoted(table)} limit 100000) as sample`;
}

/** Finds a row whose foreign key `own` matches the key `theirs`, while `differs` tells their text apart. */
export function inexactQuery(
  table: string,
  { columns: [own = ''], table: parent }: ForeignKey,
  theirs: string,
  differs: (child: string, parent: string) => string,
): string {
  const key = `parent.${quoted(theirs)}`;
  return `select 1 as found from (select ${quoted(own)} as value from ${quoted(table)} limit 100000) as child
    join ${quoted(parent)} as parent on ${key} = child.value where ${differs('child.value', key)} limit 1`;
}

/** The runtime makes this table when it needs it, so it gets no model and is no part of a baseline. */
export const FORMS_TABLE = 'railsish_forms';

/** Whether it is where the app notes its migrations. Rails' table has the same name, and other columns. */
export function isOurLog(name: string, columns: readonly { name: string }[]): boolean {
  return (
    name === 'railsish_migrations' ||
    (name === 'schema_migrations' && String(columns.map((column) => column.name)) === 'id,name')
  );
}

/** What a default or a list's item stands for, if it is a plain value. */
export function literalIn(sql: string): string | undefined {
  const bare = sql
    .trim()
    .replace(/::[\w ."]+(\([\d,]+\))?/g, (cast, _size, at: number, all: string) =>
      all.slice(0, at).split("'").length % 2 ? '' : cast,
    )
    .replace(/^\(+(.*?)\)+$/s, '$1');
  const text = /^'((?:[^']|'')*)'$/.exec(bare)?.[1];
  return (
    text?.replaceAll("''", "'") ??
    (/^([+-]?\d+(\.\d+)?|true|false)$/i.test(bare) ? bare : undefined)
  );
}

/** The values of `(a, 'b')`, or nothing if one is no plain value. */
export function literalsIn(list: string): string[] | undefined {
  const values = [...list.matchAll(/(?:'(?:[^']|'')*'|[^,'])+/g)].map(([item]) => literalIn(item));
  return values.length > 0 && values.every((value) => value !== undefined) ? values : undefined;
}

const PROSE =
  /(^|_)(description|notes?|body|comments?|content|summary|bio|remarks?|message|text)$/i;

/** One line, unless its name or its values say otherwise. */
export function textType(name: string, limit: number | undefined, isLong: boolean): FieldType {
  const isProse = isLong || (PROSE.test(name) && (limit ?? Infinity) > 255);
  return isProse
    ? { kind: 'text', options: { maxLength: limit } }
    : { kind: 'string', options: { maxLength: limit === 255 ? undefined : (limit ?? Infinity) } };
}
