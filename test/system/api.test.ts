import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { launch, SCREENS, visitor } from '../support/chromium.ts';
import { assertHealthy } from '../support/installation.ts';
import { checkingClient, installOpenApiTools } from '../support/openapi.ts';
import { newApp, Project, REPOSITORY } from '../support/project.ts';
import { postJson, startServer } from '../support/server.ts';

const PASSWORD = 'a long password';
const FIELDS =
  'title:string!:uniq body:text price:decimal{8.2} views:integer ratio:float done:boolean status:enum:draft:live at:datetime day:date clock:time data:json labels:many cover:attachment';
const sample = (name) => join(REPOSITORY, 'test/samples', name);

describe('an app with an API', () => {
  let app = new Project();
  let [tools, server, api, call] = [];
  const signUp = async (login) =>
    (
      await call(undefined, 'POST', '/api/cooks', {
        login,
        email: `${login}@example.com`,
        password: PASSWORD,
      })
    ).json.token;

  before(async () => {
    tools = installOpenApiTools();
    app = await newApp(
      ...[
        'scaffold Label name:string! --api',
        'basic-auth',
        `scaffold Post ${FIELDS} --access=owner`,
        'scaffold Post --api',
        'scaffold Comment body:text! --parent=Post --api',
        'eject api/comments',
        'model Tag name:string!:uniq',
        'model Recipe slug:string!:uniq title:string! steps:text! tags:many cook:references{User}! --owner=cook',
        'migration AddIdolsToUsers idols:many{User} favourites:many{Recipe}',
      ].map((command) => `${command} --skip-install`),
    );
    const runtime = app.snapshot('lib');
    fs.cpSync(sample('cookbook'), app.root, { recursive: true });
    app.edit(
      'config/routes.ts',
      (text) =>
        `import { cookbook } from './cookbook.ts';\n${text.replace('  r.root(', "  r.group('/api', cookbook);\n  r.root(")}`,
    );
    app.edit('app/models/recipe.ts', (text) =>
      text.replace(
        '    this.letSee(',
        '    this.letSee(() => true, { visitors: true });\n    this.letSee(',
      ),
    );
    assert.deepEqual(app.snapshot('lib'), runtime);
    app.linkPackages().script('db:migrate');
    server = await startServer(app, {
      CORS_ORIGINS: 'https://front.example, http://localhost:5173/',
    });
    api = await (await fetch(`${server.url}/api/openapi.json`)).json();
    call = checkingClient(tools, api, server.url);
  });
  after(() => server?.stop());

  it('passes its own checks', () => {
    assertHealthy(app);
  });

  it('has a description that its task writes too, that Redocly accepts, and that holds no secret', () => {
    app.script('task', ['openapi', tools.path('openapi.json')]);
    assert.deepEqual(JSON.parse(tools.read('openapi.json')), api);
    assert.doesNotMatch(JSON.stringify(api), /password_hash|digest/);
    const { status, output } = tools.npx(
      'redocly lint --extends=recommended-strict --skip-rule=info-license --skip-rule=info-license-strict --format=stylish openapi.json',
    );
    assert.equal(status, 0, output);
    tools.write('broken.json', JSON.stringify({ ...api, components: {} }));
    assert.notEqual(tools.npx('redocly lint broken.json').status, 0);
  });

  it('serves a client that was generated from the description', async () => {
    await signUp('typed');
    tools.write('openapi.json', JSON.stringify(api));
    fs.cpSync(sample('api-client'), tools.root, { recursive: true });
    for (const line of [
      'openapi-typescript openapi.json -o schema.d.ts',
      'tsc --strict --skipLibCheck --module nodenext --target es2022 client.ts',
    ]) {
      const { status, output } = tools.npx(line);
      assert.equal(status, 0, output);
    }
    assert.equal(tools.exec('node', ['client.js', server.url, 'typed', PASSWORD]).output, 'Done\n');
  });

  it('gives only answers that are described, good and bad', async () => {
    const [own, other] = [await signUp('own'), await signUp('other')];
    const full = {
      title: 'Full',
      body: 'a',
      price: 2,
      views: 1,
      ratio: 0.5,
      done: true,
      status: 'draft',
      at: '2026-01-01T09:30:00Z',
      day: '2026-01-01',
      clock: '09:30',
      data: { a: [1] },
    };
    const { json: post } = await call(own, 'POST', '/api/posts', full);
    const path = `/api/posts/${post.id}`;
    const statuses = [];
    for (const request of [
      [own, 'POST', '/api/posts', { title: 'Bare' }],
      [own, 'GET', '/api/posts'],
      [own, 'POST', `${path}/comments`, { body: 'Hi' }],
      [own, 'GET', `${path}/comments`],
      [own, 'POST', '/api/posts', full],
      [own, 'PATCH', path, '{ broken'],
      [own, 'PATCH', path, { body: 'x'.repeat(2 ** 20) }],
      [other, 'GET', path],
      [other, 'POST', `${path}/comments`, { body: 'Hi' }],
      [undefined, 'GET', path],
      ['wrong', 'GET', '/api/labels'],
      [undefined, 'POST', '/api/tokens', { login: 'own' }],
      [own, 'DELETE', path],
    ])
      statuses.push((await call(...request)).status);
    assert.deepEqual(statuses, [201, 200, 201, 200, 422, 400, 413, 404, 404, 401, 401, 422, 204]);
    const schema = { $ref: '#/components/schemas/Post', components: api.components };
    assert.deepEqual(
      [post, { ...post, title: null }, { ...post, status: 'gone' }].map((each) =>
        call.ajv.validate(schema, each),
      ),
      [true, false, false],
    );
  });

  it('runs a cookbook that is written by hand', async () => {
    const [ann, bob] = [await signUp('ann'), await signUp('bob')];
    await call(ann, 'POST', '/api/recipes', {
      title: 'Pea soup',
      steps: 'Boil.',
      tags: ['soup', 'green', 'soup'],
    });
    await call(bob, 'POST', '/api/recipes', {
      title: 'package.json',
      steps: 'Fold.',
      tags: ['green'],
    });
    const slugs = async (token, path) =>
      (await call(token, 'GET', path)).json.recipes.map(({ slug }) => slug);
    assert.deepEqual(
      [await slugs(undefined, '/api/recipes?tag=soup'), await slugs(bob, '/api/recipes/feed')],
      [['pea-soup'], []],
    );
    assert.equal(
      (await call(undefined, 'GET', '/api/recipes/package.json')).json.title,
      'package.json',
    );

    await call(bob, 'POST', '/api/cooks/ann/follow');
    await call(bob, 'POST', '/api/recipes/pea-soup/favourite');
    const { json } = await call(bob, 'GET', '/api/recipes/feed');
    const [{ publishedAt, ...soup }] = json.recipes;
    assert.deepEqual(
      [json.count, soup],
      [
        1,
        {
          slug: 'pea-soup',
          title: 'Pea soup',
          steps: 'Boil.',
          cook: { name: 'ann', followers: 1, followed: true },
          tags: ['soup', 'green'],
          favourites: 1,
          favourite: true,
        },
      ],
    );
    assert.ok(Date.parse(publishedAt) <= Date.now());
    assert.equal((await call(undefined, 'GET', '/api/cooks/ann')).json.followed, false);
    assert.equal((await call(bob, 'DELETE', '/api/recipes/pea-soup/favourite')).json.favourites, 0);
    assert.equal((await call(bob, 'DELETE', '/api/cooks/ann/follow')).json.followers, 0);

    assert.deepEqual((await call(undefined, 'GET', '/api/recipes?limit=0')).json, {
      errors: { limit: ['must be at least 1'] },
    });
    assert.equal((await call(undefined, 'POST', '/api/recipes', {})).status, 401);
    assert.equal((await call(bob, 'DELETE', '/api/recipes/pea-soup')).status, 403);
    assert.equal((await call(ann, 'DELETE', '/api/recipes/pea-soup')).status, 204);
  });

  it('answers in JSON under /api, whatever is asked for', async () => {
    for (const path of [
      '/api',
      '/api/nothing',
      '/api/labels',
      '/api/posts',
      '/api/labels/%zz',
      '/api/labels/new',
    ])
      assert.match(
        (await fetch(server.url + path, { headers: { accept: 'text/html' } })).headers.get(
          'content-type',
        ),
        /json/,
        path,
      );
  });

  it('lets the listed origins in, under /api alone', async () => {
    const allowed = async (origin, path = '/api/posts/1') => {
      const headers = {
        origin,
        'access-control-request-method': 'PATCH',
        'access-control-request-headers': 'authorization',
      };
      const answer = await fetch(server.url + path, { method: 'OPTIONS', headers });
      return ['origin', 'methods', 'headers', 'credentials'].map((name) =>
        answer.headers.get(`access-control-allow-${name}`),
      );
    };
    assert.deepEqual(await allowed('http://localhost:5173'), [
      'http://localhost:5173',
      'GET, HEAD, POST, PUT, PATCH, DELETE',
      'authorization',
      null,
    ]);
    assert.deepEqual(
      [
        (await allowed('https://else.example'))[0],
        (await allowed('https://front.example', '/posts/1'))[0],
      ],
      [null, null],
    );
    const failed = await postJson(
      `${server.url}/api/labels`,
      {},
      { origin: 'https://front.example', 'sec-fetch-site': 'cross-site' },
    );
    assert.deepEqual(
      [failed.status, failed.headers.get('access-control-allow-origin')],
      [422, 'https://front.example'],
    );
    await assert.rejects(
      startServer(app, { CORS_ORIGINS: 'front.example' }),
      /CORS_ORIGINS has "front.example"/,
    );
  });

  it('shows its docs and its tokens in Chromium, with nothing from another host', async () => {
    await signUp('reader');
    const browser = await launch();
    try {
      for (const screen of Object.values(SCREENS)) {
        const user = await visitor(browser, server.url, screen);
        const strays = [];
        user.page.on(
          'request',
          (request) => request.url().startsWith(server.url) || strays.push(request.url()),
        );
        user.page.on('console', (message) => strays.push(message.text()));
        await user.open('/user/tokens');
        await user.fill({ Login: 'reader', Password: PASSWORD });
        await user.press('Log in');
        await user.fill({ Name: 'Laptop' });
        await user.press('Create token');
        const token = await user.page.locator('#token').innerText();
        assert.equal((await call(token, 'GET', '/api/posts')).status, 200);
        await user.page
          .getByRole('row', { name: /Laptop/ })
          .getByRole('button')
          .click();
        await user.page.getByText('The token is revoked').waitFor();
        assert.equal((await call(token, 'GET', '/api/posts')).status, 401);
        await user.press('API docs');
        await user.page.getByText('Get a token', { exact: false }).last().click();
        await user.audit();
        await user.sees(
          /POST \/api\/tokens[\s\S]*expires_at\?: string \| null[\s\S]*status: "draft" \| "live" \| null/,
        );
        assert.deepEqual(strays, []);
      }
    } finally {
      await browser.close();
    }
  });
});

