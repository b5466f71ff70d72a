/** @jsxRuntime automatic @jsxImportSource preact */
import assert from 'node:assert/strict';
import { mock } from 'node:test';
import { currentUser, integer, model, PageHeader, routes } from '#railsish';
import { Browser } from '#railsish/testing';
import { dialect } from '../../../runtime/src/database/connection.ts';
import { HeaderLogin, useTables } from '../../support/runtime.ts';

class Counter extends model('counters', { visits: integer({ default: 0 }) }) {}

const View = () => <PageHeader title={`Page of ${currentUser().id}`} />;

function Layout({ title, children }) {
  return (
    <main title={title}>
      <PageHeader title={`Menu of ${currentUser().id}`} />
      {children}
    </main>
  );
}

class Pages extends HeaderLogin {
  static layout = Layout;
  own() {
    return this.render(View);
  }
  async visit() {
    const counter = await Counter.find(1);
    return this.json(await counter.update({ visits: counter.visits + 1 }));
  }
}

const router = routes((r) => {
  r.get('/own', Pages, 'own');
  r.get('/visit', Pages, 'visit');
});

const USERS = Array.from({ length: 12 }, (_, n) => n + 1);
const visit = (url, user) => new Browser(router).request({ url, headers: { 'x-user': user } });

describe('requests that arrive together', () => {
  useTables({ counters: (t) => t.integer('visits') });

  it("show nothing of each other's pages", async () => {
    const pages = await Promise.all(USERS.map((user) => visit('/own', user)));
    assert.deepEqual(
      pages.map(({ body }) => body.match(/(Page|Menu) of \d+/g)),
      USERS.map((user) => [`Page of ${user}`, `Menu of ${user}`, `Page of ${user}`]),
    );
  });

  it('have their actions run one after another, if these wait for nothing but SQLite', async function () {
    if (dialect().name !== 'sqlite') this.skip();
    await Counter.create();
    await Promise.all(USERS.map((user) => visit('/visit', user)));
    assert.equal((await Counter.find(1)).visits, USERS.length);
  });

  it('are answered while a test mocks the timers', async () => {
    await visit('/own', 1);
    mock.timers.enable();
    const page = await visit('/own', 1).finally(() => mock.timers.reset());
    assert.equal(page.status, 200);
  });
});
