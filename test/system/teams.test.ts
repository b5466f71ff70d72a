import assert from 'node:assert/strict';
import fs from 'node:fs';
import { launch, SCREENS, visitor } from '../support/chromium.ts';
import { assertHealthy } from '../support/installation.ts';
import { invoicingApp } from '../support/invoicing.ts';
import { savedLink } from '../support/mail.ts';
import { startPostgresql } from '../support/postgresql.ts';
import { newApp, Project } from '../support/project.ts';
import { startServer } from '../support/server.ts';

const PASSWORD = 'a long password';

const FILL = `import { Customer } from '#app/models/customer.ts';
import { Order } from '#app/models/order.ts';

export default async function fill() {
  const { id } = await Customer.create({ name: 'Acme' });
  for (const code of ['a', 'b']) await Order.create({ code, customer_id: id });
}
`;

const START_TEAM = `import { Team } from '#app/models/team.ts';
import { User } from '#app/models/user.ts';
import { asUser, unrestricted } from '#railsish';

export default async function start() {
  const values = { login: 'ann', email: 'ann@example.com', password: '${PASSWORD}', password_confirmation: '${PASSWORD}' };
  await asUser(await unrestricted(() => User.create(values)), () => Team.create({ name: 'North' }));
}
`;

const ADD_ORDER = `import { Order } from '#app/models/order.ts';
import { currentTeam, Team } from '#app/models/team.ts';
import { unrestricted } from '#railsish';

export default async function add() {
  await currentTeam.with(await unrestricted(() => Team.find(1)), async () => {
    await Order.create({ code: 'c', customer_id: 1 });
    console.log((await Order.all()).map(({ code, number }) => code + number).join(' '));
  });
}
`;

