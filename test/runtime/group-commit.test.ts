import assert from 'node:assert/strict';
import { join } from 'node:path';
import { mock } from 'node:test';
import { sql } from 'kysely';
import Database from 'libsql';
import { Controller, db, model, routes, scaffold, string } from '#railsish';
import { Browser } from '#railsish/testing';
import { connect, disconnect } from '../../templates/app/lib/railsish/database/connection.ts';
import { stateOf } from '../../templates/app/lib/railsish/model/state.ts';
import { temporaryFolder } from '../support/project.ts';
import { useTables } from '../support/runtime.ts';

class Tag extends model('tags', { name: string() }) {}

const NAMES = [...'abcdefghijkl'];

describe('creates that arrive together on SQLite', () => {
  useTables();
  let outside: Database.Database;
  /** What has been committed. */
  const stored = () => outside.prepare('select id, name from tags order by id').all();
  const storedNames = () =>
    stored()
      .map(({ name }) => name)
      .join('');

  beforeEach(async () => {
    const file = join(temporaryFolder(), 'tags.sqlite3');
    await connect(`sqlite:${file}`);
    await sql`create table tags (id integer primary key, name text unique, created_at, updated_at)`.execute(
      db(),
    );
    outside = new Database(file);
  });
  afterEach(() => outside.close());

  async function createAll(names, Tags = scaffold(Controller, Tag)) {
    const browser = new Browser(routes((r) => r.resources('/tags', Tags)));
    await browser.get('/tags.json');
    return Promise.all(
      names.map(async (name) => {
        const answer = await browser.request({
          method: 'POST',
          url: '/tags.json',
          payload: { name },
        });
        const row = stored().find(({ id }) => id === answer.json.id);
        if (answer.status === 201) assert.equal(row?.name, name);
        return answer;
      }),
    );
  }

  function startSaving(name) {
    const tag = new Tag().assign({ name });
    stateOf(tag).sharesCommit = true;
    return tag.save();
  }

  /** Lets promises settle, within one turn of the event loop. */
  const settle = () => new Promise((resolve) => queueMicrotask(() => process.nextTick(resolve)));

  it('share commits, and are answered only once they are committed', async () => {
    const pagesWritten = () => outside.prepare('pragma wal_checkpoint(passive)').all()[0].log;
    outside.exec('pragma wal_checkpoint(truncate)');
    const answers = await createAll(NAMES);
    assert.deepEqual(
      answers.map(({ status }) => status),
      NAMES.map(() => 201),
    );
    assert.ok(pagesWritten() < NAMES.length, `${pagesWritten()} pages`);
  });

  it('fail alone when the database refuses one of them', async () => {
    const answers = await createAll([...'abcbdce']);
    assert.deepEqual(
      answers.map(({ status }) => status),
      [201, 201, 201, 422, 201, 422, 201],
    );
    assert.deepEqual(answers[3].json.errors, { name: ['has already been taken'] });
    assert.equal(storedNames(), 'abcde');
  });

  it('fail alone when one of them rolls the transaction back', async () => {
    await sql`create trigger no_d before insert on tags when new.name = 'd' begin select raise(rollback, 'no'); end`.execute(
      db(),
    );
    const answers = await createAll([...'abcde']);
    assert.deepEqual(
      answers.map(({ status }) => status),
      [201, 201, 201, 500, 201],
    );
    assert.equal(storedNames(), 'abce');
  });

  for (const [way, count] of Object.entries({
    'a model': () => Tag.count(),
    Kysely: async () => (await db().selectFrom('tags').selectAll().execute()).length,
  })) {
    it(`are seen by the next request that looks through ${way}`, async () => {
      class AtMostFive extends scaffold(Controller, Tag) {
        async create() {
          return (await count()) < 5 ? super.create() : this.json({}, 429);
        }
      }
      await createAll(NAMES, AtMostFive);
      assert.equal(stored().length, 5);
    });
  }

  it('are written before a later insert, and before the database closes', async () => {
    const saves = [startSaving('a')];
    await settle();
    assert.deepEqual(stored(), []);
    await Tag.create({ name: 'b' });
    saves.push(startSaving('c'));
    await settle();
    await disconnect();
    assert.equal(storedNames(), 'abc');
    assert.deepEqual(await Promise.all(saves), [true, true]);
  });

  it('are written while a test mocks the timers', async () => {
    mock.timers.enable();
    assert.equal(await startSaving('a').finally(() => mock.timers.reset()), true);
  });
});
