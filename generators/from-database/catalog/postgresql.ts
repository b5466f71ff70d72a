import { createRequire } from 'node:module';
import type { Client } from 'pg';
import * as v from 'valibot';
import { messageOf, Refusal } from '../../core/words/refusal.ts';
import {
  type Catalog,
  type Column,
  type FieldType,
  FORMS_TABLE,
  type ForeignKey,
  inexactQuery,
  isOurLog,
  literalsIn,
  mayJoin,
  PASSWORD_HASH,
  quoted,
  repeatsQuery,
  SAMPLE_SIZE,
  type Table,
  textType,
} from './catalog.ts';
import { ONLY_OUR_SCHEMA, STATEMENTS } from './postgresql-baseline.ts';
import { OTHER_SCHEMAS, TABLES } from './postgresql-sql.ts';
import { fills } from './postgresql-triggers.ts';

const [text, yes] = [v.string(), v.boolean()];
const names = v.array(text);
const listedColumn = v.object({
  name: text,
  declared: text,
  type: text,
  full: text,
  isRequired: yes,
  initial: v.nullable(text),
  isIdentity: yes,
  isGenerated: yes,
  values: v.nullable(names),
  checks: names,
});
const listedTable = v.object({
  name: text,
  kind: text,
  isPopulated: yes,
  mayRead: yes,
  mayWrite: yes,
  hasRules: yes,
  columns: v.array(listedColumn),
  uniques: v.array(v.object({ isPrimary: yes, columns: names })),
  foreignKeys: v.array(
    v.object({ table: text, columns: names, to: names, onDelete: v.nullable(text) }),
  ),
  triggers: v.array(v.object({ source: text, definition: text })),
});
type ListedTable = v.InferOutput<typeof listedTable>;
type ListedColumn = v.InferOutput<typeof listedColumn>;

