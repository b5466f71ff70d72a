import assert from 'node:assert/strict';
import { pathToFileURL } from 'node:url';
import { db } from '#railsish';
import { tableNames } from '../../templates/app/lib/railsish/database/catalog.ts';
import { engine } from '../../templates/app/lib/railsish/database/connection.ts';
import {
  appliedMigrations,
  migrate,
  pendingMigrations,
  rollback,
} from '../../templates/app/lib/railsish/database/migrator.ts';
import { settings } from '../../templates/app/lib/railsish/kernel/settings.ts';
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
      `import { migration, sql } from '${runtime}';\nexport default migration({ async up(s) { ${up} }, async down(s) { ${down} } });`,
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

  describe('on SQLite', () => {
    const run = (text) => `await sql\`${text}\`.execute(s.db);`;
    const children = () => db().selectFrom('b').select('a_id').execute();

    beforeEach(async function () {
      if (engine() !== 'sqlite') this.skip();
      addTable('1_a', 'a');
      add(
        '2_b',
        "await s.createTable('b', (t) => t.references('a', 'a', { onDelete: 'cascade' }))",
      );
      await migrate();
      await db().insertInto('a').values({ name: 'x' }).execute();
      await db().insertInto('b').values({ a_id: 1 }).execute();
    });

    it('keep the children of a table that is rebuilt, and cascade again afterwards', async () => {
      const steps = [
        'create table copy (id integer primary key, name text)',
        'insert into copy select * from a',
        'drop table a',
        'alter table copy rename to a',
      ];
      add('3_rebuild', steps.map(run).join(''));
      await migrate();
      assert.deepEqual(await children(), [{ a_id: 1 }]);
      await db().deleteFrom('a').execute();
      assert.deepEqual(await children(), []);
    });

    it('are undone if they leave a row without its parent', async () => {
      add('3_orphan', run('delete from a'));
      await assert.rejects(
        migrate(),
        /changed nothing: It would leave 1 of b without their row in a/,
      );
      assert.equal((await db().selectFrom('a').select('id').execute()).length, 1);
    });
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
