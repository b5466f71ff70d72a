import assert from 'node:assert/strict';
import { Controller, db, model, routes, sql, string, transaction } from '#railsish';
import { Browser } from '#railsish/testing';
import { connect } from '../../../../../runtime/src/database/connect.ts';
import { connected } from '../../../../../runtime/src/database/connection.ts';
import { observeStatements } from '../../../../../runtime/src/database/observation.ts';
import { buildServer } from '../../../../../runtime/src/server/server.ts';
import { logOf, useDevelopment } from '../../../../support/development.ts';
import { withEnv } from '../../../../support/runtime.ts';
import { eventually } from '../../../../support/server.ts';

class Note extends model('notes', { title: string() }) {}

const held = [];
const hold = () => new Promise((resolve) => held.push(resolve));

class Notes extends Controller {
  async create() {
    return this.json(await transaction(() => Note.create({ title: this.param('title') })));
  }
  async steps() {
    const title = this.param('title');
    await Note.where({ title }).count();
    await transaction(() => Note.create({ title }));
    await Note.where({ title }).all();
    return this.head(204);
  }
  async many() {
    for (let index = 0; index < 1500; index += 1) await Note.where({ title: `n${index}` }).all();
    return this.head(204);
  }
  async slow() {
    await Note.where({ title: 'before' }).all();
    await hold();
    await Note.where({ title: 'after' }).all();
    return this.head(204);
  }
}

const router = () =>
  routes((r) => {
    r.post('/notes', Notes, 'create');
    for (const action of ['steps', 'many', 'slow']) r.get(`/${action}`, Notes, action);
  });

describe('the SQL in the log', () => {
  useDevelopment({ notes: (t) => t.string('title') });

  it("follows the request's line, with times, and without the check for migrations", async () => {
    const log = await logOf(() => new Browser(router()).json('POST', '/notes', { title: 'Hi' }));
    const shape = log.replace(/ +\d+\.\d+ ms/g, ' T').replace(/\d+ ms/, 'T');
    assert.match(
      shape,
      /^POST \/notes 200 in T\n T {2}begin\n T {2}savepoint .*\n T {2}insert into "notes" .*'Hi'.*\n T {2}release .*\n T {2}commit\n +5 statements in T\n$/,
    );
  });

  it('keeps requests that overlap apart', async () => {
    const browser = new Browser(router());
    const titles = Array.from({ length: 12 }, (_, index) => `title-${index}`);
    const log = await logOf(() =>
      Promise.all(titles.map((each) => browser.get(`/steps?title=${each}`))),
    );
    const entries = log.split(/^(?=GET)/m).map((entry) => entry.match(/title-\d+/g));
    assert.deepEqual(entries.toSorted(), titles.map((each) => Array(4).fill(each)).toSorted());
  });

  it('has the first and the last of very many statements', async () => {
    const log = await logOf(() => new Browser(router()).get('/many'));
    assert.match(
      log,
      /'n79'.*\n.* … 1,400 statements not shown\n.*'n1480'[\s\S]*1,500 statements in /,
    );
    assert.equal(log.split('\n').length, 104);
  });

  it("has the statements of Fastify's hooks", async () => {
    const server = await buildServer(router());
    for (const hook of ['onRequest', 'preHandler'])
      server.addHook(hook, async () => void (await sql`select ${sql.lit(hook)}`.execute(db())));
    const log = await logOf(() => server.inject({ method: 'POST', url: '/notes', body: {} }));
    assert.match(log, /^POST \/notes 200.*select 'onRequest'.*select 'preHandler'.*insert/s);
  });

  it('names a request that its client gave up, and what it ran afterwards', async () => {
    const server = await buildServer(router());
    const url = await server.listen({ port: 0, host: '127.0.0.1' });
    const log = await logOf(async (soFar) => {
      const leaving = new AbortController();
      const asked = fetch(`${url}/slow`, { signal: leaving.signal }).catch(() => {});
      await eventually(() => held.length);
      leaving.abort();
      await asked;
      await eventually(() => soFar().includes('before'));
      held.pop()();
      await eventually(() => soFar().includes('after'));
    }).finally(() => {
      server.server.closeAllConnections();
      return server.close();
    });
    assert.match(
      log,
      /GET \/slow was given up by the client\n.*'before'.*\nGET \/slow went on after it had ended\n.*'after'/,
    );
  });

  it('is not even observed in other environments', async () => {
    const { url } = connected();
    const seen = [];
    observeStatements(({ sql }) => seen.push(sql));
    for (const NODE_ENV of ['production', 'staging', 'test', 'development'])
      await withEnv({ NODE_ENV }, async () => {
        await connect(url);
        await sql`select ${sql.lit(NODE_ENV)}`.execute(db());
      });
    assert.deepEqual(seen, ["select 'development'"]);
  });
});
