// Each summary as one statement, with no rules. On SQLite it adds whole cents, to be exact too.
import { Kysely, PostgresDialect, sql } from 'kysely';
import pg from 'pg';
import { server } from './server.js';
import { sqliteDialect } from './sqlite.js';

const url = process.env.DATABASE_URL;
const isSqlite = url.startsWith('sqlite');
const db = new Kysely({
  dialect: isSqlite
    ? sqliteDialect(url)
    : new PostgresDialect({ pool: new pg.Pool({ connectionString: url }) }),
});

// SQLite knows only the zone of the process, which TZ sets.
const KEYS = isSqlite
  ? {
      'issued_on.month': 'substr(issued_on, 1, 7)',
      'paid_at.month': "strftime('%Y-%m', paid_at, 'localtime')",
    }
  : {
      'issued_on.month': "date_trunc('month', cast(issued_on as timestamp))",
      'paid_at.month': `date_trunc('month', paid_at at time zone '${process.env.TZ}')`,
    };
const SUM = isSqlite ? "sum(cast(replace(total, '.', '') as integer))" : 'sum(total)';

server.get('/invoices/summary', async ({ query }) => {
  const key = KEYS[query.by] ? sql.raw(KEYS[query.by]) : sql.ref(query.by);
  const status = query['filter[status]'];
  const { rows } = await sql`select ${key} as key, count(*) as count, ${sql.raw(SUM)} as sum
    from invoices ${status ? sql`where status = ${status}` : sql``} group by 1 order by 1`.execute(
    db,
  );
  return { groups: rows };
});

await server.listen({ host: process.env.HOST, port: Number(process.env.PORT) });
