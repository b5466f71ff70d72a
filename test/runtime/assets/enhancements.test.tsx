/** @jsxRuntime automatic @jsxImportSource preact */
import assert from 'node:assert/strict';
import { gunzipSync } from 'node:zlib';
import { Controller, configure, routes } from '#railsish';
import { settings } from '../../../runtime/src/kernel/settings.ts';
import { buildServer } from '../../../runtime/src/server/server.ts';
import { appWith, linkedBy, restoreAppAfterwards } from '../../support/assets.ts';
import { withEnv } from '../../support/runtime.ts';

class Pages extends Controller {
  form() {
    return this.render(() => <form />);
  }
  plain() {
    return this.render(() => <p>{'<form>'}</p>);
  }
  file() {
    this.reply.header('content-disposition', 'attachment');
    this.cookies.set('own', '1');
    return this.json({});
  }
}
const router = routes((r) => {
  for (const action of ['form', 'plain', 'file']) r.get(`/${action}`, Pages, action);
});

function serving(NODE_ENV, work) {
  return withEnv({ NODE_ENV }, async () => {
    const server = await buildServer(router);
    try {
      await work((url, headers) => server.inject({ url, headers }));
    } finally {
      await server.close();
    }
  });
}

describe("the runtime's script", () => {
  restoreAppAfterwards();
  afterEach(() => delete settings.enhancements);

  it('is one cached file of under 15 KB compressed, with no Preact, in an app without assets', () => {
    appWith({});
    return serving('production', async (get) => {
      const [head] = (await get('/form')).body.split('</head>');
      assert.match(linkedBy(head).join(), /^\/_assets\/railsish\/enhancements-\w{8}\.js$/);
      const { rawPayload, headers } = await get(linkedBy(head)[0], { 'accept-encoding': 'gzip' });
      assert.ok(rawPayload.length < 15_000, `${rawPayload.length} bytes`);
      assert.match(headers['cache-control'], /immutable/);
      assert.match(gunzipSync(rawPayload).toString(), /combobox/);
      assert.doesNotMatch(gunzipSync(rawPayload).toString(), /\bimport\b|foreignObject/);
    });
  });

  it('is built on demand in development, for pages with a form only', () => {
    appWith({});
    return serving('development', async (get) => {
      assert.match((await get(linkedBy((await get('/form')).body)[0])).body, /combobox/);
      assert.deepEqual(linkedBy((await get('/plain')).body), []);
    });
  });

  it('can be turned off', async () => {
    const app = appWith({});
    configure({ name: settings.name, enhancements: false });
    for (const environment of ['development', 'production'])
      await serving(environment, async (get) =>
        assert.deepEqual(linkedBy((await get('/form')).body), []),
      );
    assert.ok(!app.has('tmp/assets'));
  });

  it('does not keep an app without assets from starting where it cannot be written', () => {
    appWith({ 'tmp/assets/railsish': 'a file, where the folder would be' });
    return serving('production', async (get) => {
      const { statusCode, body } = await get('/form');
      assert.deepEqual([statusCode, linkedBy(body)], [200, []]);
    });
  });

  it("is told of a browser's download by a cookie", () => {
    appWith({});
    return serving('development', async (get) => {
      const names = async (url, accept) =>
        (await get(url, { accept })).cookies.map(({ name }) => name).sort();
      assert.deepEqual(await names('/file', 'text/html'), ['own', 'railsish-download']);
      assert.deepEqual(await names('/file', '*/*'), ['own']);
      assert.deepEqual(await names('/form', 'text/html'), []);
    });
  });
});
