/** @jsxRuntime automatic @jsxImportSource preact */
import assert from 'node:assert/strict';
import {
  Controller,
  db,
  digest,
  model,
  RecordForm,
  routes,
  secret,
  sql,
  string,
  TextField,
  transaction,
  unrestricted,
} from '#railsish';
import { Browser } from '#railsish/testing';
import { settings } from '../../../../../runtime/src/kernel/settings.ts';
import { logOf, useDevelopment } from '../../../../support/development.ts';
import { REPOSITORY } from '../../../../support/project.ts';
import { withEnv } from '../../../../support/runtime.ts';

class Safe extends model('safes', { title: string(), sequence: secret(string()) }) {}
class Drifted extends model('safes', { missing: string() }) {}

function BrokenView({ safe }) {
  return <p>{safe.no.such.thing}</p>; // in a view
}

let act = () => {};

class Trials extends Controller {
  async run() {
    return (await act(this)) ?? this.head(204);
  }
}

const router = routes((r) => {
  r.get('/run', Trials, 'run');
  r.post('/run/:id/:invite_token', Trials, 'run');
});

const unescaped = (html) =>
  html.replaceAll('&quot;', '"').replaceAll('&lt;', '<').replaceAll('&amp;', '&');
const markedLines = ({ body }) =>
  [...body.matchAll(/<mark[^>]*>(.*?)<\/mark>/g)].map(([, line]) => unescaped(line));

function pageFor(work, path = '/run') {
  act = work;
  return new Browser(router).get(path);
}

