import assert from 'node:assert/strict';
import { pathToFileURL } from 'node:url';
import { db } from '#railsish';
import {
  appliedMigrations,
  migrate,
  pendingMigrations,
  rollback,
} from '../../templates/app/lib/railsish/database/migrator.ts';
import { tableNames } from '../../templates/app/lib/railsish/database/schema.ts';
import { settings } from '../../templates/app/lib/railsish/settings.ts';
import { Project } from '../support/project.ts';
import { SKELETON, useTables } from '../support/runtime.ts';

describe('migrations', () => {
  useTables();
  let app = new Project();
  beforeEach(() => {
    app = new Project();
    app.write('package.json', '{ "type": "module" }');
    settings.root = app.root;
  });

  function add(name, up, down = '') {
    const runtime = pathToFileURL(`${SKELETON}/lib/railsish/index.ts`);
    app.write(
      `db/migrate/${name}.ts`,
      `import { migration } from '${runtime}';\nexport default migration({ async up(s) { ${up} }, async down(s) { ${down} } });`,
    );
  }
  const addTable = (name, table) =>
    add(
      name,
      `await s.createTable('${table}', (t) => t.string('name'))`,
      `await s.dropTable('${table}')`,
    );

  it('leave the schema as it was when one throws', async () => {
    addTable('1_a', 'a');
    add('2_b', "await s.createTable('b', () => {}); throw new Error('oops')");
    await assert.rejects(migrate(), /2_b\.ts failed, and changed nothing: oops/);
    assert.deepEqual((await tableNames()).sort(), ['a', 'schema_migrations']);
    assert.deepEqual(await pendingMigrations(), ['2_b']);
  });

  it('run one that arrives out of order, and roll it back first', async () => {
    addTable('2_b', 'b');
    await migrate();
    addTable('1_a', 'a');
    await migrate();
    assert.deepEqual(await appliedMigrations(), ['2_b', '1_a']);
    assert.equal(await rollback(), '1_a');
    await assert.rejects(rollback('nope'), /No applied migration is named nope/);
  });

  it('add and remove indexed columns and references in a table that has rows', async () => {
    addTable('1_a', 'a');
    await migrate();
    await db().insertInto('a').values({ name: 'x' }).execute();
    const row = () => db().selectFrom('a').selectAll().executeTakeFirst();
    await row();
    add(
      '2_more',
      "await s.addColumns('a', (t) => { t.references('parent', 'a'); t.integer('size', { required: true, default: 3, unique: true }); })",
      "await s.removeColumns('a', 'parent_id', 'size')",
    );
    await migrate();
    assert.deepEqual(await row(), { id: 1, name: 'x', parent_id: null, size: 3 });
    await rollback();
    assert.deepEqual(await row(), { id: 1, name: 'x' });
  });
});
