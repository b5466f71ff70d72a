/** @jsxRuntime automatic @jsxImportSource preact */
import assert from 'node:assert/strict';
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { renderToString } from 'preact-render-to-string';
import { Assets, Controller, routes } from '#railsish';
import { HttpError } from '../../../runtime/src/http/http_error.ts';
import { routingFor } from '../../../runtime/src/server/routing.ts';
import { serverFor } from '../../../runtime/src/server/server.ts';
import { appWith, linkedBy, restoreAppAfterwards } from '../../support/assets.ts';
import { withEnv } from '../../support/runtime.ts';

class Pages extends Controller {
  static {
    this.rescue(Error, (error, c) => c.json({ error: error.message }, error.status ?? 500));
  }
  show() {
    return this.render(Assets, { name: this.param('name') }, { layout: false });
  }
}
const router = routes((r) => r.get('/pages/:name', Pages, 'show'));

/** Runs `work` with a function that gets a URL from a server in this environment. */
function serving(NODE_ENV, work, gate = undefined) {
  return withEnv({ NODE_ENV }, async () => {
    const server = await serverFor(await routingFor(router), gate);
    try {
      return await work((url, headers) => server.inject({ url, headers }));
    } finally {
      await server.close();
    }
  });
}

const SCRIPT = '/_assets/scripts/application.js';
const FILES = {
  'app/assets/application.ts': `import { word } from 'words';
    import 'words/look.css';
    const shown: string = word + process.env.NODE_ENV;
    document.title = shown;`,
  'app/assets/application.css': `@import "./parts/brand.css";
    @font-face { font-family: Own; src: url("./fonts/own one.woff2?#iefix"); }`,
  'app/assets/parts/brand.css': 'a { background: url(/icon.svg), url(../images/dot.png); }',
  'app/assets/fonts/own one.woff2': 'font bytes',
  'app/assets/images/dot.png': 'image bytes',
  'app/assets/types.d.ts': "declare module '*.css';",
  'node_modules/words/index.js': "export const word = 'from a package';",
  'node_modules/words/look.css': '.words { color: red; }',
};

for (const environment of ['development', 'production'])
  describe(`assets in ${environment}`, () => {
    restoreAppAfterwards();

    it('bundle TypeScript, packages and their CSS, images and fonts', () => {
      appWith(FILES);
      return serving(environment, async (get) => {
        const urls = linkedBy((await get('/pages/application')).body);
        const [imported, own, script] = await Promise.all(urls.map((url) => get(url)));
        assert.match(imported.body, /\.words/);
        assert.match(script.headers['content-type'], /javascript/);
        assert.match(script.body, /from a package/);
        assert.match(script.body, new RegExp(environment));
        assert.match(own.headers['content-type'], /^text\/css/);
        const [icon, ...files] = [...own.body.matchAll(/url\("?(.*?)"?\)/g)].map(([, url]) => url);
        assert.equal(icon, '/icon.svg');
        const answers = await Promise.all(files.map((url) => get(url)));
        assert.deepEqual(
          answers.map(({ headers, body }) => [headers['content-type'], body]),
          [
            ['image/png', 'image bytes'],
            ['font/woff2', 'font bytes'],
          ],
        );
      });
    });

    it('serve nothing but what was built', () => {
      appWith({ ...FILES, '.env': 'SECRET=1' });
      return serving(environment, async (get) => {
        for (const path of [
          '',
          'application.ts',
          'parts/brand.css',
          '..%2F..%2F.env',
          'scripts/',
        ]) {
          const { statusCode, headers } = await get(`/_assets/${path}`);
          assert.ok([403, 404].includes(statusCode), `${path}: ${statusCode}`);
          assert.doesNotMatch(headers['cache-control'], /immutable/);
        }
      });
    });

    it('answer for /application.css, unless public/ has it', () => {
      const app = appWith({ ...FILES, 'public/assets/old.js': 'old' });
      return serving(environment, async (get) => {
        assert.match((await get((await get('/application.css')).headers.location)).body, /Own/);
        app.write('public/application.css', 'public');
        assert.equal((await get('/application.css')).body, 'public');
        assert.equal((await get('/assets/old.js')).body, 'old');
      });
    });

    it('are served while a migration is pending', () => {
      appWith(FILES);
      const gate = () => Promise.reject(new HttpError(503, 'Migrate'));
      const work = async (get) => {
        assert.equal((await get('/pages/application')).statusCode, 503);
        const [url] = linkedBy(renderToString(<Assets name="application" />));
        assert.equal((await get(url)).statusCode, 200);
      };
      return serving(environment, work, gate);
    });

    it('name the file that a layout asks for in vain', () => {
      appWith({});
      return serving(environment, async (get) => {
        assert.match((await get('/pages/admin')).json().error, /no app\/assets\/admin.css or/);
        assert.equal((await get('/application.css')).statusCode, 404);
      });
    });
  });