describe('the error page in development', () => {
  useDevelopment({
    safes: (t) => {
      t.string('title');
      t.string('sequence');
    },
  });

  describe('with this file as the app', () => {
    beforeEach(() => {
      settings.root = `${REPOSITORY}test`;
    });

    for (const [place, work] of Object.entries({
      'in an action': () => {
        throw new Error('Boom'); // in an action
      },
      'in a view': (c) => c.render(BrokenView, { safe: {} }),
      'in the runtime': async () => {
        await Safe.where({ nonsense: 1 }).all(); // in the runtime
      },
      'in a query': async () => {
        await sql`select nonsense`.execute(db()); // in a query
      },
      'in a save': async () => {
        await Drifted.create({ missing: 'a' }); // in a save
      },
      'in a nested transaction': () =>
        transaction(async () => {
          await Safe.count();
          await Drifted.create({ missing: 'a' }); // in a nested transaction
        }),
      'in a query in a transaction': () =>
        transaction(async () => {
          await Safe.count();
          await Drifted.where({ missing: 'a' }).all(); // in a query in a transaction
        }),
      "in the runtime's component": (c) =>
        c.render(() => (
          <RecordForm record={Safe.build()} action="/run">
            <TextField record={Safe.build()} name="nonsense" /* in the runtime's component */ />
          </RecordForm>
        )),
    }))
      it(`marks the app's line for an error ${place}`, async () => {
        const page = await pageFor(work);
        assert.equal(page.status, 500);
        assert.match(markedLines(page)[0] ?? page.text, new RegExp(`/[/*] ${place}( \\*/ />)?$`));
      });

    it('shows each cause with its own source, even if they are in a circle', async () => {
      const page = await pageFor(() => {
        const inner = new RangeError('Inner');
        const outer = new Error('Outer', { cause: inner });
        inner.cause = outer;
        throw outer;
      });
      assert.match(page.text, /Outer.*Caused by RangeError: Inner/);
      assert.deepEqual(
        markedLines(page).map((line) => /const (\w+)/.exec(line)[1]),
        ['outer', 'inner'],
      );
    });

    it('does not take a line of the message for a frame', async () => {
      const forged = `a\n    at x (${REPOSITORY}test/support/link.ts:1:1)`;
      const page = await pageFor(() => Promise.reject(new Error(forged)));
      assert.match(markedLines(page)[0], /Promise\.reject/);
    });
  });

  it('shows the route, the parameters and the SQL, all as text', async () => {
    act = async (c) => {
      await Safe.where({ title: c.param('title') }).all();
      await Drifted.where({ missing: 'a' }).all();
    };
    const { text, body } = await new Browser(router).post('/run/7/abc?<i>=2', { title: '<b>Hi' });
    assert.match(text, /Route POST \/run\/:id\/:invite_token Action Trials#run/);
    assert.match(text, /id \(path\) "7".* <i> \(query\) "2".* title \(body\) "<b>Hi"/);
    assert.match(text, /2 statements in .* ms select .*'<b>Hi'.* ms Failed: select .*missing/);
    assert.match(text, /lacks a table or a column/);
    assert.doesNotMatch(body, /<[bi]>|<script|<style|style=|application\.css/);
  });

  it('shows no secret on the page, in JSON or in the log', async () => {
    for (const sequence of ['hush-read', 'hush-aliased'])
      await unrestricted(() => Safe.create({ title: 'stored', sequence }));
    act = async (c) => {
      const read = await unrestricted(async () => (await Safe.find(1)).sequence);
      await unrestricted(() => Safe.create({ title: c.body.password, sequence: 'hush-written' }));
      const joined = await db()
        .selectFrom('safes')
        .select('sequence as other')
        .where('id', '=', 2)
        .execute();
      await Safe.where({ title: digest('hush') }).all();
      const { cookie, authorization, 'x-api-key': key } = c.request.headers;
      const all = [JSON.stringify(c.params), Object.values(c.body.user.logins[0]), c.param('code')];
      all.push(
        cookie,
        authorization,
        key,
        read,
        joined[0].other,
        'hush-written',
        process.env.PAY_SECRET,
      );
      throw new Error(`Seen: ${all.join(' ')} postgresql://ann:hush-url@db/shop`, {
        cause: new Error(c.param('invite_token')),
      });
    };
    const browser = new Browser(router);
    browser.cookies.remember = 'hush-cookie';
    Object.assign(browser.headers, {
      authorization: 'Bearer hush-bearer',
      'x-api-key': 'hush-key',
    });
    const body = {
      password: 'hush "password"',
      code: 'hush-code',
      user: { name: 'Ann', logins: [{ otp: 'hush-otp', sequence: 'hush-field' }] },
    };
    for (const accept of ['text/html', 'application/json']) {
      let page = { body: '' };
      const log = await logOf(async () => {
        page = await withEnv({ PAY_SECRET: 'hush-setting' }, () =>
          browser.request({
            method: 'POST',
            url: '/run/1/hush-path?api_key=hush-query',
            body,
            headers: { accept },
          }),
        );
      });
      // The server's own line for the request has the path as it came.
      for (const text of [page.body, log.replace(/^POST .*/m, '')]) {
        assert.match(text, /Seen: .*Ann.*\[filtered\]/);
        assert.deepEqual(text.match(/.{0,40}hush.{0,10}/g), null);
        assert.ok(!text.includes(digest('hush')) && !text.includes(browser.cookies.csrf));
      }
    }
  });

  it('hides a secret that a library has appended to the stack', async () => {
    const error = new Error('Boom');
    error.stack += '\nCaused by: bad hush-query';
    const { json } = await pageFor(() => Promise.reject(error), '/run.json?token=hush-query');
    assert.match(json.stack, /\nCaused by: bad \[filtered\]$/);
  });

  it('keeps the shape of the JSON answer', async () => {
    act = () => Promise.reject(new TypeError('Boom'));
    const { status, json } = await new Browser(router).json('GET', '/run');
    assert.deepEqual([status, Object.keys(json)], [500, ['error', 'stack']]);
    assert.equal(json.error, 'The error has been logged. Please try again later.');
    assert.match(json.stack, /^TypeError: Boom\n {4}at /);
  });

  it('copes with whatever is thrown', async () => {
    for (const [thrown, shown] of [
      [undefined, /not an Error undefined/],
      [{ a: 1, password: 'hush' }, /\{ a: 1, password: '\[filtered\]' \}/],
      [Object.freeze(new Error()), /The error has no message/],
      [Object.assign(new Error('Bare'), { stack: undefined }), /Bare/],
      [new AggregateError([new Error('One'), 'Two']), /Caused by Error: One.*: Two/],
      [new Error('x'.repeat(1e6)), / x{4000}… /],
    ])
      assert.match((await pageFor(() => transaction(() => Promise.reject(thrown)))).text, shown);
  });

  it('still answers and logs an error that it cannot explain', async () => {
    const get = () => assert.fail('Unreadable');
    const error = Object.defineProperty(new Error('The first'), 'cause', { get });
    const log = await logOf(async () =>
      assert.match((await pageFor(() => Promise.reject(error))).text, /500 Something went wrong/),
    );
    assert.match(log, /Unreadable.*The request failed\nError: The first/s);
  });

  it("keeps a message's control characters out of the terminal", async () => {
    const log = await logOf(() => pageFor(() => Promise.reject(new Error('a\x1b[2Jb'))));
    assert.match(log, /Error: a\\u001b\[2Jb\n {4}at /);
  });

  it("leaves other errors to the app's own page", async () => {
    const page = await pageFor(() => Safe.find(404));
    assert.match(page.text, /404 Not found Safe not found Go to the home page/);
  });
});
