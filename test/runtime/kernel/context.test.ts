import assert from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';
import { h } from 'preact';
import { asUser, Controller, currentUser, model, RecordNotFound, routes, string } from '#railsish';
import { captureContext, contextValue, restoreContext } from '#railsish/extend';
import { carriedValues } from '../../../runtime/src/kernel/context.ts';
import { buildServer } from '../../../runtime/src/server/server.ts';
import { useAppModels } from '../../support/app-models.ts';
import { useTables } from '../../support/runtime.ts';

describe('a context value', () => {
  useTables();
  const language = contextValue('language');
  const Greeting = () => h('p', {}, language.get() ?? 'none');

  class GreetingsController extends Controller {
    static layout = false;
    static {
      this.before(({ request }) => {
        if (request.query.in) language.set(request.query.in);
      });
    }
    async index() {
      await setTimeout(5);
      return this.render(Greeting);
    }
    french() {
      return language.with('fr', () => this.render(Greeting));
    }
  }

  it("reaches a request's view, and no other request", async () => {
    const server = await buildServer(
      routes((r) => {
        r.get('/', GreetingsController, 'index');
        r.get('/french', GreetingsController, 'french');
      }),
    );
    const urls = ['/?in=de', '/', '/?in=nl', '/french?in=de'];
    const pages = await Promise.all(urls.map(async (url) => (await server.inject(url)).body));
    assert.deepEqual(pages, ['<p>de</p>', '<p>none</p>', '<p>nl</p>', '<p>fr</p>']);
  });

  it('nests, and cannot be set outside a request', () => {
    const seen = language.with('de', () => [
      language.with(undefined, language.get),
      language.get(),
    ]);
    assert.deepEqual([...seen, language.get()], [undefined, 'de', undefined]);
    assert.throws(() => language.set('de'), /No request is being answered/);
  });
});

describe('a captured context', () => {
  class Visitor extends model('visitors', { name: string() }) {}
  useTables({ visitors: (t) => t.string('name') });
  useAppModels({ Visitor });
  afterEach(() => carriedValues.clear());
  const asItIs = { store: (value) => value, load: (value) => value };

  it('brings back the user and the carried values, and nothing of where it is restored', async () => {
    const ann = await Visitor.create({ name: 'Ann' });
    const desk = contextValue('desk', { ...asItIs, load: (n) => `${currentUser().name} at ${n}` });
    const draft = contextValue('draft');
    const captured = asUser(ann, () => desk.with(7, () => draft.with(true, captureContext)));
    await ann.update({ name: 'Anne' });
    const seen = [];
    await draft.with(true, async () => {
      const run = await restoreContext(JSON.parse(JSON.stringify(captured)));
      await run(() => {
        seen.push(currentUser().name, desk.get(), draft.get());
      });
    });
    assert.deepEqual(seen, ['Anne', 'Anne at 7', undefined]);
  });

  it('closes the database to its work at the signal', async () => {
    const run = await restoreContext({}, AbortSignal.abort(new Error('Too late')));
    await assert.rejects(
      run(() => Visitor.count()),
      /Too late/,
    );
  });

  it('is refused if a value is not JSON, or is no longer declared', async () => {
    const day = contextValue('day', asItIs);
    assert.throws(() => day.with(new Date(), captureContext), /"day" does not survive as JSON/);
    await assert.rejects(restoreContext({ context: { team: 1 } }), RecordNotFound);
  });

  it('needs each value to have a name of its own, and a way back', () => {
    contextValue('team', asItIs);
    assert.throws(() => contextValue('team', asItIs), /declared twice/);
    assert.throws(() => contextValue('other', { store: String }), /needs both store and load/);
  });
});
