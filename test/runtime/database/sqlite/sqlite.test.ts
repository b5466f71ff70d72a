import assert from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';
import { DatabaseSync } from '@photostructure/sqlite';
import { Controller, db, model, routes, scaffold, sql, string, transaction } from '#railsish';
import { Browser } from '#railsish/testing';
import { connect } from '../../../../runtime/src/database/connect.ts';
import { disconnect } from '../../../../runtime/src/database/connection.ts';
import { Schema } from '../../../../runtime/src/database/schema/schema.ts';
import { temporaryFolder } from '../../../support/project.ts';
import { withEnv } from '../../../support/runtime.ts';

class Note extends model('notes', { title: string() }) {}

const router = routes((r) => r.resources('/notes', scaffold(Controller, Note)));
const send = (method, path, body) => new Browser(router).json(method, path, body);

describe('an SQLite file', () => {
  let outside = new DatabaseSync(':memory:');
  const stored = () =>
    outside
      .prepare('select title from notes')
      .all()
      .map(({ title }) => title);

  beforeEach(async () => {
    const file = `${temporaryFolder()}/app.sqlite3`;
    await withEnv({ DATABASE_WAIT: '1' }, () => connect(`sqlite:${file}`));
    await new Schema().createTable('notes', (t) => {
      t.string('title', { unique: true });
      t.timestamps();
    });
    await Note.create({ title: 'first' });
    outside = new DatabaseSync(file);
  });
  afterEach(async () => {
    outside.close();
    await disconnect();
  });

  it('answers 503 for a write that stays locked out, and stores the later ones', async () => {
    outside.exec('begin immediate');
    const refused = await send('PATCH', '/notes/1', { title: 'refused' });
    outside.exec('commit');
    assert.deepEqual([refused.status, refused.headers['retry-after']], [503, '2']);
    for (const title of ['a', 'b'])
      assert.equal((await send('POST', '/notes', { title })).status, 201);
    assert.deepEqual(stored().sort(), ['a', 'b', 'first']);
  });

  it('reads while writes wait for a lock, and then does those in order', async () => {
    outside.exec('begin immediate');
    const writes = ['a', 'b', 'c'].map((title) => Note.create({ title }));
    await setTimeout(30);
    assert.equal((await send('GET', '/notes/1')).status, 200);
    outside.exec('commit');
    assert.deepEqual(
      (await Promise.all(writes)).map(({ id }) => id),
      [2, 3, 4],
    );
  });

  it('reads beside an open transaction without seeing it, and keeps other writes out of it', async () => {
    let [written, fail] = [];
    const isWritten = new Promise((resolve) => {
      written = resolve;
    });
    const doomed = transaction(async () => {
      written(await Note.create({ title: 'doomed' }));
      await new Promise((_resolve, reject) => {
        fail = reject;
      });
    });
    await isWritten;
    const beside = Note.create({ title: 'beside' });
    assert.equal(await Note.count(), 1);
    fail(new Error('no'));
    await assert.rejects(doomed, /no/);
    await beside;
    assert.deepEqual(stored().sort(), ['beside', 'first']);
  });

  it('stores nothing more of a transaction that SQLite itself has rolled back', async () => {
    const lost = transaction(async () => {
      await sql`insert or rollback into notes (id) values (1)`.execute(db()).catch(() => {});
      await db().updateTable('notes').set({ title: 'lost' }).execute();
    });
    await assert.rejects(lost, /has rolled this transaction back/);
    assert.deepEqual(stored(), ['first']);
  });

  it('refuses two statements in one text, but not a semicolon in a string, a comment or a trigger', async () => {
    const run = (text) => sql.raw(text).execute(db());
    const trigger = 'create trigger t after delete on notes begin select 1; select 2; end';
    for (const text of ["update notes set title = 'x'; delete from notes", `${trigger}; select 1`])
      await assert.rejects(run(text), /one statement at a time/);
    assert.deepEqual(stored(), ['first']);
    await run(`${trigger};`);
    await run(`update notes set title = 'a;''b' /* ; c */ ; -- ; d`);
    assert.deepEqual(stored(), ["a;'b"]);
  });

  it('sees new rows during a stream, and after leaving it early', async () => {
    await Note.create({ title: 'second' });
    for await (const _row of db().selectFrom('notes').selectAll().stream()) {
      outside.exec("update notes set title = 'during' where id = 1");
      assert.equal((await Note.find(1)).title, 'during');
      break;
    }
    outside.exec("update notes set title = 'after' where id = 1");
    assert.equal((await Note.find(1)).title, 'after');
    await Note.create({ title: 'third' });
  });

  it('names columns right after another process has changed them', async () => {
    const row = () => db().selectFrom('notes').selectAll().executeTakeFirst();
    const { title, ...rest } = await row();
    outside.exec(
      'drop index index_notes_on_title; alter table notes drop title; alter table notes add size default 7',
    );
    assert.deepEqual([title, await row()], ['first', { ...rest, size: 7 }]);
  });

  it('gives plain rows with numbers and Buffers', async () => {
    const { rows } = await sql`select 9007199254740993 as big, x'01' as bytes, 1 as one`.execute(
      db(),
    );
    assert.deepEqual(rows, [{ big: '9007199254740993', bytes: Buffer.from([1]), one: 1 }]);
  });
});
