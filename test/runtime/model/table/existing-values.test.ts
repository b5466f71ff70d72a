import assert from 'node:assert/strict';
import { Controller, datetime, db, model, routes, scaffold, sql, string } from '#railsish';
import { Browser } from '#railsish/testing';
import { connect } from '../../../../runtime/src/database/connect.ts';
import { disconnect } from '../../../../runtime/src/database/connection.ts';
import { baseline } from '../../../../runtime/src/database/schema/baseline.ts';
import { settings } from '../../../../runtime/src/kernel/settings.ts';
import { onSqlite } from '../../../support/legacy.ts';
import { Project } from '../../../support/project.ts';
import { SKELETON } from '../../../support/runtime.ts';

const FOREIGN = { existing: true, timestamps: false };
const run = async (statement) => (await sql.raw(statement).execute(db())).rows;

describe("another program's SQLite file", () => {
  let path = '';
  async function open(statements) {
    path = new Project().path('other.db');
    onSqlite(path, statements);
    await connect(`sqlite:${path}`);
  }
  beforeEach(() => {
    settings.root = SKELETON;
  });
  afterEach(disconnect);

  class Task extends model('tasks', { name: string() }, FOREIGN) {}
  const TASKS = `create table tasks (id integer primary key, name text, "a\`""b" text default 'odd');
    create trigger named after insert on tasks begin update tasks set name = "new"; end;`;

  it('may have double-quoted strings in its triggers', async () => {
    await open(TASKS);
    assert.equal((await Task.create({})).name, 'new');
    assert.deepEqual(await run(`select "a\`""b" as "c", '"d"' as e /* " */ from "tasks"`), [
      { c: 'odd', e: '"d"' },
    ]);
  });

  it("never makes a string of a wrong name in the app's own statements", async () => {
    await open(TASKS);
    await Task.create({});
    for (const statement of [
      'select "nmae" from tasks',
      'delete from tasks where "nmae" is not null',
      'update tasks set name = "nmae"',
      'create index by_name on tasks ("nmae")',
      '/* copy */ create table copies as select "nmae" from tasks',
    ])
      await assert.rejects(run(statement), /no such column: nmae/, statement);
    assert.deepEqual(await Task.query().pluck('name'), ['new']);
    onSqlite(path, 'alter table tasks rename column name to title');
    await assert.rejects(Task.query().pluck('name'), /no such column: name/);
  });

  it('keeps the text of a definition', async () => {
    await open(TASKS);
    await run('create index "by name" on "tasks" ("name")');
    assert.deepEqual(await run("select sql from sqlite_master where type = 'index'"), [
      { sql: 'CREATE INDEX "by name" on "tasks" ("name")' },
    ]);
  });

  it("is built from a baseline with such strings, which an app's own database refuses", async () => {
    const schema = baseline({ sqlite: ['create table t (state text check (state <> "lost"))'] });
    await connect('sqlite::memory:');
    await assert.rejects(schema.build(), /no such column/);
    const app = new Project();
    app.write('db/baseline.ts', '');
    settings.root = app.root;
    await connect('sqlite::memory:');
    await schema.build();
    await assert.rejects(run("insert into t values ('lost')"), /CHECK constraint failed/);
  });

  it('refuses a write with a message where a trigger uses what is missing', async () => {
    for (const [step, message] of [
      ['select slugify(new.name)', /needs the function slugify/],
      ["select new.name < 'a' collate localized", /needs the collation sequence localized/],
      ['insert into gone values (1)', /no such table: main\.gone/],
    ]) {
      await open(`${TASKS} create trigger broken before insert on tasks begin ${step}; end`);
      const task = Task.build({ name: 'x' });
      assert.equal(await task.save(), false);
      assert.match(String(task.errors.on('base')), message);
    }
  });

  it('has each moment in one day and one minute, whatever the digits of its seconds', async () => {
    const text = (gap, zone = '') =>
      [
        '02 00:00:00',
        '02 12:30:59.9996',
        '02 23:59:59.9996',
        '03 00:00:00.0004',
        '03 00:00:00',
      ].map((rest) => `'2026-01-${rest.replace(' ', gap)}${zone}'`);
    for (const [storedAs, values] of [
      [undefined, text('T', 'Z')],
      ['YYYY-MM-DD HH:mm:ss', text(' ')],
      ['YYYY-MM-DD HH:mm:ss.SSSSSS+00:00', text(' ', '+00:00')],
      [
        'unix',
        [0, 45_059.9996, 86_399.9996, 86_400.0004, 86_400].map((each) => 1_767_312_000 + each),
      ],
    ]) {
      await open(`create table events (id integer primary key, at datetime);
        insert into events (at) values (${values.join('), (')}), (null)`);
      class Event extends model('events', { at: datetime({ storedAs }) }, FOREIGN) {}
      const browser = new Browser(
        routes((r) => r.resources('/events', scaffold(Controller, Event))),
      );
      for (const [filter, ids] of [
        ['=2026-01-02', [1, 2, 3]],
        ['=2026-01-03', [4, 5]],
        ['=2026-01-02T12:30', [2]],
        ['=2026-01-02T12:30:59', [2]],
        ['[to]=2026-01-02T00:00', [1]],
        ['[to]=9999-12-31', [1, 2, 3, 4, 5]],
      ]) {
        const { json } = await browser.json('GET', `/events?filter[at]${filter}`);
        assert.deepEqual(
          json.records.map(({ id }) => id),
          ids,
          `${storedAs} ${filter}`,
        );
      }
    }
  });
});
