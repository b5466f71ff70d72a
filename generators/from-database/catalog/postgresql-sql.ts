// The queries for PostgreSQL's catalogs. They cover the schema that the app's own queries find: the first on the search path.
const OURS = 'to_regnamespace(quote_ident(current_schema()))';
const NO_EXTENSION = (oid: string): string =>
  `not exists (select from pg_depend where objid = ${oid} and deptype in ('e', 'i'))`;
const OWN_RELATION = `c.relnamespace = ${OURS} and not exists (select from pg_depend where objid = c.oid and deptype = 'e')`;
const names = (relation: string, numbers: string): string =>
  `(select coalesce(json_agg(attname order by place), '[]') from unnest(${numbers}) with ordinality as key (number, place)
    join pg_attribute on attrelid = ${relation} and attnum = number)`;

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
      'columns', ${names('c.oid', 'conkey')}, 'to', ${names('confrelid', 'confkey')}) order by conname), '[]')
      from pg_constraint join pg_class other on other.oid = confrelid
      where conrelid = c.oid and contype = 'f' and conparentid = 0 and other.relnamespace = ${OURS}) as "foreignKeys"
  from pg_class c where ${OWN_RELATION} and relkind in ('r', 'p', 'v', 'm', 'f') and not relispartition
  order by relname`;

export const OTHER_SCHEMAS = `select distinct nspname as name from pg_class c join pg_namespace on pg_namespace.oid = relnamespace
  where relkind in ('r', 'p') and not relispartition and relnamespace is distinct from ${OURS}
    and nspname !~ '^(pg_|information_schema$|graphile_worker$)' and ${NO_EXTENSION('c.oid')} order by 1`;

const COLUMNS = `(select coalesce(string_agg(format(E'\\n  %I %s', attname, format_type(atttypid, atttypmod))
    || case when attgenerated <> '' then format(' generated always as (%s) stored', pg_get_expr(adbin, adrelid))
      when attidentity <> '' then format(' generated %s as identity', case attidentity when 'a' then 'always' else 'by default' end)
      else coalesce(' default ' || pg_get_expr(adbin, adrelid), '') end
    || case when attnotnull then ' not null' else '' end, ',' order by attnum), '')
  from pg_attribute left join pg_attrdef on adrelid = attrelid and adnum = attnum
  where attrelid = c.oid and attnum > 0 and not attisdropped)`;
const ROOT =
  '(select relname::text from pg_class where oid = coalesce(pg_partition_root(c.oid), c.oid))';

/** What builds the schema again, in an order in which each part finds those that it needs. */
export const STATEMENTS = `with recursive views as (
    select oid, 0 as depth from pg_class where relkind in ('v', 'm') and relnamespace = ${OURS}
    union
    select ev_class, depth + 1 from views join pg_depend on refobjid = views.oid
      join pg_rewrite on pg_rewrite.oid = objid where ev_class <> views.oid and depth < 50)
  select sql, owner from (
  select 1 as step, oid as place, format('create extension if not exists %I cascade', extname) as sql, null::text as owner
    from pg_extension where extnamespace = ${OURS}
  union all
  select 2, t.oid, case typtype
      when 'e' then format('create type %I as enum (%s)', typname,
        (select string_agg(quote_literal(enumlabel), ', ' order by enumsortorder) from pg_enum where enumtypid = t.oid))
      when 'c' then format(E'create type %I as (%s\\n)', typname, ${COLUMNS})
      when 'r' then format('create type %I as range (subtype = %s)', typname,
        (select rngsubtype::regtype from pg_range where rngtypid = t.oid))
      else concat_ws(' ', format('create domain %I as %s', typname, format_type(typbasetype, typtypmod)),
        'default ' || typdefault, case when typnotnull then 'not null' end,
        (select string_agg(replace(pg_get_constraintdef(oid), ' NOT VALID', ''), ' ') from pg_constraint where contypid = t.oid and contype = 'c'))
      end, null
    from pg_type t left join pg_class c on c.oid = typrelid
    where typnamespace = ${OURS} and (typtype in ('e', 'd', 'r') or relkind = 'c')
      and not exists (select from pg_depend where objid = t.oid and deptype = 'e')
  union all
  select case when exists (select from pg_depend left join pg_type on pg_type.oid = refobjid
        join pg_class on pg_class.oid in (refobjid, typrelid) where objid = p.oid and relkind in ('r', 'p', 'v', 'm')) then 6 else 2 end,
      p.oid, rtrim(pg_get_functiondef(p.oid), E'\\n'), null
    from pg_proc p where pronamespace = ${OURS} and prokind in ('f', 'p') and ${NO_EXTENSION('p.oid')}
  union all
  select 7, p.oid, format('create aggregate %I(%s) (sfunc = %s, stype = %s%s%s)', proname, pg_get_function_arguments(p.oid),
      aggtransfn, aggtranstype::regtype, ', finalfunc = ' || nullif(aggfinalfn::text, '-'), ', initcond = ' || quote_literal(agginitval)), null
    from pg_proc p join pg_aggregate on aggfnoid = p.oid where pronamespace = ${OURS} and ${NO_EXTENSION('p.oid')}
  union all
  select 3, c.oid, format('create sequence %I', relname), null
    from pg_class c where ${OWN_RELATION} and relkind = 'S' and ${NO_EXTENSION('c.oid')}
  union all
  select 4 + (select greatest(count(*) - 1, 0) from pg_partition_ancestors(c.oid)) / 100.0, c.oid,
      case when relispartition then format('create table %I partition of %s %s', relname,
        (select inhparent::regclass from pg_inherits where inhrelid = c.oid), pg_get_expr(relpartbound, c.oid))
      else format(E'create table %I (%s\\n)', relname, ${COLUMNS}) end
      || coalesce(' partition by ' || pg_get_partkeydef(c.oid), ''), ${ROOT}
    from pg_class c where ${OWN_RELATION} and relkind in ('r', 'p', 'f')
  union all
  select 5, s.oid, format('alter sequence %I owned by %I.%I', s.relname, c.relname, attname), ${ROOT}
    from pg_class s join pg_depend on objid = s.oid and deptype = 'a' join pg_class c on c.oid = refobjid
    join pg_attribute on attrelid = c.oid and attnum = refobjsubid where ${OWN_RELATION} and s.relkind = 'S'
  union all
  select case contype when 'f' then 11 else 8 end, k.oid,
      format('alter table %I add constraint %I %s', c.relname, conname, pg_get_constraintdef(k.oid)), ${ROOT}
    from pg_constraint k join pg_class c on c.oid = conrelid left join pg_class other on other.oid = confrelid
    where ${OWN_RELATION} and contype in ('p', 'u', 'c', 'x', 'f') and conparentid = 0 and (conislocal or not c.relispartition)
      and coalesce(other.relnamespace = ${OURS}, true)
  union all
  select 9 + (select max(depth) from views where views.oid = c.oid) / 100.0, c.oid,
      format(E'create %s %I as\\n%s', case relkind when 'm' then 'materialized view' else 'view' end, relname,
        rtrim(pg_get_viewdef(c.oid, true), ';')), relname::text
    from pg_class c where ${OWN_RELATION} and relkind in ('v', 'm')
  union all
  select 10, indexrelid, replace(pg_get_indexdef(indexrelid), ' ON ONLY ', ' ON '), ${ROOT}
    from pg_index join pg_class c on c.oid = indrelid
    where ${OWN_RELATION} and indisvalid and not exists (select from pg_depend where objid = indexrelid and deptype in ('i', 'P'))
  union all
  select 12, g.oid, pg_get_triggerdef(g.oid), ${ROOT}
    from pg_trigger g join pg_class c on c.oid = tgrelid
    where ${OWN_RELATION} and not tgisinternal and not exists (select from pg_depend where objid = g.oid and deptype = 'P')
  ) as parts order by step, place`;
