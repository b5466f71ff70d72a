import { createRequire } from 'node:module';
import type { DatabaseSyncInstance } from '@photostructure/sqlite';
import * as v from 'valibot';
import { statOf } from '../../core/tree/files.ts';
import { messageOf, Refusal } from '../../core/words/refusal.ts';
import {
  type Catalog,
  type Column,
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
} from './catalog.ts';
import { type Stored, sqliteType } from './sqlite-types.ts';

const [text, number] = [v.string(), v.number()];
const HAS_CHECK = /\bcheck\s*\(/i;

export function openSqlite(path: string, readOnly: boolean): DatabaseSyncInstance {
  const driver: typeof import('@photostructure/sqlite') = createRequire(import.meta.url)(
    '@photostructure/sqlite',
  );
  // The schemas of other programs have strings in double quotes.
  return new driver.DatabaseSync(path, {
    readOnly,
    timeout: 5000,
    enableDoubleQuotedStringLiterals: true,
  });
}

function ask<E extends v.ObjectEntries>(
  file: DatabaseSyncInstance,
  entries: E,
  sql: string,
  ...values: string[]
) {
  return v.parse(v.array(v.object(entries)), file.prepare(sql).all(...values));
}

/** The values of each column in the first rows and, where that is cheap, in the last. */
function sampleOf(
  file: DatabaseSyncInstance,
  table: string,
  columns: readonly string[],
  hasRowid: boolean,
): Stored[][] {
  const select = (names: readonly string[], rest: string): (string | null)[][] => {
    const values = names
      .map(quoted)
      .map(
        (name, index) =>
          `case typeof(${name}) when 'null' then null when 'blob' then 'blob ' else typeof(${name}) || ' ' || substr(${name}, 1, 300) end as c${index}`,
      );
    const rows = file
      .prepare(`select ${values} from ${quoted(table)} ${rest} limit ${SAMPLE_SIZE}`)
      .all();
    return v.parse(v.array(v.record(text, v.nullable(text))), rows).map(Object.values);
  };
  const rows = select(columns, '');
  const hasMore = rows.length === SAMPLE_SIZE && hasRowid;
  if (hasMore) rows.push(...select(columns, 'order by _rowid_ desc'));
  return columns.map((name, index) => {
    const seen = rows.flatMap((row) => row[index] ?? []);
    const values =
      seen.length === 0 && hasMore
        ? select([name], `where ${quoted(name)} is not null`).flatMap(([value]) => value ?? [])
        : seen;
    return values.map((value) => ({
      type: value.slice(0, value.indexOf(' ')),
      text: value.slice(value.indexOf(' ') + 1),
    }));
  });
}

function stringLiteral(value: string): string {
  return `'${value.replaceAll("'", "''")}'`;
}

/** In an expression, SQLite takes double-quoted text for a string unless a column has that name. */
function withPlainStrings(sql: string, columns: readonly string[]): string {
  return sql.replace(/'[^']*'|"((?:[^"]|"")*)"/g, (whole, inner?: string) => {
    const value = inner?.replaceAll('""', '"');
    const isColumn = columns.some((name) => name.toLowerCase() === value?.toLowerCase());
    return value === undefined || isColumn ? whole : stringLiteral(value);
  });
}

