// The queries for PostgreSQL's catalogs. They cover the schema that the app's own queries find: the first on the search path.
export const OURS = 'to_regnamespace(quote_ident(current_schema()))';
export const NO_EXTENSION = (oid: string): string =>
  `not exists (select from pg_depend where objid = ${oid} and deptype in ('e', 'i'))`;
export const OWN_RELATION = `c.relnamespace = ${OURS} and not exists (select from pg_depend where objid = c.oid and deptype = 'e')`;
const names = (relation: string, numbers: string): string =>
  `(select coalesce(json_agg(attname order by place), '[]') from unnest(${numbers}) with ordinality as key (number, place)
    join pg_attribute on attrelid = ${relation} and attnum = number)`;

const WITH_PARTITIONS = 'c.oid || array(select relid::oid from pg_partition_tree(c.oid))';
/** The bits of `pg_trigger.tgtype` for FOR EACH ROW, BEFORE and INSERT. */
const BEFORE_EACH_INSERT = 7;

/** Each type with the one under its domains, and what those add. */
const TYPES = `types as (
  select oid, oid as base, -1 as modifier, false as required, null::text as initial, '{}'::text[] as checks
    from pg_type where typtype <> 'd'
  union all
  select t.oid, base, greatest(typtypmod, modifier), typnotnull or required, coalesce(typdefault collate "default", initial),
    checks || array(select pg_get_constraintdef(oid) from pg_constraint where contypid = t.oid and contype = 'c')
    from pg_type t join types on types.oid = typbasetype)`;

export const TABLES = `with recursive ${TYPES}
  select relname as name, relkind::text as kind, relispopulated as "isPopulated",
    has_table_privilege(c.oid, 'select') as "mayRead",
    has_table_privilege(c.oid, 'insert, update, delete') as "mayWrite",
    relhasrules or relrowsecurity or relkind = 'p'
      or exists (select from pg_trigger where tgrelid = c.oid and not tgisinternal)
      or exists (select from pg_constraint where conrelid = c.oid and contype in ('c', 'x')) as "hasRules",
    (select coalesce(json_agg(json_build_object(
      'name', attname, 'declared', format_type(atttypid, atttypmod),
      'type', base.typname, 'full', format_type(base.oid, greatest(atttypmod, modifier)),
      'isRequired', attnotnull or required, 'initial', coalesce(pg_get_expr(adbin, adrelid), initial),
      'isIdentity', attidentity <> '', 'isGenerated', attgenerated <> '',
      'values', (select json_agg(enumlabel order by enumsortorder) from pg_enum where enumtypid = base.oid),
      'checks', checks || array(select pg_get_constraintdef(oid) from pg_constraint
        where conrelid = c.oid and contype = 'c' and conkey = array[attnum])) order by attnum), '[]')
      from pg_attribute join types on types.oid = atttypid join pg_type base on base.oid = types.base
      left join pg_attrdef on adrelid = attrelid and adnum = attnum
      where attrelid = c.oid and attnum > 0 and not attisdropped) as columns,
    (select coalesce(json_agg(json_build_object('isPrimary', indisprimary,
      'columns', ${names('c.oid', '(indkey::int2[])[0:indnkeyatts - 1]')}) order by indexrelid), '[]')
      from pg_index where indrelid = c.oid and indisunique and indisvalid and indpred is null and indexprs is null) as uniques,
    (select coalesce(json_agg(json_build_object('table', other.relname,
      'columns', ${names('conrelid', 'conkey')}, 'to', ${names('confrelid', 'confkey')},
      'onDelete', case confdeltype when 'c' then 'cascade' when 'n' then 'set null' when 'r' then 'restrict' end) order by conname), '[]')
      from pg_constraint join pg_class other on other.oid = confrelid
      where conrelid = any(${WITH_PARTITIONS}) and contype = 'f' and conparentid = 0 and other.relnamespace = ${OURS}) as "foreignKeys",
    (select coalesce(json_agg(json_build_object('source', prosrc, 'definition', pg_get_triggerdef(g.oid))), '[]')
      from pg_trigger g join pg_proc on pg_proc.oid = tgfoid
      where tgrelid = any(${WITH_PARTITIONS}) and tgtype & ${BEFORE_EACH_INSERT} = ${BEFORE_EACH_INSERT} and tgenabled in ('O', 'A')) as triggers
  from pg_class c where ${OWN_RELATION} and relkind in ('r', 'p', 'v', 'm', 'f') and not relispartition
  order by relname`;

export const OTHER_SCHEMAS = `select distinct nspname as name from pg_class c join pg_namespace on pg_namespace.oid = relnamespace
  where relkind in ('r', 'p') and not relispartition and relnamespace is distinct from ${OURS}
    and nspname !~ '^(pg_|information_schema$|graphile_worker$)' and ${NO_EXTENSION('c.oid')} order by 1`;
