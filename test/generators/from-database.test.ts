import assert from 'node:assert/strict';
import { literalIn, literalsIn } from '../../generators/from-database/catalog/catalog.ts';
import { sqliteType } from '../../generators/from-database/catalog/sqlite-types.ts';
import { LEGACY_SQLITE, onSqlite } from '../support/legacy.ts';
import { newApp, Project } from '../support/project.ts';

const SHOP = `
  create table Artist (ArtistId integer primary key, Name varchar(80) not null, Fax varchar(20), Born date);
  create table albums (id integer primary key, title varchar(255), ArtistId integer references artist);`;

async function appOn(sql, ...commands) {
  const app = await newApp();
  app.write('.env', 'DATABASE_URL=sqlite:shop.db\n');
  app.change = (statements) => onSqlite(app.path('shop.db'), statements);
  app.change(sql);
  app.output = await app.generate(...commands.map((words) => `${words} --skip-install`));
  return app;
}

describe('from-database', () => {
  it('refuses what is no database, with nothing written', async () => {
    const folder = new Project();
    folder.write('empty.db', '');
    folder.write(
      'notes.txt',
      'This is not a database, though it is long enough for the header of one.'.repeat(3),
    );
    for (const [flags, message] of [
      ['--from=sqlite:missing.db', /no database file at .*missing\.db/],
      ['--from=sqlite:empty.db', /has no table/],
      ['--from=sqlite:notes.txt', /cannot be read as an SQLite database/],
      ['--from=empty.db', /as in sqlite:empty\.db/],
      ['--from=mysql://ann:pa55@localhost/shop', /^(?!.*pa55).*must start with/],
      ['--from=postgresql://ann:pa55#@localhost/shop', /^(?!.*pa55).*write # as %23/],
      ['--from=sqlite:empty.db --database=postgresql', /Leave out --database/],
      ['--read-only', /is for an existing database/],
    ])
      await folder.refuses(`app shop ${flags} --skip-install --skip-git`, message);
    const app = await appOn(SHOP);
    await app.refuses('from-database Artis', /no table Artis\. Did you mean Artist/);
    await app.refuses('from-database --access=owner', /column for the owner/);
    await (await newApp()).refuses('from-database', /DATABASE_URL is not set/);
  });

  it('previews, repeats and destroys as any generator does', async () => {
    const app = await appOn(LEGACY_SQLITE);
    const before = app.snapshot();
    await app.generate('from-database --pretend', 'from-database --list');
    assert.deepEqual(app.snapshot(), before);
    assert.match(await app.generate('from-database --skip-install'), /broken: it cannot be read/);
    const made = app.snapshot();
    assert.match(await app.generate('from-database'), /up to date/);
    assert.deepEqual(app.snapshot(), made);
    await app.generate('destroy from-database --skip-install');
    assert.deepEqual(app.snapshot(), before);
  });

  it('puts every table and view into the navigation, however many there are', async () => {
    const app = await appOn(`${SHOP} create view sales as select 1 as total;`, 'from-database');
    const files = ['app/views/layouts/application.tsx', 'app/views/shared/table_links.tsx'];
    const links = () => files.map((file) => app.read(file).match(/(?<=NavLink href="\/)\w+/g));
    assert.deepEqual(links(), [['albums', 'artists'], ['sales']]);
    const more = ['bins', 'cars', 'dogs', 'eggs', 'faqs'];
    app.change(more.map((name) => `create table ${name} (id integer primary key);`).join(''));
    await app.generate('from-database --skip-install');
    assert.deepEqual(links(), [null, ['albums', 'artists', ...more, 'sales']]);
    assert.match(app.read(files[0]), /<TableLinks \/>/);
    assert.match(app.read(files[1]), />FAQs</);
  });

  it('updates without the database, and opens no new table', async () => {
    const folder = new Project();
    onSqlite(folder.path('shop.db'), SHOP);
    await folder.generate(
      'app shop --from=sqlite:shop.db --access=login --skip-install --skip-git',
    );
    folder.remove('shop.db');
    assert.match(await new Project(folder.path('shop')).generate('update --check'), /up to date/);
  });

  it("merges a changed schema with the user's edits, on neighbouring lines too", async () => {
    const app = await appOn(SHOP, 'from-database');
    app.edit('app/models/artist.ts', (text) =>
      text
        .replace('name: string({', 'name: string({ minLength: 2,')
        .replace(/( +born: .*\n)/, '$1    // Mine.\n    nickname: virtual(string()),\n')
        .replace('string }', 'string, virtual }')
        .replace(
          /\{\}\n$/,
          '{\n  get shout(): string {\n    return this.name.toUpperCase();\n  }\n}\n',
        ),
    );
    app.change(`alter table Artist drop column Fax; alter table Artist add column Rating real; alter table Artist add column name_ text;
      drop table albums; create table songs (id integer primary key, artist_id integer references Artist)`);
    await app.generate('from-database');
    const model = app.read('app/models/artist.ts');
    for (const part of [
      /minLength: 2/,
      /\/\/ Mine\./,
      /nickname: virtual/,
      /get shout/,
      /rating: float/,
      /name_value: string/,
      /songs: hasMany/,
      /\{[^}]*float[^}]*virtual[^}]*\} from/,
    ])
      assert.match(model, part);
    assert.doesNotMatch(model, /Fax|Album|<<<</);
    assert.deepEqual(app.list('app/models'), ['artist.ts', 'concerns', 'song.ts']);
    assert.doesNotMatch(app.read('config/routes.ts'), /albums/i);
  });

  it('marks a field that both have changed, and keeps one that the user took out away', async () => {
    const app = await appOn(SHOP, 'from-database');
    app.edit('app/models/artist.ts', (text) =>
      text.replace('maxLength: 80', 'maxLength: 70').replace(/ +born: .*\n/, ''),
    );
    app.change(
      'drop table Artist; create table Artist (ArtistId integer primary key, Name varchar(90) not null, Fax varchar(20), Born date not null)',
    );
    assert.match(
      (await app.run('from-database')).error,
      /conflict markers in:\s+app\/models\/artist\.ts/,
    );
    assert.match(app.read('app/models/artist.ts'), /<<<<<<< yours\n.*70.*\n=======\n.*90/);
    assert.doesNotMatch(app.read('app/models/artist.ts'), /born/);
  });

  it('takes tables one by one, and keeps what each was given', async () => {
    const app = await appOn(SHOP, 'from-database artists --read-only --access=login');
    assert.ok(!app.has('app/models/album.ts'));
    assert.match(app.output, /can sign up/);
    await app.generate('from-database albums --read-only=false --access=admin', 'from-database');
    assert.match(app.read('app/models/artist.ts'), /albums: hasMany.*readOnly: true/s);
    assert.doesNotMatch(app.read('app/models/album.ts'), /readOnly/);
    assert.match(app.read('app/controllers/artists_controller.ts'), /requireLogin/);
    assert.match(app.read('app/controllers/albums_controller.ts'), /requireAdmin/);
    await app.refuses('migration RemoveFaxFromArtists fax', /can only add to it/);
  });

  it('closes open pages, and leaves a front page that is edited', async () => {
    const app = await appOn(SHOP);
    app.edit('app/views/front_page/show.tsx', (text) => text.replace('Welcome', 'Hello'));
    assert.match(
      await app.generate('from-database --skip-install'),
      /front page of your own.*pages are open/s,
    );
    assert.doesNotMatch(await app.generate('from-database --access=admin'), /pages are open/);
    assert.match(app.read('app/controllers/artists_controller.ts'), /this\.before\(requireAdmin\)/);
    assert.match(app.read('app/views/front_page/show.tsx'), /Hello/);
  });

  it('finds a free name for each table', async () => {
    const tables = ['user', 'users', 'class', 'Errors', '2020 sales', 'ÉTÉS', '`$' + '{x}`'];
    const app = await appOn(
      tables.map((name) => `create table "${name}" (id integer primary key);`).join(''),
      'from-database',
    );
    assert.deepEqual(
      app.list('app/models').filter((name) => name !== 'concerns'),
      [
        'class_record.ts',
        'error_record.ts',
        'etes.ts',
        'table_2020_sale.ts',
        'user.ts',
        'user_record.ts',
        'x.ts',
      ],
    );
  });

  it('goes by what an SQLite column holds', () => {
    const typeOf = (declared, ...values) => {
      const sample = values.map((value) => ({
        type: typeof value === 'string' ? 'text' : Number.isInteger(value) ? 'integer' : 'real',
        text: String(value),
      }));
      const { kind, options, spelling } = sqliteType({
        name: 'born',
        declared,
        sample,
        allowed: undefined,
        default: undefined,
      });
      return [kind, spelling ?? options?.storedAs].filter(Boolean).join(' ');
    };
    for (const [expected, ...column] of [
      ['date', 'DATETIME', '2016-07-04'],
      ['datetime YYYY-MM-DD HH:mm', 'DATETIME', '2016-07-04', '2016-07-04', '2016-07-04 12:30'],
      ['date YYYY-MM-DD HH:mm:ss', 'DATE', '2016-07-04 00:00:00'],
      ['datetime', 'TEXT', '2016-07-04T01:02:03.456Z'],
      ['datetime YYYY-MM-DD HH:mm:ss.SSSSSS', 'datetime(6)', '2016-07-04 01:02:03.456789'],
      ['datetime unix', 'TIMESTAMP', 1_600_000_000],
      ['datetime unix ms', 'DATETIME', 1_600_000_000_000],
      ['datetime julian', 'DATETIME', 2_459_000.25],
      ['boolean t,f', 'BOOLEAN', 't', 'f'],
      ['boolean', 'BOOLEAN', 1, 0],
      ['string', 'TEXT', '1', '0'],
      ['bigint', 'INTEGER', 2 ** 60],
      ['float', '', 1, 2.5],
      ['unknown', 'POINT'],
    ])
      assert.equal(typeOf(...column), expected, String(column));
  });

  it('tells a plain default from an expression', () => {
    assert.deepEqual(
      [
        "'it''s'::text",
        "'a::b'::character varying(5)",
        '(-1)',
        "('x')",
        'now()',
        "'a' || 'b'",
        "nextval('s'::regclass)",
      ].map(literalIn),
      ["it's", 'a::b', '-1', 'x', undefined, undefined, undefined],
    );
    assert.deepEqual(literalsIn("'a,b'::character varying, 'c'"), ['a,b', 'c']);
  });
});
