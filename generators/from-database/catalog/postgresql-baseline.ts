// The query that gives the statements of a PostgreSQL baseline.
import { NO_EXTENSION, OURS, OWN_RELATION } from './postgresql-sql.ts';

/** From then on, PostgreSQL puts the schema before every name from another one, so the name works on any search path. */
export const ONLY_OUR_SCHEMA =
  "select set_config('search_path', quote_ident(current_schema()), true)";

/** Below this, an object is built into PostgreSQL. */
const FIRST_USER_OID = 16384;

/**
 * The objects of our schema, and all that they need from other schemas: an extension, a type, a function, a sequence,
 * or a table that a view reads. A table's foreign keys are not followed. PostgreSQL does not record what a function's
 * body calls, so an extension also counts if a body has the name of one of its functions.
 */
const NEEDED = `needed (class, id) as (
    select classid, objid from pg_depend where refclassid = 'pg_namespace'::regclass and refobjid = ${OURS}
    union
    select next.* from needed, lateral (
      select refclassid, refobjid from pg_depend where classid = class and objid = id and refobjid >= ${FIRST_USER_OID}
      union all
      select classid, objid from pg_depend where refclassid = class and refobjid = id and deptype in ('a', 'i')
        and not exists (select from pg_constraint where classid = tableoid and oid = objid and contype = 'f')
        and (classid in ('pg_attrdef'::regclass, 'pg_rewrite'::regclass) or class in ('pg_type'::regclass, 'pg_constraint'::regclass)
          or classid <> 'pg_policy'::regclass and exists (select from pg_class where oid = id and relnamespace = ${OURS}))
      union all
      select refclassid, refobjid from pg_proc caller, pg_depend join pg_proc called on called.oid = objid
        where class = 'pg_proc'::regclass and caller.oid = id and ${NO_EXTENSION('caller.oid')}
          and classid = 'pg_proc'::regclass and deptype = 'e' and strpos(lower(caller.prosrc), called.proname || '(') > 0
    ) as next)`;
const isNeeded = (catalog: string, oid: string): string =>
  `${oid} in (select id from needed where class = '${catalog}'::regclass)
    and not exists (select from pg_depend where objid = ${oid} and deptype = 'e')`;
const NEEDED_RELATION = isNeeded('pg_class', 'c.oid');

/** Without the schema if that is ours, since a test database may call it otherwise. One of another schema is never replaced. */
const FUNCTION = `case when pronamespace = ${OURS}
  then regexp_replace(rtrim(pg_get_functiondef(p.oid), E'\\n'), '^(CREATE OR REPLACE \\w+ )(?:"(?:[^"]|"")+"|[^".]+)\\.', '\\1')
  else regexp_replace(rtrim(pg_get_functiondef(p.oid), E'\\n'), '^CREATE OR REPLACE', 'CREATE') end`;

/** Another schema outlives the one that tests empty, and may be shared. So what it has already is left alone. */
const IF_MISSING = `format(E'do $baseline$ begin\\n%s;\\nexception when duplicate_object or duplicate_table or duplicate_function then null;\\nend $baseline$', sql)`;

const COLUMNS = `(select coalesce(string_agg(format(E'\\n  %I %s', attname, format_type(atttypid, atttypmod))
    || case when attgenerated <> '' then format(' generated always as (%s) stored', pg_get_expr(adbin, adrelid))
      when attidentity <> '' then format(' generated %s as identity', case attidentity when 'a' then 'always' else 'by default' end)
      else coalesce(' default ' || pg_get_expr(adbin, adrelid), '') end
    || case when attnotnull then ' not null' else '' end, ',' order by attnum), '')
  from pg_attribute left join pg_attrdef on adrelid = attrelid and adnum = attnum
  where attrelid = c.oid and attnum > 0 and not attisdropped)`;
const ROOT = `(select relname::text from pg_class where oid = coalesce(pg_partition_root(c.oid), c.oid) and relnamespace = ${OURS})`;

