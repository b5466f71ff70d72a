import assert from 'node:assert/strict';
import { sql } from 'kysely';
import {
  asUser,
  belongsTo,
  belongsToOneOf,
  Controller,
  hasMany,
  integer,
  jsonShape,
  model,
  RecordInUse,
  routes,
  SecurityViolation,
  scaffold,
  string,
  text,
  unrestricted,
} from '#railsish';
import { saveAll } from '#railsish/extend';
import { Browser } from '#railsish/testing';
import { db } from '../../../../runtime/src/database/connection.ts';
import { exclusively } from '../../../../runtime/src/database/schema/migrator.ts';
import { oneOfChecks } from '../../../../runtime/src/database/schema/one_of.ts';
import { Schema } from '../../../../runtime/src/database/schema/schema.ts';
import { queriesOf, useTables } from '../../../support/runtime.ts';

class Bill extends model('bills', {
  title: string(),
  owner: integer(),
  notes: hasMany(() => Note, { dependent: 'destroy' }),
}) {}
class Client extends model('clients', { name: string(), notes: hasMany(() => Note) }) {}
const fieldsFor = (bill, options = { required: true }) => ({
  body: text(),
  bill: belongsTo(bill),
  client: belongsTo(() => Client),
  subject: belongsToOneOf(['bill', 'client'], options),
});
class Note extends model(
  'notes',
  fieldsFor(() => Bill),
) {}

const COLUMNS = ['bill_id', 'client_id'];
const migrate = (change) => exclusively(() => change(new Schema()));
const bodies = async (query) => (await query.pluck('body')).join(' ');

