// What lets an app use the queue as another role than the one that ran its migration.
import { sql } from 'kysely';
import type pg from 'pg';
import { db, SetupError } from '../../index.ts';

export const SCHEMA = 'graphile_worker';
/** The library's tables that adding and running jobs touch. */
const TABLES = ['_private_jobs', '_private_job_queues', '_private_tasks'];

function disabling(table: string): string {
  return `alter table ${SCHEMA}.${table} disable row level security;`;
}

/** The library turns row-level security on and defines no policy, which shuts out all but the owner, whatever they are granted. */
export async function disableRowSecurity(pool: pg.Pool): Promise<void> {
  const { rows } = await pool.query<{ name: string }>(
    'select quote_ident(relname) as name from pg_class where relnamespace = $1::regnamespace and relrowsecurity',
    [SCHEMA],
  );
  for (const { name } of rows) await pool.query(disabling(name));
}

interface TableRights {
  name: string;
  role: string;
  isGranted: boolean;
  isHidden: boolean;
}

/** Throws the statements that the current role still needs. Before the queue's migration there are none. */
export async function assertRights(): Promise<void> {
  const { rows } = await sql<TableRights>`
    select relname as name, quote_ident(current_user) as role,
      has_schema_privilege(n.oid, 'usage') and (
        select bool_and(has_table_privilege(c.oid, action)) from unnest(array['select', 'insert', 'update', 'delete']) action
      ) as "isGranted",
      row_security_active(c.oid) and not exists (select from pg_policy where polrelid = c.oid) as "isHidden"
    from pg_class c join pg_namespace n on n.oid = c.relnamespace
    where nspname = ${SCHEMA} and relname in (${sql.join(TABLES)})
    order by relname`.execute(db());
  const role = rows[0]?.role;
  const grants = [
    `grant usage on schema ${SCHEMA} to ${role};`,
    `grant select, insert, update, delete on all tables in schema ${SCHEMA} to ${role};`,
  ];
  const statements = [
    ...(rows.every(({ isGranted }) => isGranted) ? [] : grants),
    ...rows.filter(({ isHidden }) => isHidden).map(({ name }) => disabling(name)),
  ];
  if (statements.length === 0) return;
  throw new SetupError(
    `The database role ${role} may not use the job queue. As the role that ran the migrations, run:\n  ${statements.join('\n  ')}`,
  );
}
