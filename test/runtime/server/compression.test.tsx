/** @jsxRuntime automatic @jsxImportSource preact */
import assert from 'node:assert/strict';
import { Readable } from 'node:stream';
import { gunzipSync, gzipSync } from 'node:zlib';
import { Controller, Form, routes } from '#railsish';
import { Browser } from '#railsish/testing';
import { Answer } from '../../../runtime/src/http/controller.ts';
import { buildServer } from '../../../runtime/src/server/server.ts';
import { appWith, restoreAppAfterwards } from '../../support/assets.ts';
import { useTables } from '../../support/runtime.ts';

const words = (count) => 'Grüße '.repeat(count);

class Pages extends Controller {
  page() {
    if (this.param('header')) this.reply.header(this.param('header'), this.param('value'));
    const View = () => <Form action="/save">{words(Number(this.param('count') || 500))}</Form>;
    return this.render(View, {}, { layout: false });
  }
  data() {
    return this.json({ text: words(500) });
  }
  stream() {
    return new Answer(200, (reply) => {
      reply.type('text/html');
      return Readable.from([words(500)]);
    });
  }
  save() {
    return this.json(this.body);
  }
}

const router = routes((r) => {
  for (const action of ['page', 'data', 'stream']) r.get(`/${action}`, Pages, action);
  r.post('/save', Pages, 'save');
});

async function get(url, encodings = 'gzip, deflate, br', method = 'GET') {
  const headers = encodings ? { 'accept-encoding': encodings } : {};
  return (await buildServer(router)).inject({ method, url, headers });
}

describe('compression', () => {
  useTables();
  restoreAppAfterwards();

  it('applies to pages and JSON, short and long', async () => {
    for (const [url, count] of [
      ['/page', 500],
      ['/page?count=50000', 50_000],
      ['/data', 500],
    ]) {
      const { headers, rawPayload } = await get(url);
      assert.equal(headers['content-encoding'], 'gzip');
      assert.equal(headers.vary, 'Accept, Accept-Encoding');
      assert.equal(Number(headers['content-length']), rawPayload.length);
      assert.ok(gunzipSync(rawPayload).toString().includes(words(count)));
    }
  });

  it('gives HEAD the headers of GET', async () => {
    const [head, full] = [await get('/data', 'gzip', 'HEAD'), await get('/data')];
    assert.equal(head.body, '');
    assert.equal(head.headers['content-length'], full.headers['content-length']);
  });

  it('follows Accept-Encoding, and tells caches so', async () => {
    for (const encodings of ['', 'identity', 'br', 'gzip;q=0', 'br, gzip ; q=0.000', 'notgzip']) {
      const { headers, body } = await get('/page', encodings);
      assert.ok(body.includes(words(500)), encodings);
      assert.equal(headers.vary, 'Accept, Accept-Encoding');
    }
    for (const encodings of ['GZIP', 'br;q=1.0, gzip;q=0.5, *;q=0'])
      assert.equal((await get('/page', encodings)).headers['content-encoding'], 'gzip');
  });

  it('leaves alone what is short, streamed, encoded, or described byte for byte', async () => {
    for (const url of [
      '/page?count=5',
      '/stream',
      '/page?header=etag&value="1"',
      '/page?header=content-range&value=bytes 0-9/99',
      '/page?header=content-encoding&value=identity',
      '/page?header=cache-control&value=private, no-transform',
    ])
      assert.ok((await get(url)).body.includes(words(5)), url);
    assert.equal((await get('/page?header=etag&value=W/"1"')).headers['content-encoding'], 'gzip');
  });

  it("comes after the app's own hooks", async () => {
    appWith({
      'config/server.js':
        "export default (server) => server.addHook('onSend', async (_, __, body) => body.toUpperCase());",
    });
    assert.match(gunzipSync((await get('/page')).rawPayload).toString(), /GRÜSSE/);
  });

  it('does not inflate the body of a request', async () => {
    const { status } = await new Browser(router).request({
      method: 'POST',
      url: '/save',
      headers: { 'content-type': 'application/json', 'content-encoding': 'gzip' },
      body: gzipSync('{"a":1}'),
    });
    assert.equal(status, 400);
  });
});

describe("a form's token", () => {
  useTables();
  const tokenFor = async (browser) =>
    /name="_csrf" value="(.*?)"/.exec((await browser.get('/page')).body)[1];
  const statusWith = async (browser, _csrf) => (await browser.post('/save', { _csrf })).status;

  it('shares no text with the cookie or with another page, and each one is accepted', async () => {
    const browser = new Browser(router);
    const tokens = [await tokenFor(browser), await tokenFor(browser)];
    for (const piece of tokens[0].match(/.{8}/g))
      assert.ok(!`${tokens[1]} ${browser.cookies.csrf}`.includes(piece));
    for (const token of tokens) assert.equal(await statusWith(browser, token), 200);
  });

  it('never comes twice', async () => {
    const [browser, tokens] = [new Browser(router), new Set()];
    for (let page = 0; page < 300; page += 1) tokens.add(await tokenFor(browser));
    assert.equal(tokens.size, 300);
    assert.equal(await statusWith(browser, [...tokens].at(-1)), 200);
  });

  it('is accepted without a mask, in the form and in the header', async () => {
    const browser = new Browser(router);
    assert.equal(await statusWith(browser, browser.cookies.csrf), 200);
    for (const token of [browser.cookies.csrf, await tokenFor(browser)]) {
      const headers = { 'x-csrf-token': token };
      assert.equal((await browser.request({ method: 'POST', url: '/save', headers })).status, 200);
    }
  });

  it("is refused if it is changed, cut short or another visitor's", async () => {
    const browser = new Browser(router);
    const token = await tokenFor(browser);
    const changedAt = (index) =>
      token.slice(0, index) + (token[index] === 'A' ? 'B' : 'A') + token.slice(index + 1);
    const other = await tokenFor(new Browser(router));
    for (const wrong of [changedAt(0), changedAt(110), token.slice(1), `${token}A`, other])
      assert.equal(await statusWith(browser, wrong), 403);
  });
});
