import { type RawBuilder, sql } from 'kysely';
import { db, engine } from '../connection.ts';

// What the database says of its own tables. Kysely's introspector knows no keys, indexes or defaults.

export interface CatalogColumn {
  name: string;
  /** In lower case, as `Table` spells it. */
  type: string;
  isRequired: boolean;
  isGenerated: boolean;
  /** It is the primary key, or a part of it. */
  isKey: boolean;
}

export interface CatalogIndex {
  name: string;
  /** None for an index on an expression or on some of the rows, which is never one of ours. */
  columns: string[];
  unique: boolean;
}

export interface CatalogReference {
  /** The constraint's, on PostgreSQL. */
  name: string;
  column: string;
  table: string;
  onDelete: string | null;
}

/** A view or a trigger that a change has left without a table or a column. */
export interface BrokenDependent {
  /** `trigger noted` */
  title: string;
  reason: string;
  /** What a migration that repairs it would name: itself, or its function. */
  names: string[];
}

async function ask<R>(sqlite: RawBuilder<unknown>, postgresql: RawBuilder<unknown>): Promise<R[]> {
  return (await sql<R>`${engine() === 'sqlite' ? sqlite : postgresql}`.execute(db())).rows;
}

function relation(table: string): RawBuilder<unknown> {
  return sql`to_regclass(quote_ident(${table}))`;
}

export async function tableNames(): Promise<string[]> {
  const rows = await ask<{ name: string }>(
    sql`select name from sqlite_master where type = 'table' and name not glob 'sqlite_*'
      and name not in (select name from pragma_table_list where type = 'shadow')`,
    sql`select tablename as name from pg_tables where schemaname = current_schema()`,
  );
  return rows.map(({ name }) => name);
}

export async function columnsOfTable(table: string): Promise<CatalogColumn[]> {
  const rows = await ask<{
    name: string;
    type: string;
    required: unknown;
    generated: unknown;
    key: unknown;
  }>(
    sql`select name, lower(type) as type, "notnull" as required, hidden as generated, pk as key from pragma_table_xinfo(${table})`,
    sql`select attname as name, replace(format_type(atttypid, atttypmod), 'character varying', 'varchar') as type,
      attnotnull as required, attgenerated <> '' as generated,
      exists (select from pg_index where indrelid = attrelid and indisprimary and attnum = any(indkey)) as key
      from pg_attribute where attrelid = ${relation(table)} and attnum > 0 and not attisdropped order by attnum`,
  );
  return rows.map(({ name, type, required, generated, key }) => ({
    name,
    type,
    isRequired: Boolean(required),
    isGenerated: Boolean(generated),
    isKey: Boolean(key),
  }));
}

/** SQLite's names ignore the case of ASCII letters. */
export function isSameName(one: string, other: string): boolean {
  const fold = (name: string): string => name.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
  return one === other || (engine() === 'sqlite' && fold(one) === fold(other));
}

/** A table's name in the case that the database has for it. */
export async function storedTableName(table: string): Promise<string> {
  if (engine() !== 'sqlite') return table;
  const { rows } = await sql<{ name: string }>`
    select name from sqlite_master where type = 'table' and name = ${table} collate nocase`.execute(
    db(),
  );
  return rows[0]?.name ?? table;
}

/** A column's name in the case that the database has for it. */
export async function storedColumnName(table: string, column: string): Promise<string> {
  if (engine() !== 'sqlite') return column;
  return (await columnsOfTable(table)).find(({ name }) => isSameName(name, column))?.name ?? column;
}

export async function indexesOfTable(table: string): Promise<CatalogIndex[]> {
  const rows = await ask<{ name: string; is_unique: unknown; is_partial: unknown; names: string }>(
    sql`select list.name, list."unique" as is_unique, list.partial as is_partial,
      (select json_group_array(name order by seqno) from pragma_index_info(list.name)) as names
      from pragma_index_list(${table}) as list where list.origin <> 'pk' order by 1`,
    sql`select relname as name, indisunique as is_unique, indpred is not null as is_partial,
      (select json_agg(attname order by place) from unnest(indkey) with ordinality as key (number, place)
        left join pg_attribute on attrelid = indrelid and attnum = number) as names
      from pg_index join pg_class on oid = indexrelid
      where indrelid = ${relation(table)} and not indisprimary order by 1`,
  );
  return rows.map(({ name, is_unique, is_partial, names }) => {
    const columns: string[] = JSON.parse(names);
    return {
      name,
      columns: is_partial || !columns.every(Boolean) ? [] : columns,
      unique: Boolean(is_unique),
    };
  });
}

/** Its foreign keys of one column. */
export function referencesOfTable(table: string): Promise<CatalogReference[]> {
  return ask<CatalogReference>(
    sql`select '' as name, "from" as "column", nullif(lower(on_delete), 'no action') as "onDelete",
      coalesce((select name from sqlite_master where type = 'table' and name = list."table" collate nocase), "table") as "table"
      from pragma_foreign_key_list(${table}) as list group by id having count(*) = 1`,
    sql`select conname as name, attname as "column", relname as "table",
      case confdeltype when 'c' then 'cascade' when 'n' then 'set null' when 'r' then 'restrict' end as "onDelete"
      from pg_constraint join pg_class on pg_class.oid = confrelid
      join pg_attribute on attrelid = conrelid and array[attnum] = conkey
      where conrelid = ${relation(table)} and contype = 'f'`,
  );
}

/** What names a row in a message, and what a table can be read in order by. */
export async function rowKey(table: string): Promise<RawBuilder<unknown>> {
  const hasId = (await columnsOfTable(table)).some(({ name }) => isSameName(name, 'id'));
  return sql.id(hasId ? 'id' : engine() === 'sqlite' ? 'rowid' : 'ctid');
}

/** The column of its primary key, if that has just one. */
export async function keyOfTable(
  table: string,
): Promise<{ name: string; type: string } | undefined> {
  const [key, other] = await ask<{ name: string; type: string }>(
    sql`select name, lower(type) as type from pragma_table_info(${table}) where pk`,
    sql`select attname as name, format_type(atttypid, atttypmod) as type from pg_index
      join pg_attribute on attrelid = indrelid and attnum = any(indkey) where indrelid = ${relation(table)} and indisprimary`,
  );
  return other ? undefined : key;
}

/** Whether it has neither a table nor a view. */
export async function isEmpty(): Promise<boolean> {
  const rows = await ask(
    sql`select 1 from sqlite_master where name not glob 'sqlite_*' limit 1`,
    sql`select 1 from pg_class where relnamespace = to_regnamespace(quote_ident(current_schema())) and relkind in ('r', 'p', 'v', 'm', 'f') limit 1`,
  );
  return rows.length === 0;
}

/** For the tests' database on PostgreSQL. A baseline brings types, views and functions too. */
export async function dropEverything(hasBaseline: boolean): Promise<void> {
  if (engine() !== 'postgresql') return;
  if (!hasBaseline) {
    for (const table of await tableNames()) await db().schema.dropTable(table).cascade().execute();
    return;
  }
  const { rows } = await sql<{ name: string }>`select current_schema() as name`.execute(db());
  for (const { name } of rows)
    await sql`drop schema ${sql.id(name)} cascade; create schema ${sql.id(name)}`.execute(db());
}
