import assert from 'node:assert/strict';
import fc from 'fast-check';
import { belongsTo, Controller, db, manyToMany, model, scaffold, string } from '#railsish';
import { csv } from '#railsish/csv';
import { Schema } from '../../../../runtime/src/database/schema/schema.ts';
import {
  Client,
  importInto,
  Order,
  problemsOf,
  useOffice,
  valuesOf,
  visit,
} from '../../../support/office.ts';
import { queriesOf, useTables } from '../../../support/runtime.ts';

describe('references in an imported file', () => {
  useOffice();
  const addClients = async (...names) => {
    for (const name of names) await Client.create({ name });
  };
  const watchers = async () =>
    (await Order.preload('watchers').all()).map((order) => order.watchers.map(String).join('|'));

  it('are names under a label, and ids under a key', async () => {
    await addClients('1', '2026');
    await importInto(visit(), 'title,Client\nA,1\nB,2026');
    await importInto(visit(), 'title,client_id\nC,1\nD,Bob');
    await importInto(visit(), 'title,Client ID\nE,1');
    assert.deepEqual(await valuesOf('client_id'), ['3', '4', '1', '2', '1']);
  });

  it('are not taken for ids under a label, where names can be numbers', async () => {
    await addClients('101');
    assert.deepEqual(problemsOf(await importInto(visit(), 'title,Client,Watchers\nA,2,1')), [
      '2 Client “2” must exist',
      '2 Watchers “1” must exist',
    ]);
  });

  it('can be names with commas, where a list can be read in only one way', async () => {
    await addClients('nuts, bolts', 'Lee; Cy');
    await importInto(visit(), 'title,Watchers\nA,"nuts, bolts"\nB,"Ann, Lee; Cy, Bob"');
    await addClients('nuts', 'bolts');
    assert.match(
      problemsOf(await importInto(visit(), 'title,Watchers\nC,"Ann, nuts, bolts"')).join(),
      /^2 Watchers “Ann, nuts, bolts” is ambiguous/,
    );
    await importInto(
      visit(),
      'title;Watchers\nC;["nuts, bolts"]\nD;["nuts", "bolts"]\nE;bolts, nuts',
    );
    assert.deepEqual(await watchers(), [
      'nuts, bolts',
      'Ann|Bob|Lee; Cy',
      'nuts, bolts',
      'nuts|bolts',
      'nuts|bolts',
    ]);
  });

  it('take a few statements for many names', async () => {
    const names = Array.from({ length: 300 }, (_, index) => `Client ${index}`);
    await addClients(...names);
    const file = `title,Client\n${names.map((name) => `T,${name}`).join('\n')}`;
    const statements = await queriesOf(() => importInto(visit(), file));
    assert.equal((await Order.find(300)).client_id, 302);
    assert.ok(statements.length < 10, String(statements.length));
  });
});

class Topic extends model('topics', {
  name: string({ required: true }),
  parent: belongsTo(() => Topic),
  peers: manyToMany(() => Topic, { through: 'peerings', keys: ['topic_id', 'peer_id'] }),
}) {}

