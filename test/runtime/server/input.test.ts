import assert from 'node:assert/strict';
import {
  always,
  Controller,
  configure,
  db,
  decimal,
  float,
  json,
  model,
  never,
  routes,
  scaffold,
  string,
} from '#railsish';
import { Browser } from '#railsish/testing';
import { settings } from '../../../runtime/src/kernel/settings.ts';
import { useTables } from '../../support/runtime.ts';

class Item extends model('items', {
  title: string(),
  code: string({ unique: true, maxLength: 4 }),
  short: string({ maxLength: 4 }),
  price: decimal({ precision: 30, scale: 2 }),
  ratio: float(),
  meta: json(),
  pin: string(),
}) {
  static {
    this.letRead('pin', { if: never });
    this.letWrite('pin', { if: always });
  }
}

class Echo extends Controller {
  show() {
    return this.json({ slug: this.param('slug'), term: this.param('term') });
  }
}

const draw = (r) => {
  r.resources('/items', scaffold(Controller, Item));
  r.get('/echo/:slug', Echo, 'show');
};
const [COMPOSED, DECOMPOSED] = ['caf\u00e9', 'cafe\u0301'];

describe('what a client sends', () => {
  useTables({
    items(t) {
      t.string('title');
      t.string('code', { unique: true });
      t.string('short', { limit: 4 });
      t.decimal('price', { precision: 30, scale: 2 });
      t.float('ratio');
      t.json('meta');
      t.string('pin');
    },
  });
  const browser = new Browser(routes(draw));
  const post = (type, body) =>
    browser.request({
      method: 'POST',
      url: '/items.json',
      body,
      headers: { 'content-type': type },
    });
  const postForm = (text) => post('application/x-www-form-urlencoded', Buffer.from(text, 'latin1'));
  const postJson = (text) => post('application/json', Buffer.from(text, 'latin1'));
  const postPart = (text) =>
    post(
      'multipart/form-data; boundary=b',
      Buffer.from(
        `--b\r\nContent-Disposition: form-data; name="title"\r\n\r\n${text}\r\n--b--\r\n`,
        'latin1',
      ),
    );

  it('is read as UTF-8, with a lone % as itself', async () => {
    for (const [page, title] of [
      [await postForm('title=100%+caf%C3%A9'), '100% café'],
      [await postForm('title=%zz+caf\xc3\xa9%2B%'), '%zz café+%'],
      [await postPart('caf\xc3\xa9 \xef\xbf\xbd'), 'café \ufffd'],
    ])
      assert.equal(page.json.title, title);
    assert.equal((await browser.get('/echo/a?term=100%+caf%C3%A9')).json.term, '100% café');
  });

  it('is a 400 in any other encoding', async () => {
    for (const { status, json } of [
      await postForm('title=caf%E9'),
      await postForm('title=caf\xe9'),
      await postJson('{"title":"caf\xe9"}'),
      await postPart('caf\xe9'),
      await browser.get('/items.json?term=caf%E9'),
    ])
      assert.deepEqual([status, /not in UTF-8/.test(json.error)], [400, true]);
    assert.equal(await Item.count(), 0);
  });

  it('may not have more places than the field in a form, where that could mean thousands', async () => {
    assert.deepEqual((await postForm('price=1.500')).json.errors.price, [
      'can have at most 2 decimal places',
    ]);
    assert.equal((await postForm('price=1.50')).json.price, '1.50');
    assert.equal((await postJson('{"price":"1.500"}')).json.price, '1.50');
  });

  it('is refused where a number would be rounded, except for a float', async () => {
    for (const number of [
      '9007199254740993',
      '-36028797018963968',
      '0.1234567890123456789',
      '1e-400',
    ]) {
      const pages = [
        await postJson(`{"meta":{"n":[${number}]}}`),
        await postJson(`{"price":${number}}`),
        await postForm(`meta=[${number}]`),
      ];
      for (const page of pages) assert.match(page.body, /too many digits/, number);
      assert.equal((await postJson(`{"ratio":${number}}`)).status, 201);
    }
    const { json } = await postJson(
      '{"meta":["\\"9007199254740993",0.10000000000000001,6.02e23,1.50000000000000000000]}',
    );
    assert.deepEqual(json.meta, ['"9007199254740993', 0.1, 6.02e23, 1.5]);
  });

  it('is one value, counted once, however its accents were typed', async () => {
    const { code, short } = await Item.create({ code: DECOMPOSED, short: DECOMPOSED });
    assert.deepEqual([code, short], [COMPOSED, COMPOSED]);
    for (const twin of [COMPOSED, DECOMPOSED])
      await assert.rejects(Item.create({ code: twin }), /already been taken/);
  });

  it('finds and edits what is stored in the other spelling, also beside its twin', async () => {
    const [old, twin] = [await Item.create(), await Item.create()];
    const store = (code, { id }) =>
      db().updateTable('items').set({ code }).where('id', '=', id).execute();
    await store(DECOMPOSED, old);
    assert.equal((await Item.findBy({ code: COMPOSED })).id, old.id);
    await assert.rejects(Item.create({ code: COMPOSED }), /already been taken/);

    await store(COMPOSED, twin);
    assert.equal(
      (await browser.post('/items/1', { code: DECOMPOSED, title: 'Edited' })).status,
      303,
    );
    assert.equal((await (await Item.find(1)).update({ code: DECOMPOSED })).title, 'Edited');
  });

  it('keeps a write-only value when it is blank', async () => {
    await Item.create({ pin: '1234' });
    for (const pin of ['', ' ', '\u00a0\t']) await browser.post('/items/1', { pin });
    assert.deepEqual(await db().selectFrom('items').select('pin').execute(), [{ pin: '1234' }]);
  });

  it('is routed with a long parameter', async () => {
    assert.equal((await browser.get(`/echo/${'a'.repeat(3000)}`)).json.slug.length, 3000);
  });

  describe('as If-Match', () => {
    for (const [method, success] of [
      ['PATCH', 200],
      ['DELETE', 204],
    ])
      it(`guards a ${method}`, async () => {
        for (const [header, status] of [
          ['"stale"', 409],
          ['""', 409],
          ['TAG', 400],
          ['"TAG', 400],
          ['"stale", "TAG"', success],
          ['"TAG-gzip"', success],
          ['W/"TAG"', success],
          ['*', success],
        ]) {
          const url = `/items/${(await Item.create({ title: 'Old' })).id}.json`;
          const tag = (await browser.get(url)).headers.etag.slice(1, -1);
          const headers = { 'if-match': header.replace('TAG', tag) };
          assert.equal(
            (await browser.request({ method, url, headers, body: { title: 'New' } })).status,
            status,
            header,
          );
          assert.equal((await browser.get(url)).json.title === 'Old', status !== success, header);
        }
      });
  });
});

describe('the Content-Security-Policy', () => {
  afterEach(() => delete settings.contentSecurityPolicy);

  it('takes further sources from the configuration, beside its own', async () => {
    const contentSecurityPolicy = {
      formAction: ['https://pay.example'],
      connectSrc: ['wss://live.example'],
      objectSrc: ['blob:'],
    };
    configure({ name: settings.name, contentSecurityPolicy });
    const policy = (await new Browser(routes(draw)).get('/echo/a')).headers[
      'content-security-policy'
    ].split(';');
    for (const directive of [
      "form-action 'self' https://pay.example",
      "connect-src 'self' wss://live.example",
      'object-src blob:',
      "script-src 'self'",
    ])
      assert.ok(policy.includes(directive), directive);
    assert.throws(
      () => configure({ name: 'App', contentSecurityPolicy: { fontsSrc: [] } }),
      /no option "fontsSrc"/,
    );
  });
});
