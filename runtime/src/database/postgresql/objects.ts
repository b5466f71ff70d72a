import { sql } from 'kysely';
import { SetupError } from '../../kernel/settings.ts';
import { db } from '../connection.ts';

// Only the current schema is the app's. The schema itself is never dropped, so its owner and its grants stay.

const OWN_SCHEMA = sql`to_regnamespace(quote_ident(current_schema()))`;

/** Leaves out what belongs to an extension, and what PostgreSQL made as a part of another object. */
const STANDS_ALONE = sql`not exists (select from pg_depend where classid = own.tableoid and objid = own.oid
  and objsubid = 0 and deptype in ('e', 'i'))`;

export async function tablesAndViews(): Promise<string[]> {
  const { rows } = await sql<{ name: string }>`
    select relname as name from pg_class own where relnamespace = ${OWN_SCHEMA}
      and relkind in ('r', 'p', 'v', 'm', 'f') and not relispartition and ${STANDS_ALONE} order by 1`.execute(
    db(),
  );
  return rows.map(({ name }) => name);
}

/** The columns, constraints, triggers and functions of the other schemas, any of which a cascading drop could reach. */
async function objectsElsewhere(): Promise<Map<string, string>> {
  const { rows } = await sql<{ id: string; schema: string }>`
    select objects.id, nspname as schema from (
      select 'column ' || attrelid || ' ' || attnum as id, relnamespace as place
        from pg_attribute join pg_class on pg_class.oid = attrelid where attnum > 0 and not attisdropped
      union all select 'constraint ' || oid, connamespace from pg_constraint
      union all select 'function ' || oid, pronamespace from pg_proc
      union all select 'trigger ' || pg_trigger.oid, relnamespace
        from pg_trigger join pg_class on pg_class.oid = tgrelid where not tgisinternal
    ) as objects join pg_namespace on pg_namespace.oid = place
    where place <> ${OWN_SCHEMA} and nspname !~ '^pg_' and nspname <> 'information_schema'`.execute(
    db(),
  );
  return new Map(rows.map(({ id, schema }) => [id, schema]));
}

export async function dropSchemaObjects(keptTables: readonly string[]): Promise<void> {
  const before = await objectsElsewhere();
  // Functions come before types, because the signature of a function names types.
  const { rows } = await sql<{ kind: string; name: string; plain: string }>`
    select 1 as turn, oid::regclass::text as name, relname::text as plain, case relkind when 'v' then 'view'
        when 'm' then 'materialized view' when 'f' then 'foreign table' when 'S' then 'sequence' else 'table' end as kind
      from pg_class own where relnamespace = ${OWN_SCHEMA} and relkind in ('r', 'p', 'v', 'm', 'f', 'S') and ${STANDS_ALONE}
    union all select 0, oid::regprocedure::text, '', 'routine'
      from pg_proc own where pronamespace = ${OWN_SCHEMA} and ${STANDS_ALONE}
    union all select 2, oid::regtype::text, '', 'type'
      from pg_type own where typnamespace = ${OWN_SCHEMA} and ${STANDS_ALONE}
    order by turn`.execute(db());
  for (const { kind, name, plain } of rows)
    if (!keptTables.includes(plain))
      await sql.raw(`drop ${kind} if exists ${name} cascade`).execute(db());
  const after = await objectsElsewhere();
  const [, schema] = [...before].find(([id]) => !after.has(id)) ?? [];
  if (schema)
    throw new SetupError(
      `A view, a foreign key or another object in the schema ${schema} depends on the app's tables, and would be lost. Drop that object first.`,
    );
}
