import assert from 'node:assert/strict';
import fs from 'node:fs';
import { mock } from 'node:test';
import { attachment, baseline, db, migration, model, sql, string, UploadedFile } from '#railsish';
import { runSampleTask } from '#railsish/sample';
import { connect } from '../../../runtime/src/database/connect.ts';
import { dialect } from '../../../runtime/src/database/connection.ts';
import { valueStore } from '../../../runtime/src/database/expiring_values.ts';
import { appliedMigrations, migrate } from '../../../runtime/src/database/schema/migrator.ts';
import { settings } from '../../../runtime/src/kernel/settings.ts';
import { runMigrations } from '../../../runtime/src/tasks/database.ts';
import { resetDatabase } from '../../../runtime/src/tasks/reset.ts';
import { Project } from '../../support/project.ts';
import { useTables, withEnv } from '../../support/runtime.ts';

class Note extends model('notes', { title: string(), file: attachment() }) {}

const NOTES = `await schema.createTable('drafts', (t) => { t.string('title'); t.attachment('file'); t.timestamps(); });
  await schema.renameTable('drafts', 'notes');
  await run('create view titles as select title from notes');
  await hooks.duringMigration();`;

const run = (text) => sql.raw(text).execute(db());
const titles = async () => (await run('select title from titles')).rows.map(({ title }) => title);

