import assert from 'node:assert/strict';
import { EventEmitter, once } from 'node:events';
import {
  asUser,
  attachment,
  belongsTo,
  boolean,
  Controller,
  currentUser,
  db,
  hasMany,
  integer,
  manyToMany,
  model,
  RecordNotFound,
  routes,
  SecurityViolation,
  scaffold,
  sql,
  string,
  transaction,
  UploadedFile,
  unrestricted,
  ValidationError,
} from '#railsish';
import { Browser } from '#railsish/testing';
import { HeaderLogin, useTables } from '../../../support/runtime.ts';

class Person extends model('people', {
  name: string(),
  folders: hasMany(() => Folder, { dependent: 'destroy' }),
  notes: hasMany(() => Note, { dependent: 'destroy' }),
}) {}

class Folder extends model('folders', {
  name: string(),
  person: belongsTo(() => Person),
  notes: hasMany(() => Note),
}) {
  static {
    this.assignCurrentUser('person');
    this.letSee((user) => ({ person_id: user.id }));
  }
}

/** Published, or mine. */
class Note extends model('notes', {
  title: string(),
  published: boolean(),
  file: attachment(),
  person: belongsTo(() => Person),
  folder: belongsTo(() => Folder),
  copies: manyToMany(() => Folder, { through: 'notes_copies', keys: ['note_id', 'copy_id'] }),
}) {
  static {
    this.assignCurrentUser('person');
    this.letSee(() => ({ published: true }), { visitors: true });
    this.letSee((user) => ({ person_id: user.id }));
    this.uniqueTogether('folder', 'title');
  }
}

class Remark extends model('remarks', { body: string(), note: belongsTo(() => Note) }) {
  static {
    this.letSee(() => ({ note: Note.query().visible() }), { visitors: true });
    this.letChange(() => ({ note: Note.query().changeable() }));
  }
}

const router = routes((r) => {
  r.resources('/people', scaffold(HeaderLogin, Person));
  r.resources('/folders', scaffold(HeaderLogin, Folder));
  r.resources('/notes', scaffold(HeaderLogin, Note));
  r.resources('/notes/:note_id/remarks', scaffold(HeaderLogin, Remark, { parent: Note }));
});
function as(user, own = router) {
  const browser = new Browser(own);
  browser.headers['x-user'] = String(user);
  return browser;
}
const [ANN, BOB] = [{ id: 1 }, { id: 2 }];
const titles = async (query) => (await query.pluck('title')).join();

