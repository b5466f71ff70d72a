// A picker's lookup as a route of its own, with no rules.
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
const like = sql.raw(isSqlite ? 'like' : 'ilike');

server.get('/lookup', async (request) => {
  let query = db.selectFrom('customers').select(['id', 'name', 'email', 'city']);
  for (const word of request.query.term.match(/\S+/g) ?? []) {
    const tests = ['name', 'email', 'city'].map(
      (name) => sql`${sql.ref(name)} ${like} ${`%${word}%`}`,
    );
    query = query.where(sql`(${sql.join(tests, sql` or `)})`);
  }
  return { matches: await query.orderBy('id').limit(20).execute() };
});

await server.listen({ host: process.env.HOST, port: Number(process.env.PORT) });