describe('db:reset', () => {
  useTables();
  let [app, hooks] = [];

  function write(path, code) {
    app.write(
      path,
      `const { baseline, hooks, migration, Note, run } = globalThis.resetTest;\n${code}`,
    );
  }

  function addMigration(name, code) {
    write(
      `db/migrate/${name}.js`,
      `export default migration({ async up(schema) { ${code} }, async down() {} });`,
    );
  }

  /** Gives what the task printed. */
  async function printed(task) {
    const lines = [];
    for (const name of ['log', 'error']) mock.method(console, name, (line) => lines.push(line));
    await task().finally(() => mock.restoreAll());
    return lines.join('\n');
  }

  const reset = (...words) => printed(() => resetDatabase(words));

  /** Asserts that db:reset and db:sample both refuse, and that the rows of `table` are still there. */
  async function assertRefused(message, table = 'notes') {
    const state = async () => [
      await dialect().schema.tablesAndViews(),
      (await run(`select * from ${table}`)).rows,
    ];
    const before = await state();
    assert.notDeepEqual(before[1], []);
    for (const task of [reset, runSampleTask]) await assert.rejects(task(), message);
    assert.deepEqual(await state(), before);
  }

  async function useDatabase() {
    await migrate();
    await Note.create({ title: 'Mine' });
  }

  beforeEach(() => {
    app = new Project();
    hooks = { duringMigration() {}, seed: () => Note.create({ title: 'Seeded' }) };
    globalThis.resetTest = { baseline, hooks, migration, Note, run };
    settings.root = app.root;
    app.write('package.json', '{ "type": "module" }');
    write('app/models/note.js', 'export { Note };');
    write('db/seeds.js', 'export default () => hooks.seed();');
    addMigration('1_create_notes', NOTES);
  });

  it('deletes the data, runs every migration and the seeds, and starts the ids again', async () => {
    await useDatabase();
    addMigration('2_create_tags', "await schema.createTable('tags', (t) => t.string('name'));");

    assert.match(await reset(), /ran 2 migrations\.\nRan db\/seeds\.ts\./);
    assert.equal((await Note.find(1)).title, 'Seeded');
    assert.deepEqual(await titles(), ['Seeded']);
    assert.deepEqual(await appliedMigrations(), ['1_create_notes', '2_create_tags']);
  });

  it('sets up an empty database', async () => {
    await reset();
    assert.deepEqual(await titles(), ['Seeded']);
  });

  it("deletes this database's uploads and sent forms, and no other files", async () => {
    await useDatabase();
    await Note.create({ file: UploadedFile.of('a.txt', 'a') });
    for (const name of ['kept', 'of-another-database']) app.write(`tmp/test-uploads/${name}`, '');
    const forms = await valueStore();
    await forms.swap('form', undefined, { value: 'sent', expires_at: 2 ** 50, file: 'kept' });

    assert.match(await reset(), /Deleted 2 uploaded files/);
    assert.deepEqual(app.list('tmp/test-uploads'), ['of-another-database']);
    assert.ok(await forms.swap('form', undefined, { value: 'again', expires_at: 1, file: null }));
  });

  it('keeps rows and files if a migration fails', async () => {
    await useDatabase();
    await Note.create({ title: 'With a file', file: UploadedFile.of('a.txt', 'a') });
    hooks.duringMigration = () => assert.fail('a typo');

    await assert.rejects(reset(), /db:reset has changed nothing.*1_create_notes.*a typo/);
    assert.deepEqual(await titles(), ['Mine', 'With a file']);
    assert.equal(app.list('tmp/test-uploads').length, 1);
    assert.deepEqual(await appliedMigrations(), ['1_create_notes']);
  });

  it('refuses a word that it does not know', async () => {
    await useDatabase();
    await assert.rejects(reset('--help'), /does not take "--help"/);
    await assert.rejects(runSampleTask('1e3'), /does not take "1e3".*from 1 to 100000/);
    assert.deepEqual(await titles(), ['Mine']);
  });

  describe('and db:sample refuse', () => {
    it('production, under any name', async () => {
      await useDatabase();
      for (const NODE_ENV of ['production', 'staging'])
        await withEnv({ NODE_ENV }, () => assertRefused(/changed nothing.*for development only/));
    });

    it('a database that was migrated in production, until its mark is removed', async () => {
      await useDatabase();
      await withEnv({ NODE_ENV: 'production' }, () => printed(runMigrations));

      await assertRefused(/migrated in production.*drop index railsish_production_mark/s);
      await run('drop index railsish_production_mark');
      await reset();
    });

    it('a database whose name says production', async () => {
      fs.mkdirSync(app.path('storage'));
      await connect('sqlite:storage/production.sqlite3');
      await useDatabase();
      await assertRefused(/named production\.sqlite3/);
    });

    it('an app with a baseline', async () => {
      await useDatabase();
      write('db/baseline.js', "export default baseline({ tables: ['legacy'] });");
      await assertRefused(/db\/baseline\.ts/);
    });

    it("another program's database, even with tables of the same names", async () => {
      await run('create table schema_migrations (version text)');
      await run('create table notes (title text)');
      await run("insert into notes values ('Theirs')");

      await assertRefused(/did not create the database.*notes and schema_migrations/);
      await assert.rejects(reset('--own-tables=notes'), /did not create/);
    });

    it("another program's database that the app's migrations have run in", async () => {
      await run('create table invoices (total integer)');
      await run('insert into invoices values (5)');
      addMigration('2_adopt', "await run('create table if not exists invoices (total integer)');");
      await useDatabase();

      await assertRefused(/none of this app's migrations creates: invoices\./, 'invoices');
    });

    it('the tables of a migration that is gone, until they are named', async () => {
      addMigration('2_create_tags', "await schema.createTable('tags', (t) => t.string('name'));");
      await useDatabase();
      app.remove('db/migrate/2_create_tags.js');

      await assertRefused(/creates: tags\..*--own-tables=/s);
      await reset('--own-tables=tags');
      assert.deepEqual(await dialect().schema.tablesAndViews(), [
        'notes',
        'schema_migrations',
        'titles',
      ]);
    });
  });

  describe('on PostgreSQL', () => {
    beforeEach(function () {
      if (dialect().name !== 'postgresql') this.skip();
    });

    it('makes functions, types and sequences again', async () => {
      addMigration(
        '2_more',
        `await run("create type mood as enum ('fine'); create domain age as integer; create type pair as (a integer); create sequence tickets; create function first_note(mood) returns setof notes language sql as 'select * from notes'");`,
      );
      await useDatabase();
      await reset();
      assert.equal((await run("select title from first_note('fine')")).rows[0].title, 'Seeded');
    });

    it('leaves other schemas alone, and refuses if one depends on the app', async () => {
      await useDatabase();
      await run('create schema reports; create table reports.totals as select 5 as total');
      try {
        await reset();
        await run('create view reports.notes as select title from public.notes');
        await assert.rejects(reset(), /changed nothing.*in the schema reports/);
        assert.equal((await run('select * from reports.notes, reports.totals')).rows.length, 1);
      } finally {
        await run('drop schema reports cascade');
      }
    });
  });
});
