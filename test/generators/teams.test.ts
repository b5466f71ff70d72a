import assert from 'node:assert/strict';
import { newApp } from '../support/project.ts';

/** The paths and text of the files that an app's own code is in. */
function ownCode(app) {
  const files = ['app', 'config', 'db', 'lib/tasks', 'test'].flatMap((folder) =>
    Object.entries(app.snapshot(folder)),
  );
  return files.filter(([path]) => !path.endsWith('.css')).join('\n');
}

describe('the teams generator', () => {
  it('brings sign-in, changes nothing when it is repeated or updated, and leaves no trace', async () => {
    const app = await newApp();
    const before = app.snapshot();
    await app.generate('teams');
    const made = app.snapshot();
    assert.ok(app.has('app/models/user.ts'));

    await app.generate('teams', 'update');
    assert.deepEqual(app.snapshot(), made);
    await app.generate('destroy teams');
    assert.deepEqual(app.snapshot(), before);
  });

  it('takes another name for the teams, and that of the users from the app', async () => {
    const app = await newApp(
      'basic-auth Account',
      'teams Organization',
      'scaffold Invoice number:sequence --access=team',
    );

    assert.doesNotMatch(ownCode(app), /\bteam|Team|\b[Aa] organization|\bUser\b/);
    assert.match(app.read('config/routes.ts'), /'\/organizations\/:organization_id\/invoices'/);
    assert.match(app.read('app/models/membership.ts'), /user: belongsTo\(\(\) => Account/);
  });

  it('refuses a name that is taken, and a second kind of team', async () => {
    const app = await newApp('model Company name');
    await app.refuses('teams Company', /taken by app\/models\/company\.ts/);
    await app.refuses('teams Member', /needs the name Member for something else/);
    await app.refuses('teams Admin::Team', /cannot have a namespace/);
    await app.generate('model Invitation text');
    await app.refuses('teams', /app\/models\/invitation\.ts exists already/);
    await app.generate('destroy model Invitation', 'teams');
    await app.refuses('teams Organization', /already has teams, under the name team/);
  });

  it('is not destroyed while a scaffold needs it', async () => {
    const app = await newApp('teams', 'scaffold Invoice total:integer --access=team');
    await app.refuses('destroy teams', /scaffold invoice/i);
  });
});

describe('scaffold --access=team', () => {
  it('needs teams, and says so', async () => {
    const app = await newApp('basic-auth');
    await app.refuses('scaffold Invoice total --access=team', /First run: yo railsish:teams/);
  });

  it('refuses whatever would put records outside their team', async () => {
    const app = await newApp('teams', 'scaffold Invoice total --access=team');
    await app.refuses('scaffold Invoice --api --access=public', /needs --access=team/);
    await app.refuses('scaffold Line text --parent=Invoice --access=login', /needs --access=team/);
    await app.refuses('scaffold Note text --parent=Team', /--access=team in place of --parent/);
    await app.refuses('model Note club:references! --owner=club', /has no model Club/);
    await app.refuses('scaffold Note team --access=team', /has to be team:references!/);
    await app.refuses('scaffold Note invoice:references', /--access=team/);
    await app.refuses('scaffold Note invoices:many', /--access=team/);
  });

  it('makes unique fields and sequences count within the team or the parent', async () => {
    const app = await newApp(
      'teams',
      'scaffold Invoice number:sequence code:uniq --access=team',
      'scaffold Line position:sequence --parent=Invoice',
    );

    assert.match(app.read('app/models/invoice.ts'), /uniqueTogether\('team', 'number'\)/);
    assert.match(app.read('app/models/invoice.ts'), /uniqueTogether\('team', 'code'\)/);
    assert.match(app.read('app/models/line.ts'), /uniqueTogether\('invoice', 'position'\)/);
    assert.match(app.read(app.migration('create_lines')), /within: 'team_id'/);
  });

  it('keeps the fields of a later migration within the team too', async () => {
    const app = await newApp(
      'teams',
      'scaffold Customer name --access=team',
      'scaffold Invoice total --access=team',
      'migration AddCodeAndCustomerToInvoices code:uniq customer:references',
    );
    const migration = app.read(app.migration('add_code_and_customer_to_invoices'));

    assert.match(migration, /\['team_id', 'code'\], \{ unique: true \}/);
    assert.match(migration, /within: 'team_id'/);
    assert.match(app.read('app/models/invoice.ts'), /uniqueTogether\('team', 'code'\)/);
  });

  describe('for a scaffold that exists', () => {
    it('moves its routes and tests, and says what is left to do', async () => {
      const app = await newApp(
        'basic-auth',
        'scaffold Order code:uniq --access=owner --csv',
        'scaffold Line text --parent=Order',
        'teams',
      );
      const output = await app.generate('scaffold Order --access=team');

      assert.match(output, /npm run task assign_team ID/);
      assert.match(output, /Destroying a User may also destroy their orders/);
      assert.match(output, /Order keeps its row rules/);
      assert.match(output, /again, with --access=team:\s+Line/);
      assert.doesNotMatch(app.read('config/routes.ts'), /'\/orders'/);
      assert.match(app.read('test/functional/orders_csv_test.ts'), /\/teams\//);
      await app.refuses('scaffold Line --access=team', /name the parent again: --parent=Order/);
    });

    it('stays as it is through an update, and can be undone', async () => {
      const app = await newApp('teams');
      const before = app.snapshot();
      await app.generate('scaffold Order code:uniq --csv', 'scaffold Order --access=team');
      const made = app.snapshot();

      await app.generate('update', 'scaffold Order --access=team');
      assert.deepEqual(app.snapshot(), made);
      await app.generate('destroy scaffold Order');
      assert.deepEqual(app.snapshot(), before);
    });
  });

  it("does not take typeof id !== 'number' in the team's model for a use of a field", async () => {
    const app = await newApp('teams', 'scaffold Bill name number:sequence --access=team');
    assert.match(app.read('app/models/team.ts'), /typeof \w+ !== 'number'/);
    assert.doesNotMatch(await app.generate('migration RemoveNumberFromBills'), /models\/team\.ts:/);
  });
});