/** What builds the schema again, in an order in which each part finds those that it needs. */
export const STATEMENTS = `with recursive ${NEEDED},
  views as (
    select oid, 0 as depth from pg_class c where relkind in ('v', 'm') and ${NEEDED_RELATION}
    union
    select ev_class, depth + 1 from views join pg_depend on refobjid = views.oid
      join pg_rewrite on pg_rewrite.oid = objid where ev_class <> views.oid and depth < 50)
  select case when elsewhere <> ${OURS} then ${IF_MISSING} else sql end as sql, owner from (
  select 0 as step, oid as place, format('create schema if not exists %I', nspname) as sql, null::text as owner, null::oid as elsewhere
    from pg_namespace where oid <> ${OURS} and nspname !~ '^pg_' and oid in (
      select id from needed where class = 'pg_namespace'::regclass
      union all select extnamespace from pg_extension where ${isNeeded('pg_extension', 'oid')})
  union all
  select 1, oid, format('create extension if not exists %I%s cascade', extname,
      ' with schema ' || nullif(extnamespace, ${OURS})::regnamespace), null, null
    from pg_extension where ${isNeeded('pg_extension', 'oid')}
  union all
  select 2, t.oid, case typtype
      when 'e' then format('create type %s as enum (%s)', t.oid::regtype,
        (select string_agg(quote_literal(enumlabel), ', ' order by enumsortorder) from pg_enum where enumtypid = t.oid))
      when 'c' then format(E'create type %s as (%s\\n)', t.oid::regtype, ${COLUMNS})
      when 'r' then format('create type %s as range (subtype = %s)', t.oid::regtype,
        (select rngsubtype::regtype from pg_range where rngtypid = t.oid))
      else concat_ws(' ', format('create domain %s as %s', t.oid::regtype, format_type(typbasetype, typtypmod)),
        'default ' || pg_get_expr(typdefaultbin, 0), case when typnotnull then 'not null' end,
        (select string_agg(replace(pg_get_constraintdef(oid), ' NOT VALID', ''), ' ') from pg_constraint where contypid = t.oid and contype = 'c'))
      end, null, typnamespace
    from pg_type t left join pg_class c on c.oid = typrelid
    where (typtype in ('e', 'd', 'r') or relkind = 'c') and ${isNeeded('pg_type', 't.oid')}
  union all
  select case when exists (select from pg_depend left join pg_type on pg_type.oid = refobjid
        join pg_class on pg_class.oid in (refobjid, typrelid) where objid = p.oid and relkind in ('r', 'p', 'v', 'm')) then 6 else 2 end,
      p.oid, ${FUNCTION}, null, pronamespace
    from pg_proc p where ${isNeeded('pg_proc', 'p.oid')} and prokind in ('f', 'p') and ${NO_EXTENSION('p.oid')}
  union all
  select 7, p.oid, format('create aggregate %s%I(%s) (sfunc = %s, stype = %s%s%s)',
      nullif(pronamespace, ${OURS})::regnamespace || '.', proname, pg_get_function_arguments(p.oid),
      aggtransfn, aggtranstype::regtype, ', finalfunc = ' || nullif(aggfinalfn::text, '-'), ', initcond = ' || quote_literal(agginitval)), null, pronamespace
    from pg_proc p join pg_aggregate on aggfnoid = p.oid where ${isNeeded('pg_proc', 'p.oid')}
  union all
  select 3, c.oid, format('create sequence %s', c.oid::regclass), null, relnamespace
    from pg_class c where ${NEEDED_RELATION} and relkind = 'S' and ${NO_EXTENSION('c.oid')}
  union all
  select 4 + (select greatest(count(*) - 1, 0) from pg_partition_ancestors(c.oid)) / 100.0, c.oid,
      case when relispartition then format('create table %s partition of %s %s', c.oid::regclass,
        (select inhparent::regclass from pg_inherits where inhrelid = c.oid), pg_get_expr(relpartbound, c.oid))
      else format(E'create table %s (%s\\n)', c.oid::regclass, ${COLUMNS}) end
      || coalesce(' partition by ' || pg_get_partkeydef(c.oid), ''), ${ROOT}, relnamespace
    from pg_class c where ${NEEDED_RELATION} and relkind in ('r', 'p', 'f')
  union all
  select 5, s.oid, format('alter sequence %I owned by %I.%I', s.relname, c.relname, attname), ${ROOT}, null
    from pg_class s join pg_depend on objid = s.oid and deptype = 'a' join pg_class c on c.oid = refobjid
    join pg_attribute on attrelid = c.oid and attnum = refobjsubid where ${OWN_RELATION} and s.relkind = 'S'
  union all
  select case contype when 'f' then 11 else 8 end, k.oid,
      format('alter table %I add constraint %I %s', c.relname, conname, pg_get_constraintdef(k.oid)), ${ROOT}, null
    from pg_constraint k join pg_class c on c.oid = conrelid left join pg_class other on other.oid = confrelid
    where ${OWN_RELATION} and contype in ('p', 'u', 'c', 'x', 'f') and conparentid = 0 and (conislocal or not c.relispartition)
      and coalesce(other.relnamespace = ${OURS}, true)
  union all
  select 9 + (select max(depth) from views where views.oid = c.oid) / 100.0, c.oid,
      format(E'create %s %s as\\n%s', case relkind when 'm' then 'materialized view' else 'view' end, c.oid::regclass,
        rtrim(pg_get_viewdef(c.oid, true), ';')), ${ROOT}, relnamespace
    from pg_class c where ${NEEDED_RELATION} and relkind in ('v', 'm')
  union all
  select 10, indexrelid, replace(pg_get_indexdef(indexrelid, 0, true), ' ON ONLY ', ' ON '), ${ROOT}, null
    from pg_index join pg_class c on c.oid = indrelid
    where ${OWN_RELATION} and indisvalid and not exists (select from pg_depend where objid = indexrelid and deptype in ('i', 'P'))
  union all
  select 12, g.oid, pg_get_triggerdef(g.oid, true), ${ROOT}, null
    from pg_trigger g join pg_class c on c.oid = tgrelid
    where ${OWN_RELATION} and not tgisinternal and not exists (select from pg_depend where objid = g.oid and deptype = 'P')
  ) as parts order by step, place`;
