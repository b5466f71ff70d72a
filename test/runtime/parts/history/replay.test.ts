import assert from 'node:assert/strict';
import { transaction } from '#railsish';
import { saveAll } from '#railsish/extend';
import { historyOf } from '#railsish/history';
import { useBills } from '../../../support/history.ts';

const SEEDS = (process.env.HISTORY_SEEDS ?? '1 2 3').split(' ').map(Number);
const BLANK = {
  title: null,
  total: null,
  note: null,
  due_at: null,
  data: null,
  person_id: null,
  tag_ids: [],
  watcher_ids: [],
};

/** Applies the entries from the oldest on. Each must start from what the ones before it left. */
function replay(entries) {
  const [state, lines] = [{ ...BLANK }, new Map()];
  for (const {
    changes: { lines: [oldRows, newRows] = [[], []], ...fields },
  } of entries.toReversed()) {
    for (const [key, [old, now]] of Object.entries(fields)) {
      assert.deepEqual(old, state[key], key);
      state[key] = now;
    }
    for (const row of oldRows) {
      assert.deepEqual({ ...lines.get(row.id), ...row }, lines.get(row.id));
      if (!newRows.some(({ id }) => id === row.id)) lines.delete(row.id);
    }
    for (const row of newRows) lines.set(row.id, { ...lines.get(row.id), ...row });
  }
  return { ...state, lines: [...lines.values()].sort((a, b) => a.id - b.id) };
}

function storedState(bill) {
  const { id, created_at, updated_at, lines, ...fields } = JSON.parse(JSON.stringify(bill));
  const rows = lines.map(({ created_at, updated_at, bill_id, ...row }) => row);
  return { ...fields, lines: rows.sort((a, b) => a.id - b.id) };
}

describe('history, after random writes', () => {
  const models = useBills();

  for (const seed of SEEDS)
    it(`replays to the stored state, with the seed ${seed}`, async () => {
      const { Bill, Line, Person, Tag, Watching } = models;
      let state = seed;
      const below = (count) => {
        state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
        return Math.floor((state / 2 ** 32) * count);
      };
      const pick = (list) => list[below(list.length)];
      const some = (list) => list.filter(() => below(2));
      const idsOf = (Model) => Model.order('id').pluck('id');
      const any = async (Model) => pick(await Model.order('id').all());
      const line = () => ({ text: `t${below(9)}`, quantity: pick([null, 1, 2]), gift: !below(2) });
      const fields = async () =>
        Object.fromEntries(
          some([
            ['title', `T${below(9)}`],
            ['total', pick([null, 0, 7])],
            ['due_at', pick([null, new Date(below(9) * 1e11)])],
            ['data', pick([null, { a: [below(3)] }, 'text', []])],
            ['person_id', pick([null, ...(await idsOf(Person))])],
          ]),
        );
      const links = async () => ({
        tag_ids: some(await idsOf(Tag)),
        watcher_ids: some(await idsOf(Person)),
      });
      const create = async () =>
        Bill.create({
          title: 'New',
          ...(await fields()),
          ...(await links()),
          lines: some([line(), line()]),
        });
      const writes = [
        create,
        create,
        async (bill) => bill.update(await fields()),
        async (bill) => bill.update(await links()),
        async (bill) => {
          const kept = some((await bill.load('lines')).lines).map(({ id }) => ({
            id,
            ...(below(2) ? line() : {}),
          }));
          await bill.update({
            ...(await fields()),
            lines: [...some([line()]), ...kept.toReversed()],
          });
        },
        async (bill) => bill.addLinks('tags', ...some(await idsOf(Tag))),
        async (bill) => bill.removeLinks('tags', ...some(await idsOf(Tag))),
        async (bill) => bill.addLinks('watchers', ...some(await idsOf(Person))),
        async (bill) => Watching.create({ bill, watcher: (await any(Person)) ?? null }),
        async (bill) => (await any(Watching))?.update({ bill }),
        async () => Watching.where({ id: some(await idsOf(Watching)) }).deleteAll(),
        async () => Bill.where({ id: some(await idsOf(Bill)) }).updateAll(await fields()),
        async () => {
          const input = await fields();
          await saveAll([
            ...some(await Bill.order('id').all()).map((bill) => bill.assign(input)),
            Bill.build({ title: 'A' }),
            Bill.build({ title: 'B' }),
          ]);
        },
        (bill) => Line.create({ bill, ...line() }),
        async (bill) => (await any(Line))?.update({ bill, ...line() }),
        async () => (await any(Line))?.destroy(),
        async () => Line.where({ id: some(await idsOf(Line)) }).updateAll(line()),
        async () => Line.where({ id: some(some(await idsOf(Line))) }).deleteAll(),
        async () => (await any(Tag))?.destroy(),
        async () => Tag.where({ id: some(some(await idsOf(Tag))) }).deleteAll(),
        async () =>
          saveAll([
            Tag.build({ name: 'x' }),
            Tag.build({ name: 'y' }),
            Person.build({ name: 'z' }),
          ]),
        async () => (await any(Person))?.destroy(),
        (bill) => bill.destroy(),
        (bill) =>
          assert.rejects(
            transaction(async () => {
              await bill.update({ title: 'Rolled back', lines: [line()] });
              throw new RangeError('Stop');
            }),
            RangeError,
          ),
      ];
      for (let count = 1; count <= 240; count += 1) {
        await pick(writes)((await any(Bill)) ?? (await create()));
        if (count % 40 > 0) continue;
        for (const bill of await Bill.preload('tags', 'watchers', 'lines').all()) {
          const [replayed, stored] = [replay(await historyOf(bill)), storedState(bill)];
          // Two rows of a model may hold the same link.
          for (const each of [replayed, stored]) each.watcher_ids = [...new Set(each.watcher_ids)];
          assert.deepEqual(replayed, stored);
        }
      }
    }).timeout(60_000);
});
