import assert from 'node:assert/strict';
import fc from 'fast-check';
import {
  belongsTo,
  Controller,
  db,
  hasMany,
  model,
  routes,
  scaffold,
  sql,
  string,
  transaction,
} from '#railsish';
import { bulk } from '#railsish/bulk';
import { Browser } from '#railsish/testing';
import { connect } from '../../../../runtime/src/database/connect.ts';
import { disconnect } from '../../../../runtime/src/database/connection.ts';
import { queriesOf, useTables } from '../../../support/runtime.ts';

class Board extends model('boards', {
  cards: hasMany(() => Card, { dependent: 'destroy' }),
}) {}

class Card extends model('cards', {
  name: string(),
  board: belongsTo(() => Board),
  previous: belongsTo(() => Card),
}) {}

describe('work that only awaits queries on SQLite', () => {
  beforeEach(() => connect('sqlite::memory:'));
  afterEach(disconnect);
  const ask = () => sql`select 1`.execute(db());

  /** Repeats `step` until a timer has fired. If none can, the count ends it. */
  async function letsTimersFire(step) {
    let hasFired = false;
    setTimeout(() => {
      hasFired = true;
    }, 1);
    for (let count = 0; count < 200_000 && !hasFired; count += 1) await step();
    assert.ok(hasFired);
  }

  it('lets timers fire', () => letsTimersFire(ask));

  it('lets them fire inside a transaction', () => transaction(() => letsTimersFire(ask)));

  it('lets them fire while it reads a stream of rows', async () => {
    const numbers = sql`(with recursive n(i) as (select 1 union all select i + 1 from n) select i from n)`;
    const rows = db().selectFrom(numbers.as('numbers')).selectAll().stream();
    await letsTimersFire(() => rows.next()).finally(() => rows.return());
  });

  it('gives a second loop as much time as the first', async () => {
    const counts = [0, 0];
    const loop = async (index) => {
      for (; Math.max(...counts) < 30_000; counts[index] += 1) await ask();
    };
    await Promise.all([loop(0), loop(1)]);
    assert.ok(Math.min(...counts) > 3000, String(counts));
  });
});

describe('destroying records that refer to each other', () => {
  useTables({
    boards() {},
    cards(t) {
      t.string('name');
      t.references('board', 'boards');
      t.references('previous', 'cards');
    },
  });
  const LENGTH = 60;

  /** Each card refers to the one before it, in an order that is not that of their ids. */
  async function shuffledChain() {
    const board = await Board.create({});
    const cards = [];
    for (let index = 0; index < LENGTH; index += 1) cards.push(await Card.create({ board }));
    const [chain] = fc.sample(fc.shuffledSubarray(cards, { minLength: LENGTH }), { seed: 24 });
    for (const [index, card] of chain.entries()) await card.update({ previous: chain[index - 1] });
    return { board, chain };
  }

  const attemptsOf = async (work) =>
    (await queriesOf(work)).filter((text) => text.startsWith('delete from "cards"')).length;

  const destroyInBulk = (ids) =>
    new Browser(routes((r) => r.resources('/cards', bulk(scaffold(Controller, Card))))).json(
      'POST',
      '/cards/bulk',
      { action: 'destroy', ids, count: ids.length },
    );

  it('tries each at most twice, in bulk', async () => {
    const { chain } = await shuffledChain();
    const attempts = await attemptsOf(() => destroyInBulk(chain.map(({ id }) => id)));
    assert.equal(await Card.count(), 0);
    assert.ok(attempts >= LENGTH && attempts <= 2 * LENGTH, String(attempts));
  });

  it('tries each at most twice, with their owner', async () => {
    const { board } = await shuffledChain();
    const attempts = await attemptsOf(() => board.destroy());
    assert.equal(await Card.count(), 0);
    assert.ok(attempts >= LENGTH && attempts <= 2 * LENGTH, String(attempts));
  });

  it('names the record that an outsider refers to, and destroys none', async () => {
    const { chain } = await shuffledChain();
    await chain[20].update({ name: 'Wanted' });
    await Card.create({ previous: chain[20] });
    const { status, json } = await destroyInBulk(chain.map(({ id }) => id));
    assert.equal(status, 409);
    assert.match(json.error, /because of “Wanted”/);
    assert.equal(await Card.count(), LENGTH + 1);
  });

  it('destroys a circle of them with their owner, unless an outsider refers to one', async () => {
    const { board, chain } = await shuffledChain();
    await chain[0].update({ previous: chain.at(-1) });
    const outsider = await Card.create({ previous: chain[20] });
    await assert.rejects(board.destroy(), /cannot be destroyed while other records refer to it/);
    assert.equal(await Card.where({ previous_id: null }).count(), 0);
    assert.equal(await Card.count(), LENGTH + 1);

    await outsider.destroy();
    await board.destroy();
    assert.equal(await Card.count(), 0);
  });
});