describe('row rules', () => {
  useTables({
    people: (t) => t.string('name'),
    folders(t) {
      t.string('name');
      t.references('person', 'people');
    },
    notes(t) {
      t.string('title');
      t.boolean('published');
      t.attachment('file');
      t.references('person', 'people');
      t.references('folder', 'folders');
    },
    remarks(t) {
      t.string('body');
      t.references('note', 'notes');
    },
  });
  beforeEach(async () => {
    await sql`create table notes_copies (note_id bigint, copy_id bigint)`.execute(db());
    for (const name of ['Ann', 'Bob']) await Person.create({ name });
    await asUser(ANN, async () => {
      const folder = await Folder.create({ name: 'Diary' });
      await Note.create({ title: 'Secret', folder, file: UploadedFile.of('a.txt', 'x') });
      await Note.create({ title: 'Open', folder, published: true, copies: [folder] });
      for (const note_id of [1, 2]) await Remark.create({ body: `On ${note_id}`, note_id });
    });
    await asUser(BOB, async () =>
      Note.create({ title: 'Mine', folder: await Folder.create({ name: 'Work' }) }),
    );
  });

  it('are inherited through a reference, beside those of the model, and only if there are any', async () => {
    class Reply extends model('remarks', { body: string(), note: belongsTo(() => Note) }) {
      static {
        this.inheritRowRules('note');
      }
    }
    class Chosen extends Reply {
      static {
        this.letSee(() => ({ body: 'On 1' }));
      }
    }
    class Shelf extends model('folders', { name: string(), person: belongsTo(() => Person) }) {
      static {
        this.inheritRowRules('person');
      }
    }
    const seen = (Class) =>
      Promise.all([ANN, BOB, undefined].map((user) => asUser(user, () => Class.count())));
    assert.deepEqual(await seen(Reply), [2, 1, 1]);
    assert.deepEqual(await seen(Chosen), [1, 0, 0]);
    assert.deepEqual(await seen(Shelf), [2, 2, 2]);
    await Shelf.create({ name: 'By a visitor' });
    await asUser(ANN, () => Reply.create({ note_id: 2 }));
    for (const user of [BOB, undefined])
      await asUser(user, async () => {
        assert.equal((await Reply.find(2)).isWritable(), false);
        await assert.rejects(Reply.create({ note_id: 2 }), SecurityViolation);
        await assert.rejects(Reply.where({ id: 2 }).updateAll({ body: 'x' }), SecurityViolation);
      });

    assert.throws(() => Reply.inheritRowRules('body'), /not one of its belongsTo fields/);
    class Branch extends model('remarks', { note: belongsTo(() => Branch) }) {}
    Branch.inheritRowRules('note');
    await assert.rejects(async () => Branch.count(), /Branch inherits its own row rules/);
  });

  it('hold for whoever runs a query, and not for whoever made it', async () => {
    const query = unrestricted(() => Note.query().or({ title: 'Secret' }));
    assert.equal(await titles(query), 'Open');
    assert.equal(await Folder.count(), 0);
    assert.equal(await asUser(BOB, () => titles(query)), 'Open,Mine');
    assert.equal(await asUser(ANN, () => titles(query)), 'Secret,Open');
    assert.equal(await unrestricted(() => titles(query)), 'Secret,Open,Mine');
  });

  it('hold in aggregates, batches, counts, preloads and whatever modify does', () =>
    asUser(BOB, async () => {
      assert.deepEqual(
        [await Note.query().sum('id'), [...(await Note.query().countBy('person_id'))]],
        [
          5,
          [
            [1, 1],
            [2, 1],
          ],
        ],
      );
      for await (const batch of Note.query().inBatches()) assert.equal(batch.join(), 'Open,Mine');
      const ann = await Person.preload('notes.folder', 'notes.copies', 'folders')
        .withCount('notes')
        .find(1);
      assert.deepEqual(
        [
          ann.notes.join(),
          ann.countOf('notes'),
          ann.folders,
          ann.notes[0].folder,
          ann.notes[0].copy_ids,
        ],
        ['Open', 1, [], null, []],
      );
      assert.equal((await Note.preload('folder').withCount('copies').find(2)).countOf('copies'), 0);
      assert.equal(await Person.where({ notes: Note.where({ title: 'Secret' }) }).count(), 0);
      assert.equal(await titles(Note.where({ folder: Folder.where({ name: 'Diary' }) })), '');
      for (const change of [
        (select) => select.where(sql`1 = 1 or 1 = 1`),
        (select) => select.clearWhere(),
      ])
        assert.equal(await titles(Note.query().modify(change)), 'Open,Mine');
    }));

  it('answer for a hidden record as for a missing one', async () => {
    for (const [method, tail] of [
      ['GET', ''],
      ['GET', '/edit'],
      ['GET', '/files/file'],
      ['PATCH', ''],
      ['DELETE', ''],
      ['GET', '/remarks'],
      ['POST', '/remarks'],
    ]) {
      const [hidden, missing] = [
        await as(2).json(method, `/notes/1${tail}`),
        await as(2).json(method, `/notes/9${tail}`),
      ];
      assert.deepEqual([hidden.status, hidden.body], [404, missing.body]);
    }
    for (const body of [
      (id) => ({ title: 'Secret', folder_id: id }),
      (id) => ({ copy_ids: [id] }),
    ]) {
      const [hidden, missing] = [
        await as(2).json('POST', '/notes', body(1)),
        await as(2).json('POST', '/notes', body(9)),
      ];
      assert.deepEqual([hidden.status, hidden.body], [422, missing.body]);
    }
    assert.doesNotMatch((await as(2).get('/notes/new')).body, /Diary|person_id/);
  });

  it('let others read what is published, and show them no way to change it', async () => {
    for (const user of [0, 2]) {
      const { body } = await as(user).get('/notes/2');
      assert.match(body, /On 2/);
      assert.doesNotMatch(body, /\/edit|Destroy|New remark/);
      for (const [method, path] of [
        ['PATCH', '/notes/2'],
        ['DELETE', '/notes/2'],
        ['POST', '/notes/2/remarks'],
        ['DELETE', '/notes/2/remarks/2'],
      ])
        assert.equal(
          (await as(user).json(method, path, { title: 'Z', body: 'Z' })).status,
          403,
          `${method} ${path}`,
        );
    }
    assert.doesNotMatch((await as(0).get('/notes')).body, /New note/);
    assert.match((await as(1).get('/notes/2')).body, /\/edit.*Destroy.*New remark/);
  });

  it('take the owner from the session, and keep a write within reach', async () => {
    const created = await as(2).json('POST', '/notes', { title: 'New', person_id: 1 });
    const updated = await as(2).json('PATCH', '/notes/3', { person_id: 1 });
    assert.deepEqual([created.json.person_id, updated.json.person_id], [2, 2]);
    await asUser(BOB, async () => {
      const mine = await Note.find(3);
      for (const attempt of [
        () => Note.create({ title: 'Forged', person_id: 1, published: true }),
        () => mine.update({ person_id: 1 }),
        () => Note.where({ id: 3 }).updateAll({ person_id: 1 }),
        () => Note.query().updateAll({ title: null }),
        () => Remark.query().deleteAll(),
      ])
        await assert.rejects(attempt, SecurityViolation, String(attempt));
      await assert.rejects(Note.where({ id: 3 }).updateAll({ folder_id: 1 }), ValidationError);
      assert.equal(await Folder.query().updateAll({ name: 'Renamed' }), 1);
    });
    assert.equal(await unrestricted(() => titles(Note.where({ person_id: 1 }))), 'Secret,Open');
  });

  it('judge a record again when it is written, whoever read it', async () => {
    const [secret, open] = await unrestricted(() => Note.all());
    await asUser(BOB, async () => {
      await assert.rejects(secret.update({ title: 'Z' }), RecordNotFound);
      await assert.rejects(secret.destroy(), RecordNotFound);
      await assert.rejects(open.update({ title: 'Z' }), SecurityViolation);
      await assert.rejects(open.addLinks('copies', 2), SecurityViolation);
    });
    const readByVisitor = await Note.find(2);
    await asUser(ANN, () => readByVisitor.update({ title: 'Hers' }));
    assert.equal(await titles(Note.query()), 'Hers');
  });

  it('refuse a write to a record that changes hands at that moment', async () => {
    const mine = await asUser(BOB, () => Note.find(3));
    const signal = new EventEmitter();
    const writing = once(signal, 'taken').then(() =>
      asUser(BOB, () => mine.update({ person_id: 2, title: 'Still mine' })),
    );
    const refused = assert.rejects(writing, RecordNotFound);
    await transaction(async () => {
      await db().updateTable('notes').set({ person_id: 1 }).where('id', '=', 3).execute();
      signal.emit('taken');
      await new Promise((done) => setTimeout(done, 50));
    });
    await refused;
  });

  it('leave hidden links and a hidden reference as they are', async () => {
    await unrestricted(async () => (await Note.find(3)).update({ folder_id: 1, copy_ids: [1] }));
    assert.match(
      (await as(2).get('/notes/3/edit')).body,
      /<option[^>]* value="1"[^>]*>One that you cannot see/,
    );
    assert.deepEqual(
      (await as(2).json('PATCH', '/notes/3', { folder_id: 1, copy_ids: [2] })).json.copy_ids,
      [2],
    );
    assert.deepEqual((await unrestricted(() => Note.preload('copies').find(3))).copy_ids, [1, 2]);
  });

  it('remember a large count for each user', async () => {
    await sql`with recursive n(i) as (select 1 union all select i + 1 from n where i < 1200)
      insert into folders (person_id, created_at, updated_at) select 1, created_at, updated_at from n, folders where id = 1`.execute(
      db(),
    );
    const pages = async (user) => (await as(user).get('/folders.json')).json.pages;
    assert.deepEqual([await pages(1), await pages(2), await pages(0)], [121, 1, 1]);
  });

  it('let a field be searched where its rule passes on every visible row', async () => {
    class Own extends Folder {
      static {
        this.letAccess('all', { if: (folder, user) => folder.person_id === user?.id });
      }
    }
    class Partly extends Note {
      static {
        this.letRead('title', { if: (note) => note.published });
        this.letRead(['title', 'folder'], { if: (note, user) => note.person_id === user?.id });
      }
    }
    class Below extends model('remarks', { body: string(), note: belongsTo(() => Note) }) {
      static {
        this.letSee((user) => ({ note: Note.where({ person_id: user.id }) }));
        this.letRead('body', { if: (remark, user) => remark.note.person_id === user?.id });
      }
    }
    await asUser(ANN, async () => {
      assert.equal(await Own.order('name').search('dia', ['name']).count(), 1);
      assert.equal(await titles(Partly.order('title')), 'Open,Secret');
      assert.equal(await Below.where({ body: 'On 1' }).count(), 1);
      assert.throws(() => Partly.where({ folder_id: 2 }), SecurityViolation);
    });
  });

  it('name a rule that cannot mean what it says', () =>
    asUser(ANN, async () => {
      for (const [rule, message] of [
        [async () => ({}), /must return conditions/],
        [() => Folder.query(), /must return conditions/],
        [() => ({ note: Note.query() }), /Add \.visible\(\)/],
        [(user) => ({ note_id: user.note_id }), /is undefined/],
        [
          function own() {
            return own.model.query().visible();
          },
          /in a circle/,
        ],
      ]) {
        rule.model = class extends model('remarks', { note: belongsTo(() => Note) }) {};
        rule.model.letSee(rule);
        await assert.rejects(rule.model.all(), message);
      }
    }));

  it("let a user's records go with her, in whatever order they refer to each other", async () => {
    const { text } = await as(2).get('/people/2?confirm_destroy=people-2');
    assert.match(text, /also destroys 1 folder and 1 note/);
    await (await Person.find(2)).destroy();
    assert.deepEqual(
      await unrestricted(async () => [await Folder.count(), await Note.count()]),
      [1, 2],
    );
    await assert.rejects(
      (await Person.find(1)).destroy(),
      /Note cannot be destroyed|Folder cannot be destroyed/,
    );
    assert.equal(await unrestricted(() => Note.count()), 2);
  });

  it('go with filters in leaving out links that would be refused', async () => {
    const signedIn = Object.assign((c) => c.currentUser ?? c.head(401), {
      admits: () => !!currentUser(),
    });
    class People extends scaffold(HeaderLogin, Person) {
      static {
        this.before(signedIn, { except: ['index', 'edit'] });
      }
    }
    const own = routes((r) => {
      r.resources('/people', People);
      r.resources('/notes', scaffold(Controller, Note));
    });
    for (const path of ['/people', '/notes'])
      assert.doesNotMatch((await as(0, own).get(path)).body, /href="\/people\//);
    assert.match(
      (await as(1, own).get('/people')).body,
      /people\/new.*people\/1".*people\/1\/edit/,
    );
  });
});

describe('row rules by membership', () => {
  class Team extends model('teams', { name: string(), seats: hasMany(() => Seat) }) {
    static {
      this.letSee((user) => ({ seats: Seat.where({ member: user.id }) }));
      this.letChange((user) => ({ seats: Seat.where({ member: user.id, leads: true }) }));
      this.afterCreate((team) =>
        unrestricted(() => Seat.create({ team, member: currentUser().id, leads: true })),
      );
    }
  }
  class Seat extends model('seats', {
    member: integer(),
    leads: boolean(),
    note: string(),
    team: belongsTo(() => Team),
  }) {
    static {
      this.letSee(() => ({ team: Team.query().visible() }));
      this.letChange(() => ({ team: Team.query().changeable() }));
    }
  }
  useTables({
    teams: (t) => t.string('name'),
    seats(t) {
      t.integer('member');
      t.boolean('leads');
      t.string('note');
      t.references('team', 'teams');
    },
  });

  it('let nobody give herself a seat, or carry one to another team', async () => {
    await asUser(ANN, async () =>
      Seat.create({ team: await Team.create({ name: 'Hers' }), member: 2 }),
    );
    await asUser(BOB, async () => {
      const own = await Seat.findBy({ team: await Team.create({ name: 'His' }) });
      await own.update({ note: 'Mine to edit' });
      for (const attempt of [
        () => Seat.create({ team_id: 1, member: 2, leads: true }),
        () => Seat.where({ id: 2 }).updateAll({ leads: true }),
        () => Seat.where({ id: own.id }).updateAll({ team_id: 1 }),
        () => own.update({ team_id: 1 }),
      ])
        await assert.rejects(attempt, SecurityViolation, String(attempt));
      assert.deepEqual(await Team.query().changeable().pluck('name'), ['His']);
    });
    await asUser({ id: 3 }, () =>
      assert.rejects(Seat.create({ team_id: 1, member: 3 }), /must exist/),
    );
  });
});
