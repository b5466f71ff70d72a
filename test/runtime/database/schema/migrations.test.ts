import assert from 'node:assert/strict';
import { pathToFileURL } from 'node:url';
import { db, sql } from '#railsish';
import { dialect } from '../../../../runtime/src/database/connection.ts';
import { tableNames } from '../../../../runtime/src/database/schema/catalog.ts';
import {
  appliedMigrations,
  migrate,
  pendingMigrations,
  rollback,
} from '../../../../runtime/src/database/schema/migrator.ts';
import { settings } from '../../../../runtime/src/kernel/settings.ts';
import { Project, REPOSITORY } from '../../../support/project.ts';
import { useTables } from '../../../support/runtime.ts';

describe('migrations', () => {
  useTables();
  let app = new Project();
  beforeEach(() => {
    app = new Project();
    app.write('package.json', '{ "type": "module" }');
    settings.root = app.root;
  });

  function add(name, up, down = '') {
    const runtime = pathToFileURL(`${REPOSITORY}runtime/src/index.ts`);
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
      if (dialect().name !== 'sqlite') this.skip();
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

  describe('with views and triggers', () => {
    const run = (text) => sql.raw(text).execute(db());
    const code = (text) => `await sql.raw(${JSON.stringify(text)}).execute(s.db);`;
    const rowsOf = async (table) => (await run(`select * from ${table}`)).rows;
    const CHANGE = "await s.changeColumn('a', (t) => t.text('name'));";

    async function addTrigger(event, statement) {
      if (dialect().name === 'sqlite')
        return run(`create trigger noted after ${event} on a begin ${statement}; end`);
      await run(
        `create function note() returns trigger language plpgsql as $$ begin ${statement}; return new; end $$`,
      );
      await run(`create trigger noted after ${event} on a for each row execute function note()`);
    }

    beforeEach(async () => {
      addTable('1_a', 'a');
      add('2_log', "await s.createTable('log', (t) => t.string('line'))");
      await migrate();
      await run("insert into a (name) values ('x')");
    });

    it('change the type under a view, or name every view and the way out', async () => {
      const views = ['names', 'others'];
      const create = views.map((view) => `create view ${view} as select name from a`);
      for (const statement of create) await run(statement);
      add('3_change', CHANGE);
      if (dialect().name === 'postgresql') {
        await assert.rejects(migrate(), /a\.name.*view names, view others.*[Dd]rop.*create/s);
        add('2_with_views', [code(`drop view ${views}`), CHANGE, ...create.map(code)].join(''));
      }
      await migrate();
      assert.deepEqual(await rowsOf('names'), [{ name: 'x' }]);
    });

    for (const [what, step] of [
      ['column', "await s.removeColumns('a', 'name')"],
      ['table', "await s.dropTable('a')"],
    ])
      it(`stop before a view loses its ${what}`, async () => {
        await run('create view names as select name from a');
        add('3_remove', step);
        await assert.rejects(migrate(), /changed nothing: .*view names.*in this migration/s);
        assert.deepEqual(await rowsOf('names'), [{ name: 'x' }]);
        add('2_without_view', code('drop view names') + step);
        app.remove('db/migrate/3_remove.ts');
        await migrate();
      });

    const LOGGING = 'insert into log (line) values (new.name)';
    for (const [what, event, statement, step] of [
      ['a column that it reads', 'insert', LOGGING, "await s.removeColumns('a', 'name')"],
      ['a column that it writes', 'insert', LOGGING, "await s.removeColumns('log', 'line')"],
      ['the table that it writes', 'insert', LOGGING, "await s.dropTable('log')"],
      [
        'the column that fires it',
        'update of name',
        'delete from log',
        "await s.removeColumns('a', 'name')",
      ],
    ])
      it(`stop before a trigger loses ${what}`, async () => {
        await addTrigger(event, statement);
        add('3_remove', step);
        await assert.rejects(migrate(), /changed nothing: .*trigger noted.*in this migration/s);
        await run("insert into a (name) values ('y')");
      });

    for (const step of [
      "await s.renameColumn('a', 'name', 'title')",
      "await s.renameColumn('log', 'line', 'entry')",
      "await s.renameTable('log', 'journal')",
    ])
      it(`keep a trigger working, or name it, after ${step.slice(8)}`, async () => {
        await addTrigger('insert', LOGGING);
        add('3_rename', step);
        if (dialect().name === 'sqlite') await migrate();
        else await assert.rejects(migrate(), /trigger noted.*function note/);
        await run('insert into a default values');
        assert.equal(
          (await rowsOf((await tableNames()).includes('log') ? 'log' : 'journal')).length,
          1,
        );
      });

    it('let a trigger be that has nothing to do with the change', async () => {
      await addTrigger('insert', "insert into log (line) values ('a name') /* of a */");
      add('3_rename', "await s.renameColumn('a', 'name', 'title'); await s.renameTable('a', 'b')");
      await migrate();
      await run('insert into b default values');
      assert.deepEqual(await rowsOf('log'), [{ id: 1, line: 'a name' }]);
    });

    it('still run where the next migration repairs the trigger', async () => {
      await addTrigger('insert', LOGGING);
      add('3_drop', "await s.dropTable('log')");
      add('4_repair', code(`drop trigger noted${dialect().name === 'sqlite' ? '' : ' on a'}`));
      await migrate();
      assert.deepEqual(await pendingMigrations(), []);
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