const PLAIN_TYPES = new Map<string, FieldType>(
  Object.entries({
    int2: { kind: 'integer', options: { bits: 16 } },
    int4: { kind: 'integer', options: { bits: 32 } },
    int8: { kind: 'bigint' },
    float4: { kind: 'float' },
    float8: { kind: 'float' },
    bool: { kind: 'boolean' },
    date: { kind: 'date' },
    time: { kind: 'time' },
    timestamp: { kind: 'datetime', options: { storedAs: 'YYYY-MM-DD HH:mm:ss.SSS' } },
    timestamptz: { kind: 'datetime' },
    uuid: { kind: 'uuid' },
    json: { kind: 'json' },
    jsonb: { kind: 'json' },
    bytea: { kind: 'binary' },
  }),
);
const TEXT_TYPES = ['text', 'varchar', 'bpchar', 'citext', 'name'];
/** How PostgreSQL gives back `CHECK (name IN (…))`. */
const LIST_CHECK =
  /^CHECK \(+(?:\w+|"[^"]+")\)?(?:::text)? = ANY \(+ARRAY\[(.+?)\](?:\)::text\[\])?\)+$/;

/** `isLarge` is whether a stored value is too long for a line, or too big for a number. */
function typeOf(
  { name, type, full, values, checks }: ListedColumn,
  isLarge: boolean,
  isIdentifier: boolean,
): FieldType {
  const [size, scale] = (/\(([\d,-]+)\)/.exec(full)?.[1]?.split(',') ?? []).map(Number);
  if (values) return { kind: 'enumeration', values, options: { sortAs: full } };
  if (type === 'int8' && isIdentifier && !isLarge) return { kind: 'integer' };
  if (type === 'numeric')
    return {
      kind: 'decimal',
      options:
        size && scale !== undefined && scale >= 0 && scale <= size
          ? { precision: size, scale }
          : {},
    };
  if (!TEXT_TYPES.includes(type)) return PLAIN_TYPES.get(type) ?? { kind: 'unknown' };
  // A char(n) comes back padded, and then equals none of its list.
  const [allowed] = checks
    .flatMap((check) => [literalsIn(LIST_CHECK.exec(check)?.[1] ?? '') ?? []])
    .filter(
      (list) =>
        list.length > 0 && (type !== 'bpchar' || list.every(({ length }) => length === size)),
    );
  if (allowed) return { kind: 'enumeration', values: allowed };
  const { kind, options } = textType(name, size, isLarge);
  return { kind, options: { ...options, padded: type === 'bpchar' || undefined } };
}

/** Each key once, although several partitions declare it. Columns that lead to different tables are no reference. */
function foreignKeysOf({ foreignKeys, kind }: ListedTable): ForeignKey[] {
  const keys = foreignKeys.map((key) => ({ ...key, onDelete: key.onDelete ?? undefined }));
  if (kind !== 'p') return keys;
  return keys.filter((key) => {
    const alike = keys.filter(({ columns }) => String(columns) === String(key.columns));
    return (
      alike[0] === key &&
      alike.every(({ table, to }) => table === key.table && String(to) === String(key.to))
    );
  });
}

class Reader {
  readonly #client: Client;

  constructor(client: Client) {
    this.#client = client;
  }

  async ask<S extends v.GenericSchema>(row: S, sql: string): Promise<v.InferOutput<S>[]> {
    return v.parse(v.array(row), (await this.#client.query(sql)).rows);
  }

  /** A look at the rows only refines a guess, so one that fails or takes long gives nothing. */
  async peek(sql: string): Promise<unknown[]> {
    await this.#client.query("savepoint peek; set local statement_timeout = '2s'");
    const result = await this.#client.query({ text: sql, rowMode: 'array' }).catch(() => undefined);
    await this.#client.query('rollback to peek; release peek');
    return result?.rows[0] ?? [];
  }

  /** Some types have no order, such as `point` and `xml`. */
  async canSort(type: string): Promise<boolean> {
    return (await this.peek(`select cast(null as ${type}) order by 1`)).length > 0;
  }

  /** Padding does not count, since the field `padded` deals with that. */
  async isInexact({ name, columns }: ListedTable, key: ForeignKey): Promise<boolean> {
    const own = columns.find((column) => column.name === key.columns[0]);
    if (key.columns.length > 1 || !own || !TEXT_TYPES.includes(own.type)) return false;
    const differs = (child: string, parent: string): string =>
      `rtrim(${child}::text) <> rtrim(${parent}::text) collate "C"`;
    return (await this.peek(inexactQuery(name, key, key.to[0] ?? '', differs))).length > 0;
  }

  async table(listed: ListedTable): Promise<Table> {
    const { name, kind, mayWrite, hasRules, triggers } = listed;
    const foreignKeys = foreignKeysOf(listed);
    const isView = kind !== 'r' && kind !== 'p';
    const primaryKey = listed.uniques.find(({ isPrimary }) => isPrimary)?.columns ?? [];
    const isSerial = (column: ListedColumn): boolean =>
      column.isIdentity || /^nextval\(/.test(column.initial ?? '');
    const isIdentifier = (column: ListedColumn): boolean =>
      (isSerial(column) && primaryKey.includes(column.name)) ||
      foreignKeys.some(({ columns }) => columns.includes(column.name));
    const tests = listed.columns.map((column) => {
      const own = quoted(column.name);
      if (TEXT_TYPES.includes(column.type))
        return `bool_or(length(${own}) > 255 or strpos(${own}, chr(10)) > 0)`;
      if (column.type !== 'int8' || !isIdentifier(column)) return 'false';
      return `${primaryKey[0] === column.name ? `(select max(${own}) from ${quoted(name)})` : `max(${own})`} > ${Number.MAX_SAFE_INTEGER}`;
    });
    const empties = listed.columns.map((column) =>
      TEXT_TYPES.includes(column.type) && column.isRequired
        ? `bool_or(${quoted(column.name)} = '')`
        : 'false',
    );
    const hashes = listed.columns.map((column) =>
      TEXT_TYPES.includes(column.type)
        ? `bool_or(${quoted(column.name)}::text ~ ${this.#client.escapeLiteral(PASSWORD_HASH.source)})`
        : 'false',
    );
    const peek = async (values: readonly string[]): Promise<unknown[]> =>
      isView || values.every((value) => value === 'false')
        ? []
        : this.peek(
            `select ${values} from (select * from ${quoted(name)} limit ${SAMPLE_SIZE}) as sample`,
          );
    const [large, empty, hashed] = [await peek(tests), await peek(empties), await peek(hashes)];
    const columns = listed.columns.map(
      (column, index): Column => ({
        ...typeOf(column, large[index] === true, isIdentifier(column)),
        name: column.name,
        declared: column.declared,
        isRequired: column.isRequired,
        default:
          column.isGenerated || /^NULL\b/.test(column.initial ?? '')
            ? undefined
            : (column.initial ?? undefined),
        isSerial: isSerial(column),
        hasEmpty: empty[index] === true,
        hasPasswordHash: hashed[index] === true,
        isGenerated: column.isGenerated || (column.isIdentity && !primaryKey.includes(column.name)),
      }),
    );
    for (const [index, column] of columns.entries()) {
      const isUnwritten = column.kind === 'unknown' || column.kind === 'binary';
      const type = listed.columns[index]?.full ?? '';
      column.isTriggerFilled =
        column.isRequired && triggers.some((trigger) => fills(trigger, column.name, isUnwritten));
      if (column.kind === 'unknown' && (await this.canSort(type)))
        column.options = { sortAs: type };
    }
    for (const key of foreignKeys) key.isInexact = await this.isInexact(listed, key);
    const table: Table = {
      name,
      isView,
      mayWrite: mayWrite && !isView,
      columns,
      primaryKey,
      foreignKeys,
      uniques: listed.uniques
        .filter(({ isPrimary }) => !isPrimary && !isView)
        .map((index) => index.columns),
      hasRules: hasRules || listed.columns.some(({ checks }) => checks.length > 0),
    };
    if (!mayJoin(table)) return table;
    table.repeats = new Map();
    for (const column of columns)
      table.repeats.set(
        column.name,
        Number((await this.peek(repeatsQuery(name, column.name)))[0] ?? 0),
      );
    return table;
  }

  async catalog(): Promise<Catalog> {
    const catalog: Catalog = {
      engine: 'postgresql',
      tables: [],
      leftOut: new Map(),
      statements: [],
      applied: [],
    };
    const named = v.object({ name: text });
    let log = '';
    for (const listed of await this.ask(listedTable, TABLES)) {
      const { name, columns } = listed;
      if (name === FORMS_TABLE) continue;
      if (!listed.mayRead) catalog.leftOut.set(name, 'the database user may not read it');
      else if (!listed.isPopulated)
        catalog.leftOut.set(name, 'it is a materialized view that has never been refreshed');
      else if (columns.length === 0) catalog.leftOut.set(name, 'it has no column');
      else if (isOurLog(name, columns)) log = name;
      else catalog.tables.push(await this.table(listed));
    }
    if (log)
      catalog.applied = (await this.ask(named, `select name from ${quoted(log)} order by id`)).map(
        ({ name }) => name,
      );
    for (const { name } of await this.ask(named, OTHER_SCHEMAS))
      catalog.leftOut.set(
        `the schema ${name}`,
        `only one schema is read; to read this one, end the URL with ?options=-csearch_path=${encodeURIComponent(name)}`,
      );
    await this.#client.query(ONLY_OUR_SCHEMA);
    catalog.statements = (
      await this.ask(v.object({ sql: text, owner: v.nullable(text) }), STATEMENTS)
    )
      .filter(({ owner }) => owner !== log && owner !== FORMS_TABLE)
      .map(({ sql, owner }) => ({ sql, owner: owner ?? undefined }));
    return catalog;
  }
}

export async function readPostgresql(url: string): Promise<Catalog> {
  const pg: typeof import('pg') = createRequire(import.meta.url)('pg');
  let client: Client | undefined;
  try {
    client = new pg.Client({ connectionString: url, connectionTimeoutMillis: 10_000 });
    client.on('error', () => {});
    await client.connect();
    await client.query("begin read only; set local lock_timeout = '10s'; set local jit = off");
    return await new Reader(client).catalog();
  } catch (error) {
    const reason = messageOf(error) || Reflect.get(Object(error), 'code');
    throw new Refusal(
      `The database cannot be read: ${reason}. Check the URL's user, password, host and name.`,
    );
  } finally {
    await client?.end();
  }
}
