import assert from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';
import fc from 'fast-check';
import { afterCommit, db, model, string, transaction } from '#railsish';
import { useTables } from '../../support/runtime.ts';

class Note extends model('notes', { title: string({ required: true, unique: true }) }) {}

const stored = async () => (await Note.order('title').all()).map(({ title }) => title);
const insert = (title, kysely = db()) =>
  kysely
    .insertInto('notes')
    .values({ title, created_at: new Date(), updated_at: new Date() })
    .execute();

async function failLate(title) {
  await Note.create({ title });
  await setTimeout(30);
  throw new Error('late');
}

describe('work side by side in a transaction', () => {
  useTables({ notes: (t) => t.string('title') });

  it('is not stored after a part of it has failed', async () => {
    let creates = [];
    const all = transaction(() => {
      creates = ['', 'a', 'b'].map((title) => Note.create({ title }));
      return Promise.all(creates);
    });
    await assert.rejects(all, /can't be blank/);
    await Promise.allSettled(creates);
    assert.deepEqual(await stored(), []);
  });

  it('throws once the transaction has ended, however it asks', async () => {
    const asks = [
      () => Note.count(),
      () => insert('a'),
      () => Note.create({ title: 'b' }),
      () => transaction(() => insert('c')),
    ];
    let late = [];
    const kept = await transaction(async () => {
      late = asks.map((ask) => setTimeout(30).then(ask));
      return db();
    });
    await Promise.all(
      [...late, insert('d', kept)].map((each) => assert.rejects(each, /has ended/)),
    );
    assert.deepEqual(await stored(), []);
  });

  it('is kept when a nested transaction beside it fails late', async () => {
    await transaction(() =>
      Promise.allSettled([
        transaction(() => failLate('undone')),
        setTimeout(10).then(() => insert('plain')),
        setTimeout(10).then(() => Note.create({ title: 'saved' })),
      ]),
    );
    assert.deepEqual(await stored(), ['plain', 'saved']);
  });

  it('belongs to the level that executes it, whichever made its Kysely', async () => {
    await transaction(async () => {
      const outer = db();
      await transaction(() => insert('undone', outer).then(() => failLate('too'))).catch(() => {});
      await insert('kept', outer);
    });
    assert.deepEqual(await stored(), ['kept']);
  });

  it('stores exactly what was done where every level succeeded', async () => {
    const { level } = fc.letrec((tie) => ({
      level: fc.record({
        fails: fc.boolean(),
        isImpatient: fc.boolean(),
        parts: fc.array(fc.tuple(fc.nat(3), fc.option(tie('level'), { maxDepth: 3, freq: 2 })), {
          maxLength: 3,
        }),
      }),
    }));
    const check = async (plan) => {
      const [started, announced] = [[], []];
      /** Resolves with the titles that it was told are written. */
      const play = ({ fails, isImpatient, parts }, path) =>
        transaction(async () => {
          const running = parts.map(async ([pause, nested], index) => {
            const title = `${path}${index}`;
            if (pause) await setTimeout(pause);
            if (nested) return play(nested, title);
            await insert(title);
            await afterCommit(() => announced.push(title));
            return [title];
          });
          const settled = Promise.allSettled(running);
          started.push(settled);
          await (fails && isImpatient ? setTimeout(1) : settled);
          if (fails) throw new Error('planned');
          return (await settled).flatMap(({ value = [] }) => value);
        });
      await db().deleteFrom('notes').execute();
      const expected = (await play({ ...plan, fails: false }, 'n')).sort();
      while (started.length > 0) await started.pop();
      assert.deepEqual([await stored(), announced.sort()], [expected, expected]);
    };
    await fc.assert(fc.asyncProperty(level, check), { seed: 12, numRuns: 150 });
  });
});
