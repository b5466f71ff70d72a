// The scaffold's list, show and create, written by hand on the same libraries.
import { timingSafeEqual } from 'node:crypto';
import { Kysely } from 'kysely';
import { server } from './server.js';
import { sqliteDialect } from './sqlite.js';
import { list, page, show } from './views.js';

const db = new Kysely({ dialect: sqliteDialect(process.env.DATABASE_URL) });

server.get('/posts', async (_request, reply) => {
  const { count } = await db
    .selectFrom('posts')
    .select(db.fn.countAll().as('count'))
    .executeTakeFirst();
  return page(
    reply,
    'Posts',
    list(
      await db.selectFrom('posts').selectAll().orderBy('id').limit(25).execute(),
      Math.ceil(count / 25),
    ),
  );
});
server.get('/posts/:id', async (request, reply) => {
  const post = await db
    .selectFrom('posts')
    .selectAll()
    .where('id', '=', Number(request.params.id))
    .executeTakeFirstOrThrow();
  return page(reply, post.title, show(post));
});
server.post('/posts', async ({ body, cookies }, reply) => {
  if (!timingSafeEqual(Buffer.from(body._csrf), Buffer.from(cookies['__Host-csrf'])))
    return reply.code(403).send();
  if (!body.title?.trim() || body.title.length > 255) return reply.code(422).send();
  const now = new Date().toISOString();
  await db
    .insertInto('posts')
    .values({
      title: body.title,
      body: body.body,
      published: Number(body.published === '1'),
      created_at: now,
      updated_at: now,
    })
    .execute();
  reply.setCookie(
    '__Host-flash',
    Buffer.from('Post was successfully created\n').toString('base64url'),
    { path: '/', httpOnly: true, sameSite: 'lax', secure: true },
  );
  return reply.redirect('/posts', 303);
});
await server.listen({ port: Number(process.env.PORT), host: '127.0.0.1' });
