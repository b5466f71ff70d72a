import { type RawBuilder, sql } from 'kysely';
import type { Catalog } from '../schema/dialect.ts';

function relation(table: string): RawBuilder<unknown> {
  return sql`to_regclass(quote_ident(${table}))`;
}

const keyedTable = (oid: string): RawBuilder<unknown> => sql`(select json_build_object(
    'name', case when pg_table_is_visible(root.oid) then root.relname::text else root.oid::regclass::text end,
    'source', case own.relkind when 'r' then 'only ' else '' end || own.oid::regclass, 'rowKey', '[]'::json,
    'readable', case when not (has_schema_privilege(own.relnamespace, 'usage') and has_table_privilege(own.oid, 'select'))
      then 'none' when row_security_active(own.oid) then 'some' else 'all' end)
  from pg_class own join pg_class root on root.oid = coalesce(pg_partition_root(own.oid), own.oid) where own.oid = ${sql.id(oid)})`;

export const catalog: Catalog = {
  tables: sql`select tablename as name from pg_tables where schemaname = current_schema()`,
  tablesWithIndex: (prefix) =>
    sql`select tablename as name from pg_indexes where schemaname = current_schema() and starts_with(indexname, ${prefix})`,
  anything: sql`select 1 from pg_class where relnamespace = to_regnamespace(quote_ident(current_schema())) and relkind in ('r', 'p', 'v', 'm', 'f') limit 1`,
  columns: (
    table,
  ) => sql`select attname as name, replace(format_type(atttypid, atttypmod), 'character varying', 'varchar') as type,
      attnotnull as required, attgenerated <> '' as generated,
      exists (select from pg_index where indrelid = attrelid and indisprimary and attnum = any(indkey)) as key
      from pg_attribute where attrelid = ${relation(table)} and attnum > 0 and not attisdropped order by attnum`,
  indexes: (
    table,
  ) => sql`select relname as name, indisunique as is_unique, indpred is not null as is_partial,
      (select json_agg(json_build_array(attname, number = 0 and attname is not null) order by place) from unnest(indkey) with ordinality as key (number, place)
        left join pg_attribute on attrelid = indrelid and (attnum = number or number = 0 and pg_get_indexdef(indexrelid, place::int, true)
          in (format('lower(%I::text COLLATE "C")', attname), format('lower(%I COLLATE "C")', attname)))) as keys
      from pg_index join pg_class on oid = indexrelid
      where indrelid = ${relation(table)} and not indisprimary order by 1`,
  references: (table) => sql`select conname as name, attname as "column", relname as "table",
      case confdeltype when 'c' then 'cascade' when 'n' then 'set null' when 'r' then 'restrict' end as "onDelete"
      from pg_constraint join pg_class on pg_class.oid = confrelid
      join pg_attribute on attrelid = conrelid and array[attnum] = conkey
      where conrelid = ${relation(table)} and contype = 'f'`,
  keyedTable: (table) => sql`select ${keyedTable('wanted')} as facts
    from (select oid as wanted from pg_class where oid = ${relation(table)} and relkind in ('r', 'p')) as tables`,
  foreignKeys: sql`select json_build_object(
    'onDelete', case when confdeltype = 'c' then 'destroy' when confdeltype in ('n', 'd') then 'clear' else 'block' end,
    'parent', ${keyedTable('confrelid')}, 'child', ${keyedTable('conrelid')},
    'columns', (select json_agg(json_build_array(parent.attname, child.attname)) from unnest(confkey, conkey) as pair (theirs, own)
      join pg_attribute parent on parent.attrelid = confrelid and parent.attnum = theirs
      join pg_attribute child on child.attrelid = conrelid and child.attnum = own)) as facts
  from pg_constraint where contype = 'f' and conparentid = 0
  order by conrelid::regclass::text`,

  rowAddress: 'ctid',
  locator: (_table, alias) => sql`${sql.id(alias, 'tableoid')} || ' ' || ${sql.id(alias, 'ctid')}`,
  isLocated: (
    _table,
    alias,
    locators,
  ) => sql`(${sql.id(alias, 'tableoid')}, ${sql.id(alias, 'ctid')}) in (
    select split_part(value, ' ', 1)::oid, split_part(value, ' ', 2)::tid from unnest(${locators}::text[]) as value)`,
};
