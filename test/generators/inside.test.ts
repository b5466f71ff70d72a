import assert from 'node:assert/strict';
import { newApp } from '../support/project.ts';

const INSIDE = 'scaffold LineItem description quantity:integer --inside=Invoice';

describe('scaffold --inside', () => {
  it('adds a model and an association, and no pages', async () => {
    const app = await newApp('scaffold Invoice title');
    const routes = app.read('config/routes.ts');
    await app.generate(INSIDE);

    assert.match(
      app.read('app/models/invoice.ts'),
      /line_items: hasMany\(\(\) => LineItem, \{ inside: true \}\)/,
    );
    assert.match(
      app.read('app/models/line_item.ts'),
      /position: integer\(\).*inheritRowRules\('invoice'\)/s,
    );
    assert.equal(app.read('config/routes.ts'), routes);
    assert.ok(!app.has('app/controllers/line_items_controller.ts'));
    assert.ok(app.has('test/unit/line_item_rows_test.ts'));
  });

  it('can be repeated, updated and destroyed, with ejected code', async () => {
    const app = await newApp('scaffold Invoice title', 'eject invoices');
    const before = app.snapshot('app');
    await app.generate(INSIDE);
    assert.match(app.read('app/controllers/invoices_controller.ts'), /\['title', 'line_items'\]/);
    assert.match(app.read('app/views/invoices/form.tsx'), /name="line_items"/);
    const after = app.snapshot('app');

    await app.generate(INSIDE, 'update --skip-install');
    assert.deepEqual(app.snapshot('app'), after);
    await app.generate('destroy scaffold LineItem');
    assert.deepEqual(app.snapshot('app'), before);
  });

  it('keeps the order in another field if position is taken', async () => {
    const app = await newApp('scaffold Club name', 'scaffold Player name position --inside=Club');

    assert.match(app.read('app/models/club.ts'), /\{ inside: true, order: 'sort_order' \}/);
    assert.match(app.read('app/models/player.ts'), /sort_order: integer\(\)/);
  });

  it('moves an existing model inside, and warns of its pages', async () => {
    const app = await newApp(
      'scaffold Invoice title',
      'scaffold LineItem description --parent=Invoice',
    );
    const output = await app.generate('scaffold LineItem --inside=Invoice');

    assert.match(output, /LineItemsController still changes single rows/);
    assert.match(app.read(app.migration('add_position_to_line_items')), /position/);
    assert.match(app.read('app/models/invoice.ts'), /LineItem, \{ inside: true \}/);
  });

  it('follows migrations of its fields, and refuses those that a row cannot take', async () => {
    const app = await newApp('scaffold Invoice title', 'scaffold Tag name', INSIDE);
    await app.generate(
      'migration RenamePositionToRankInLineItems',
      'migration RenameInvoiceToBillInLineItems',
    );
    assert.match(
      app.read('app/models/invoice.ts'),
      /foreignKey: 'bill_id', inside: true, order: 'rank'/,
    );
    const before = app.snapshot('app');
    await app.generate('update --skip-install');
    assert.deepEqual(app.snapshot('app'), before);

    await app.refuses('migration RemoveRankFromLineItems', /rank keeps the order of line_items/);
    await app.refuses('migration ChangeRankInLineItems rank:string', /has to stay an integer/);
    for (const word of ['scan:attachment', 'tags:many'])
      await app.refuses(
        `migration AddMoreToLineItems ${word}`,
        /a row can have no files or many-to-many/,
      );
  });

  it('refuses a model whose records have an owner of their own', async () => {
    const app = await newApp(
      'basic-auth',
      'scaffold Survey --access=owner',
      'scaffold Question survey:references! --access=owner',
    );

    await app.refuses('scaffold Question --inside=Survey', /belong to their own user/);
  });

  it('names each mistake before it writes', async () => {
    const app = await newApp('scaffold Invoice title', 'scaffold Tag name', INSIDE);
    for (const [command, message] of [
      ['Row --inside=Nothing', /--inside names Nothing, which the app does not have/],
      ['Row --inside=Row', /cannot be inside itself/],
      ['Row scan:attachment --inside=Invoice', /no files or many-to-many links, and scan is one/],
      ['Row tags:many --inside=Invoice', /and tags is one/],
      ['Row invoice:references:uniq --inside=Invoice', /allows only one row/],
      ['Row --inside=LineItem', /cannot have rows of its own/],
      ['LineItem --inside=Tag', /already inside Invoice/],
      ['Row --inside=Invoice --csv', /--csv does not go with --inside/],
      ['Row --inside=Invoice --parent=Tag', /--parent does not go with --inside/],
      ['Row --inside=Invoice --per-page=3', /--per-page does not go/],
    ])
      await app.refuses(`scaffold ${command}`, message);
  });
});
