import assert from 'node:assert/strict';
import {
  belongsTo,
  Controller,
  db,
  model,
  routes,
  scaffold,
  secret,
  string,
  text,
  unrestricted,
  virtual,
} from '#railsish';
import { csv } from '#railsish/csv';
import { Browser } from '#railsish/testing';
import { indexesOfTable } from '../../../../runtime/src/database/schema/catalog.ts';
import { Schema } from '../../../../runtime/src/database/schema/schema.ts';
import { settings } from '../../../../runtime/src/kernel/settings.ts';
import { importInto, problemsOf } from '../../../support/office.ts';
import { useTables } from '../../../support/runtime.ts';

const TAKEN = ['has already been taken'];
const stamps = () => ({ created_at: new Date(), updated_at: new Date() });
const store = (table, values) =>
  db()
    .insertInto(table)
    .values({ ...values, ...stamps() })
    .execute();
const visit = (Class) =>
  new Browser(routes((r) => r.resources('/records', csv(scaffold(Controller, Class)))));

describe('trimming strings', () => {
  const fields = () => ({
    name: string({ unique: true, maxLength: 8 }),
    code: string({ trim: false }),
    body: text(),
    wifi_password: string(),
    pin: virtual(string()),
    token: secret(string()),
  });
  class Label extends model('labels', fields()) {}
  useTables({
    labels(t) {
      t.string('name', { unique: true });
      for (const name of ['code', 'body', 'wifi_password', 'token']) t.text(name);
    },
  });
  beforeEach(() => Object.assign(settings, { trimStrings: true }));
  afterEach(() => Object.assign(settings, { trimStrings: undefined }));

  it('happens before the checks, and never to text, passwords or secrets', async () => {
    const names = Object.keys(fields());
    const label = unrestricted(() =>
      Label.build(Object.fromEntries(names.map((name) => [name, '\u00a0 billing\t']))),
    );

    assert.deepEqual(
      unrestricted(() => names.filter((name) => label[name] === 'billing')),
      ['name'],
    );
    await label.saveOrThrow();
    const twin = Label.build({ name: 'billing ' });
    assert.deepEqual([await twin.save(), twin.errors.on('name')], [false, TAKEN]);
    assert.equal((await Label.findOrCreateBy({ name: ' billing' })).id, label.id);
  });

  it("is left to each field in an app without the setting, and in another program's table", () => {
    const Existing = model('labels', fields(), { existing: true });
    assert.equal(Existing.build({ name: ' a ' }).name, ' a ');
    settings.trimStrings = undefined;
    assert.equal(Label.build({ name: ' a ' }).name, ' a ');
    assert.equal(
      model('labels', { name: string({ trim: true }) }).build({ name: ' a ' }).name,
      'a',
    );
    assert.throws(() => text({ trim: true }), /no option "trim"/);
  });

  it('leaves a stored value with spaces alone, so that it can be found, edited and imported', async () => {
    await store('labels', { name: 'billing' });
    await store('labels', { name: 'billing ' });
    const browser = visit(Label);

    assert.equal((await browser.post('/records/2', { name: 'billing ', body: 'x' })).status, 303);
    const file = (await browser.get('/records.csv')).body;
    assert.equal((await importInto(browser, file, {}, '/records')).status, 200);
    assert.deepEqual(await Label.query().pluck('name'), ['billing', 'billing ']);
    assert.ok(await Label.findBy({ name: 'billing ', body: 'x' }));
  });
});

describe('a string that ignores case', () => {
  class Tag extends model('tags', { name: string({ unique: true, ignoreCase: true }) }) {}
  class Entry extends model('entries', {
    tag: belongsTo(() => Tag),
    title: string({ ignoreCase: true }),
  }) {
    static {
      this.uniqueTogether('tag', 'title');
    }
  }
  useTables({
    tags: (t) => t.string('name', { unique: true, ignoreCase: true }),
    entries(t) {
      t.references('tag', 'tags');
      t.string('title');
    },
  });
  const addIndex = () =>
    new Schema().addIndex('entries', ['tag_id', 'title'], { unique: true, ignoreCase: ['title'] });
  const errorsOf = async (record) => ((await record.save()) ? {} : record.errors.toJSON());

  it('keeps its case, is found in any, and is taken in any of A to Z', async () => {
    const tag = await Tag.create({ name: 'Billing' });
    const twin = Tag.build({ name: 'bILLING' });

    assert.deepEqual([await twin.isValid(), twin.errors.on('name')], [false, TAKEN]);
    assert.equal((await Tag.findOrCreateBy({ name: 'BILLING' })).name, 'Billing');
    assert.equal(await Tag.where('name', '!=', 'billing').count(), 0);
    assert.deepEqual(await errorsOf(tag.assign({ name: 'billing' })), {});
    for (const name of ['Äpfel', 'äpfel'])
      assert.deepEqual(await errorsOf(Tag.build({ name })), {});
  });

  it('gives the usual error to a save that loses a race', async () => {
    await addIndex();
    const { id: tag_id } = await Tag.create({ name: 'Billing' });
    const overtaken = (Class, table, values) =>
      class extends Class {
        static {
          this.beforeCreate(() => store(table, values));
        }
      };

    assert.deepEqual(await errorsOf(overtaken(Tag, 'tags', { name: 'a' }).build({ name: 'A' })), {
      name: TAKEN,
    });
    const Late = overtaken(Entry, 'entries', { tag_id, title: 'a' });
    assert.deepEqual(await errorsOf(Late.build({ tag_id, title: 'A' })), { title: TAKEN });
  });

  it("is understood by an import, in the file's own rows and in references", async () => {
    const twins = await importInto(visit(Tag), 'name\nBilling\nbilling', {}, '/records');
    assert.match(problemsOf(twins).join(), /^3 \w+ has already been taken$/);

    await Tag.create({ name: 'Billing' });
    await importInto(visit(Entry), 'title,Tag\na,Billing\nb,BILLING', {}, '/records');
    assert.deepEqual(await Entry.query().pluck('tag_id'), Array(2).fill((await Tag.all())[0].id));
  });

  it('keeps its index through renames, and names the rows that stand in the way of one', async () => {
    const schema = new Schema();
    await schema.renameColumn('tags', 'name', 'Full name');
    await schema.renameTable('tags', 'topics');
    assert.deepEqual(await indexesOfTable('topics'), [
      {
        name: 'index_topics_on_Full name',
        columns: ['Full name'],
        unique: true,
        ignoreCase: ['Full name'],
      },
    ]);

    await store('topics', { 'Full name': 'a' });
    for (const title of ['a', 'A']) await store('entries', { tag_id: 1, title });
    await assert.rejects(addIndex(), /rows 1 and 2 have the same value, if case is ignored/);
    await assert.rejects(
      schema.addColumns('entries', (t) => t.string('slug', { ignoreCase: true })),
      /Add unique: true/,
    );
  });
});
