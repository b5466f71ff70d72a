// Does every action of the scaffolds and the tokens, through a client whose types come from the description.
import assert from 'node:assert/strict';
import createClient from 'openapi-fetch';
import type { paths } from './schema.js';

const [baseUrl = '', login = '', password = ''] = process.argv.slice(2);
const stranger = createClient<paths>({ baseUrl });
const { data: issued } = await stranger.POST('/api/tokens', {
  body: { login, password, name: 'Client' },
});
const api = createClient<paths>({ baseUrl, headers: { authorization: `Bearer ${issued?.token}` } });

const { data: label } = await api.POST('/api/labels', { body: { name: 'Typed' } });
assert.ok(label);
const { data: post, response } = await api.POST('/api/posts', {
  body: { title: 'Typed', status: 'live', price: '1.5', label_ids: [label.id] },
});
assert.ok(post);
const path = { id: post.id };
const status: 'draft' | 'live' | null = post.status;
assert.deepEqual([status, post.price, post.label_ids], ['live', '1.50', [label.id]]);

const header = { 'If-Match': response.headers.get('etag') ?? '' };
assert.equal(
  (await api.PATCH('/api/posts/{id}', { params: { path, header }, body: { body: 'One' } })).data
    ?.body,
  'One',
);
assert.equal(
  (await api.PUT('/api/posts/{id}', { params: { path, header }, body: { body: 'Two' } })).response
    .status,
  409,
);
const form = new FormData();
form.append('cover', new File(['bytes'], 'a.txt'));
await api.PUT('/api/posts/{id}', { params: { path }, body: {}, bodySerializer: () => form });
assert.equal((await api.GET('/api/posts/{id}', { params: { path } })).data?.cover?.size, 5);
const file = await api.GET('/api/posts/{id}/files/{field}', {
  params: { path: { ...path, field: 'cover' } },
  parseAs: 'text',
});
assert.equal(file.data, 'bytes');
const page = await api.GET('/api/posts', {
  params: { query: { sort: 'title', term: 'typed', 'filter[label_ids]': label.id } },
});
assert.deepEqual(
  page.data?.records.map(({ id }) => id),
  [post.id],
);

const under = { post_id: post.id };
const { data: comment } = await api.POST('/api/posts/{post_id}/comments', {
  params: { path: under },
  body: { body: 'Hi' },
});
assert.ok(comment);
const params = { path: { ...under, id: comment.id } };
await api.PATCH('/api/posts/{post_id}/comments/{id}', { params, body: { body: 'Ho' } });
assert.equal((await api.GET('/api/posts/{post_id}/comments/{id}', { params })).data?.body, 'Ho');
assert.equal(
  (await api.GET('/api/posts/{post_id}/comments', { params: { path: under } })).data?.records
    .length,
  1,
);
assert.equal(
  (await api.DELETE('/api/posts/{post_id}/comments/{id}', { params })).response.status,
  204,
);
assert.equal((await api.DELETE('/api/posts/{id}', { params: { path } })).response.status, 204);

// @ts-expect-error: a title is required
assert.equal((await api.POST('/api/posts', { body: {} })).response.status, 422);
// @ts-expect-error: there is no such status
const refused = await api.POST('/api/posts', { body: { title: 'No', status: 'gone' } });
assert.equal(refused.response.status, 422);
assert.equal((await api.DELETE('/api/tokens/current')).response.status, 204);
assert.equal((await api.GET('/api/posts')).response.status, 401);
console.log('Done');
