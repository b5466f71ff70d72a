// The scaffold's list, show and create, written by hand on the same libraries. It gives the same bytes,
// sets the same headers, checks the same token and logs the same line.
import { timingSafeEqual } from 'node:crypto';
import cookie from '@fastify/cookie';
import formbody from '@fastify/formbody';
import helmet from '@fastify/helmet';
import { DatabaseSync } from '@photostructure/sqlite';
import Fastify from 'fastify';
import { Kysely, SqliteDialect } from 'kysely';
import pino from 'pino';
import { Fragment, h } from 'preact';
import { renderToString } from 'preact-render-to-string';

const database = new DatabaseSync(process.env.DATABASE_URL.replace('sqlite:', ''));
database.exec('pragma journal_mode = wal; pragma synchronous = normal');
const statements = new Map();
function prepare(sql) {
  const statement = database.prepare(sql);
  const prepared = {
    reader: statement.columns().length > 0,
    all: (values) => statement.all(...values),
    run: (values) => statement.run(...values),
  };
  return statements.set(sql, prepared).get(sql);
}
const db = new Kysely({
  dialect: new SqliteDialect({
    database: { prepare: (sql) => statements.get(sql) ?? prepare(sql) },
  }),
});

const link = (className, href, text, more) => h('a', { class: className, href, ...more }, text);
const badge = (yes) => h('span', { class: yes ? 'badge yes' : 'badge' }, yes ? 'Yes' : 'No');
const moment = (iso) =>
  h('time', { datetime: iso }, `${iso.slice(0, 10)} ${iso.slice(11, 16)} UTC`);
const header = (title, ...actions) =>
  h(
    'div',
    { class: 'page-header' },
    h('h1', null, title),
    h('div', { class: 'actions' }, ...actions),
  );
const detail = (name, value) => h('div', null, h('dt', null, name), h('dd', null, value));

function page(reply, title, content) {
  const head = h(
    'head',
    null,
    h('meta', { charset: 'utf-8' }),
    h('meta', { name: 'viewport', content: 'width=device-width, initial-scale=1' }),
    h('title', null, `${title} · Blog`),
    h('link', { rel: 'icon', href: '/icon.svg' }),
    h('link', { rel: 'stylesheet', href: '/application.css' }),
  );
  const nav = h(
    'nav',
    { 'aria-label': 'Main' },
    link('nav-link', '/', 'Home'),
    link('nav-link', '/posts', 'Posts', { 'aria-current': 'page' }),
  );
  const body = h(
    'body',
    null,
    h('header', { class: 'site-header' }, link('brand', '/', 'Blog'), nav),
    h('main', null, content),
  );
  reply
    .type('text/html; charset=utf-8')
    .header('cache-control', 'private, no-cache')
    .header('vary', 'Accept');
  return `<!doctype html>${renderToString(h('html', { lang: 'en' }, head, body))}`;
}

function list(posts, pages) {
  const search = h(
    'form',
    { class: 'search' },
    h('label', { class: 'visually-hidden', for: 'term' }, 'Search'),
    h('input', { type: 'search', id: 'term', name: 'term', value: '', placeholder: 'Search' }),
    h('button', { type: 'submit', class: 'button' }, 'Search'),
  );
  const headings = ['Title', 'Body', 'Published'].map((name) =>
    h(
      'th',
      { scope: 'col' },
      link(undefined, `?page=1&sort=${name.toLowerCase()}&direction=asc`, name),
    ),
  );
  const rows = posts.map(({ id, title, body, published }) =>
    h(
      'tr',
      null,
      h('td', { 'data-label': 'Title' }, title),
      h('td', { 'data-label': 'Body' }, body),
      h('td', { 'data-label': 'Published' }, badge(published)),
      h(
        'td',
        { class: 'row-actions' },
        link(undefined, `/posts/${id}`, 'Show'),
        link(undefined, `/posts/${id}/edit`, 'Edit'),
      ),
    ),
  );
  const table = h(
    'table',
    null,
    h(
      'thead',
      null,
      h('tr', null, headings, h('th', { scope: 'col', class: 'row-actions' }, 'Actions')),
    ),
    h('tbody', null, rows),
  );
  const paging = h(
    'nav',
    { class: 'pagination', 'aria-label': 'Pages' },
    h('span', null, `Page 1 of ${pages}`),
    h('a', { class: 'button', rel: 'next', href: '?page=2' }, 'Next'),
    link('button', `?page=${pages}`, 'Last'),
  );
  return h(
    Fragment,
    null,
    header('Posts', link('button primary', '/posts/new', 'New post')),
    h('search', null, search),
    h('section', { class: 'table card', 'aria-label': 'Posts', tabindex: 0 }, table),
    paging,
  );
}

function show(post, token) {
  const id = `destroy-posts-${post.id}`;
  const form = h(
    'form',
    { method: 'post', action: `/posts/${post.id}/destroy`, class: 'actions' },
    h('input', { type: 'hidden', name: '_csrf', value: token }),
    h('button', { type: 'submit', class: 'button danger' }, 'Yes, destroy it'),
    h(
      'button',
      { type: 'button', class: 'button', popovertarget: id, popovertargetaction: 'hide' },
      'Cancel',
    ),
  );
  const confirm = h(
    'div',
    {
      id,
      popover: 'auto',
      class: 'confirm card',
      role: 'alertdialog',
      'aria-labelledby': `${id}-question`,
    },
    h('h2', { id: `${id}-question` }, `Destroy “${post.title}”?`),
    h('p', null, 'This cannot be undone.'),
    form,
  );
  return h(
    Fragment,
    null,
    h(
      'nav',
      { class: 'breadcrumbs', 'aria-label': 'Breadcrumbs' },
      h('span', null, link(undefined, '/posts', 'Posts')),
    ),
    header(
      post.title,
      link('button primary', `/posts/${post.id}/edit`, 'Edit'),
      h('button', { type: 'button', class: 'button danger', popovertarget: id }, 'Destroy'),
      confirm,
    ),
    h(
      'dl',
      { class: 'details card' },
      detail('Title', post.title),
      detail('Body', post.body),
      detail('Published', badge(post.published)),
      detail('Created at', moment(post.created_at)),
      detail('Updated at', moment(post.updated_at)),
    ),
  );
}

const log = pino();
const server = Fastify();
await server.register(cookie).register(formbody).register(helmet, {
  xDownloadOptions: false,
  xPermittedCrossDomainPolicies: false,
  xXssProtection: false,
  originAgentCluster: false,
});
server.addHook('onResponse', (request, reply, done) => {
  const [status, ms] = [reply.statusCode, Math.round(reply.elapsedTime)];
  log.info({ status, ms }, '%s %s %d in %d ms', request.method, request.url, status, ms);
  done();
});
// The runtime's pacing, which routes written by hand would not usually have.
if (process.argv.includes('--in-step')) {
  const waiting = [];
  server.addHook('preHandler', (_request, _reply, done) => {
    if (waiting.push(done) > 1) return;
    setImmediate(() => {
      for (const next of waiting.splice(0)) next();
    });
  });
}
server.get('/up', () => 'OK');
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
  return page(reply, post.title, show(post, request.cookies['__Host-csrf']));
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