describe('a reference to one of several models', () => {
  let [bill, client] = [];
  useTables({
    bills(t) {
      t.string('title');
      t.integer('owner');
    },
    clients: (t) => t.string('name'),
    notes(t) {
      t.text('body');
      t.references('bill', 'bills');
      t.references('client', 'clients');
    },
  });
  beforeEach(async () => {
    await migrate((schema) => schema.setOneOf('notes', 'subject', COLUMNS, { required: true }));
    [bill, client] = [
      await Bill.create({ title: 'March', owner: 1 }),
      await Client.create({ name: 'Ada' }),
    ];
    await Note.create({ body: 'late', subject: bill });
    await Note.create({ body: 'kind', subject: client });
  });

  it('reads the one that is set, and clears the others when it is assigned', async () => {
    const note = await Note.find(1);
    assert.throws(() => note.subject, /is not loaded/);
    assert.equal((await note.load('subject')).subject.title, 'March');
    await note.update({ subject: client });
    await note.reload();
    assert.deepEqual([note.bill_id, note.client_id], [null, 1]);
    assert.throws(() => note.assign({ subject: note }), /takes a saved bill or client, or null/);
  });

  it('preloads with one query for each model, also in a path and a JSON shape', async () => {
    let notes = [];
    const queries = await queriesOf(async () => {
      notes = await Note.preload('subject').all();
    });
    assert.deepEqual(
      [queries.length, ...notes.map(({ subject }) => String(subject))],
      [3, 'March', 'Ada'],
    );
    const found = await Client.preload('notes.subject.notes').find(1);
    assert.equal(found.notes[0].subject.notes[0].body, 'kind');
    const shape = jsonShape(Note, [], { about: { from: 'subject', as: String } });
    assert.deepEqual(await shape(await Note.all()), [{ about: 'March' }, { about: 'Ada' }]);
  });

  it('tells records with the same id apart in a condition', async () => {
    const conditions = [bill, [client], [client, bill], Client.where({ name: 'Ada' }), [], null];
    const found = [];
    for (const subject of conditions) found.push(await bodies(Note.where({ subject })));
    assert.deepEqual(found, ['late', 'kind', 'late kind', 'kind', '', '']);
    assert.throws(() => Note.where({ subject: 1 }), /takes a saved bill or client/);
  });

  it('gives a message for none or both, however it is written', async () => {
    await assert.rejects(Note.create({}), /Subject can't be blank$/);
    await assert.rejects(Note.create({ bill, client }), /Subject can be only one bill or client$/);
    const both = Note.build({ bill, client });
    await saveAll([Note.build({ bill }), both]);
    assert.deepEqual(both.errors.on('subject'), ['can be only one bill or client']);
    await assert.rejects(
      Note.query().updateAll({ client_id: 1 }),
      /Subject must be exactly one bill or client$/,
    );
    await assert.rejects(sql`update notes set bill_id = null`.execute(db()), /1_subject/);
    await Note.query().updateAll({ subject: client });
    assert.equal(await Note.where({ subject: bill }).count(), 0);
  });

  it('gives a message when two saves cross', async () => {
    const [mine, theirs] = [await Note.find(1), await Note.find(1)];
    await theirs.update({ subject: client });
    mine.subject = await Bill.create({ title: 'April' });
    assert.equal(await mine.save(), false);
    assert.deepEqual(mine.errors.on('subject'), ['must be exactly one bill or client']);
  });

  it('goes with its subject, or keeps it, as that association says', async () => {
    await bill.destroy();
    await assert.rejects(client.destroy(), RecordInUse);
    assert.equal(await bodies(Note.query()), 'kind');
  });

  describe('under access rules', () => {
    class OwnBill extends Bill {
      static {
        this.letSee((user) => user.id === 3 || { owner: user.id });
        this.letChange((user) => ({ owner: user.id }));
      }
    }
    const following = (options) =>
      class extends model(
        'notes',
        fieldsFor(() => OwnBill, options),
      ) {
        static {
          this.inheritRowRules('subject');
        }
      };

    it('follows the row rules of whichever subject it has', async () => {
      const Ruled = following();
      const seen = [];
      for (const user of [{ id: 1 }, { id: 2 }, { id: 3 }, undefined])
        seen.push(await asUser(user, () => bodies(Ruled.query())));
      assert.deepEqual(seen, ['late kind', 'kind', 'late kind', 'kind']);
      await asUser({ id: 2 }, async () => {
        await assert.rejects(Ruled.create({ bill_id: 1 }), /Bill must exist/);
        await (await Ruled.find(2)).update({ body: 'fair' });
      });
      await asUser({ id: 3 }, async () => {
        await assert.rejects((await Ruled.find(1)).update({ body: 'x' }), SecurityViolation);
        await assert.rejects((await Ruled.find(2)).update({ subject: bill }), SecurityViolation);
      });
      assert.equal(await bodies(Note.where({ subject: client })), 'fair');
    });

    it('has no rules to follow while it is empty', async () => {
      await migrate((schema) => schema.setOneOf('notes', 'subject', COLUMNS));
      const Ruled = following({});
      await asUser({ id: 2 }, async () => {
        await Ruled.create({ body: 'loose' });
        assert.equal(await bodies(Ruled.query()), 'kind loose');
      });
    });

    it('takes a field rule for all its members', async () => {
      class Closed extends Note {
        static {
          this.letAccess('subject', { if: (_note, user) => user });
        }
      }
      const note = await Closed.preload('subject').find(1);
      assert.deepEqual([note.isReadable('subject'), 'bill_id' in note.toJSON()], [false, false]);
      assert.throws(() => note.subject, SecurityViolation);
      assert.throws(() => Closed.where({ subject: bill }), SecurityViolation);
      assert.equal(
        unrestricted(() => note.subject.title),
        'March',
      );
    });
  });

  it('is one field on pages, and its columns in JSON and filters', async () => {
    const browser = new Browser(
      routes((r) => {
        for (const [path, Model] of Object.entries({
          '/bills': Bill,
          '/clients': Client,
          '/notes': Note,
        }))
          r.resources(path, scaffold(Controller, Model));
      }),
    );
    const page = async (path) => (await browser.get(path)).body;
    assert.match(
      await page('/notes'),
      /data-label="Subject">Bill: <a href="\/bills\/1">March.*Client: <a href="\/clients\/1">Ada/s,
    );
    assert.match(await page('/notes/2'), /<dt>Subject<\/dt><dd>Client: <a/);
    assert.doesNotMatch(await page('/notes?filter[client_id]=1'), /late|data-label="Subject"/);
    assert.match(await page('/clients/1'), /href="\/notes\/new\?client_id=1.*kind/s);
    const refused = await browser.post('/notes', { body: 'typed', bill_id: '1', client_id: '1' });
    assert.equal(refused.status, 422);
    assert.equal(refused.body.match(/Subject can be only one bill or client/g).length, 1);
    assert.match(refused.body, /typed<\/textarea>/);
  });

  it('names a mistake in its declaration', () => {
    const declare = (more) => () => model('notes', { ...fieldsFor(() => Bill), ...more });
    assert.throws(() => belongsToOneOf(['bill', 'bill']), /two or more different/);
    assert.throws(declare({ bill: string() }), /"bill", which is not one of its belongsTo/);
    assert.throws(
      declare({ bill: belongsTo(() => Bill, { required: true }) }),
      /Make subject required/,
    );
    assert.throws(
      declare({ other: belongsToOneOf(['client', 'bill']) }),
      /in another belongsToOneOf/,
    );
  });

  describe('in a migration', () => {
    const addParent = (options) =>
      migrate(async (schema) => {
        await schema.addColumns('notes', (t) => t.references('note', 'notes'));
        await schema.setOneOf('notes', 'subject', [...COLUMNS, 'note_id'], options);
      });

    for (const options of [{ required: true }, {}])
      it(`takes a model away only when no row has it, ${options.required ? 'required' : 'optional'}`, async () => {
        await addParent(options);
        await sql`update notes set client_id = null, note_id = 1 where id = 2`.execute(db());
        const back = () =>
          migrate(async (schema) => {
            await schema.setOneOf('notes', 'subject', COLUMNS, options);
            await schema.removeColumns('notes', 'note_id');
          });
        await assert.rejects(back(), /note_id is still the subject of row 2 in notes/);
        await sql`delete from notes where id = 2`.execute(db());
        await back();
        assert.equal(await bodies(Note.query()), 'late');
        await assert.rejects(sql`update notes set client_id = 1`.execute(db()), /1_subject/);
      });

    it('names the rows that do not pass', async () => {
      await migrate((schema) =>
        schema.setOneOf('notes', 'subject', COLUMNS, { required: 'in the model' }),
      );
      assert.equal((await oneOfChecks('notes')).get('subject').required, 'in the model');
      await sql`update notes set bill_id = null, client_id = null`.execute(db());
      await assert.rejects(
        migrate((schema) => schema.setOneOf('notes', 'subject', COLUMNS, { required: true })),
        /exactly one of bill_id, client_id, which is not so in row 1 and 1 more/,
      );
    });

    it('keeps the check through renames and other changes, and does not drop it with a column', async () => {
      await migrate(async (schema) => {
        await schema.renameColumn('notes', 'bill_id', 'order_id');
        await schema.renameTable('notes', 'remarks');
        await schema.changeColumn('remarks', (t) => t.string('body', { required: true }));
      });
      assert.deepEqual(
        [...(await oneOfChecks('remarks'))],
        [['subject', { columns: ['order_id', 'client_id'], required: true }]],
      );
      await assert.rejects(
        migrate((schema) => schema.removeColumns('remarks', 'order_id')),
        /is one of the columns of subject/,
      );
      await migrate((schema) => schema.removeOneOf('remarks', 'subject'));
      assert.equal((await oneOfChecks('remarks')).size, 0);
    });
  });
});
