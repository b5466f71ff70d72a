import { type RawBuilder, sql } from 'kysely';
import { db, engine } from '../connection.ts';

// Foreign keys as the database has them now, and the queries that follow one from row to row.

/** A table, whether or not it has a model. */
export interface KeyedTable {
  /** For a partition, the name of the whole table. */
  name: string;
  /** Its quoted name, for a query. */
  source: string;
  /** The columns that tell its rows apart on SQLite: the rowid, or else the primary key. */
  rowKey: string[];
  /** Whether the database lets the app read all, some or none of its rows. A cascade deletes them regardless. */
  readable: 'all' | 'some' | 'none';
}

export interface ForeignKey {
  /** Whether it has `ON DELETE CASCADE`. */
  cascades: boolean;
  parent: KeyedTable;
  child: KeyedTable;
  columns: [parent: string, child: string][];
}

const sqliteKeys = (
  children: readonly string[],
): RawBuilder<{ facts: string }> => sql`with tables as (
    select name, json_object('name', name, 'source', printf('"%w"', name), 'readable', 'all', 'rowKey',
      json(iif(wr, (select json_group_array(name) from pragma_table_info(list.name) where pk), '["_rowid_"]'))) as facts
    from pragma_table_list as list where schema = 'main' and type = 'table')
  select json_object('cascades', json(iif(link.on_delete = 'CASCADE', 'true', 'false')),
    'parent', json(parent.facts), 'child', json(child.facts), 'columns', json_group_array(json_array(referred.name, link.[from]))) as facts
    from tables as child, pragma_foreign_key_list(child.name) as link
    join tables as parent on parent.name = link.[table] collate nocase
    join pragma_table_xinfo(parent.name) as referred
      on iif(link.[to] is null, referred.pk = link.seq + 1, referred.name = link.[to] collate nocase)
    where link.on_delete = 'CASCADE' or child.name collate nocase in (select value from json_each(${JSON.stringify(children)}))
    group by child.name, link.id order by child.name`;

const postgresqlTable = (oid: string): RawBuilder<unknown> => sql`(select json_build_object(
    'name', case when pg_table_is_visible(root.oid) then root.relname::text else root.oid::regclass::text end,
    'source', case own.relkind when 'r' then 'only ' else '' end || own.oid::regclass, 'rowKey', '[]'::json,
    'readable', case when not (has_schema_privilege(own.relnamespace, 'usage') and has_table_privilege(own.oid, 'select'))
      then 'none' when row_security_active(own.oid) then 'some' else 'all' end)
  from pg_class own join pg_class root on root.oid = coalesce(pg_partition_root(own.oid), own.oid) where own.oid = ${sql.id(oid)})`;

const postgresqlKeys = (
  children: readonly string[],
): RawBuilder<{ facts: string }> => sql`select json_build_object(
    'cascades', confdeltype = 'c',
    'parent', ${postgresqlTable('confrelid')}, 'child', ${postgresqlTable('conrelid')},
    'columns', (select json_agg(json_build_array(parent.attname, child.attname)) from unnest(confkey, conkey) as pair (theirs, own)
      join pg_attribute parent on parent.attrelid = confrelid and parent.attnum = theirs
      join pg_attribute child on child.attrelid = conrelid and child.attnum = own)) as facts
  from pg_constraint where contype = 'f' and conparentid = 0
    and (confdeltype = 'c' or conrelid in (select to_regclass(quote_ident(name)) from unnest(${children}::text[]) as name))
  order by conrelid::regclass::text`;

/** Every foreign key that cascades, and the others of the tables that are named. */
export async function readForeignKeys(children: readonly string[]): Promise<ForeignKey[]> {
  const query = engine() === 'sqlite' ? sqliteKeys(children) : postgresqlKeys(children);
  const { rows } = await query.execute(db());
  return rows.map(({ facts }) => JSON.parse(facts));
}

/** Text that identifies a row of any table, with or without a key, for as long as the row is not changed. */
function locator({ rowKey }: KeyedTable, alias: string): RawBuilder<string> {
  if (engine() === 'postgresql')
    return sql`${sql.id(alias, 'tableoid')} || ' ' || ${sql.id(alias, 'ctid')}`;
  return sql.join(
    rowKey.map((column) => sql`quote(${sql.id(alias, column)})`),
    sql` || ',' || `,
  );
}

/** Whether the row under this alias has one of the locators. */
export function isLocated(
  table: KeyedTable,
  alias: string,
  locators: readonly string[],
): RawBuilder<unknown> {
  const list = JSON.stringify(locators);
  if (engine() === 'sqlite') {
    const isRowid = table.rowKey[0] === '_rowid_';
    return sql`${isRowid ? sql.id(alias, '_rowid_') : locator(table, alias)} in (select value from json_each(${list}))`;
  }
  return sql`(${sql.id(alias, 'tableoid')}, ${sql.id(alias, 'ctid')}) in (
    select split_part(value, ' ', 1)::oid, split_part(value, ' ', 2)::tid from unnest(${locators}::text[]) as value)`;
}

async function locate(query: RawBuilder<{ locator: string }>): Promise<string[]> {
  return (await query.execute(db())).rows.map(({ locator }) => locator);
}

/** The locators of the rows that meet a condition, in which the table is called `alias`. */
export function locateRows(
  table: KeyedTable,
  alias: string,
  condition: RawBuilder<unknown>,
): Promise<string[]> {
  return locate(
    sql`select ${locator(table, alias)} as locator from ${sql.raw(table.source)} as ${sql.id(alias)} where ${condition}`,
  );
}

/** The locators of the rows that refer to these parents, up to `limit`. */
export function locateChildren(
  { parent, child, columns }: ForeignKey,
  parents: readonly string[],
  limit: number,
): Promise<string[]> {
  // The parent's column is on the left, because SQLite compares a foreign key by the parent's collation.
  const matches = columns.map(
    ([theirs, own]) => sql`${sql.id('parent', theirs)} = ${sql.id('child', own)}`,
  );
  return locate(
    sql`select ${locator(child, 'child')} as locator
      from ${sql.raw(parent.source)} as parent join ${sql.raw(child.source)} as child on ${sql.join(matches, sql` and `)}
      where ${isLocated(parent, 'parent', parents)} limit ${sql.lit(limit)}`,
  );
}
