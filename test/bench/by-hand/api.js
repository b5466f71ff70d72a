// A JSON list behind a token, on Fastify and Kysely.
import { createHash } from 'node:crypto';
import { Kysely, PostgresDialect } from 'kysely';
import pg from 'pg';
import { server } from './server.js';
import { sqliteDialect } from './sqlite.js';

const url = process.env.DATABASE_URL;
pg.types.setTypeParser(pg.types.builtins.INT8, Number);
const db = new Kysely({
  dialect: url.startsWith('sqlite:')
    ? sqliteDialect(url)
    : new PostgresDialect({ pool: new pg.Pool({ connectionString: url, max: 10 }) }),
});
const digest = (text) => createHash('sha256').update(text).digest('base64url');

server.get('/api/posts', async ({ headers }, reply) => {
  const user = await db
    .selectFrom('api_tokens')
    .innerJoin('users', 'users.id', 'api_tokens.user_id')
    .select(['users.id', 'password_hash', 'password_digest', 'expires_at'])
    .where('digest', '=', digest(headers.authorization.replace('Bearer ', '')))
    .executeTakeFirst();
  const isExpired = user?.expires_at && new Date(user.expires_at) < new Date();
  if (!user || isExpired || user.password_digest !== digest(user.password_hash))
    return reply.code(401).send();
  const { count } = await db
    .selectFrom('posts')
    .select(db.fn.countAll().as('count'))
    .executeTakeFirst();
  const rows = await db
    .selectFrom('posts')
    .select(['id', 'title', 'body', 'published', 'author_id', 'created_at', 'updated_at'])
    .orderBy('id')
    .limit(25)
    .execute();
  reply.header('cache-control', 'no-store');
  return {
    records: rows.map((row) => ({ ...row, published: Boolean(row.published) })),
    page: 1,
    pages: Math.ceil(count / 25),
  };
});
await server.listen({ port: Number(process.env.PORT), host: '127.0.0.1' });