describe('teams, in the invoicing sample', () => {
  let [app, postgresql] = [new Project()];
  before(async () => {
    [app, postgresql] = [await invoicingApp(), await startPostgresql()];
  });
  after(() => postgresql?.stop());

  it("passes the app's own checks, and fills with sample data", () => {
    const env = { DATABASE_URL: postgresql.url('sample') };
    assert.ok(assertHealthy(app, { TEST_DATABASE_URL: postgresql.url('own') }) > 200);
    for (const script of ['db:migrate', 'db:check']) app.script(script, [], env);
    assert.match(app.script('db:sample', [], env), /LineItem +\d\d added/);
  });

  for (const [database, seeds] of [
    ['SQLite', '1 2'],
    ['PostgreSQL', '3 2'],
  ])
    it(`keeps teams apart on ${database}, also under races`, () => {
      fs.cpSync(new URL('../samples/teams', import.meta.url), app.path('test/functional/teams'), {
        recursive: true,
      });
      const output = app.script('test', ['test/functional/teams/'], {
        TEAMS_SEEDS: process.env.TEAMS_SEEDS ?? seeds,
        TEST_DATABASE_URL: database === 'SQLite' ? 'sqlite::memory:' : postgresql.url('apart'),
      });
      assert.match(output, /✔ are the same while they are idle/);
      assert.match(output, /✔ requests to teams at the same moment/);
    });

  it('moves scaffolds with rows into a team, on both databases, and back', async () => {
    const shop = await newApp(
      'scaffold Customer name:string!:uniq --csv',
      'scaffold Order code:uniq customer:references! --bulk',
      'eject customers',
    );
    const databases = [{}, { DATABASE_URL: postgresql.url('shop') }];
    const runOnBoth = (script, ...args) => databases.map((env) => shop.script(script, args, env));
    const runTask = (code) => {
      shop.write('lib/tasks/once.ts', code);
      const outputs = runOnBoth('task', 'once');
      shop.remove('lib/tasks/once.ts');
      return outputs;
    };
    shop.linkPackages();
    runOnBoth('db:migrate');
    runTask(FILL);

    await shop.generate('teams', 'scaffold Customer --access=team', 'scaffold Order --access=team');
    shop.edit('app/models/order.ts', (text) =>
      text
        .replace('  code:', '  number: sequence(),\n$&')
        .replace('model, string', 'model, sequence, string')
        .replace("this.belongsToTenant('team');", "$&\n    this.uniqueTogether('team', 'number');"),
    );
    await shop.generate('migration NumberOrders --auto');
    runOnBoth('db:migrate');
    runTask(START_TEAM);
    for (const output of runOnBoth('task', 'assign_team', '1'))
      assert.match(output, /orders: 2 assigned to North/);

    assert.deepEqual(runTask(ADD_ORDER), ['a1 b2 c3\n', 'a1 b2 c3\n']);
    assertHealthy(shop);
    for (const _ of [1, 2, 3]) runOnBoth('db:rollback');
  });

  describe('in a browser', () => {
    let [server, browser, ann, bo] = [];
    const signUp = async (who, login) => {
      await who.fill({
        Login: login,
        Email: `${login}@example.com`,
        Password: PASSWORD,
        'Password confirmation': PASSWORD,
      });
      await who.press('Sign up');
    };
    const create = async (who, path, name, values) => {
      await who.open(`${path}/new`);
      await who.fill(values);
      await who.press(`Create ${name}`);
    };
    const reveal = async (who, locator) => {
      await locator.click();
      await who.audit();
    };
    const button = (who, name) => who.page.getByRole('button', { name, exact: true });

    before(async () => {
      app.script('db:migrate');
      [server, browser] = [await startServer(app), await launch()];
      ann = await visitor(browser, server.url);
      bo = await visitor(browser, server.url, SCREENS.phone);
      await ann.page.goto('/user/signup');
      await signUp(ann, 'ann');
      for (const Name of ['North <Ltd>', 'South']) await create(ann, '/teams', 'team', { Name });
    });
    after(async () => {
      await browser?.close();
      await server?.stop();
    });

    it('keeps the links in the team of the page, and switches to another', async () => {
      await ann.open('/teams/1');
      await ann.press('Customers');
      await create(ann, new URL(ann.page.url()).pathname, 'customer', { Name: 'Acme' });
      assert.match(ann.page.url(), /\/teams\/1\/customers/);

      await reveal(ann, ann.page.locator('.switcher summary'));
      await ann.press('Switch to South');
      await ann.press('Customers');
      await ann.misses(/Acme/);
      assert.equal(await ann.open('/teams/2/customers/1'), 404);
    });

    it('lets someone sign up to accept an invitation', async () => {
      await ann.open('/teams/1/memberships');
      await ann.press('Invite someone');
      await ann.fill({ Email: 'bo@example.com' });
      await ann.field('Role').selectOption('viewer');
      await ann.press('Send invitation');

      await bo.open(await savedLink(app));
      await bo.sees(/Join North <Ltd>/);
      await bo.press('Sign up');
      await signUp(bo, 'bo');
      await bo.page.goto(await savedLink(app));
      await bo.fill({ Login: 'bo', Password: PASSWORD });
      await bo.press('Log in');
      await bo.press('Accept invitation');
      await bo.sees(/You have joined North <Ltd>/);
    });

    it('offers a viewer nothing to change, and lets them leave', async () => {
      await bo.press('Customers');
      await bo.sees(/Acme/);
      await bo.misses(/\/edit|\/new|\/destroy|\/import/);
      await reveal(bo, bo.page.locator('.menu > summary'));
      await reveal(bo, bo.page.locator('.switcher summary'));
      await bo.press('Members');
      await reveal(bo, button(bo, 'Leave'));
      await bo.press('Yes, leave');
      assert.equal(await bo.open('/teams/1/customers'), 404);
    });

    it('keeps the last owner, and says what goes with the team', async () => {
      await ann.open('/teams/1/memberships');
      await button(ann, 'Leave').click();
      await ann.press('Yes, leave');
      await ann.sees(/cannot lose its last owner/);

      await ann.open('/teams/1?confirm_destroy=teams-1');
      await ann.sees(/1 customer/i);
      await ann.press('Yes, destroy it');
      await ann.misses(/North/);
    });
  });
});
