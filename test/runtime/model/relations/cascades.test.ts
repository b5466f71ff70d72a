import assert from 'node:assert/strict';
import {
  belongsTo,
  Controller,
  db,
  HttpError,
  hasMany,
  integer,
  model,
  routes,
  scaffold,
  sql,
  string,
} from '#railsish';
import { bulk } from '#railsish/bulk';
import { DestroyWarning } from '#railsish/extend';
import { Browser } from '#railsish/testing';
import { dialect } from '../../../../runtime/src/database/connection.ts';
import { isForeignKeyViolation } from '../../../../runtime/src/database/errors.ts';
import { HeaderLogin, useTables } from '../../../support/runtime.ts';

const FOREIGN = { existing: true, timestamps: false };
const CASCADE = 'on delete cascade';
const HIDDEN = 'Any records that depend on this and are hidden from you are destroyed too.';

class Reader extends model('readers', { name: string(), feeds: hasMany(() => Feed) }, FOREIGN) {}
class Feed extends model(
  'My Feeds',
  {
    id: integer({ column: 'FeedId' }),
    reader: belongsTo(() => Reader, { column: 'Reader' }),
    owner_id: integer(),
  },
  FOREIGN,
) {}
class Folder extends model('folders', {}, FOREIGN) {}

async function run(...statements) {
  for (const statement of statements) await sql.raw(statement).execute(db());
}

/** What visitor 1 is told before destroying these records, where `feeds` is the controller of the feeds. */
async function warningFor(
  subject,
  ids,
  feeds = scaffold(HeaderLogin, Feed, { pluralName: 'Feeds' }),
) {
  class Confirmations extends HeaderLogin {
    show() {
      return this.render(DestroyWarning, { model: subject, ids }, { layout: false });
    }
  }
  const browser = new Browser(
    routes((r) => {
      r.get('/confirm', Confirmations, 'show');
      if (feeds) r.resources('/feeds', feeds);
    }),
  );
  browser.headers['x-user'] = '1';
  const { status, text } = await browser.get('/confirm');
  assert.equal(status, 200);
  return text.replace('This cannot be undone.', '').trim();
}

