/** @jsxRuntime automatic @jsxImportSource preact */
import assert from 'node:assert/strict';
import { Controller, Form, PageHeader, routes, z } from '#railsish';
import { Browser } from '#railsish/testing';
import { withoutSecrets } from '../../../runtime/src/kernel/logging.ts';
import { useTables, withEnv } from '../../support/runtime.ts';

const gate = (controller) => (controller.param('key') ? undefined : controller.head(401));

class Base extends Controller {
  trail = [];
  static {
    this.before((controller) => void controller.trail.push('base'));
    this.before(gate);
  }
}

function Greeting({ name }) {
  return (
    <Form action="/save">
      <PageHeader title={`Hello ${name}`} />
    </Form>
  );
}

class Things extends Base {
  static {
    this.skipBefore(gate, { except: ['secret'] });
    this.before((controller) => void controller.trail.push('only'), { only: ['trace'] });
  }
  trace() {
    return this.json({ trail: this.trail, wantsJson: this.wantsJson });
  }
  secret() {
    return this.json({ trail: this.trail });
  }
  greet() {
    return this.render(Greeting, { name: this.param('name') });
  }
  typed() {
    return this.json(this.parseParams(z.object({ id: z.coerce.number().int() })));
  }
  save() {
    return this.redirect('/greet?name=é\r\nx', { notice: 'Saved <b>é</b>' });
  }
  byJsonSchema() {
    const schema = { type: 'object', properties: { a: { type: 'integer' } }, required: ['a'] };
    return this.json({
      valid: [{ a: 1 }, {}].map((input) => this.request.validateInput(input, schema)),
      text: this.reply.serializeInput({ a: 1, b: 2 }, schema),
    });
  }
  crash() {
    throw new Error('the secret cause');
  }
}

const router = routes((r) => {
  for (const action of ['trace', 'secret', 'greet', 'crash', 'byJsonSchema'])
    r.get(`/${action}`, Things, action);
  r.get('/typed/:id', Things, 'typed');
  r.post('/save', Things, 'save');
});

describe('a controller', () => {
  useTables();
  let browser = new Browser();
  beforeEach(async () => {
    browser = new Browser(router);
  });

  it('runs inherited filters first, and stops at one that answers', async () => {
    assert.deepEqual((await browser.get('/trace.json?a=1')).json, {
      trail: ['base', 'only'],
      wantsJson: true,
    });
    assert.equal((await browser.get('/secret')).status, 401);
    assert.deepEqual((await browser.get('/secret?key=1')).json, { trail: ['base'] });
  });

  it('refuses a misspelt action or option at boot', () => {
    assert.throws(() => routes((r) => r.get('/', Things, 'gret')), /no action "gret"/);
    assert.throws(() => Things.before(gate, { only: ['gret'] }), /"gret", which it does not have/);
    class Loans extends Things {
      markReturned() {}
    }
    assert.throws(() => Loans.before(gate, { only: ['mark_returned'] }), /mean "markReturned"/);
    assert.throws(() => Things.before(gate, { onyl: [] }), /no option "onyl"/);
  });

  it("renders in the layout, with the view's title, and escapes", async () => {
    const { body, headers } = await browser.get('/greet?name=<script>');
    assert.match(body, /^<!doctype html><html.*<title>Hello &lt;script> · /);
    assert.doesNotMatch(body, /<script>/);
    assert.match(headers['content-security-policy'], /default-src 'self'/);
    assert.equal(headers['x-content-type-options'], 'nosniff');
  });

  it('types its parameters, or answers 422', async () => {
    assert.deepEqual((await browser.get('/typed/5?id=6')).json, { id: 5 });
    const { status, json } = await browser.get('/typed/x.json');
    assert.deepEqual([status, Object.keys(json.errors)], [422, ['id']]);
  });

  it('shows a flash once, after a redirect', async () => {
    const answer = await browser.post('/save');
    assert.deepEqual([answer.status, answer.location], [303, '/greet?name=%C3%A9%0D%0Ax']);
    assert.match((await browser.follow(answer)).text, /Saved <b>é<\/b>/);
    assert.doesNotMatch((await browser.get('/greet')).text, /Saved/);
  });

  it('takes a form only with its token, and nothing from another site', async () => {
    delete browser.cookies.csrf;
    assert.equal((await browser.post('/save', { _csrf: '' })).status, 403);
    const [, token] = /name="_csrf" value="(.*?)"/.exec((await browser.get('/greet')).body);
    assert.equal((await browser.post('/save', { _csrf: token })).status, 303);
    assert.equal((await browser.post('/save', { _csrf: 'é'.repeat(43) })).status, 403);
    assert.equal((await browser.json('POST', '/save', {})).status, 303);
    for (const headers of [
      { origin: 'https://other.example' },
      { origin: 'null' },
      { 'sec-fetch-site': 'same-site' },
    ]) {
      assert.equal(
        (await browser.request({ method: 'POST', url: '/save', headers, body: {} })).status,
        403,
      );
    }
  });

  it('shows the stack of a 500 only in development', async () => {
    for (const [NODE_ENV, shown] of [
      ['development', true],
      ['production', false],
      ['staging', false],
    ]) {
      for (const path of ['/crash', '/crash.json']) {
        const { status, body } = await withEnv({ NODE_ENV }, () => browser.get(path));
        assert.deepEqual([status, body.includes('the secret cause')], [500, shown]);
      }
    }
  });

  it('answers bad requests with their status', async () => {
    const send = async (body, type = 'application/json') =>
      (
        await browser.request({
          method: 'POST',
          url: '/save',
          body,
          headers: { 'content-type': type },
        })
      ).status;
    assert.deepEqual(
      [
        await send('{'),
        await send('[]'),
        await send('x', 'text/plain'),
        await send(' '.repeat(2e6)),
      ],
      [400, 400, 415, 413],
    );
    for (const path of ['/nope', '/../package.json', '/%00', '/%zz', `/typed/${'1'.repeat(500)}`]) {
      const { status } = await browser.get(path);
      assert.ok(status >= 400 && status < 500, `${path}: ${status}`);
    }
    assert.match((await browser.get('/nope')).text, /404 Not found/);
  });

  it('believes proxy headers only from the proxies that it is told of', async () => {
    class Whence extends Controller {
      show() {
        return this.json({ ip: this.request.ip });
      }
    }
    const ask = async () =>
      (
        await new Browser(routes((r) => r.root(Whence, 'show'))).request({
          url: '/',
          headers: { 'x-forwarded-for': '192.0.2.1, 192.0.2.2' },
        })
      ).json.ip;
    assert.deepEqual(
      [await ask(), await withEnv({ TRUST_PROXY: 'loopback' }, ask)],
      ['127.0.0.1', '192.0.2.2'],
    );
  });

  it('serves public files and /up', async () => {
    assert.match((await browser.get('/icon.svg')).headers['content-type'], /image\/svg/);
    assert.equal((await browser.get('/up')).status, 200);
  });

  it('keeps secrets out of logged URLs', () => {
    assert.equal(
      withoutSecrets('/a?token=abc&page=2&old_password=x'),
      '/a?token=[filtered]&page=2&old_password=[filtered]',
    );
    assert.equal(
      withoutSecrets('/a?state=1&code=x&zipcode=2'),
      '/a?state=1&code=[filtered]&zipcode=2',
    );
    assert.equal(withoutSecrets('/a?code=x&estate=1'), '/a?code=x&estate=1');
  });

  it("can use Fastify's JSON Schema compilers", async () => {
    assert.deepEqual((await browser.get('/byJsonSchema')).json, {
      valid: [true, false],
      text: '{"a":1}',
    });
  });
});
