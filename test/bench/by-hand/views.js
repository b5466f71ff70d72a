// The scaffold's pages, to the byte.
import { Fragment, h } from 'preact';
import { renderToString } from 'preact-render-to-string';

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
const BACK = '?ret=%2Fposts';
const roomy = (text, content = text) =>
  text.length > 24 ? h('span', { class: 'long' }, content) : content;
const detail = (name, value, place) =>
  h('div', { class: place }, h('dt', null, name), h('dd', null, value));

export function page(reply, title, content, account) {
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
    account,
  );
  const body = h(
    'body',
    null,
    h(
      'header',
      { class: 'site-header' },
      link('brand', '/', 'Blog'),
      h('details', { class: 'menu' }, h('summary', { class: 'button' }, 'Menu')),
      nav,
    ),
    h('main', null, content),
  );
  reply
    .type('text/html; charset=utf-8')
    .header('cache-control', account ? 'no-store' : 'private, no-cache')
    .header('vary', 'Accept');
  return `<!doctype html>${renderToString(h('html', { lang: 'en' }, head, body))}`;
}

function filters(hasAuthors) {
  const select = (name, label, ...options) =>
    h(
      'select',
      { name, 'aria-label': label },
      options.map((text, index) => h('option', { value: ['', 'true', 'false'][index] }, text)),
    );
  const empty = (key, label) =>
    select(`filter[${key}][empty]`, `${label} empty or not`, 'Empty or not', 'Empty', 'Not empty');
  const group = (label, ...inputs) => h('fieldset', null, h('legend', null, label), inputs);
  const choose = {
    type: 'submit',
    class: 'button',
    name: '_choose',
    value: 'author_id',
    'aria-label': 'Choose author',
  };
  const form = h(
    'form',
    { class: 'card' },
    h('input', { type: 'submit', hidden: true }),
    group('Body', empty('body', 'Body')),
    group('Published', select('filter[published]', 'Published', 'Any', 'Yes', 'No')),
    hasAuthors && group('Author', h('button', choose, 'Choose…'), empty('author_id', 'Author')),
    h(
      'div',
      { class: 'actions' },
      h('button', { type: 'submit', class: 'button primary' }, 'Apply filters'),
    ),
  );
  return h('details', { class: 'filters' }, h('summary', { class: 'button' }, 'Filters'), form);
}

export function list(posts, pages, hasAuthors = false) {
  const search = h(
    'form',
    { class: 'search' },
    h('label', { class: 'visually-hidden', for: 'term' }, 'Search'),
    h('input', { type: 'search', id: 'term', name: 'term', value: '', placeholder: 'Search' }),
    h('button', { type: 'submit', class: 'button' }, 'Search'),
  );
  const headings = ['Title', 'Body', 'Published', ...(hasAuthors ? ['Author'] : [])].map((name) =>
    h(
      'th',
      { scope: 'col' },
      link(undefined, `?page=1&sort=${name.toLowerCase()}&direction=asc`, name),
    ),
  );
  const rows = posts.map(({ id, title, body, published, author }) =>
    h(
      'tr',
      null,
      h('td', { 'data-label': 'Title' }, roomy(title, link(undefined, `/posts/${id}`, title))),
      h('td', { 'data-label': 'Body' }, roomy(body)),
      h('td', { 'data-label': 'Published' }, badge(published)),
      hasAuthors && h('td', { 'data-label': 'Author' }, roomy(author)),
      h(
        'td',
        { class: 'row-actions' },
        link(undefined, `/posts/${id}`, 'Show'),
        link(undefined, `/posts/${id}/edit${BACK}`, 'Edit'),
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
    header('Posts', link('button primary', `/posts/new${BACK}`, 'New post')),
    h('div', { class: 'list-tools' }, h('search', null, search), filters(hasAuthors)),
    h('section', { class: 'table card', 'aria-label': 'Posts', tabindex: 0 }, table),
    paging,
  );
}

export function show(post) {
  const destroy = h(
    'form',
    { method: 'get', action: `/posts/${post.id}` },
    h('input', { type: 'hidden', name: 'confirm_destroy', value: `posts-${post.id}` }),
    h('button', { type: 'submit', class: 'button danger' }, 'Destroy'),
  );
  return h(
    Fragment,
    null,
    h(
      'nav',
      { class: 'breadcrumbs', 'aria-label': 'Breadcrumbs' },
      h('span', null, link(undefined, '/posts', 'Posts')),
    ),
    header(post.title, link('button primary', `/posts/${post.id}/edit`, 'Edit'), destroy),
    h(
      'dl',
      { class: 'details card' },
      detail('Title', post.title, 'in-heading'),
      detail(
        'Body',
        post.body,
        post.body.length > 60 ? 'wide' : post.body.length > 24 ? 'double' : undefined,
      ),
      detail('Published', badge(post.published)),
      detail('Created at', moment(post.created_at), 'stamp'),
      detail('Updated at', moment(post.updated_at), 'stamp'),
    ),
  );
}

export function accountNav(login, token) {
  return h(
    'form',
    { method: 'post', action: '/user/logout', class: 'account-nav' },
    h('input', { type: 'hidden', name: '_csrf', value: token }),
    h('input', { type: 'hidden', name: '_once', value: '1' }),
    link('nav-link', '/user/account', login),
    h('button', { type: 'submit', class: 'button' }, 'Log out'),
  );
}