describe("the warning about a database's cascades", () => {
  useTables();
  beforeEach(() =>
    run(
      'create table readers (id integer primary key, name text)',
      `create table "My Feeds" ("FeedId" integer primary key, "Reader" integer references readers ${CASCADE}, owner_id integer)`,
      `create table entries (feed integer references "My Feeds" ${CASCADE}, number integer, reader integer references readers ${CASCADE},
        primary key (feed, number)) ${dialect().name === 'sqlite' ? 'without rowid' : ''}`,
      `create table marks (feed integer, number integer, foreign key (feed, number) references entries ${CASCADE})`,
      "insert into readers values (1, 'Ann'), (2, 'Bob'), (3, 'Cy')",
      'insert into "My Feeds" values (1, 1, 1), (2, 1, 2), (3, 2, 1)',
      'insert into entries values (1, 1, 1), (1, 2, null), (2, 1, null), (3, 1, null)',
      'insert into marks values (1, 1), (1, 1), (2, 1), (3, 1), (null, null)',
    ),
  );

  it('is in the confirmation of a bulk destroy', async () => {
    const router = routes((r) => r.resources('/readers', bulk(scaffold(Controller, Reader))));
    const page = await new Browser(router).post('/readers/bulk', { action: 'destroy', all: 1 });
    assert.match(page.text, /Destroy 3 readers\?.*This also destroys 3 my\s+feeds/);
  });

  it('counts each row once, at any depth and in tables without a model or a key', async () => {
    assert.equal(
      await warningFor(Reader, [1]),
      'This also destroys 2 feeds, 3 rows of entries and 3 rows of marks.',
    );
    assert.equal(
      await warningFor(Feed, [3]),
      'This also destroys 1 row of entries and 1 row of marks.',
    );
    assert.match(
      await warningFor(Reader, [1, 2]),
      /3 feeds, 4 rows of entries and 4 rows of marks/,
    );
    assert.equal(await warningFor(Reader, [3]), '');
  });

  it('follows a table that refers to itself, also in a circle, and leaves out the records themselves', async () => {
    await run(
      `create table folders (id integer primary key, parent integer references folders ${CASCADE})`,
      'insert into folders values (1, null), (2, 1), (3, 2), (4, 3), (5, null)',
      'update folders set parent = 4 where id = 1',
    );
    assert.equal(await warningFor(Folder, [1, 2]), 'This also destroys 2 folders.');
  });

  it('goes on from records that the model destroys itself', async () => {
    class Box extends model(
      'boxes',
      { folders: hasMany(() => BoxedFolder, { dependent: 'destroy' }) },
      FOREIGN,
    ) {}
    class BoxedFolder extends model('folders', { box: belongsTo(() => Box) }, FOREIGN) {}
    await run(
      'create table boxes (id integer primary key)',
      'create table folders (id integer primary key, box_id integer references boxes)',
      `create table sheets (folder integer references folders ${CASCADE})`,
      'insert into boxes values (1)',
      'insert into folders values (1, 1)',
      'insert into sheets values (1), (1)',
    );
    assert.match(await warningFor(Box, [1]), /1 boxed folder and 2 rows of sheets/);
  });

  it('counts no record that a row rule hides, nor what belongs to one, and does not tell whether there are any', async () => {
    class OwnFeed extends Feed {
      static {
        this.letSee((user) => ({ owner_id: user.id }));
      }
    }
    const feeds = scaffold(HeaderLogin, OwnFeed, { friendlyName: 'Feed' });
    const expected = `This also destroys 1 feed, 2 rows of entries and 2 rows of marks. ${HIDDEN}`;
    assert.equal(await warningFor(Reader, [1], feeds), expected);
    await run('delete from "My Feeds" where owner_id = 2');
    assert.equal(await warningFor(Reader, [1], feeds), expected);
  });

  it('neither names nor counts records whose list or whose reference is closed to the visitor', async () => {
    class Closed extends scaffold(Controller, Feed) {
      static {
        this.before(() => {
          throw new HttpError(403, 'Staff only.');
        });
      }
    }
    class Anonymous extends Feed {
      static {
        this.letRead(['reader'], { if: () => false });
      }
    }
    for (const feeds of [Closed, scaffold(Controller, Anonymous)])
      assert.equal(
        await warningFor(Reader, [1], feeds),
        `This also destroys 1 row of entries and 2 rows of marks. ${HIDDEN}`,
      );
  });

  it("passes over a key of SQLite's that names a missing table or column", async function () {
    if (dialect().name !== 'sqlite') this.skip();
    await run(
      `create table strays (a references readers (gone) ${CASCADE}, b references gone ${CASCADE}, c references marks ${CASCADE})`,
    );
    assert.match(
      await warningFor(Reader, [2]),
      /destroys 1 feed, 1 row of entries and 1 row of marks/,
    );
  });

  it('says "at least" where it stops counting', async () => {
    await run(
      `create table visits (reader integer references readers ${CASCADE})`,
      'insert into visits with recursive n (i) as (select 1 union all select i + 1 from n where i < 100010) select 3 from n',
    );
    assert.equal(
      await warningFor(Reader, [3]),
      'This also destroys at least 100,001 rows of visits.',
    );
  });
});

describe('a foreign key with ON DELETE RESTRICT', () => {
  useTables();

  it('keeps a record that is in use', async () => {
    await run(
      'create table folders (id integer primary key)',
      'create table sheets (folder integer references folders on delete restrict)',
      'insert into folders values (1)',
      'insert into sheets values (1)',
    );
    await assert.rejects((await Folder.find(1)).destroy(), /other records refer to it/);
    await assert.rejects(Folder.query().deleteAll(), /other records refer to them/);
  });

  it('is known by the code that PostgreSQL 18 gives it', () => {
    assert.ok(isForeignKeyViolation(Object.assign(new Error('restricted'), { code: '23001' })));
  });
});