/** A default that is written as a name, with any quotes or none, is a string to SQLite. */
function defaultIn(sql: string | null): string | undefined {
  if (sql === null || /^null$/i.test(sql)) return undefined;
  if (/^(true|false|current_(date|time|timestamp))$/i.test(sql)) return sql;
  const name = /^(?:\[([^\]]*)\]|`([^`]*)`|([\p{L}_][\p{L}\d_$]*))$/u.exec(sql);
  return name ? stringLiteral(name.slice(1).join('')) : withPlainStrings(sql, []);
}

/** What each `CHECK (name IN (…))` allows, by the name in lower case. The catalog has a CHECK only as text. */
function listsIn(sql: string, columns: readonly string[]): Map<string, string[] | undefined> {
  const checks = sql.matchAll(
    /\bcheck\s*\(\s*["`[]?([^"`[\]()]+?)["`\]]?\s+in\s*\(((?:'[^']*'|"[^"]*"|[^()'"])*)\)\s*\)/gi,
  );
  return new Map(
    [...checks].map(([, name = '', list = '']) => [
      name.toLowerCase(),
      literalsIn(withPlainStrings(list, columns)),
    ]),
  );
}

function foreignKeysOf(file: DatabaseSyncInstance, table: string): ForeignKey[] {
  const keys = new Map<number, ForeignKey>();
  const rows = ask(
    file,
    { id: number, table: text, from: text, to: v.nullable(text) },
    'select * from pragma_foreign_key_list(?) order by id desc, seq',
    table,
  );
  for (const row of rows) {
    const key = keys.get(row.id) ?? { table: row.table, columns: [], to: [] };
    key.columns.push(row.from);
    if (row.to) key.to.push(row.to);
    keys.set(row.id, key);
  }
  return [...keys.values()];
}

/** Why the statement cannot be compiled, if it cannot. It is not run. */
function problemWith(file: DatabaseSyncInstance, sql: string): string | undefined {
  try {
    file.prepare(sql);
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

/** SQLite compiles a statement with its triggers, checks and indexes, so preparing one shows what they lack. */
function brokenWritesOf(
  file: DatabaseSyncInstance,
  table: string,
  columns: readonly Column[],
): string[] {
  const written = columns.filter(({ isGenerated, isSerial }) => !isGenerated && !isSerial);
  const changes = written.map(({ name }) => `${quoted(name)} = ?`);
  const writes = {
    creating: `insert into ${quoted(table)} default values`,
    ...(changes.length > 0 && { editing: `update ${quoted(table)} set ${changes}` }),
    destroying: `delete from ${quoted(table)}`,
  };
  return Object.entries(writes).flatMap(([write, sql]) => {
    const problem = problemWith(file, sql);
    return problem ? `${write} (${problem})` : [];
  });
}

/** A read-only connection skips CHECK constraints, so the table's definition is compiled in an empty database. */
function brokenCheckOf(sql: string): string[] {
  if (!HAS_CHECK.test(sql)) return [];
  const empty = openSqlite(':memory:', false);
  const problem = problemWith(empty, sql);
  empty.close();
  return problem ? [`checking a row (${problem})`] : [];
}

function readTable(
  file: DatabaseSyncInstance,
  {
    name,
    type,
    wr,
    sql,
    triggers,
  }: { name: string; type: string; wr: number; sql: string; triggers: number },
): Table {
  const listed = ask(
    file,
    {
      name: text,
      type: text,
      notnull: number,
      dflt_value: v.nullable(text),
      pk: number,
      hidden: number,
    },
    'select * from pragma_table_xinfo(?) where hidden <> 1',
    name,
  );
  const indexes = ask(
    file,
    { origin: text, names: text },
    `select origin, (select json_group_array(name order by seqno) from pragma_index_info(list.name)) as names
      from pragma_index_list(?) as list where "unique" and not partial order by name`,
    name,
  );
  const isTable = type === 'table';
  const key = listed.filter(({ pk }) => pk > 0 && isTable).sort((a, b) => a.pk - b.pk);
  // Any other key has an index of its own.
  const isRowid = key.length === 1 && !wr && !indexes.some(({ origin }) => origin === 'pk');
  const names = listed.map((column) => column.name);
  const samples = sampleOf(file, name, names, isTable && !wr);
  const lists = listsIn(sql, names);
  const columns = listed.map((column, index): Column => {
    const facts = {
      name: column.name,
      declared: column.type,
      default: defaultIn(column.dflt_value),
    };
    return {
      ...facts,
      ...sqliteType({
        ...facts,
        allowed: lists.get(column.name.toLowerCase()),
        sample: samples[index] ?? [],
      }),
      isRequired: column.notnull > 0 || key.includes(column),
      isSerial: isRowid && column.pk > 0,
      isGenerated: column.hidden > 1,
      hasEmpty: samples[index]?.some(({ type, text }) => type === 'text' && text === '') ?? false,
      hasPasswordHash: samples[index]?.some(({ text }) => PASSWORD_HASH.test(text)) ?? false,
    };
  });
  const brokenWrites = isTable
    ? [...brokenWritesOf(file, name, columns), ...brokenCheckOf(sql)]
    : [];
  const table: Table = {
    name,
    isView: !isTable,
    mayWrite: isTable,
    columns,
    primaryKey: key.map((column) => column.name),
    uniques: indexes
      .filter(({ origin }) => origin !== 'pk')
      .map(({ names }): string[] => JSON.parse(names))
      .filter((names) => names.every(Boolean)),
    foreignKeys: foreignKeysOf(file, name),
    brokenWrites,
    hasRules: triggers > 0 || brokenWrites.length > 0 || HAS_CHECK.test(sql),
  };
  if (mayJoin(table))
    table.repeats = new Map(
      columns.map((column) => [
        column.name,
        ask(file, { repeats: number }, repeatsQuery(name, column.name))[0]?.repeats ?? 0,
      ]),
    );
  return table;
}

/** Numbers have one spelling, so only the keys to text are looked at. */
function markInexactKeys(file: DatabaseSyncInstance, tables: readonly Table[]): void {
  const differs = (child: string, parent: string): string =>
    `cast(${child} as text) <> cast(${parent} as text) collate binary`;
  for (const table of tables)
    for (const key of table.foreignKeys) {
      const parent = tables.find(({ name }) => name.toLowerCase() === key.table.toLowerCase());
      const wanted = (key.to[0] ?? parent?.primaryKey[0])?.toLowerCase();
      const theirs = parent?.columns.find(({ name }) => name.toLowerCase() === wanted);
      if (key.columns.length > 1 || !(theirs?.kind === 'string' || theirs?.kind === 'text'))
        continue;
      try {
        key.isInexact =
          file.prepare(inexactQuery(table.name, key, theirs.name, differs)).all().length > 0;
      } catch {
        // The key has a collation of the other program's, which the report names.
      }
    }
}

function readCatalog(file: DatabaseSyncInstance): Catalog {
  const catalog: Catalog = {
    engine: 'sqlite',
    tables: [],
    leftOut: new Map(),
    statements: [],
    applied: [],
  };
  const relations = ask(
    file,
    { name: text, type: text, wr: number, sql: text, triggers: number },
    `select list.name, list.type, wr, sql,
      (select count(*) from sqlite_master where type = 'trigger' and tbl_name = list.name collate nocase) as triggers
      from pragma_table_list as list join sqlite_master as master on master.name = list.name and master.type <> 'trigger'
      where list.type <> 'shadow' and list.name not glob 'sqlite_*' order by list.name`,
  );
  for (const relation of relations) {
    if (relation.name === FORMS_TABLE) continue;
    try {
      const table = readTable(file, relation);
      if (!isOurLog(table.name, table.columns)) catalog.tables.push(table);
      else
        catalog.applied = ask(
          file,
          { name: text },
          `select name from ${quoted(table.name)} order by id`,
        ).map(({ name }) => name);
    } catch (error) {
      catalog.leftOut.set(relation.name, `it cannot be read (${messageOf(error)})`);
    }
  }
  markInexactKeys(file, catalog.tables);
  const owners = new Map(catalog.tables.map(({ name }) => [name.toLowerCase(), name]));
  // With foreign keys enforced, SQLite refuses every write to a table that refers to a missing one.
  for (const table of catalog.tables)
    table.mayWrite &&= table.foreignKeys.every((key) =>
      relations.some(({ name }) => name.toLowerCase() === key.table.toLowerCase()),
    );
  catalog.statements = ask(
    file,
    { tbl_name: text, sql: text },
    `select tbl_name, sql from sqlite_master where sql is not null order by type <> 'table', type = 'trigger', rowid`,
  )
    .map(({ tbl_name, sql }) => ({ sql, owner: owners.get(tbl_name.toLowerCase()) }))
    .filter(({ owner }) => owner !== undefined);
  return catalog;
}

export function readSqlite(path: string): Catalog {
  if (!statOf(path)?.isFile())
    throw new Refusal(`There is no database file at ${path}. Check the path in the URL.`);
  let file: DatabaseSyncInstance | undefined;
  try {
    file = openSqlite(path, true);
    return readCatalog(file);
  } catch (error) {
    throw new Refusal(
      `${path} cannot be read as an SQLite database: ${messageOf(error)}. Check the path, its permissions, and that no program has it locked.`,
    );
  } finally {
    file?.close();
  }
}