describe('rows that refer to each other', () => {
  useTables({
    topics(t) {
      t.string('name');
      t.references('parent', 'topics');
    },
  });
  beforeEach(() =>
    new Schema().createTable('peerings', (t) => {
      t.references('topic', 'topics');
      t.references('peer', 'topics');
    }),
  );
  const topics = () => visit(csv(scaffold(Controller, Topic)));
  const tree = async () =>
    (await Topic.preload('parent', 'peers').all())
      .map(
        ({ name, parent, peers }) =>
          `${name}<${parent ?? ''}${peers
            .map((each) => `+${each}`)
            .sort()
            .join('')}`,
      )
      .sort();
  const empty = async () => {
    await db().deleteFrom('peerings').execute();
    await db().updateTable('topics').set({ parent_id: null }).execute();
    await db().deleteFrom('topics').execute();
  };

  it('are imported with a child before its parent', async () => {
    const { json } = await importInto(topics(), 'name,parent\nRakes,Garden\nGarden,');
    assert.deepEqual([json.created, json.updated], [2, 0]);
    assert.deepEqual(await tree(), ['Garden<', 'Rakes<Garden']);
  });

  it('can move an existing record under a new one', async () => {
    await Topic.create({ name: 'Rakes' });
    await importInto(topics(), 'id,name,parent\n1,Rakes,Garden\n,Garden,');
    assert.deepEqual(await tree(), ['Garden<', 'Rakes<Garden']);
  });

  it("are not written again from their export, also by an update of the app's own", async () => {
    class OwnTopics extends csv(scaffold(Controller, Topic)) {
      async update() {
        const topic = await Topic.find(this.param('id'));
        await topic.fill(this.body, ['name', 'peers']).save();
        return this.json(topic);
      }
    }
    const tools = await Topic.create({ name: 'Tools' });
    const { id, updated_at } = await Topic.create({ name: 'Rakes', peers: [tools] });
    const browser = visit(OwnTopics);

    const { json } = await importInto(browser, (await browser.get('/orders.csv')).body);
    assert.equal(json.updated, 2);
    assert.deepEqual((await Topic.find(id)).updated_at, updated_at);

    await importInto(browser, `id,peers\n${id},Rakes`);
    assert.deepEqual(await tree(), ['Rakes<+Rakes', 'Tools<']);
  });

  it('are refused where a name is that of two, in any order', async () => {
    await Topic.create({ name: 'Tools' });
    for (const rows of ['Rakes,Tools\nTools,', 'Tools,\nRakes,Tools', 'A,\nRakes,A\nA,'])
      assert.match(
        problemsOf(await importInto(topics(), `name,parent\n${rows}`)).join(),
        /^\d parent “\w+” is ambiguous/,
      );
  });

  it('name the row that another one waits for in vain', async () => {
    assert.deepEqual(problemsOf(await importInto(topics(), 'id,name,parent_id\n8,Rakes,9\n9,,')), [
      '2 parent_id refers to line 3, which cannot be imported',
      "3 name can't be blank",
    ]);
  });

  it('come back from their export, by name or id, in any order and with circles', async () => {
    const index = fc.nat(5);
    const graphs = fc.array(
      fc.tuple(fc.option(index, { freq: 3 }), fc.uniqueArray(index, { maxLength: 2 }), fc.nat()),
      {
        minLength: 6,
        maxLength: 6,
      },
    );
    const holds = async (graph) => {
      await empty();
      const made = [];
      for (const place of graph.keys()) made.push(await Topic.create({ name: `T${place}` }));
      for (const [place, [parent, peers]] of graph.entries())
        await made[place].update({
          parent: made[parent] ?? null,
          peers: peers.map((each) => made[each]),
        });
      // An export waits for the next second if a record has changed in this one.
      await db()
        .updateTable('topics')
        .set({ updated_at: new Date(Date.now() - 60_000) })
        .execute();
      const [header, ...exported] = (await topics().get('/orders.csv')).body.trim().split('\r\n');
      const named = graph.map(
        ([parent, peers], place) =>
          `T${place},${made[parent] ?? ''},${peers.map((each) => `T${each}`).join(';')}`,
      );
      const [before, order] = [
        await tree(),
        [...graph.keys()].sort((a, b) => graph[a][2] - graph[b][2]),
      ];
      for (const [first, rows] of [
        [header, exported],
        ['name,parent,peers', named],
      ]) {
        await empty();
        const page = await importInto(
          topics(),
          [first, ...order.map((place) => rows[place])].join('\n'),
        );
        assert.deepEqual([problemsOf(page), page.json.created, await tree()], [[], 6, before]);
      }
    };
    await fc.assert(fc.asyncProperty(graphs, holds), { seed: 24, numRuns: 20 });
  }).timeout(180_000);

  it('take statements in proportion to their number, when each waits for the next', async () => {
    const costOf = async (length) => {
      await empty();
      const rows = Array.from({ length }, (_, index) => `T${index},T${index + 1}`);
      const statements = await queriesOf(() =>
        importInto(topics(), `name,parent\n${rows.join('\n')}\nT${length},`),
      );
      assert.equal(await Topic.count(), length + 1);
      return statements.length;
    };
    assert.ok((await costOf(200)) < 11 * (await costOf(20)));
  });
});
