import { type RawBuilder, sql } from 'kysely';
import type { Catalog, KeyedTable } from '../schema/dialect.ts';

function locator({ rowKey }: KeyedTable, alias: string): RawBuilder<string> {
  return sql.join(
    rowKey.map((column) => sql`quote(${sql.id(alias, column)})`),
    sql` || ',' || `,
  );
}

const KEYED_TABLES = sql`select name, json_object('name', name, 'source', printf('"%w"', name), 'readable', 'all', 'rowKey',
    json(iif(wr, (select json_group_array(name) from pragma_table_info(list.name) where pk), '["_rowid_"]'))) as facts
  from pragma_table_list as list where schema = 'main' and type = 'table'`;

export const catalog: Catalog = {
  tables: sql`select name from sqlite_master where type = 'table' and name not glob 'sqlite_*'
      and name not in (select name from pragma_table_list where type = 'shadow')`,
  tablesWithIndex: (prefix) =>
    sql`select tbl_name as name from sqlite_master where type = 'index' and instr(name, ${prefix}) = 1`,
  anything: sql`select 1 from sqlite_master where name not glob 'sqlite_*' limit 1`,
  columns: (table) =>
    sql`select name, lower(type) as type, "notnull" as required, hidden as generated, pk as key from pragma_table_xinfo(${table})`,
  indexes: (table) => sql`select list.name, list."unique" as is_unique, list.partial as is_partial,
      (select json_group_array(json_array(info.name, instr(definition.sql, printf('"%w" collate nocase', info.name))) order by seqno)
        from pragma_index_info(list.name) as info left join sqlite_master as definition on definition.name = list.name) as keys
      from pragma_index_list(${table}) as list where list.origin <> 'pk' order by 1`,
  references: (
    table,
  ) => sql`select '' as name, "from" as "column", nullif(lower(on_delete), 'no action') as "onDelete",
      coalesce((select name from sqlite_master where type = 'table' and name = list."table" collate nocase), "table") as "table"
      from pragma_foreign_key_list(${table}) as list group by id having count(*) = 1`,
  keyedTable: (table) =>
    sql`select facts from (${KEYED_TABLES}) where name = ${table} collate nocase`,
  foreignKeys: sql`with tables as (${KEYED_TABLES})
  select json_object('onDelete', case when link.on_delete = 'CASCADE' then 'destroy' when link.on_delete like 'SET %' then 'clear' else 'block' end,
    'parent', json(parent.facts), 'child', json(child.facts), 'columns', json_group_array(json_array(referred.name, link.[from]))) as facts
    from tables as child, pragma_foreign_key_list(child.name) as link
    join tables as parent on parent.name = link.[table] collate nocase
    join pragma_table_xinfo(parent.name) as referred
      on iif(link.[to] is null, referred.pk = link.seq + 1, referred.name = link.[to] collate nocase)
    group by child.name, link.id order by child.name`,

  rowAddress: 'rowid',
  locator,
  isLocated(table, alias, locators) {
    const own = table.rowKey[0] === '_rowid_' ? sql.id(alias, '_rowid_') : locator(table, alias);
    return sql`${own} in (select value from json_each(${JSON.stringify(locators)}))`;
  },
};
