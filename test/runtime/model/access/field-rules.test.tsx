/** @jsxRuntime automatic @jsxImportSource preact */
import assert from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';
import { inspect } from 'node:util';
import * as railsish from '#railsish';
import {
  always,
  asUser,
  belongsTo,
  Controller,
  currentUser,
  hasMany,
  json,
  model,
  never,
  routes,
  SecurityViolation,
  scaffold,
  string,
  UploadedFile,
  unrestricted,
} from '#railsish';
import { Browser } from '#railsish/testing';
import { log } from '../../../../runtime/src/kernel/logging.ts';
import { settings } from '../../../../runtime/src/kernel/settings.ts';
import { BLOG_TABLES, Post, School } from '../../../support/blog.ts';
import { temporaryFolder } from '../../../support/project.ts';
import { HeaderLogin, useTables } from '../../../support/runtime.ts';

const owner = (post, user) => post.school_id === user.id;

/** A subclass of Post with these rules, each `[method, fields, test]`. */
function postWith(...rules) {
  class Guarded extends Post {
    isOwnedBy(user) {
      return owner(this, user);
    }
  }
  for (const [method, fields, test] of rules) Guarded[method](fields, test && { if: test });
  return Guarded;
}

describe('access rules', () => {
  useTables({ ...BLOG_TABLES, bags: (t) => t.json('data') });
  beforeEach(async () => {
    settings.root = temporaryFolder();
    for (const name of ['First', 'Second']) await School.create({ name });
    await Post.create({
      title: 'Open',
      body: 'SECRET',
      school_id: 1,
      published: true,
      status: 'draft',
      cover: UploadedFile.of('SECRET.txt', 'x'),
    });
  });

  it("open a field without rules, and one where any of its rules or of 'all' passes", async () => {
    const post = await postWith(
      ['letAccess', 'all', never],
      ['letRead', 'title', always],
      ['letAccess', ['body'], 'isOwnedBy'],
    ).find(1);
    const rights = (id) =>
      asUser({ id }, () =>
        ['title', 'body', 'status'].flatMap((name) => [
          post.isReadable(name),
          post.isWritable(name),
        ]),
      );
    assert.deepEqual(rights(1), [true, false, true, true, false, false]);
    assert.deepEqual(rights(2), [true, false, false, false, false, false]);
    assert.equal((await Post.find(1)).isWritable('status'), true);
  });

  it('deny when a test throws or returns a promise, and are inherited', async () => {
    for (const test of [owner, async () => true, () => Promise.reject(new Error('late'))]) {
      const post = await class extends postWith(['letRead', 'body', test]) {}.find(1);
      assert.throws(() => post.body, SecurityViolation);
      assert.equal(
        unrestricted(() => post.body),
        'SECRET',
      );
    }
  });

  it('refuse a misspelt field or method at boot', () => {
    assert.throws(() => postWith(['letRead', 'titel', always]), /no column "titel"/);
    assert.throws(() => postWith(['letRead', 'title', 'isOwnd']), /name of one of its methods/);
  });

  it('judge the stored record, so that taking it over in a form grants nothing', async () => {
    const post = await postWith(['letAccess', 'body', owner]).find(1);
    asUser({ id: 2 }, () => {
      assert.throws(() => post.assign({ school_id: 2, body: 'mine' }), SecurityViolation);
      assert.equal(post.school_id, 1);
      post.school_id = 2;
      assert.throws(() => post.body, SecurityViolation);
    });
  });

  it('need one writable field to create, and all of them to destroy', async () => {
    await assert.rejects(postWith(['letWrite', 'all', never]).create({}), /may not create/);
    const Partly = postWith(['letWrite', 'body', never]);
    const post = await Partly.create({ title: 'Mine' });
    await assert.rejects(post.destroy(), /may not destroy/);
    const Owned = postWith(['letWrite', 'all', owner]);
    await asUser({ id: 2 }, async () => {
      await assert.rejects(
        async () => Owned.create({ title: 'Theirs', school_id: 1 }),
        SecurityViolation,
      );
      await (await Owned.create({ title: 'Mine', school_id: 2 })).destroy();
    });
    assert.equal(await Post.count(), 2);
  });

  it('catch a JSON value that is changed in place', async () => {
    class Bag extends model('bags', { data: json() }) {}
    const bag = await Bag.create({ data: [] });
    Bag.letWrite('data', { if: never });
    bag.data.push(1);
    await assert.rejects(bag.save(), SecurityViolation);
  });

  it('keep an unreadable value out of JSON, logs, spreads, names, messages and associations', async () => {
    class Hidden extends model('posts', {
      body: string(),
      title: string({ required: true }),
      school: belongsTo(() => Holder),
    }) {
      static {
        this.letRead(['body', 'school'], { if: never });
        this.validate((post) => post.errors.add('title', `is like ${post.body}`));
      }
    }
    class Holder extends model('schools', { posts: hasMany(() => Hidden) }) {}
    const post = await Hidden.preload('school').find(1);
    const shown = [
      JSON.stringify(post),
      inspect(post),
      inspect(post, { customInspect: false, showHidden: true, getters: true }),
      inspect({ ...post }),
      String(post),
      inspect(structuredClone(post)),
    ];
    assert.doesNotMatch(shown.join(), /SECRET/);
    await assert.rejects(post.isValid(), SecurityViolation);
    assert.throws(() => post.school, SecurityViolation);
    assert.deepEqual((await Holder.preload('posts').find(1)).posts, []);
  });

  it('allow a search, sort or filter only by what is readable on every record', async () => {
    const Guarded = postWith([
      'letRead',
      'body',
      (post, user) => user.id === 9 || owner(post, user),
    ]);
    const asks = [
      () => Guarded.where({ body: 'x' }),
      () => Guarded.order('body'),
      () => Guarded.query().search('x', ['body']),
      () => Guarded.query().modify((select) => select.where('body', '=', 'x')),
    ];
    for (const ask of asks) {
      assert.throws(() => asUser({ id: 1 }, ask), SecurityViolation);
      await asUser({ id: 9 }, ask).count();
    }
  });

  it('give each form helper an input, static text, an empty input or nothing', async () => {
    const helpers = {
      TextField: 'title',
      TextAreaField: 'body',
      PasswordField: 'body',
      HiddenField: 'body',
      CheckboxField: 'published',
      RadioField: 'status',
      FileField: 'cover',
      SelectField: 'status',
      FormField: 'school',
    };
    const value = /Open|SECRET|checked|selected value="\w|Yes<\/span|Draft<\/span|First<\/dd/;
    for (const [helper, name] of Object.entries(helpers)) {
      const Helper = Reflect.get(railsish, helper);
      const html = async (read, write) => {
        const record = await postWith(
          ['letRead', 'all', () => read],
          ['letWrite', 'all', () => write],
        ).find(1);
        class Page extends Controller {
          show() {
            return this.render(Helper, { record, name }, { layout: false });
          }
        }
        return (await new Browser(routes((r) => r.root(Page, 'show'))).get('/')).body;
      };
      const [readOnly, writeOnly] = [await html(true, false), await html(false, true)];
      assert.equal(await html(false, false), '', helper);
      assert.doesNotMatch(readOnly, /<(input|select|textarea)/, helper);
      assert.match(readOnly, helper === 'HiddenField' ? /^$/ : value, helper);
      assert.match(writeOnly, /<(input|select|textarea)/, helper);
      assert.doesNotMatch(writeOnly, value, helper);
    }
  });

  it('stop an action with 403, save nothing, and log all but the value', async () => {
    class PostsController extends scaffold(
      HeaderLogin,
      postWith(['letAccess', ['body', 'cover'], owner]),
    ) {}
    const browser = new Browser(routes((r) => r.resources('/posts', PostsController)));
    browser.headers['x-user'] = '2';
    const lines = [];
    log().warn = (line) => lines.push(line);
    const pages = [
      await browser.post('/posts/1', { title: 'Changed', body: 'TYPED' }),
      await browser.get('/posts/1/files/cover'),
    ];
    log().level = 'silent';
    assert.deepEqual(
      [pages.map(({ status }) => status), (await Post.find(1)).title],
      [[403, 403], 'Open'],
    );
    assert.equal(lines[0], 'User 2 may not write Guarded.body in PostsController#update');
  });

  it('keep a write-only value when its input is left empty, and hide only the columns that are not displayed', async () => {
    const Guarded = postWith(['letRead', 'body', never], ['letDisplay', ['title', 'body']]);
    const browser = new Browser(
      routes((r) => r.resources('/posts', scaffold(Controller, Guarded))),
    );
    await browser.post('/posts/1', { title: 'Changed', body: '' });
    assert.equal((await Post.find(1)).body, 'SECRET');
    assert.match((await browser.get('/posts')).text, / Title Actions Changed /);
    assert.equal((await browser.get('/posts/1.json')).json.status, 'draft');
  });

  it('see the user of their own request through every await, under concurrent load', async () => {
    class Echo extends HeaderLogin {
      async show() {
        const seen = [currentUser()?.id];
        for (const pause of [
          () => setTimeout(Number(this.param('wait'))),
          () => Post.count(),
          () => railsish.transaction(() => Post.all()),
        ]) {
          await pause();
          seen.push(currentUser()?.id);
        }
        return this.json({ seen });
      }
    }
    const browser = new Browser(routes((r) => r.post('/', Echo, 'show')));
    const ids = Array.from({ length: 300 }, (_, n) => n % 7);
    const pages = await Promise.all(
      ids.map((id, n) =>
        browser.request({
          method: 'POST',
          url: '/',
          body: { wait: String((n * 7) % 13) },
          headers: { 'x-user': String(id) },
        }),
      ),
    );
    assert.deepEqual(
      pages.map((page) => page.json.seen),
      ids.map((id) => Array(4).fill(id || null)),
    );
  });
});
