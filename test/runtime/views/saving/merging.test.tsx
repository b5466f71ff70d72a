/** @jsxRuntime automatic @jsxImportSource preact */
import assert from 'node:assert/strict';
import {
  boolean,
  Controller,
  datetime,
  db,
  FormField,
  model,
  never,
  RecordForm,
  routes,
  scaffold,
  string,
  submit,
  TextField,
  text,
  time,
} from '#railsish';
import { Browser } from '#railsish/testing';
import { PageForm, useMigrated } from '../../../support/forms.ts';
import { Article, Author, fillForum, Tag, useForum } from '../../../support/forum.ts';
import { useTables, withEnv } from '../../../support/runtime.ts';

describe('two people who edit one record', () => {
  useForum();
  useMigrated();
  beforeEach(fillForum);
  const draw = (Class = scaffold(Controller, Article)) =>
    routes((r) => r.resources('/articles', Class));
  const router = draw();
  const edit = (app = router) => PageForm.open(new Browser(app), '/articles/1/edit');
  const stored = async (...names) => {
    const json = (await Article.preload('tags').find(1)).toJSON();
    return names.map((name) => json[name]);
  };

  it('both keep their changes to different fields', async () => {
    const [ann, bob] = [await edit(), await edit()];
    await ann.set({ status: 'draft', author_id: '2', meta: '{"a":1}' }).saves();
    await bob.set({ views: '11' }).saves();
    assert.deepEqual(await stored('status', 'author_id', 'meta', 'views'), [
      'draft',
      2,
      { a: 1 },
      11,
    ]);
  });

  it('keep them when all save at the same moment', async () => {
    const changes = { title: 'T', status: 'draft', views: '1', price: '2.00', meta: '[3]' };
    const forms = [];
    for (const [name, value] of Object.entries({ ...changes, 'tag_ids[#3]': true }))
      forms.push((await edit()).set({ [name]: value }));
    await Promise.all(forms.map((form) => form.saves()));
    assert.deepEqual(await stored(...Object.keys(changes), 'tag_ids'), [
      'T',
      'draft',
      1,
      '2.00',
      [3],
      [1, 2, 3],
    ]);
  });

  it('cannot both change one field at the same moment', async () => {
    const forms = [(await edit()).set({ title: 'Ann' }), (await edit()).set({ title: 'Bob' })];
    const [ann, bob] = await Promise.all(forms.map((form) => form.send()));
    assert.deepEqual([ann.status, bob.status].sort(), [303, 409]);
    assert.deepEqual(await stored('title'), [ann.status === 303 ? 'Ann' : 'Bob']);
  });

  it('have no conflict if they make the same change', async () => {
    const [ann, bob] = [await edit(), await edit()];
    await ann.set({ price: '5' }).saves();
    await bob.set({ price: '5.00' }).saves();
  });

  it('add and remove links independently', async () => {
    await Tag.create({ name: 'w' });
    const [ann, bob] = [await edit(), await edit()];
    await ann.set({ 'tag_ids[#1]': false, 'tag_ids[#3]': true }).saves();
    await bob.set({ 'tag_ids[#2]': false, 'tag_ids[#4]': true }).saves();
    assert.deepEqual(await stored('tag_ids'), [[3, 4]]);
  });

  it('see both values of a conflict as the page shows them, beside other errors', async () => {
    const [ann, bob] = [await edit(), await edit()];
    await ann.set({ author_id: '2', status: '', views: '1', price: '7' }).saves();
    const back = await bob
      .set({ author_id: '', status: 'draft', views: 'many', title: '' })
      .comesBack(409);
    const { text } = back.page;
    assert.match(text, /changed “Author” Their value Bob Your value —/);
    assert.match(text, /changed “Status” Their value — Your value Draft/);
    assert.match(text, /Views .*Their value 1 Your value many/);
    assert.match(text, /Title can't be blank/);
    assert.doesNotMatch(text, /changed “(Title|Price)”/);
    assert.deepEqual(await stored('title', 'author_id'), ['A', 2]);

    await back.set({ title: 'A', views: '3' }).saves();
    assert.deepEqual(await stored('author_id', 'status', 'views', 'price'), [
      null,
      'draft',
      3,
      '7.00',
    ]);
  });

  it('can tell two records of one name apart in a conflict', async () => {
    await Author.create({ name: 'Bob' });
    const [ann, bob] = [await edit(), await edit()];
    await ann.set({ author_id: '2' }).saves();
    const { page } = await bob.set({ author_id: '3' }).comesBack(409);
    assert.match(page.text, /Their value Bob \(#2\) Your value Bob \(#3\)/);
  });

  it('are told again if the field changes once more', async () => {
    const bob = await edit();
    await (await edit()).set({ title: 'Ann' }).saves();
    const back = await bob.set({ title: 'Bob' }).comesBack(409);
    await (await edit()).set({ title: 'Ann again' }).saves();
    assert.match((await back.comesBack(409)).page.text, /Their value Ann again/);
  });

  it('lose nothing while one of them corrects a mistake', async () => {
    const bob = (await edit()).set({ title: '', views: '99', 'tag_ids[#1]': false });
    await (await edit()).set({ status: 'draft', 'tag_ids[#3]': true }).saves();
    const back = await bob.comesBack(422);
    await (await edit()).set({ views: '5', price: '1' }).saves();
    const again = await back.set({ title: 'Bob' }).comesBack(409);
    assert.match(again.page.text, /changed “Views”/);
    await again.saves();
    assert.deepEqual(await stored('status', 'price', 'views', 'tag_ids'), [
      'draft',
      '1.00',
      99,
      [2, 3],
    ]);
  });

  it('can go Back to a cached form and change or undo their own save', async () => {
    const ann = await edit();
    await ann.set({ views: '11', 'tag_ids[#3]': true }).saves();
    await (await edit()).set({ title: 'Bob' }).saves();
    await ann.set({ views: '12' }).saves();
    await ann.set({ views: '10', 'tag_ids[#3]': false }).saves();
    assert.deepEqual(await stored('title', 'views', 'tag_ids'), ['Bob', 10, [1, 2]]);
  });

  it("keep what the app's own action assigns, and fill other records in full", async () => {
    class Articles extends scaffold(Controller, Article) {
      async update() {
        await Article.build().fill(this.body).saveOrThrow();
        const article = (await Article.find(1)).fill(this.body).assign({ status: 'draft' });
        return (await submit(article)) ? this.redirect('/') : this.head(409);
      }
    }
    await (await edit(draw(Articles))).set({ views: '1' }).saves();
    assert.deepEqual(await stored('status'), ['draft']);
    assert.equal((await Article.find(5)).title, 'A');
  });

  it('do not overwrite each other through an input that is written by hand', async () => {
    const View = ({ record }) => (
      <RecordForm record={record} action="/articles/1" button="Save">
        <FormField record={record} name="views" />
        <input type="text" name="title" value={record.title} />
      </RecordForm>
    );
    class Articles extends scaffold(Controller, Article) {
      async edit() {
        return this.render(View, { record: await Article.find(1) });
      }
    }
    const bob = await edit(draw(Articles));
    await (await edit()).set({ title: 'Ann' }).saves();
    assert.match((await bob.set({ views: '1' }).comesBack(409)).page.text, /Their value Ann/);
  });
});

describe('an input that the user has not touched', () => {
  class Event extends model('events', {
    name: string(),
    email: string(),
    notes: text(),
    open: boolean(),
    starts: datetime(),
    doors: time(),
    code: string(),
  }) {
    static {
      this.letRead('code', { if: never });
    }
  }
  useTables({
    events(t) {
      for (const name of ['name', 'email', 'code']) t.string(name);
      t.text('notes');
      t.boolean('open');
      t.datetime('starts');
      t.time('doors');
    },
  });
  const EditView = ({ record }) => (
    <RecordForm record={record} action="/events/1" button="Save">
      <TextField record={record} name="email" type="email" />
      {['name', 'notes', 'open', 'starts', 'doors', 'code'].map((name) => (
        <FormField key={name} record={record} name={name} />
      ))}
    </RecordForm>
  );
  class Events extends scaffold(Controller, Event) {
    async edit() {
      return this.render(EditView, { record: await Event.find(1) });
    }
  }
  const router = routes((r) => r.resources('/events', Events));
  const row = () => db().selectFrom('events').selectAll().executeTakeFirst();
  const open = () => PageForm.open(new Browser(router), '/events/1/edit');
  beforeEach(async () => {
    await Event.create({ starts: '2026-03-01T10:00:05.120Z', doors: '09:30:00', code: 'x' });
    const untidy = { name: 'two\nlines ', email: ' a@example.com ', notes: '\na\r\nb\rc' };
    await db().updateTable('events').set(untidy).execute();
  });

  it('changes nothing, however the browser spells its value', async () => {
    const before = await row();
    const form = await open();
    form.set({ email: 'a@example.com', notes: '\na\nb\nc', starts: '2026-03-01T10:00:05.12' });
    await withEnv({ TIME_ZONE: 'Europe/Berlin' }, () => form.saves());
    assert.deepEqual(await row(), before);
  });

  it('does not hide a small change, and has no mark if it may not be read', async () => {
    const form = await open();
    assert.ok(form.control('_was_name'));
    assert.doesNotMatch(form.page.body, /_was_code/);
    await form.set({ doors: '09:30:01', starts: '2026-03-01T10:00:05', open: true }).saves();
    const { doors, starts, open: isOpen } = await Event.find(1);
    assert.deepEqual(
      [doors, starts.toJSON(), isOpen],
      ['09:30:01', '2026-03-01T10:00:05.000Z', true],
    );
  });
});
