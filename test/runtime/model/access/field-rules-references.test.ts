import assert from 'node:assert/strict';
import { mock } from 'node:test';
import {
  always,
  asUser,
  belongsTo,
  filtersOf,
  hasMany,
  integer,
  log,
  model,
  routes,
  SecurityViolation,
  scaffold,
  string,
  unrestricted,
} from '#railsish';
import { Browser } from '#railsish/testing';
import { HeaderLogin, queriesOf, useTables } from '../../../support/runtime.ts';

class Blog extends model('blogs', { owner: integer() }) {}

class Post extends model('posts', {
  author: integer(),
  blog: belongsTo(() => Blog),
  comments: hasMany(() => Comment, { dependent: 'destroy' }),
}) {
  static {
    this.letWrite('all', { if: (post, user) => post.author === user?.id });
  }
}

/** The owner of the blog moderates. */
class Comment extends model('comments', { body: string(), post: belongsTo(() => Post) }) {
  static {
    this.letRead('post', { if: always });
    this.letAccess('all', { if: (comment, user) => comment.post.blog.owner === user?.id });
  }
}

class Posts extends scaffold(HeaderLogin, Post) {
  static {
    const isAuthor = async (c) =>
      (await Post.find(c.param('id'))).author === c.currentUser?.id || c.head(403);
    this.before((c) => c.currentUser ?? c.head(401), { except: ['index'] });
    this.before(isAuthor, { only: ['destroy'] });
  }
}

class Guarded extends scaffold(HeaderLogin, Comment, { parent: Post }) {
  static {
    this.before(filtersOf(Posts, 'post_id'));
  }
}

const router = routes((r) => {
  r.resources('/posts', Posts);
  r.resources('/comments', scaffold(HeaderLogin, Comment));
  r.resources('/posts/:post_id/comments', Guarded);
});
const [OWNER, AUTHOR] = [1, 2];

function as(user) {
  const browser = new Browser(router);
  browser.headers['x-user'] = String(user);
  return browser;
}

describe('rules and references', () => {
  useTables({
    blogs: (t) => t.integer('owner'),
    posts(t) {
      t.integer('author');
      t.references('blog', 'blogs');
    },
    comments(t) {
      t.string('body');
      t.references('post', 'posts');
    },
  });
  const addPost = (author) =>
    unrestricted(async () => {
      const post = await Post.create({ author, blog: await Blog.create({ owner: OWNER }) });
      await Comment.create({ body: 'Hello', post });
    });
  beforeEach(() => addPost(AUTHOR));
  afterEach(() => mock.restoreAll());

  for (const path of ['/comments', '/posts/1/comments'])
    it(`give a rule its record's parent and grandparent, at ${path}`, async () => {
      const statuses = async (user) => [
        (await as(user).json('POST', path, { body: 'New', post_id: 1 })).status,
        (await as(user).json('PATCH', `${path}/1`, { body: 'Changed' })).status,
        (await as(user).get(`${path}/1/edit`)).status,
      ];
      assert.deepEqual(await statuses(AUTHOR), [403, 403, 403]);
      assert.deepEqual(await statuses(OWNER), [201, 200, 200]);
      const bodies = async (user) =>
        (await as(user).json('GET', path)).json.records.map(({ body }) => body);
      assert.deepEqual(
        [await bodies(OWNER), await bodies(AUTHOR)],
        [
          ['Changed', 'New'],
          [undefined, undefined],
        ],
      );
    });

  it('load them with one query for each level', async () => {
    for (const _ of [1, 2, 3]) await addPost(AUTHOR);
    assert.equal((await queriesOf(() => Comment.all())).length, 3);
  });

  it('log a rule that throws, once in a request', async () => {
    await unrestricted(() => Promise.all([1, 2].map(() => Comment.create({ body: 'No post' }))));
    const logged = mock.method(log(), 'error');
    assert.doesNotMatch((await as(OWNER).get('/comments.json')).body, /No post/);
    assert.deepEqual(
      logged.mock.calls.map(({ arguments: [{ err }, message] }) => [err.name, message]),
      [['TypeError', 'A rule of Comment to read all failed, and so denies']],
    );
  });

  it('let dependents go with an owner that may be destroyed', async () => {
    assert.equal((await as(AUTHOR).json('DELETE', '/posts/1')).status, 204);
    assert.equal(await Comment.count(), 0);
  });

  it('refuse an empty save by someone who may write nothing', async () => {
    const post = await Post.find(1);
    await assert.rejects(
      asUser({ id: OWNER }, () => post.fill({}).save()),
      SecurityViolation,
    );
    assert.equal(await asUser({ id: AUTHOR }, () => post.fill({}).save()), true);
  });

  it("run a parent's filters for a nested controller, about the parent's id", async () => {
    await addPost(OWNER);
    await unrestricted(() => Comment.create({ body: 'Third', post_id: 2 }));
    for (const tail of ['', '/search', '/new', '/1'])
      assert.equal((await as(0).get(`/posts/1/comments${tail}`)).status, 401);
    assert.equal((await as(OWNER).json('DELETE', '/posts/1/comments/1')).status, 403);
    assert.equal((await as(OWNER).json('DELETE', '/posts/2/comments/3')).status, 204);
  });
});
