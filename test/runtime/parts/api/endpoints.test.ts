import assert from 'node:assert/strict';
import {
  asUser,
  Controller,
  HttpError,
  integer,
  jsonShape,
  manyToMany,
  model,
  RecordNotFound,
  routes,
  scaffold,
  secret,
  string,
  unrestricted,
  z,
} from '#railsish';
import { describeApi, endpoints } from '#railsish/api';
import { Browser } from '#railsish/testing';
import { Article, Author, fillForum, Reply, Tag, useForum } from '../../../support/forum.ts';
import { queriesOf } from '../../../support/runtime.ts';

class Api extends Controller {
  static readsCookies = false;
  static jsonOnly = true;
}
const visit = (draw) => new Browser(routes(draw));

describe('hand-written endpoints', () => {
  useForum();
  beforeEach(fillForum);

  it('have no forgery check and no cookies, where the controller says so', async () => {
    const echoing = (Base) =>
      class extends Base {
        echo() {
          return this.json([this.cookies.get('csrf') ?? null, this.request.headers.cookie ?? null]);
        }
      };
    const browser = visit((r) => {
      r.post('/api', echoing(Api), 'echo');
      r.post('/page', echoing(Controller), 'echo');
    });
    const headers = { authorization: 'Bearer x', origin: 'https://else.example' };
    assert.deepEqual((await browser.request({ method: 'POST', url: '/api', headers })).json, [
      null,
      null,
    ]);
    assert.equal((await browser.request({ method: 'POST', url: '/page', headers })).status, 403);
  });

  it('map an error class to an answer, for subclasses too', async () => {
    class SoldOut extends Error {}
    const errors = {
      sold: new SoldOut('Gone'),
      missing: new RecordNotFound('No'),
      teapot: new HttpError(418),
      other: new Error('Hidden'),
    };
    class Base extends Api {
      static {
        this.rescue(SoldOut, (error, c) => c.json({ sorry: error.message }, 409));
        this.rescue(RecordNotFound, (_error, c) => c.head(410));
        this.before((c) => Promise.reject(errors[c.param('kind')]));
      }
      show() {}
    }
    class Own extends Base {
      static {
        this.rescue(RecordNotFound, (_error, c) => c.head(204));
        this.rescue(SoldOut, () => undefined);
        this.rescue(HttpError, () => assert.fail('in the handler'));
      }
    }
    const browser = visit((r) => r.get('/:kind', Own, 'show'));
    const answers = await Promise.all(Object.keys(errors).map((kind) => browser.get(`/${kind}`)));
    assert.deepEqual(
      answers.map(({ status }) => status),
      [409, 204, 500, 500],
    );
    assert.deepEqual(answers[0].json, { sorry: 'Gone' });
  });

  it('say which parameter is wrong, and how', async () => {
    const schema = z.strictObject({
      user: z.object({
        email: z.email(),
        name: z.string().min(2),
        age: z.int().max(120),
        role: z.enum(['a', 'b']),
        code: z.string().refine(() => false, 'it is old'),
      }),
      tags: z.array(z.string()),
      page: z.coerce.number(),
      absent: z.string(),
    });
    class Own extends Api {
      create() {
        return this.json(this.parseParams(schema));
      }
    }
    const body = {
      user: { email: 'x', name: 'x', age: 200, role: 'c', code: 'x' },
      tags: ['a', 2],
      page: 'x',
      more: 1,
    };
    assert.deepEqual(
      (await visit((r) => r.post('/', Own, 'create')).json('POST', '/', body)).json.errors,
      {
        'user.email': ['is not a valid email'],
        'user.name': ['must have at least 2 characters'],
        'user.age': ['must be at most 120'],
        'user.role': ['must be one of: a, b'],
        'user.code': ['is not valid: it is old'],
        'tags.1': ['must be text'],
        page: ['must be a number'],
        absent: ['is missing'],
        more: ['is not allowed'],
      },
    );
  });

  it('are routed by a slug, with extra actions, nesting and a .json that is kept', async () => {
    class Echo extends Api {}
    for (const action of ['show', 'index', 'feed', 'markRead', 'unmark'])
      Echo.prototype[action] = function echo() {
        return this.json([action, this.request.params]);
      };
    const browser = visit((r) => {
      r.resources('/stories', Echo, { param: 'slug', keepJson: true }, (r) => {
        r.collection.get('feed');
        r.member.post('mark_read');
        r.member.delete('mark_read', 'unmark');
        r.resources('/parts', Echo, (r) => r.member.get('feed'));
      });
      r.get('/files/:name', Echo, 'show', { keepJson: true });
    });
    for (const [method, path, expected] of [
      ['GET', '/stories.json', ['index', {}]],
      ['GET', '/stories/feed', ['feed', {}]],
      ['GET', '/stories/a.json?x=1', ['show', { slug: 'a.json' }]],
      ['POST', '/stories/a/mark_read', ['markRead', { slug: 'a' }]],
      ['DELETE', '/stories/a/mark_read.json', ['unmark', { slug: 'a' }]],
      ['GET', '/stories/a/parts/2/feed', ['feed', { story_slug: 'a', id: '2' }]],
      ['GET', '/files/b.json', ['show', { name: 'b.json' }]],
    ])
      assert.deepEqual((await browser.json(method, path)).json, expected, path);
  });

  it("give a scaffold's pages another key than the id", async () => {
    class Named extends model('tags', { name: string({ required: true, unique: true }) }) {}
    const browser = visit((r) =>
      r.resources('/tags', scaffold(Controller, Named), { param: 'name' }),
    );
    assert.equal((await browser.post('/tags/x', { name: 'a/é' })).location, '/tags/a%2F%C3%A9');
    assert.match((await browser.get('/tags')).body, /href="\/tags\/a%2F%C3%A9\/edit\?/);
    assert.deepEqual(
      [(await browser.get('/tags/a%2F%C3%A9/edit')).status, (await browser.get('/tags/1')).status],
      [200, 404],
    );
    assert.throws(
      () => routes((r) => r.resources('/tags', scaffold(Controller, Tag), { param: 'name' })),
      /required and unique/,
    );
  });

  it('check what they declare after the filters, also if the action does not ask', async () => {
    class Own extends endpoints(Api, {
      create: { body: z.object({ n: z.int() }), answers: { 204: null } },
    }) {
      static {
        this.before((c) => (c.param('key') ? undefined : c.head(401)));
      }
      create() {
        return this.head(204);
      }
    }
    const browser = visit((r) => r.post('/', Own, 'create'));
    const statuses = [];
    for (const [path, body] of [
      ['/', {}],
      ['/?key=1', {}],
      ['/?key=1', { n: 1 }],
    ])
      statuses.push((await browser.json('POST', path, body)).status);
    assert.deepEqual(statuses, [401, 422, 204]);
  });

  it('are described with schemas that hold themselves, dates and transforms', async () => {
    const Tree = z.object({
      at: z.date(),
      size: z.string().transform(Number),
      get below() {
        return z.array(Tree);
      },
    });
    class Own extends endpoints(Api, {
      show: { answers: { 200: { tree: Tree, other: z.object({ trees: z.array(Tree) }) } } },
    }) {
      show() {}
      unlisted() {}
    }
    const api = await describeApi(
      {},
      routes((r) => {
        r.get('/trees/:id', Own, 'show');
        r.get('/unlisted', Own, 'unlisted');
        r.resources('/tags', scaffold(Controller, Tag));
      }),
    );
    assert.deepEqual(Object.keys(api.paths), ['/trees/{id}']);
    const names = JSON.stringify(api)
      .match(/(?<="\$ref":")[^"]+/g)
      .map((ref) => ref.replace('#/components/schemas/', ''));
    assert.deepEqual(
      names.filter((name) => !api.components.schemas[name]),
      [],
    );
    assert.match(JSON.stringify(api), /"at":\{"type":"string","format":"date-time"\},"size":\{\}/);
  });

  it('leave the links of pages to the scaffolds that have pages', async () => {
    const browser = visit((r) => {
      r.resources('/authors', scaffold(Controller, Author));
      r.resources('/api/articles', scaffold(Api, Article));
      r.resources('/replies', scaffold(Controller, Reply));
    });
    for (const path of ['/authors/1', '/replies'])
      assert.doesNotMatch((await browser.get(path)).body, /\/api\//);
  });
});

describe('a JSON shape', () => {
  useForum();
  beforeEach(fillForum);

  it('picks, renames, adds and includes, in as many queries for a list as for one', async () => {
    const authorJson = jsonShape(Author, ['name'], { written: { count: 'articles' } });
    const articleJson = jsonShape(Article, ['id'], {
      headline: 'title',
      loud: (article) => `${article.title}!`,
      by: { from: 'author', as: authorJson },
      tags: { from: 'tags', as: String },
      isLive: { matches: () => ({ status: 'live' }) },
    });
    const [all, one] = [await Article.all(), await Article.find(1)];
    const counts = [
      await queriesOf(() => articleJson(all)),
      await queriesOf(() => articleJson(one)),
    ].map(({ length }) => length);
    assert.deepEqual(counts, [4, 4]);
    assert.deepEqual(await articleJson([all[0], all[3]]), [
      {
        id: 1,
        headline: 'A',
        loud: 'A!',
        by: { name: 'Ann', written: 2 },
        tags: ['x', 'y'],
        isLive: true,
      },
      { id: 4, headline: 'D', loud: 'D!', by: null, tags: [], isLive: false },
    ]);
  });

  it('leaves out what the user may not read, and refuses a secret', async () => {
    class Label extends model('tags', { name: string() }) {
      static {
        this.letSee(() => ({ name: 'y' }));
      }
    }
    class Guarded extends model('articles', {
      title: string(),
      status: secret(string()),
      author_id: integer(),
      tags: manyToMany(() => Label, { through: 'articles_tags', keys: ['article_id', 'tag_id'] }),
    }) {
      static {
        this.letRead(['title', 'tags'], { if: (article, user) => article.author_id === user?.id });
      }
    }
    const shape = jsonShape(Guarded, ['id', 'title'], {
      loud: (article) => `${article.title}!`,
      tags: { from: 'tags', as: String },
      count: { count: 'tags' },
      isA: { matches: () => ({ title: 'A' }) },
    });
    const as = (id) => asUser({ id }, async () => shape(await Guarded.find(1)));
    assert.deepEqual(
      [await as(1), await as(2)],
      [{ id: 1, title: 'A', loud: 'A!', tags: ['y'] }, { id: 1 }],
    );
    assert.throws(() => unrestricted(() => jsonShape(Guarded, ['status'])), /secret or virtual/);
  });
});
