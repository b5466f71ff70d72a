import assert from 'node:assert/strict';
import { join } from 'node:path';
import { mock } from 'node:test';
import fc from 'fast-check';
import { Controller, db, routes, scaffold, searchAction } from '#railsish';
import { Browser } from '#railsish/testing';
import { settings } from '../../../runtime/src/kernel/settings.ts';
import { readPage } from '../../../runtime/src/lists/counting.ts';
import { OwnPostsController } from '../../samples/app/app/controllers/own_posts_controller.ts';
import { BLOG_TABLES, Post, School } from '../../support/blog.ts';
import { REPOSITORY } from '../../support/project.ts';
import { queriesOf, useTables } from '../../support/runtime.ts';

/** An app's own macro, for all its admin controllers. */
const schoolAdmin = (model) => scaffold(Controller, model, { parent: School });

const visit = (draw) => new Browser(routes(draw));
const titlesOf = ({ json }) => json.records.map(({ title }) => title);

describe('the scaffold macro', () => {
  useTables(BLOG_TABLES);
  const router = routes((r) => {
    r.resources('/posts', scaffold(Controller, Post));
    r.resources('/schools', scaffold(Controller, School));
    r.resources('/schools/:school_id/posts', schoolAdmin(Post));
  });
  const browser = new Browser(router);

  it('creates, updates and destroys by form, each with its flash', async () => {
    const created = await browser.post('/posts', { title: '<b>Hi</b>', published: '1' });
    assert.equal(created.location, '/posts');
    assert.match((await browser.follow(created)).body, /Post was successfully created.*&lt;b>Hi/);
    const updated = await browser.post('/posts/1', { title: 'Ho', published: '0' });
    assert.match(
      (await browser.follow(updated)).text,
      /Post was successfully updated.* Title Ho .* Published No/,
    );

    assert.equal((await browser.get('/posts/1/destroy')).location, '/posts');
    assert.equal(await Post.count(), 1);
    assert.match(
      (await browser.follow(await browser.post('/posts/1/destroy'))).text,
      /successfully destroyed.*nothing here yet/,
    );
  });

  it('speaks flat JSON', async () => {
    const { status, json } = await browser.json('POST', '/posts', {
      title: 'Hi',
      id: 9,
      created_at: '2001-01-01T00:00Z',
      other: 1,
    });
    assert.deepEqual([status, json.id, json.title, json.created_at > '2020'], [201, 1, 'Hi', true]);
    assert.deepEqual((await browser.get('/posts.json')).json, {
      records: [json],
      page: 1,
      pages: 1,
    });
    assert.equal(
      (await browser.json('PUT', '/posts/1', { ...json, title: 'Ho' })).json.title,
      'Ho',
    );
    const invalid = await browser.json('PATCH', '/posts/1', { title: null });
    assert.deepEqual(
      [invalid.status, invalid.json],
      [422, { errors: { title: ["can't be blank"] } }],
    );
    assert.equal((await browser.json('DELETE', '/posts/1')).status, 204);
  });

  it('shows a failed form again, with what was typed and each error by its field', async () => {
    const { status, body } = await browser.post('/posts', {
      title: '',
      body: '\r\nkept',
      school_id: '7',
    });
    assert.equal(status, 422);
    assert.match(
      body,
      /aria-describedby="title-error".*id="title-error">Title can't be blank.*>\n\nkept<\/textarea>.*School must exist/s,
    );
  });

  it('pages, sorts and searches, keeping each in the links of the others', async () => {
    for (let n = 10; n < 35; n += 1) await Post.create({ title: `Post ${n}` });
    const query = 'page=2&sort=title&direction=desc&term=post';
    const { json } = await browser.get(`/posts.json?${query}`);
    assert.deepEqual([json.records[0].title, json.page, json.pages], ['Post 24', 2, 3]);
    const body = (await browser.get(`/posts?${query}`)).body.replaceAll('&amp;', '&');
    assert.ok(body.includes('"?page=3&sort=title&direction=desc&term=post"'));
    assert.ok(body.includes('"?page=1&sort=body&direction=asc&term=post"'));
    assert.match(body, /type="hidden" name="sort" value="title"/);
    for (const nonsense of [
      'page=0',
      'page=x',
      'page=1&page=2',
      'sort=id;drop',
      'sort=constructor&direction=up',
    ]) {
      assert.equal(titlesOf(await browser.get(`/posts.json?${nonsense}`))[0], 'Post 10');
    }
    assert.deepEqual(titlesOf(await browser.get(`/posts.json?page=${'9'.repeat(400)}`)), []);
  });

  it("sorts a reference by its record's name, and loads a page of them with one query", async () => {
    for (const name of ['b', 'C', 'a'])
      await Post.create({ title: name, school: await School.create({ name }) });
    assert.deepEqual(titlesOf(await browser.get('/posts.json?sort=school')), ['a', 'b', 'C']);
    const queries = await queriesOf(() => browser.get('/posts'));
    assert.equal(queries.filter((sql) => sql.includes('"schools"')).length, 1);
  });

  it('searches for every character as itself, in any case', async () => {
    const titles = ['100%', 'a_b', 'a\\b', 'axb', 'ÉTÉ', 'Cafe\u0301', '[a]*?', "it's ^.$"];
    for (const title of titles) await Post.create({ title });
    for (const [term, found] of [
      ['%', 0],
      ['_', 1],
      ['\\', 2],
      ['AXB', 3],
      ['été', 4],
      ['CAFÉ', 5],
      ['[a]*?', 6],
      ["'s ^.$", 7],
      ['\0', -1],
    ]) {
      assert.deepEqual(
        titlesOf(await browser.get(`/posts/search.json?term=${encodeURIComponent(term)}`)),
        titles.slice(found, found + 1),
        term,
      );
    }
  });

  it('keeps every action to the parent in the URL', async () => {
    const [mine, other] = [
      await School.create({ name: 'Mine' }),
      await School.create({ name: 'Other' }),
    ];
    const theirs = await Post.create({ title: 'Theirs', school: other });
    await browser.post('/schools/1/posts', { title: 'Ours', school_id: other.id });
    await browser.post('/schools/1/posts/2', { title: 'Ours', school_id: other.id });
    assert.equal((await Post.find(2)).school_id, mine.id);
    for (const path of ['/schools/1/posts.json', '/schools/1/posts/search.json?term=s'])
      assert.deepEqual(titlesOf(await browser.get(path)), ['Ours']);
    for (const [method, tail] of [
      ['GET', ''],
      ['GET', '/edit'],
      ['PUT', ''],
      ['DELETE', ''],
    ]) {
      assert.equal(
        (await browser.json(method, `/schools/1/posts/${theirs.id}${tail}?school_id=2`)).status,
        404,
      );
    }
    assert.equal((await browser.get('/schools/9/posts')).status, 404);
    assert.match((await browser.get('/schools/1')).body, /href="\/schools\/1\/posts"/);
    for (let n = 0; n < 50; n += 1) await Post.create({ title: 'More', school: mine });
    assert.equal((await browser.get('/schools/1/posts.json')).json.records.length, 50);
  });

  it('gives a message for a record that others refer to', async () => {
    await Post.create({ title: 'Hi', school: await School.create({ name: 'Mine' }) });
    assert.match(
      (await browser.follow(await browser.post('/schools/1/destroy'))).text,
      /School cannot be destroyed while other records/,
    );
    assert.equal((await browser.json('DELETE', '/schools/1')).status, 409);
  });

  it('offers a search in place of a select of 100,000 parents', async () => {
    const at = new Date().toISOString();
    for (let start = 0; start < 100_000; start += 5000) {
      await db()
        .insertInto('schools')
        .values(
          Array.from({ length: 5000 }, (_, n) => ({
            name: `School ${start + n + 1}`,
            created_at: at,
            updated_at: at,
          })),
        )
        .execute();
    }
    assert.ok((await browser.get('/posts/new')).body.length < 12_000);
    const { body } = await browser.post('/posts', {
      title: 'Kept',
      _find_school_id: 'school 99999',
    });
    assert.match(body, /value="Kept".*<option selected value="99999">School 99999/);
    assert.equal(await Post.count(), 0);
    await browser.post('/posts', { title: 'Kept', school_id: 99_999, _find_school_id: '' });
    assert.match((await browser.get('/posts/1/edit')).body, /<option selected value="99999">/);
  });

  it('does not let one edit silently overwrite another', async () => {
    await Post.create({ title: 'First' });
    const versionIn = ({ body }) => /name="_version" value="(.*?)"/.exec(body)[1];
    const _version = versionIn(await browser.get('/posts/1/edit'));
    const pages = await Promise.all(
      ['Ann', 'Bo'].map((title) => browser.post('/posts/1', { title, _version })),
    );
    assert.deepEqual(pages.map(({ status }) => status).sort(), [303, 409]);

    const late = await browser.post('/posts/1', { title: 'Late', _version });
    assert.match(
      late.body,
      /Someone else has changed this.*value="Late".*Title is now &quot;(Ann|Bo)/s,
    );
    assert.equal(
      (await browser.post('/posts/1', { title: 'Late', _version: versionIn(late) })).status,
      303,
    );

    const created = await browser.json('POST', '/posts', { title: 'New', published: true });
    assert.equal(created.headers.etag, (await browser.get('/posts/2.json')).headers.etag);
    const { etag } = (await browser.get('/posts/1.json')).headers;
    const put = async (title) =>
      (
        await browser.request({
          method: 'PUT',
          url: '/posts/1',
          body: { title },
          headers: { 'if-match': etag },
        })
      ).status;
    assert.deepEqual(
      [await put('One'), await put('Two'), (await Post.find(1)).title],
      [200, 409, 'One'],
    );
  });

  it('does not count a large table for every page, and is exact at its end', async () => {
    const at = new Date();
    const add = (count) =>
      db()
        .insertInto('posts')
        .values(Array(count).fill({ title: 'Many', created_at: at, updated_at: at }))
        .execute();
    await add(2000);
    assert.equal((await browser.get('/posts.json?term=many')).json.pages, 200);
    await add(10);
    assert.doesNotMatch(
      (await queriesOf(() => browser.get('/posts.json?term=many&page=2'))).join(),
      /count\(/,
    );
    assert.equal((await browser.get('/posts.json?term=many&page=200')).json.pages, 201);

    await add(10);
    await db().deleteFrom('posts').where('id', '>', 3).execute();
    assert.equal((await browser.get('/posts.json?term=many')).json.pages, 1);
  });

  it('counts a large table again once, however many ask when the count has grown old', async () => {
    const at = new Date();
    await db()
      .insertInto('posts')
      .values(Array(2000).fill({ title: 'Lots', created_at: at, updated_at: at }))
      .execute();
    const lots = Post.where({ title: 'Lots' });
    const total = async () => (await readPage(lots, lots, 2, 10)).total;
    await total();
    await Post.create({ title: 'Lots' });

    const later = mock.method(Date, 'now', () => at.getTime() + 60_000);
    try {
      const crowd = () => Promise.all([1, 2, 3, 4].map(total));
      assert.equal((await queriesOf(crowd)).filter((text) => text.includes('count(')).length, 1);
      assert.equal(await total(), 2001);
    } finally {
      later.mock.restore();
    }
  });

  it('answers 404 for a missing or malformed id', async () => {
    for (const id of ['7', 'x', '-1', '1e0', '9'.repeat(30), '%00'])
      assert.equal((await browser.get(`/posts/${id}`)).status, 404);
  });

  it('never answers 500, whatever a client sends', async () => {
    await Post.create({ title: 'Hi', school: await School.create({ name: 'Mine' }) });
    const key = fc.constantFrom(
      'title',
      'body',
      'published',
      'status',
      'school',
      'school_id',
      'cover',
      'id',
      'page',
      'sort',
      'term',
      '_find_school_id',
      '_version',
      'toString',
    );
    const text = fc.oneof(fc.string({ unit: 'binary' }), fc.constantFrom('1', '\0', 'title'));
    const path = fc.constantFrom(
      '/posts',
      '/posts/1',
      '/posts/search',
      '/posts/new',
      '/schools/1/posts',
      '/posts/1/files/title',
    );
    const property = fc.asyncProperty(
      path,
      fc.dictionary(key, text),
      fc.dictionary(key, fc.jsonValue()),
      async (url, form, json) => {
        const pages = [
          await browser.get(`${url}?${new URLSearchParams(form)}`),
          await browser.post(url, form),
          await browser.request({
            method: 'POST',
            url,
            body: json,
            headers: { accept: 'text/html' },
          }),
        ];
        for (const { status } of pages) assert.ok(status < 500);
      },
    );
    await fc.assert(property, { seed: 3, numRuns: 200 });
  });

  it('lets a method replace an action and call super, and inherits the options', async () => {
    class Parent extends scaffold(Controller, Post, {
      friendlyName: 'Story',
      pluralName: 'Stories',
      except: ['destroy'],
    }) {
      async list() {
        this.flash.notice = 'Replaced';
        return super.list();
      }
    }
    const own = visit((r) => r.resources('/stories', class extends Parent {}));
    assert.match((await own.get('/stories')).text, /Replaced Stories New story/);
    await Post.create({ title: 'Hi' });
    assert.equal((await own.json('DELETE', '/stories/1')).status, 404);
    assert.doesNotMatch((await own.get('/stories/1')).text, /Destroy/);
  });

  it('covers search with the filters of the list, and downloads with those of show', async () => {
    class Guarded extends scaffold(Controller, Post) {
      static {
        this.before((controller) => controller.head(401), { only: ['list', 'show'] });
      }
    }
    const own = visit((r) => r.resources('/posts', Guarded));
    for (const path of ['/posts', '/posts/search', '/posts/1/files/cover'])
      assert.equal((await own.get(path)).status, 401);
    assert.equal((await own.get('/posts/new')).status, 200);
  });

  it('holds several scaffolds in one controller', async () => {
    class Admin extends scaffold(scaffold(Controller, Post, { suffix: 'Post' }), School, {
      suffix: true,
    }) {}
    const own = visit((r) => {
      r.resources('/admin/posts', Admin, { suffix: 'Post' });
      r.resources('/admin/schools', Admin, { suffix: 'School' });
    });
    assert.deepEqual(
      ['listPost', 'showSchool', 'index', 'indexPost'].map((name) => name in Admin.prototype),
      [true, true, false, false],
    );
    assert.equal((await own.post('/admin/schools', { name: 'Mine' })).location, '/admin/schools');
    assert.match((await own.get('/admin/posts')).text, /New post/);
  });

  it("prefers the app's own views and layout, one by one", async () => {
    settings.root = join(REPOSITORY, 'test/samples/app');
    await Post.create({ title: 'Hi' });
    const own = visit((r) => {
      r.resources('/posts', OwnPostsController);
      r.resources('/schools', scaffold(Controller, School));
    });
    assert.match((await own.get('/posts/1')).text, /Own layout Own view of Hi/);
    assert.match((await own.get('/posts')).text, /Shared list of Posts, 3 a page/);
    assert.match((await own.get('/posts/new')).text, /Own layout .*New post/);
    assert.match((await own.get('/schools')).body, /<body><main>/);
  });

  it('refuses wrong options at boot', () => {
    assert.throws(() => scaffold(Controller, Post, { perPaeg: 1 }), /no option "perPaeg"/);
    assert.throws(() => scaffold(Controller, Post, { only: ['shwo'] }), /no action "shwo"/);
    assert.throws(() => scaffold(Controller, School, { parent: Post }), /needs a belongsTo/);
    assert.throws(
      () => routes((r) => r.resources('/posts', schoolAdmin(Post))),
      /needs :school_id/,
    );
    assert.throws(
      () => searchAction(Controller, Post, { columns: ['titel'] }),
      /no column "titel"/,
    );
  });

  it('has a search action for any controller', async () => {
    await Post.create({ title: 'Red', body: 'blue' });
    const options = {
      title: 'Found',
      columns: ['body'],
      displayAs: (post) => `<${post.title}>`,
      displayPath: (post) => `/p/${post.id}`,
    };
    const own = visit((r) => {
      r.resources('/plain', searchAction(Controller, Post));
      r.resources('/custom', searchAction(Controller, Post, options));
    });
    assert.match((await own.get('/plain/search?term=red')).text, /Your posts .* Red/);
    assert.match(
      (await own.get('/custom/search?term=BLUE')).body,
      /<h1>Found.*<a href="\/p\/1">&lt;Red>/,
    );
    assert.match((await own.get('/custom/search?term=red')).text, /Nothing matches/);
  });
});