describe('tokens with model-security', () => {
  it('are only for an account that is activated, in whichever order the generators ran', async () => {
    const commands = [
      'basic-auth Account',
      'api',
      'model-security',
      'scaffold Setting key file:attachment! --api --access=admin',
      'eject api/settings',
    ];
    const app = (
      await newApp(...commands.map((command) => `${command} --skip-install`))
    ).linkPackages();
    assertHealthy(app);
    app.script('db:migrate');
    const server = await startServer(app);
    try {
      const post = (path, login, more) =>
        postJson(server.url + path, { login, password: PASSWORD, ...more });
      for (const login of ['first', 'second'])
        await post('/account/signup', login, {
          email: `${login}@example.com`,
          password_confirmation: PASSWORD,
        });
      const refused = await post('/api/tokens', 'second', { name: 'Early' });
      assert.deepEqual([refused.status, refused.headers.get('www-authenticate')], [401, 'Bearer']);
      const basic = { authorization: `Basic ${btoa(`first:${PASSWORD}`)}` };
      const activate = (activated) =>
        postJson(`${server.url}/account/edit/2`, { activated }, basic);
      await activate(true);
      const { token } = await (await post('/api/tokens', 'second', { name: 'Late' })).json();
      const status = async (headers) =>
        (await fetch(`${server.url}/api/settings`, { headers })).status;
      assert.deepEqual(
        [await status({ authorization: `Bearer ${token}` }), await status(basic)],
        [403, 401],
      );
      await activate(false);
      assert.equal(await status({ authorization: `Bearer ${token}` }), 401);
    } finally {
      await server.stop();
    }
  });
});