describe('assets that are built on demand', () => {
  restoreAppAfterwards();

  it('follow every edit at once, also one of the same size during a build', () => {
    const app = appWith({ 'app/assets/application.ts': '' });
    return serving('development', async (get) => {
      const running = [];
      for (let edit = 10; edit < 40; edit += 1) {
        running.push(get(SCRIPT));
        await new Promise((resolve) => setTimeout(resolve, edit % 5));
        app.write('app/assets/application.ts', `alert(${edit});`);
        const { body, headers } = await get(SCRIPT);
        assert.match(body, new RegExp(`alert\\(${edit}\\)`));
        assert.equal(headers['cache-control'], 'no-store');
      }
      await Promise.all(running);
    });
  });

  it('follow new and deleted files', () => {
    const app = appWith({ 'app/assets/application.css': 'a { top: 0 }' });
    return serving('development', async (get) => {
      assert.equal((await get(SCRIPT)).statusCode, 404);
      app.write('app/assets/application.ts', 'alert(1);');
      assert.ok(linkedBy((await get('/pages/application')).body).includes(SCRIPT));
      assert.match((await get(SCRIPT)).body, /alert\(1\)/);
      app.remove('app/assets/application.ts');
      assert.equal((await get(SCRIPT)).statusCode, 404);
    });
  });

  it('have source maps', () => {
    appWith(FILES);
    return serving('development', async (get) => {
      const [, url] = /sourceMappingURL=(\S+)/.exec((await get(SCRIPT)).body);
      assert.match((await get(url)).json().sourcesContent.join(), /shown: string/);
    });
  });

  it('fail a test with the report, leave pages alone, and recover', () => {
    const app = appWith({ 'app/assets/application.ts': "import './lib/late.ts';" });
    return serving('test', async (get) => {
      const { statusCode, body } = await get(SCRIPT);
      assert.equal(statusCode, 500);
      assert.match(body, /Could not resolve ".\/lib\/late.ts".*app\/assets\/application.ts:1:7/s);
      assert.equal((await get('/pages/application')).statusCode, 200);
      app.write('app/assets/lib/late.ts', 'alert(2);');
      assert.match((await get(SCRIPT)).body, /alert\(2\)/);
    });
  });
});

describe('precompiled assets', () => {
  restoreAppAfterwards();

  const urls = () =>
    serving('production', async (get) => linkedBy((await get('/pages/application')).body));

  it('are cached for a year, precompressed, and without source maps', () => {
    appWith(FILES);
    return serving('production', async (get) => {
      for (const url of linkedBy((await get('/pages/application')).body)) {
        assert.match(url, /-\w{8}\.(css|js)$/);
        const plain = await get(url);
        assert.doesNotMatch(plain.body, /sourceMappingURL/);
        assert.equal((await get(`${url}.map`)).statusCode, 404);
        for (const [encoding, inflate] of [
          ['br', brotliDecompressSync],
          ['gzip', gunzipSync],
        ]) {
          const { headers, rawPayload } = await get(url, { 'accept-encoding': encoding });
          assert.equal(inflate(rawPayload).toString(), plain.body);
          assert.equal(headers['content-type'], plain.headers['content-type']);
          assert.equal(headers['cache-control'], 'public, max-age=31536000, immutable');
          assert.match(headers.vary, /accept-encoding/i);
        }
      }
      assert.equal((await get(SCRIPT)).statusCode, 404);
    });
  });

  it('have the same names in any folder, and new ones when something in them changes', async () => {
    const files = { ...FILES, 'app/islands/empty.js': 'export const Empty = () => null;' };
    const other = appWith(files);
    const first = await urls();
    const app = appWith(files);
    assert.deepEqual(await urls(), first);
    assert.ok(app.list('tmp/assets/islands').length > 0);
    assert.deepEqual(app.snapshot('tmp/assets'), other.snapshot('tmp/assets'));
    app.write('app/assets/images/dot.png', 'other bytes');
    const changed = (await urls()).filter((url) => !first.includes(url));
    assert.match(changed.join(), /^\/_assets\/application-\w+\.css$/);
  });

  it('link no script that is empty, and preload what a script shares', async () => {
    const app = appWith({
      'app/assets/application.ts': '// Nothing yet.',
      'app/islands/empty.js': 'export const Empty = () => null;',
    });
    assert.deepEqual(await urls(), []);
    app.write('app/assets/application.ts', "import 'https://cdn.example/chart.js';");
    assert.match((await urls()).at(-1), /scripts\/application-/);
    app.remove('app/islands');
    app.write('app/assets/lib/shared.ts', 'alert(1);');
    app.write('app/assets/lib/lazy.ts', 'alert(2);');
    app.write('app/assets/admin.ts', "import './lib/shared.ts';");
    app.write('app/assets/application.ts', "import './lib/shared.ts'; import('./lib/lazy.ts');");
    assert.match((await urls()).join(' '), /^\S+chunks\/chunk-\S+ \S+scripts\/application-\S+$/);
  });

  it('answer ranges, as public files do', () => {
    appWith({ ...FILES, 'public/robots.txt': 'public' });
    return serving('production', async (get) => {
      for (const url of [linkedBy((await get('/pages/application')).body)[0], '/robots.txt']) {
        const { body } = await get(url);
        assert.equal((await get(url, { range: 'bytes=1-3' })).body, body.slice(1, 4));
        const { statusCode, headers } = await get(url, { range: 'bytes=9999-' });
        assert.deepEqual([statusCode, headers['content-range']], [416, `bytes */${body.length}`]);
      }
    });
  });

  it('stop the server from starting if they cannot be built', async () => {
    appWith({ 'app/assets/application.ts': 'const = 1;' });
    await assert.rejects(urls(), /could not be built.*application.ts:1:6/s);
  });
});
