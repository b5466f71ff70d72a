// A signed-in list with each row's author: three prepared statements, straight on the driver.
import { createHash } from 'node:crypto';
import { DatabaseSync } from '@photostructure/sqlite';
import pg from 'pg';
import { server } from './server.js';
import { accountNav, list, page } from './views.js';

function connect(url) {
  if (url.startsWith('sqlite:')) {
    const database = new DatabaseSync(url.replace('sqlite:', ''));
    return (_name, text) => {
      const statement = database.prepare(text.replace(/\$\d/g, '?'));
      return (...values) => statement.all(...values);
    };
  }
  const pool = new pg.Pool({ connectionString: url, max: 10 });
  return (name, text) =>
    async (...values) =>
      (await pool.query({ name, text, values })).rows;
}

const prepare = connect(process.env.DATABASE_URL);
const findUser = prepare(
  'user',
  `select users.*, user_tokens.expires_at from user_tokens join users on users.id = user_id
   where digest = $1 and purpose = 'session' and expires_at > $2 limit 1`,
);
const countPosts = prepare('count', 'select count(*) as count from posts');
const findPosts = prepare(
  'posts',
  'select posts.*, users.login as author from posts left join users on users.id = author_id order by posts.id limit 25',
);

server.get('/posts', async ({ cookies }, reply) => {
  const digest = createHash('sha256').update(cookies['__Host-session']).digest('base64url');
  const [user] = await findUser(digest, new Date().toISOString());
  if (!user) return reply.redirect('/user/login', 303);
  const [{ count }] = await countPosts();
  const content = list(await findPosts(), Math.ceil(count / 25), true);
  return page(reply, 'Posts', content, accountNav(user.login, cookies['__Host-csrf']));
});
await server.listen({ port: Number(process.env.PORT), host: '127.0.0.1' });
